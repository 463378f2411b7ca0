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
#include "../encode/outputs.h"
#include "../report/subjects.h"
#include "command.h"
#include "solve.h"

static const gchar *const common_fields[] = { "n-clip-frames", "is-plan-loaded",
  "advice", "code", "text", VLOOP_FINDINGS_FIELDS, NULL };
static const gchar *const file_fields[] = { "outputs", "output", "width",
  "height", "framerate", "n-frames", "duration", "n-passes", "codec", "depth",
  "chroma", "n-bytes", "has-sound", "has-alpha", "is-hdr", NULL };

typedef struct
{
  const VloopOptions *options;
  VloopReport *report;
  guint n_written;
} Run;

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

/* IN first, and then the other files that are read. */
static GStrv
list_inputs (const VloopOptions *options)
{
  static const gchar *const images[] = { "mask-location",
    "registration-mask-location", "still-location", "background-location",
    "depth-location", "second-view-location", "plate-location" };
  g_autoptr (GStrvBuilder) inputs = g_strv_builder_new ();

  if (options->inputs != NULL)
    g_strv_builder_addv (inputs, (const gchar **) options->inputs);
  else
    g_strv_builder_add (inputs, options->input);
  for (guint i = 0; i < G_N_ELEMENTS (images); i++) {
    g_autofree gchar *path = NULL;

    if (g_object_class_find_property (
            G_OBJECT_GET_CLASS (options->session), images[i]))
      g_object_get (options->session, images[i], &path, NULL);
    if (path != NULL)
      g_strv_builder_add (inputs, path);
  }
  return g_strv_builder_end (inputs);
}

static gboolean
check_plan_name (const VloopOptions *options, GStrv inputs, GError **error)
{
  g_autofree gchar *beside = g_strconcat (
      options->output, options->command->plan_suffix, NULL);
  g_autofree gchar *plan = NULL;

  g_object_get (options->session, "plan-location", &plan, NULL);
  if (plan == NULL)
    return TRUE;

  gboolean is_taken = gst_vloop_plan_file_is_same (plan, beside);
  for (guint i = 0; inputs[i] != NULL; i++)
    is_taken |= gst_vloop_plan_file_is_same (plan, inputs[i]);
  for (guint i = 0; i < options->outputs->len; i++)
    is_taken |= vloop_output_covers (options->outputs->pdata[i], plan);
  return !is_taken ||
      vloop_fail_usage (error, _ ("--plan must be neither IN nor OUT."));
}

static void
show_progress (gdouble done, gpointer data)
{
  const Run *run = data;
  const gdouble all = (run->n_written + done) / run->options->outputs->len;

  vloop_report_progress (run->report,
      VLOOP_SOLVING_SHARE + (1 - VLOOP_SOLVING_SHARE) * all, _ ("Encoding"));
}

static void
show_warning (const gchar *path, const gchar *cause, gpointer data)
{
  const Run *run = data;
  g_autofree gchar *text = vloop_name_file (path, cause);

  vloop_report_warn (run->report, text);
}

static void
note_change (
    const gchar *path, const gchar *code, const gchar *text, gpointer data)
{
  const Run *run = data;

  vloop_report_add_change (run->report, path, code, text);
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
  return TRUE;
}

static gboolean
open_plan (const VloopOptions *options, VloopOutfile **plan, GError **error)
{
  if (options->command->plan_suffix == NULL)
    return TRUE;

  g_autofree gchar *path = g_strconcat (
      options->output, options->command->plan_suffix, NULL);
  *plan = vloop_outfile_new (path, options->input, options->force, error);
  /* The user never named this file, so --force is not enough. */
  return *plan != NULL && gst_vloop_plan_file_may_replace (path, error);
}

/* Returns the session's result as it is for the first. */
static GstStructure *
write_outputs (const VloopOptions *options, VloopReport *report, GError **error)
{
  Run run = { options, report, 0 };
  const VloopOutputListener listener = { show_warning, note_change,
    show_progress, &run };
  const GstStructure *result = vloop_solve (options, report, error);
  g_autoptr (GstStructure) stats = NULL;

  for (; result != NULL && run.n_written < options->outputs->len;
       run.n_written++) {
    if (!vloop_output_write (options->outputs->pdata[run.n_written],
            options->session, options->length, &listener, error))
      return NULL;
    if (stats == NULL)
      stats = gst_structure_copy (result);
  }
  return g_steal_pointer (&stats);
}

/* The fields of the first, and the list of all. */
static GstStructure *
describe_outputs (const GPtrArray *outputs)
{
  GstStructure *all = vloop_output_describe (outputs->pdata[0]);

  for (guint i = 0; i < outputs->len; i++)
    gst_vloop_structure_append (
        all, "outputs", vloop_output_describe (outputs->pdata[i]));
  return all;
}

static void
print_output (const VloopOutput *output, gboolean is_named, VloopReport *report)
{
  g_autofree gchar *name = g_filename_display_name (output->path);
  g_autofree gchar *text = vloop_output_summarize (output);

  if (is_named)
    g_print ("%s: %s\n", name, text);
  else
    g_print ("  %s\n", text);
  vloop_report_print_changes (report, output->path);
}

gboolean
vloop_render (const VloopOptions *options, const gchar *const *json_fields,
    VloopSummaryFunc print_summary, VloopReport *report, GError **error)
{
  GPtrArray *outputs = options->outputs;
  g_auto (GStrv) inputs = list_inputs (options);
  g_autoptr (VloopOutfile) plan = NULL;

  if (!check_plan_name (options, inputs, error) ||
      !vloop_outputs_open (outputs, (const gchar *const *) inputs,
          options->force || options->estimates, error) ||
      !open_plan (options, &plan, error))
    return FALSE;

  g_autoptr (GstStructure) stats = write_outputs (options, report, error);
  if (stats == NULL || (plan != NULL && !write_plan (plan, stats, error)) ||
      (!options->estimates && !vloop_outputs_commit (outputs, plan, error)))
    return FALSE;
  vloop_report_progress (report, 1, NULL);

  g_autoptr (GstStructure) written = describe_outputs (outputs);
  vloop_report_add_fields (report, stats, json_fields);
  vloop_report_add_fields (report, stats, common_fields);
  vloop_report_add_fields (report, written, file_fields);
  if (options->json || options->quiet)
    return TRUE;

  const VloopOutput *first = outputs->pdata[0];
  g_autofree gchar *name = g_filename_display_name (first->path);
  print_summary (name, stats,
      gst_vloop_structure_get_number (written, "duration") /
          first->options.n_passes,
      vloop_report_get_seconds (report));
  print_output (first, FALSE, report);
  vloop_report_print_changes (report, NULL);
  if (options->command != &vloop_still_command)
    vloop_subjects_print_summary (stats);
  print_advice (stats);
  if (options->inputs == NULL)
    vloop_print_window (stats);
  for (guint i = 1; i < outputs->len; i++)
    print_output (outputs->pdata[i], TRUE, report);
  return TRUE;
}
