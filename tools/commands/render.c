/* What the commands that write a video share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "render.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/model/plan-file.h>

#include "../cli/failure.h"
#include "../encode/output.h"
#include "../report/subjects.h"
#include "command.h"
#include "input.h"
#include "pipeline.h"

static const gchar *const common_fields[] = { "width", "height", "framerate",
  "n-frames", "duration", "n-clip-frames", "n-passes", "n-bytes", "has-sound",
  "has-alpha", "is-hdr", "is-plan-loaded", "advice", "code", "text",
  VLOOP_FINDINGS_FIELDS, NULL };

static void
print_advice (const GstStructure *stats)
{
  const GValue *advice = gst_structure_get_value (stats, "advice");

  for (guint i = 0; advice != NULL && i < gst_value_array_get_size (advice);
       i++) {
    const GstStructure *entry = gst_value_get_structure (
        gst_value_array_get_value (advice, i));
    const gchar *text = gst_structure_get_string (entry, "text");

    /* The solver warns of subjects itself, if they show. */
    if (!g_str_has_prefix (
            gst_structure_get_string (entry, "code"), "subject-"))
      g_print ("  %s\n", text);
  }
}

static gboolean
check_plan (const VloopOptions *options, GError **error)
{
  g_autofree gchar *plan = NULL;
  g_autofree gchar *beside = g_strconcat (
      options->output, options->command->plan_suffix, NULL);

  g_object_get (options->element, "plan-location", &plan, NULL);
  return plan == NULL ||
      !(gst_vloop_plan_file_is_same (plan, options->input) ||
          gst_vloop_plan_file_is_same (plan, options->output) ||
          gst_vloop_plan_file_is_same (plan, beside)) ||
      vloop_fail_usage (error, _ ("--plan must be neither IN nor OUT."));
}

static gboolean
check_inputs (const VloopOptions *options, GError **error)
{
  g_autofree gchar *plan = NULL;

  g_object_get (options->element, "plan-location", &plan, NULL);
  for (gchar **input = options->inputs; input != NULL && *input != NULL;
       input++) {
    if (plan != NULL && gst_vloop_plan_file_is_same (plan, *input))
      return vloop_fail_usage (error, _ ("--plan must be neither IN nor OUT."));
    if (gst_vloop_plan_file_is_same (options->output, *input))
      return vloop_fail (error, options->output,
          _ ("This is the input, which is never overwritten."));
  }
  return TRUE;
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

  if (!vloop_write_all (vloop_outfile_get_fd (file), data, size))
    return vloop_fail (
        error, path, _ ("Cannot write: %s."), g_strerror (errno));
  gst_structure_set (stats, "compact-location", G_TYPE_STRING, name,
      "n-compact-bytes", G_TYPE_INT64, (gint64) size, NULL);
  return vloop_outfile_commit (file, error);
}

gboolean
vloop_render (const VloopOptions *options, const gchar *const *json_fields,
    VloopSummaryFunc print_summary, VloopReport *report, GError **error)
{
  if (!check_plan (options, error) || !check_inputs (options, error))
    return FALSE;

  g_autoptr (GstElement) pipeline = vloop_pipeline_new (options, error);
  if (pipeline == NULL)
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

  g_autoptr (VloopOutput) output = vloop_output_new (
      options->element, &options->writing, file, error);
  if (output == NULL)
    return FALSE;

  /* A file may have any rate, so it need not judder as the input did. */
  g_object_set (options->element, "drop-repeats", TRUE, NULL);
  gst_util_set_object_arg (G_OBJECT (options->element), "live-mode", "record");
  g_autoptr (GstStructure) stats = vloop_pipeline_run (
      pipeline, "vloop-stats", options, report, error);
  if (stats == NULL || (plan != NULL && !write_plan (plan, stats, error)) ||
      !vloop_outfile_commit (file, error))
    return FALSE;

  g_autoptr (GstStructure) encoded = vloop_output_describe (output);
  vloop_report_add_fields (report, stats, json_fields);
  vloop_report_add_fields (report, stats, common_fields);
  vloop_report_add_fields (report, encoded, common_fields);
  if (options->json || options->quiet)
    return TRUE;

  g_autofree gchar *name = g_filename_display_name (options->output);
  GstClockTime length;
  g_object_get (options->element, "duration", &length, NULL);
  if (length > 0)
    gst_structure_set_value (
        stats, "duration", gst_structure_get_value (encoded, "duration"));
  print_summary (name, stats, vloop_report_get_seconds (report));
  if (options->command != &vloop_still_command)
    vloop_subjects_print_summary (stats);
  print_advice (stats);
  if (options->sources == NULL)
    vloop_input_print_window (options, stats);
  return TRUE;
}
