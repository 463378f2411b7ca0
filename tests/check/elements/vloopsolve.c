/* vloopsolve and vloopanalyze in whole pipelines.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../common.h"

#define LAKE "vlooptestsrc scene=lake num-buffers=60 ! " SMALL_CAPS

static const GstStructure *
get_structure (const Video *video, const gchar *name)
{
  GstMessage *message = video_find_message (video, GST_MESSAGE_ELEMENT, name);

  fail_unless (message != NULL, "no %s message", name);
  return gst_message_get_structure (message);
}

static gboolean
analysed_by_itself (const Video *video)
{
  return gst_structure_has_field (
      get_structure (video, "vloop-stats"), "classify-time");
}

static guint
get_clip_frames (const Video *video)
{
  guint n_frames = 0;

  gst_structure_get_uint (
      get_structure (video, "vloop-stats"), "n-clip-frames", &n_frames);
  return n_frames;
}

static const gchar *const settings[] = {
  "method=pixel",
  "method=cut",
  "method=crossfade",
  "method=bounce",
  "effort=fast",
  "effort=best",
  "min-period=1800000000",
  "max-period=500000000",
  "loop-duration=3000000000",
};

GST_START_TEST (test_properties_reach_the_library)
{
  GstVloopParams params[] = { GST_VLOOP_PARAMS_INIT, GST_VLOOP_PARAMS_INIT };
  GstVloopParams *changed = &params[1];

  if (__i__ < 4)
    changed->method = __i__;
  else if (__i__ < 6)
    changed->effort = __i__ == 4 ? GST_VLOOP_EFFORT_FAST
                                 : GST_VLOOP_EFFORT_BEST;
  changed->min_period = __i__ == 6 ? 1800 * GST_MSECOND : 0;
  changed->max_period = __i__ == 7 ? 500 * GST_MSECOND : 0;
  changed->loop_duration = __i__ == 8 ? 3 * GST_SECOND : 0;

  g_autoptr (Video) source = video_run (LAKE);
  g_autoptr (Video) usual = video_loop (source, &params[0]);
  g_autoptr (Video) expected = video_loop (source, changed);
  g_autoptr (Video)
      found = video_run (LAKE " ! vloopsolve loop-count=1 %s", settings[__i__]);
  fail_unless (video_is_equal (found, expected));
  fail_unless_equals_int (video_is_equal (found, usual), __i__ == 0);
}
GST_END_TEST;

GST_START_TEST (test_analyser_passes_frames_and_reports)
{
  g_autoptr (Video)
      source = video_run ("vlooptestsrc num-buffers=120 ! " SMALL_CAPS);
  g_autoptr (Video) passed = video_run (
      "vlooptestsrc num-buffers=120 ! " SMALL_CAPS " ! vloopanalyze");
  const GstStructure *report = get_structure (passed, "vloop-analysis");
  gdouble loopable = 0;

  fail_unless (video_is_equal (source, passed));
  fail_unless_equals_int (get_listed_frames (report, "motion-periods", 0), 36);
  fail_unless_equals_int (get_listed_frames (report, "cuts", 0) % 36, 0);
  gst_structure_get_double (report, "loopable-share", &loopable);
  fail_unless (loopable > 0.1 && loopable < 0.5);
}
GST_END_TEST;

GST_START_TEST (test_analyser_advises)
{
  static const gchar *const cases[][2] = {
    { "scene=still num-buffers=90", "no-motion" },
    { "scene=pendulum num-buffers=90", "clean-cut" },
    { "scene=lake num-buffers=20", "short-clip" },
    { "scene=passer-by num-buffers=90", "one-way-change" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Video) video = video_run (
        "vlooptestsrc %s ! video/x-raw,width=320,height=180 ! vloopanalyze",
        cases[i][0]);
    g_autofree gchar *report = gst_structure_to_string (
        get_structure (video, "vloop-analysis"));

    fail_unless (strstr (report, cases[i][1]) != NULL, "%s", report);
    fail_unless_equals_int (strstr (report, "no-motion") != NULL, i == 0);
  }
}
GST_END_TEST;

GST_START_TEST (test_analysis_is_used_and_changes_nothing)
{
  for (guint64 duration = 0; duration <= GST_SECOND; duration += GST_SECOND) {
    g_autoptr (Video) alone = video_run (LAKE
        " ! vloopsolve loop-count=1 capture-duration=%" G_GUINT64_FORMAT,
        duration);
    g_autoptr (Video) helped = video_run (LAKE
        " ! vloopanalyze capture-duration=%" G_GUINT64_FORMAT
        " ! queue ! vloopsolve loop-count=1 "
        "capture-duration=%" G_GUINT64_FORMAT,
        duration, duration);

    fail_unless (analysed_by_itself (alone));
    fail_if (analysed_by_itself (helped));
    fail_unless (video_is_equal (alone, helped));
  }
}
GST_END_TEST;

static const gchar *const meddlers[] = {
  "videoscale ! video/x-raw,width=80,height=48",
  "videorate ! video/x-raw,framerate=15/1",
  "videobalance contrast=0.5",
};

GST_START_TEST (test_analysis_of_other_frames_is_ignored)
{
  g_autoptr (Video) alone = video_run (
      LAKE " ! %s ! vloopsolve loop-count=1", meddlers[__i__]);
  g_autoptr (Video) misled = video_run (
      LAKE " ! vloopanalyze ! %s ! vloopsolve loop-count=1", meddlers[__i__]);

  fail_unless (analysed_by_itself (misled));
  fail_unless (video_is_equal (alone, misled));
}
GST_END_TEST;

static void
expect_chroma (const Video *video, gint x, gint y, gint u, gint v)
{
  guint8 found[2];

  for (gint c = 1; c < 3; c++)
    gst_buffer_extract (video->frames->pdata[0],
        video->info.offset[c] + y / 2 * video->info.stride[c] + x / 2,
        &found[c - 1], 1);
  fail_unless (ABS (found[0] - u) <= 2 && ABS (found[1] - v) <= 2,
      "%d, %d at %d, %d", found[0], found[1], x, y);
}

GST_START_TEST (test_views)
{
#define VIEW \
  "vlooptestsrc scene=%s num-buffers=%d ! " SMALL_CAPS \
  " ! vloopsolve num-buffers=1 view=%s"
  g_autoptr (Video) classes = video_run (VIEW, "passer-by", 144, "classes");
  g_autoptr (Video) periods = video_run (
      VIEW " max-period=2400000000", "passer-by", 144, "periods");
  g_autoptr (Video) starts = video_run (VIEW, "lake", 144, "starts");

  /* White, red and green. */
  expect_chroma (classes, 150, 4, 128, 128);
  expect_chroma (classes, 84, 24, 90, 240);
  expect_chroma (classes, 80, 80, 54, 34);
  /* Grey, and yellow for half the clip. */
  expect_chroma (periods, 150, 4, 128, 128);
  expect_chroma (periods, 80, 80, 16, 146);

  guint8 early, late;
  gst_buffer_extract (starts->frames->pdata[0],
      starts->info.offset[2] + 40 * 80 + 4, &early, 1);
  gst_buffer_extract (starts->frames->pdata[0],
      starts->info.offset[2] + 40 * 80 + 76, &late, 1);
  fail_unless (early < 128 && late > 160);
}
GST_END_TEST;

GST_START_TEST (test_one_frame_is_a_still_with_a_warning)
{
  g_autoptr (Video)
      source = video_run ("vlooptestsrc num-buffers=1 ! " SMALL_CAPS);
  g_autoptr (Video) loop = video_run (
      "vlooptestsrc num-buffers=1 ! " SMALL_CAPS " ! vloopsolve num-buffers=5");

  fail_unless (video_says (loop, GST_MESSAGE_WARNING, "only one frame"));
  fail_unless_equals_int (loop->frames->len, 5);
  fail_unless_equals_float (
      video_compare (loop, 4, source, 0, WHOLE_PICTURE), 0);
}
GST_END_TEST;

GST_START_TEST (test_long_clip_is_cut_short_with_a_message)
{
  g_autoptr (Video) timed = video_run (
      "vlooptestsrc ! " SMALL_CAPS " ! vloopsolve loop-count=1");
  g_autoptr (Video)
      tight = video_run ("vlooptestsrc ! " SMALL_CAPS
                         " ! vloopsolve loop-count=1 max-memory=6000000");
  g_autoptr (Video)
      exact = video_run ("vlooptestsrc num-buffers=300 ! " SMALL_CAPS
                         " ! vloopsolve loop-count=1");
  g_autoptr (Video)
      all = video_run ("vlooptestsrc num-buffers=400 ! " SMALL_CAPS
                       " ! vloopsolve loop-count=1 capture-duration=-1");

  fail_unless_equals_int (get_clip_frames (timed), 300);
  fail_unless (video_says (timed, GST_MESSAGE_WARNING, "capture-duration"));
  fail_unless (video_is_equal (timed, tight));
  fail_if (video_find_message (exact, GST_MESSAGE_WARNING, NULL));
  fail_unless_equals_int (get_clip_frames (all), 400);
}
GST_END_TEST;

static const gchar *const failures[][2] = {
  { "vlooptestsrc num-buffers=0 ! vloopsolve", "no frames" },
  { "vlooptestsrc ! video/x-raw,width=8194,height=16 ! vloopsolve", "8194x16" },
  { "vlooptestsrc ! video/x-raw,width=16,height=8194 ! vloopanalyze",
      "16x8194" },
  { "vlooptestsrc ! vloopsolve max-memory=1000", "takes at least" },
  { "vlooptestsrc ! vloopsolve min-period=2000000000 max-period=1000000000",
      "max-period (1 s)" },
  { "vlooptestsrc num-buffers=9 ! vloopsolve min-period=2000000000",
      "longer than the clip" },
  { "fakesrc sizetype=fixed sizemax=9 ! " SMALL_CAPS " ! vloopsolve",
      "too small" },
};

GST_START_TEST (test_errors_name_their_cause)
{
  g_autoptr (Video) video = video_run ("%s", failures[__i__][0]);

  fail_unless (video_says (video, GST_MESSAGE_ERROR, failures[__i__][1]));
  fail_unless_equals_int (video->frames->len, 0);
}
GST_END_TEST;

static const struct
{
  const gchar *pipeline;
  GstProgressType last;
} progress_cases[] = {
  { LAKE " ! vloopsolve loop-count=1", GST_PROGRESS_TYPE_COMPLETE },
  { LAKE " ! vloopsolve min-period=9000000000", GST_PROGRESS_TYPE_ERROR },
  { LAKE " ! identity error-after=5 ! vloopsolve min-period=9000000000",
      GST_PROGRESS_TYPE_START },
};

GST_START_TEST (test_progress_rises_and_is_closed)
{
  g_autoptr (Video) video = video_run ("%s", progress_cases[__i__].pipeline);
  gint n_messages = 0, n_closed = 0, before = 0, percent = 0;
  GstProgressType type = GST_PROGRESS_TYPE_START;

  for (guint i = 0; i < video->messages->len; i++) {
    GstMessage *message = video->messages->pdata[i];

    if (message->type != GST_MESSAGE_PROGRESS)
      continue;
    gst_message_parse_progress (message, &type, NULL, NULL);
    gst_structure_get_int (
        gst_message_get_structure (message), "percent", &percent);
    fail_unless_equals_int (type == GST_PROGRESS_TYPE_START, n_messages++ == 0);
    fail_unless (percent >= before && n_closed == 0);
    n_closed += type >= GST_PROGRESS_TYPE_COMPLETE;
    before = percent;
  }
  fail_unless_equals_int (n_closed, 1);
  /* After another element's error it is a race between stopping and failing. */
  if (progress_cases[__i__].last != GST_PROGRESS_TYPE_START) {
    fail_unless_equals_int (type, progress_cases[__i__].last);
    fail_unless (n_messages > 5);
  }
}
GST_END_TEST;

/* A branch for the sound would preroll and block the demuxer; dropped, it lets
 * the whole clip arrive. */
GST_START_TEST (test_file_with_audio_prerolls)
{
  g_autoptr (Video) video = video_run (LAKE
      " ! matroskamux name=mux streamable=true ! matroskademux ! video/x-raw "
      "! vloopsolve name=solve loop-count=1 audiotestsrc num-buffers=90 ! mux. "
      "solve.");

  fail_unless_equals_int (get_clip_frames (video), 60);
  fail_unless (video->frames->len > 0);
}
GST_END_TEST;

GST_START_TEST (test_hdr_metadata_is_kept)
{
  g_autoptr (Video) loop = video_run (
      "videotestsrc num-buffers=3 ! video/x-raw,format=P010_10LE,width=16,"
      "height=16,colorimetry=bt2100-pq,content-light-level=(string)1000:400 ! "
      "vloopsolve num-buffers=2");

  fail_unless_equals_int (
      loop->info.colorimetry.transfer, GST_VIDEO_TRANSFER_SMPTE2084);
  fail_unless_equals_string (
      gst_structure_get_string (
          gst_caps_get_structure (loop->caps, 0), "content-light-level"),
      "1000:400");
}
GST_END_TEST;

static Suite *
vloopsolve_suite (void)
{
  Suite *suite = suite_create ("vloopsolve");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_properties_reach_the_library, 0, G_N_ELEMENTS (settings));
  tcase_add_test (tests, test_analyser_passes_frames_and_reports);
  tcase_add_test (tests, test_analyser_advises);
  tcase_add_test (tests, test_analysis_is_used_and_changes_nothing);
  tcase_add_loop_test (tests, test_analysis_of_other_frames_is_ignored, 0,
      G_N_ELEMENTS (meddlers));
  tcase_add_test (tests, test_views);
  tcase_add_test (tests, test_one_frame_is_a_still_with_a_warning);
  tcase_add_test (tests, test_long_clip_is_cut_short_with_a_message);
  tcase_add_loop_test (
      tests, test_errors_name_their_cause, 0, G_N_ELEMENTS (failures));
  tcase_add_loop_test (tests, test_progress_rises_and_is_closed, 0,
      G_N_ELEMENTS (progress_cases));
  tcase_add_test (tests, test_file_with_audio_prerolls);
  tcase_add_test (tests, test_hdr_metadata_is_kept);
  return suite;
}

GST_CHECK_MAIN (vloopsolve);
