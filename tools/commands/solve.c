/* Solves a command's session, and tells the user of it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solve.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/session-private.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "../encode/output.h"
#include "../project/apply.h"
#include "command.h"

/* The sound's priming often puts a file's first frame this late. */
#define MAX_LEAD_IN (30 * GST_MSECOND)

typedef struct
{
  const VloopOptions *options;
  VloopReport *report;
  GstStructure *result;
  GError *unsaved_plan;
} Run;

static void
run_free (gpointer data)
{
  Run *run = data;

  gst_structure_free (run->result);
  g_clear_error (&run->unsaved_plan);
  g_free (run);
}

static gboolean
is_unsaved_plan (const GError *warning)
{
  return g_error_matches (
      warning, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_WRITE);
}

/* Names the file that @problem is about, if that is known. */
static void
explain (const Run *run, const GError *problem, GError **error)
{
  g_autofree gchar *cause = vloop_explain_error (problem, NULL);
  g_autofree gchar *source = NULL;

  g_object_get (run->options->session, "current-source", &source, NULL);
  /* The message of one about the plan's file names that itself. */
  const gboolean is_about_plan = problem->domain == G_FILE_ERROR ||
      is_unsaved_plan (problem) ||
      g_error_matches (problem, GST_VLOOP_ERROR, GST_VLOOP_ERROR_BAD_PLAN);
  if (g_error_matches (problem, GST_VLOOP_ERROR, GST_VLOOP_ERROR_CROP))
    vloop_fail_usage (error, "%s", cause);
  else if (source != NULL || (run->options->inputs == NULL && !is_about_plan))
    vloop_fail (error, source ? source : run->options->input, "%s", cause);
  else
    g_set_error_literal (error, VLOOP_FAILURE, 0, cause);
}

/* While a source is read, only --fps gives such a warning. */
static void
point_to_rate (const Run *run, const GError *warning)
{
  g_autofree gchar *source = NULL;

  g_object_get (run->options->session, "current-source", &source, NULL);
  if (source != NULL && run->options->command->prepare != NULL &&
      g_error_matches (warning, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS))
    vloop_report_warn (run->report,
        _ ("To set the frame rate of OUT, use --rate, not --fps."));
}

static void
on_warning (Run *run, const GError *warning)
{
  g_autoptr (GError) named = NULL;

  explain (run, warning, &named);
  /* The session goes on, but the command was told to write that file. */
  if (is_unsaved_plan (warning))
    g_propagate_error (&run->unsaved_plan, g_steal_pointer (&named));
  else
    vloop_report_warn (run->report, named->message);
  point_to_rate (run, warning);
}

static void
on_progress (Run *run, gdouble done, const gchar *text)
{
  vloop_report_progress (run->report,
      run->options->output != NULL ? VLOOP_SOLVING_SHARE * done : done, text);
}

static void
on_report (Run *run, const GstStructure *report)
{
  if (gst_structure_has_name (report, "vloop-change"))
    vloop_report_add_change (run->report, NULL,
        gst_structure_get_string (report, "code"),
        gst_structure_get_string (report, "text"));
  else
    gst_vloop_structure_merge (run->result, report);
}

static guint64
count_encoder (const GstVideoInfo *info, gconstpointer data)
{
  const VloopOptions *options = data;
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);
  guint64 most = 0;
  guint n_threads;

  g_object_get (options->session, "n-threads", &n_threads, NULL);
  for (guint i = 0; options->outputs != NULL && i < options->outputs->len;
       i++) {
    const VloopOutput *output = options->outputs->pdata[i];
    VloopTarget target;

    vloop_target_init (&target, &output->options, caps, FALSE);
    most = MAX (most, vloop_target_count_memory (&target, n_threads));
  }
  return most;
}

static gboolean
solve (const VloopOptions *options, GError **error)
{
  g_auto (VloopApplied) applied = { 0 };

  if (options->project == NULL || options->command == &vloop_still_command)
    return gst_vloop_session_solve (options->session, NULL, error);
  vloop_applied_init (&applied);
  return vloop_apply_and_solve (
      &applied, options->project->edits, options->session, NULL, error);
}

GstStructure *
vloop_solve (const VloopOptions *options, VloopReport *report, GError **error)
{
  g_autoptr (GError) problem = NULL;
  Run *run = g_new (Run, 1);

  *run = (Run){ options, report, gst_structure_new_empty ("result"), NULL };
  g_object_set_data_full (
      G_OBJECT (options->session), "vloop-run", run, run_free);
  options->session->capture.count_encoder = count_encoder;
  options->session->capture.count_data = options;
  g_object_connect (options->session, "swapped-signal::warning", on_warning,
      run, "swapped-signal::progress", on_progress, run,
      "swapped-signal::report", on_report, run, NULL);

  if (!solve (options, &problem))
    explain (run, problem, error);
  else if (run->unsaved_plan != NULL)
    g_propagate_error (error, g_steal_pointer (&run->unsaved_plan));
  else
    return run->result;
  return NULL;
}

void
vloop_print_window (const GstStructure *result)
{
  GstClockTime start = 0, duration = 0;

  if (gst_structure_get (result, "clip-start", G_TYPE_UINT64, &start,
          "clip-duration", G_TYPE_UINT64, &duration, NULL) &&
      (start > MAX_LEAD_IN || gst_structure_has_field (result, "window-stop")))
    g_print (_ ("  Used %.2f to %.2f s of the input.\n"),
        (gdouble) start / GST_SECOND,
        (gdouble) (start + duration) / GST_SECOND);
}
