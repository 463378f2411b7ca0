/* What the commands that write a video share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "render.h"

#include <errno.h>
#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/temporary.h>
#include <gst/vloop/model/plan-file.h>

#include "../cli/failure.h"
#include "../encode/output.h"
#include "../report/subjects.h"
#include "command.h"
#include "solve.h"

static const gchar *const common_fields[] = { "width", "height", "framerate",
  "n-frames", "duration", "n-clip-frames", "n-passes", "n-bytes", "has-sound",
  "has-alpha", "is-hdr", "is-plan-loaded", "advice", "code", "text",
  VLOOP_FINDINGS_FIELDS, NULL };

static void
print_advice (const GstStructure *stats)
{
  for (guint i = 0; i < gst_vloop_structure_count (stats, "advice"); i++) {
    const GstStructure *entry = gst_vloop_structure_get_entry (
        stats, "advice", i);

    /* The session warns of subjects itself, if they show. */
    if (!g_str_has_prefix (
            gst_structure_get_string (entry, "code"), "subject-"))
      g_print ("  %s\n", gst_structure_get_string (entry, "text"));
  }
}

static gboolean
check_names (const VloopOptions *options, GError **error)
{
  gchar *const one[] = { options->input, NULL };
  g_autofree gchar *beside = g_strconcat (
      options->output, options->command->plan_suffix, NULL);
  g_autofree gchar *plan = NULL;

  g_object_get (options->session, "plan-location", &plan, NULL);
  for (gchar *const *input = options->inputs ? options->inputs : one;
       *input != NULL; input++) {
    if (plan != NULL &&
        (gst_vloop_plan_file_is_same (plan, *input) ||
            gst_vloop_plan_file_is_same (plan, options->output) ||
            gst_vloop_plan_file_is_same (plan, beside)))
      return vloop_fail_usage (error, _ ("--plan must be neither IN nor OUT."));
    if (gst_vloop_plan_file_is_same (options->output, *input))
      return vloop_fail (error, options->output,
          _ ("This is the input, which is never overwritten."));
  }
  return TRUE;
}

static void
show_progress (gdouble done, gpointer report)
{
  vloop_report_progress (report,
      VLOOP_SOLVING_SHARE + (1 - VLOOP_SOLVING_SHARE) * done, _ ("Encoding"));
}

static void
show_warning (const gchar *text, gpointer report)
{
  vloop_report_warn (report, text);
}

/* Adds the file's name and size to @stats. */
static gboolean
write_plan (VloopOutfile *file, GstStructure *stats, GError **error)
{
  const gchar *path = vloop_outfile_get_path (file);
  g_autofree gchar *name = g_filename_display_name (path);
  gsize size;
  const guint8 *data = g_bytes_get_data (
      g_value_get_boxed (gst_structure_get_value (stats, "plan")), &size);

  if (!gst_vloop_write_all (vloop_outfile_get_fd (file), data, size))
    return vloop_fail (
        error, path, _ ("Cannot write: %s."), g_strerror (errno));
  gst_structure_set (stats, "compact-location", G_TYPE_STRING, name,
      "n-compact-bytes", G_TYPE_INT64, (gint64) size, NULL);
  return vloop_outfile_commit (file, error);
}

gboolean
vloop_render (const VloopOptions *options, GstClockTime length,
    const gchar *const *json_fields, VloopSummaryFunc print_summary,
    VloopReport *report, GError **error)
{
  if (!check_names (options, error))
    return FALSE;

  g_autoptr (VloopOutfile) file = vloop_outfile_new (
      options->output, options->input, options->force, error);
  if (file == NULL)
    return FALSE;

  g_autoptr (VloopOutfile) plan = NULL;
  if (options->command->plan_suffix != NULL) {
    g_autofree gchar *path = g_strconcat (
        options->output, options->command->plan_suffix, NULL);

    plan = vloop_outfile_new (path, options->input, options->force, error);
    /* The user never named this file, so --force is not enough. */
    if (plan == NULL || !gst_vloop_plan_file_may_replace (path, error))
      return FALSE;
  }

  g_autoptr (VloopOutput)
      output = vloop_output_new (&options->writing, file, error);
  GstStructure *stats = output ? vloop_solve (options, report, error) : NULL;
  const VloopOutputListener listener = { show_progress, show_warning, report };
  if (stats == NULL ||
      !vloop_output_write (
          output, options->session, length, &listener, error) ||
      (plan != NULL && !write_plan (plan, stats, error)) ||
      !vloop_outfile_commit (file, error))
    return FALSE;
  vloop_report_progress (report, 1, NULL);

  g_autoptr (GstStructure) encoded = vloop_output_describe (output);
  vloop_report_add_fields (report, stats, json_fields);
  vloop_report_add_fields (report, stats, common_fields);
  vloop_report_add_fields (report, encoded, common_fields);
  if (options->json || options->quiet)
    return TRUE;

  g_autofree gchar *name = g_filename_display_name (options->output);
  print_summary (name, stats,
      gst_vloop_structure_get_number (length > 0 ? encoded : stats, "duration"),
      vloop_report_get_seconds (report));
  if (options->command != &vloop_still_command)
    vloop_subjects_print_summary (stats);
  vloop_report_print_changes (report, NULL);
  print_advice (stats);
  if (options->inputs == NULL)
    vloop_print_window (stats);
  return TRUE;
}
