/* vloop IN OUT: writes one pass of a loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/i18n.h>

#include "command.h"
#include "input.h"
#include "output.h"
#include "pipeline.h"

static const gchar *const json_fields[] = { "width", "height", "framerate",
  "n-frames", "duration", "clip-frames", "moving-share", "periods", "share",
  "n-passes", "n-bytes", "has-sound", "has-alpha", "is-hdr", "advice", "code",
  "text", VLOOP_FINDINGS_FIELDS, NULL };

static void
print_summary (const gchar *path, const GstStructure *stats, gdouble seconds)
{
  g_autofree gchar *name = g_filename_display_name (path);
  GstClockTime duration = 0;
  gdouble share = 0;

  gst_structure_get (stats, "duration", G_TYPE_UINT64, &duration,
      "moving-share", G_TYPE_DOUBLE, &share, NULL);
  g_print (
      _ ("%s: a loop of %.2f s, %.0f%% of the picture moves, made in %.1f s\n"),
      name, (gdouble) duration / GST_SECOND, 100 * share, seconds);

  const GValue *advice = gst_structure_get_value (stats, "advice");
  for (guint i = 0; advice != NULL && i < gst_value_array_get_size (advice);
       i++)
    g_print ("  %s\n",
        gst_structure_get_string (
            gst_value_get_structure (gst_value_array_get_value (advice, i)),
            "text"));
}

static gboolean
run_loop (const VloopOptions *options, VloopReport *report, GError **error)
{
  g_autoptr (GstElement) pipeline = vloop_pipeline_new (options, error);
  if (pipeline == NULL)
    return FALSE;

  g_autoptr (VloopOutfile) file = vloop_outfile_new (
      options->output, options->input, options->force, error);
  if (file == NULL)
    return FALSE;

  g_autoptr (VloopOutput) output = vloop_output_new (
      options->element, &options->writing, file, error);
  if (output == NULL)
    return FALSE;

  /* A file may have any rate, so it need not judder as the input did. */
  g_object_set (options->element, "loop-count", options->writing.n_passes,
      "drop-repeats", TRUE, NULL);
  g_autoptr (GstStructure) stats = vloop_pipeline_run (
      pipeline, "vloop-stats", options, report, error);
  if (stats == NULL || !vloop_outfile_commit (file, error))
    return FALSE;

  g_autoptr (GstStructure) encoded = vloop_output_describe (output);
  vloop_report_add_fields (report, stats, json_fields);
  vloop_report_add_fields (report, encoded, json_fields);
  if (!options->json && !options->quiet) {
    print_summary (options->output, stats, vloop_report_get_seconds (report));
    vloop_input_print_window (options, stats);
  }
  return TRUE;
}

const VloopCommand vloop_loop_command = {
  .element = "vloopsolve",
  .writes_file = TRUE,
  .arguments = "IN OUT",
  .summary = N_ (
      "Turns a few seconds of video into one pass of a seamless loop.\n"
      "OUT's extension picks the format: mp4, mov, mkv, webm, gif, webp or "
      "y4m.\n"
      "\n"
      "Other commands, each with its own --help:\n"
      "  vloop analyze IN    Say how well a clip will loop\n"
      "  vloop check LOOP    Say whether a loop's join shows"),
  .description = N_ (
      "Times (T) look like 4, 4.5s, 500ms or 1:02.5; sizes like 500M or 2G.\n"
      "\n"
      "Examples:\n"
      "  vloop waterfall.mp4 loop.mp4\n"
      "  vloop flag.mov loop.webm --length 4s --effort best\n"
      "  vloop lake.mp4 loop.gif --size 480 --max-file-size 5M\n"
      "  vloop candle.mp4 map.mp4 --view periods\n"
      "\n"
      "Exit status: 0 for success, 1 for failure, 2 for wrong usage."),
  .run = run_loop,
};
