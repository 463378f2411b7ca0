/* vloop check LOOP: says whether a loop's join shows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/decode/source-reader.h>
#include <gst/vloop/methods/loop/seam.h>
#include <gst/vloop/session/plain-session.h>
#include <math.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "command.h"

#define DEFAULT_THRESHOLD 1.2
/* The worst of many ordinary steps scores higher than any given one. */
#define INNER_ALLOWANCE 1.25
#define EXIT_VISIBLE 3
#define MAX_PRINTED_FAULTS 3

static const gchar *const json_fields[] = { "window-start", "window-stop",
  "width", "height", "n-frames", "duration", "verdict", "jump", "pace",
  "threshold", "worst-jump", "worst-frame", "worst-time", "join-moving-share",
  "is-moving", "faults", "kind", "frame", "time", "x", "y", "strength", NULL };

static const gchar *const fault_names[] = {
  [GST_VLOOP_FAULT_GHOST] = "ghost",
  [GST_VLOOP_FAULT_TEAR] = "tear",
};

typedef struct
{
  const VloopOptions *options;
  VloopReport *report;
  GstVloopSeam *seam;
  GstVideoInfo info;
  GArray *times; /* Of each frame, from the first. */
  GstClockTime origin, end;
} Check;

static gboolean
add_frame (Check *self, GstSample *sample, GError **error)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const GstVideoInfo *info = &self->info;
  GstVideoFrame frame;

  gst_video_info_from_caps (&self->info, gst_sample_get_caps (sample));
  if (!gst_vloop_map_frame (&frame, info, buffer, error))
    return FALSE;

  const gboolean is_added = gst_vloop_seam_add (self->seam, &frame, error);
  gst_video_frame_unmap (&frame);
  if (!is_added)
    return FALSE;

  const GstClockTime pts = GST_BUFFER_PTS (buffer);
  if (self->times->len == 0)
    self->origin = pts;

  const GstClockTime time = GST_CLOCK_TIME_IS_VALID (pts) && pts >= self->origin
      ? pts - self->origin
      : self->end;
  g_array_append_val (self->times, time);
  if (GST_BUFFER_DURATION_IS_VALID (buffer))
    self->end = time + GST_BUFFER_DURATION (buffer);
  else if (info->fps_n > 0)
    self->end = time +
        gst_util_uint64_scale (GST_SECOND, info->fps_d, info->fps_n);
  else
    self->end = time + time / MAX (self->times->len - 1, 1);
  return TRUE;
}

static void
warn (const GError *warning, gpointer data)
{
  const Check *self = data;
  g_autofree gchar *text = vloop_name_file (
      self->options->input, warning->message);

  vloop_report_warn (self->report, text);
}

static gboolean
read_frames (Check *self, GstStructure *result, GError **error)
{
  GstVloopDecoderParams params = self->options->session->reading;
  g_autoptr (GError) problem = NULL;

  gst_vloop_decoder_params_locate (&params, self->options->input);
  params.start = GST_CLOCK_TIME_IS_VALID (params.start) ? params.start : 0;
  params.warn = warn;
  params.data = self;
  gst_vloop_window_describe (params.start, params.stop, result);

  g_autoptr (GstVloopSourceReader)
      reader = gst_vloop_source_reader_new (&params, NULL, &problem);
  while (reader != NULL) {
    g_autoptr (GstSample) sample = gst_vloop_source_reader_read (
        reader, GST_STREAM_TYPE_VIDEO, &problem);

    if (sample == NULL || !add_frame (self, sample, &problem))
      break;
    vloop_report_progress (self->report,
        (gdouble) self->end /
            MAX (gst_vloop_source_reader_get_duration (reader), 1),
        _ ("Reading the clip"));
  }
  vloop_report_progress (self->report, 1, NULL);

  g_autofree gchar *cause = problem ? vloop_explain_error (problem, NULL)
                                    : NULL;
  return (cause == NULL && self->times->len > 0) ||
      vloop_fail (error, self->options->input, "%s",
          cause ? cause : _ ("The clip has no frames."));
}

static void
describe (
    const Check *self, const GstVloopSeamScore *score, GstStructure *result)
{
  gst_structure_set (result, "width", G_TYPE_INT, self->info.width, "height",
      G_TYPE_INT, self->info.height, "n-frames", G_TYPE_UINT, self->times->len,
      "duration", G_TYPE_UINT64, self->end, "jump", G_TYPE_DOUBLE, score->jump,
      "pace", G_TYPE_DOUBLE, score->pace, "worst-jump", G_TYPE_DOUBLE,
      score->worst_jump, "worst-frame", G_TYPE_UINT, score->worst_frame,
      "worst-time", G_TYPE_UINT64,
      g_array_index (self->times, GstClockTime, score->worst_frame),
      "join-moving-share", G_TYPE_DOUBLE, score->moving_share, "is-moving",
      G_TYPE_BOOLEAN, score->moves, NULL);
}

static GstVideoRectangle
get_box (const Check *self, const GstVloopFault *fault)
{
  const gint x = lround (fault->left * self->info.width);
  const gint y = lround (fault->top * self->info.height);

  return (GstVideoRectangle){ x, y,
    lround (fault->right * self->info.width) - x,
    lround (fault->bottom * self->info.height) - y };
}

static void
describe_faults (const Check *self, const GArray *faults, GstStructure *result)
{
  gst_vloop_structure_ensure_array (result, "faults");
  for (guint i = 0; i < faults->len; i++) {
    const GstVloopFault *fault = &g_array_index (faults, GstVloopFault, i);
    const GstVideoRectangle box = get_box (self, fault);

    gst_vloop_structure_append (result, "faults",
        gst_structure_new ("fault", "kind", G_TYPE_STRING,
            fault_names[fault->kind], "frame", G_TYPE_UINT, fault->frame,
            "time", G_TYPE_UINT64,
            g_array_index (self->times, GstClockTime, fault->frame), "x",
            G_TYPE_INT, box.x, "y", G_TYPE_INT, box.y, "width", G_TYPE_INT,
            box.w, "height", G_TYPE_INT, box.h, "strength", G_TYPE_UINT,
            fault->strength, NULL));
  }
}

static void
print_faults (const Check *self, const GArray *faults)
{
  for (guint i = 0; i < MIN (faults->len, MAX_PRINTED_FAULTS); i++) {
    const GstVloopFault *fault = &g_array_index (faults, GstVloopFault, i);
    const GstVideoRectangle box = get_box (self, fault);

    g_print (fault->kind == GST_VLOOP_FAULT_GHOST
            ? _ ("  Something fades or is seen twice at %.2f s, near x %d, y "
                 "%d.\n")
            : _ ("  Something pops or is cut off at %.2f s, near x %d, y "
                 "%d.\n"),
        (gdouble) g_array_index (self->times, GstClockTime, fault->frame) /
            GST_SECOND,
        box.x + box.w / 2, box.y + box.h / 2);
  }
  if (faults->len > MAX_PRINTED_FAULTS)
    g_print ("  %s\n", _ ("There are more such places, which --json lists."));
}

static void
print_score (const Check *self, const GstVloopSeamScore *score,
    const VloopOptions *options, const gchar *sentence)
{
  g_autofree gchar *name = g_filename_display_name (options->input);
  const GstClockTime time = g_array_index (
      self->times, GstClockTime, score->worst_frame);

  g_print ("%s: %s\n", name, sentence);
  g_print (_ ("  The join scores %.2f; up to %.2f passes for an ordinary "
              "step.\n"),
      score->jump, options->threshold);
  if (score->worst_frame > 0 &&
      score->worst_jump > INNER_ALLOWANCE * options->threshold)
    g_print (_ ("  The picture jumps at %.2f s, with a score of %.2f.\n"),
        (gdouble) time / GST_SECOND, score->worst_jump);
}

static gboolean
run_check (const VloopOptions *options, VloopReport *report, GError **error)
{
  g_autoptr (GstVloopSeam) seam = gst_vloop_seam_new ();
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (GstClockTime));
  g_autoptr (GstStructure) result = gst_structure_new_empty ("result");
  Check self = {
    .options = options, .report = report, .seam = seam, .times = times
  };

  if (!(options->threshold > 0 && options->threshold < G_MAXFLOAT))
    return vloop_fail_usage (error, _ ("--threshold must be above zero."));
  if (!read_frames (&self, result, error))
    return FALSE;

  const GstVloopSeamScore score = gst_vloop_seam_score (seam);
  g_autoptr (GArray) faults = gst_vloop_seam_find_faults (seam);
  const gchar *verdict = "seamless";
  const gchar *sentence = score.moves
      ? _ ("The join is seamless.")
      : _ ("Nothing moves, so there is no join to see.");
  if (score.jump > options->threshold) {
    verdict = "jump";
    sentence = _ ("The picture jumps at the join.");
  } else if (score.stalls) {
    verdict = "stall";
    sentence = _ ("The picture stalls at the join: the last frame repeats the "
                  "first.");
  } else if (score.worst_jump > INNER_ALLOWANCE * options->threshold) {
    verdict = "inner-jump";
    sentence = _ ("The ends meet, but the picture jumps inside the loop.");
  } else if (faults->len > 0) {
    const GstVloopFaultKind kind =
        g_array_index (faults, GstVloopFault, 0).kind;

    verdict = fault_names[kind];
    sentence = kind == GST_VLOOP_FAULT_GHOST
        ? _ ("The ends meet, but the loop has ghosts.")
        : _ ("The ends meet, but the loop has torn figures.");
  }
  if (!g_str_equal (verdict, "seamless"))
    vloop_report_set_status (report, EXIT_VISIBLE);

  describe (&self, &score, result);
  describe_faults (&self, faults, result);
  gst_structure_set (result, "verdict", G_TYPE_STRING, verdict, "threshold",
      G_TYPE_DOUBLE, options->threshold, NULL);
  vloop_report_add_fields (report, result, json_fields);
  if (!options->json && !options->quiet) {
    print_score (&self, &score, options, sentence);
    print_faults (&self, faults);
  }
  return TRUE;
}

static void
add_options (VloopOptions *options, GOptionContext *context)
{
  const GOptionEntry entries[] = {
    { "threshold", 0, 0, G_OPTION_ARG_DOUBLE, &options->threshold,
        _ ("The highest score that passes (default: 1.2)"), "X" },
    G_OPTION_ENTRY_NULL,
  };

  options->threshold = DEFAULT_THRESHOLD;
  g_option_context_add_main_entries (context, entries, NULL);
}

const VloopCommand vloop_check_command = {
  .name = "check",
  .mode = gst_vloop_plain_session_get_type,
  .only_reads = TRUE,
  .arguments = "LOOP",
  .summary = N_ ("Says whether the join of a loop shows, whatever made it."),
  .description = N_ (
      "Exit status: 0 if the join is seamless, 3 if it shows, 1 for failure, 2 "
      "for\nwrong usage."),
  .add_options = add_options,
  .run = run_check,
};
