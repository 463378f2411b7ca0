/* videotexturesrc going from one picture to another, and playing actions.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/video/navigation.h>
#include <gst/vloop/prepare.h>
#include <math.h>

#include "../common.h"

#define FPS 25
#define STEP (GST_SECOND / FPS)
#define SINK "appsink sync=false max-buffers=1 wait-on-eos=false "

static gchar *folder;
static GstElement *pipeline, *source;
static GstBus *bus;
static guint64 n_pulled;
static GstCaps *first_caps;

static void
set_up (void)
{
  folder = g_dir_make_tmp ("vloop-XXXXXX", NULL);
  g_chdir (folder);
}

static void
tear_down (void)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, NULL);

  for (const gchar *name; (name = g_dir_read_name (dir));)
    g_unlink (name);
  g_rmdir (folder);
  g_free (folder);
}

/* Flat frames, whose luma starts at @first and rises by @step. */
static void
write_ramp (
    const gchar *name, gint width, gint fps, gint first, gint step, gint n)
{
  g_autoptr (GString) file = g_string_new (NULL);

  g_string_printf (file, "YUV4MPEG2 W%d H32 F%d:1 Ip A1:1 C420\n", width, fps);
  for (gint t = 0; t < n; t++) {
    g_string_append (file, "FRAME\n");
    for (gint i = 0; i < width * 48; i++)
      g_string_append_c (
          file, (gchar) (i < width * 32 ? first + t * step : 128));
  }
  fail_unless (g_file_set_contents (name, file->str, file->len, NULL));
}

static void
write_with_audio (const gchar *name, gint rate, gint n_channels)
{
  g_autoptr (Video) run = video_run (
      "qtmux name=mux ! filesink location=%s "
      "videotestsrc pattern=white num-buffers=50 ! "
      "video/x-raw,format=UYVY,width=64,height=32,framerate=25/1 ! mux. "
      "audiotestsrc freq=100 volume=0.5 samplesperbuffer=%d num-buffers=20 ! "
      "audio/x-raw,format=S16LE,rate=%d,channels=%d ! mux. "
      "videotestsrc num-buffers=1",
      name, rate / 10, rate, n_channels);

  fail_if (video_find_message (run, GST_MESSAGE_ERROR, NULL));
}

static void
start (const gchar *description)
{
  g_autofree gchar *whole = g_strconcat (
      "videotexturesrc name=source mode=loop ", description, NULL);

  pipeline = gst_object_ref_sink (gst_parse_launch (whole, NULL));
  source = gst_bin_get_by_name (GST_BIN (pipeline), "source");
  bus = gst_element_get_bus (pipeline);
  n_pulled = 0;
  /* So that each frame says where it came from. */
  gst_child_proxy_set (GST_CHILD_PROXY (source), "solver::method",
      GST_VLOOP_METHOD_BOUNCE, "solver::trim", FALSE, "solver::equalize", FALSE,
      "solver::stabilize", GST_VLOOP_STABILIZE_OFF, "solver::drop-repeats",
      FALSE, "solver::seed", 3, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
}

static void
stop (void)
{
  gst_element_set_state (pipeline, GST_STATE_NULL);
  gst_clear_object (&source);
  gst_clear_object (&bus);
  gst_clear_object (&pipeline);
  gst_clear_caps (&first_caps);
}

static GstSample *
pull (const gchar *name)
{
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), name);
  GstSample *sample = NULL;

  g_signal_emit_by_name (sink, "pull-sample", &sample);
  return sample;
}

/* Returns the luma at the middle of the next frame, and at its left edge. */
static gint
pull_frame (gint *edge)
{
  g_autoptr (GstSample) sample = pull ("video");
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstVideoInfo info;
  guint8 row[128];

  if (first_caps == NULL)
    first_caps = gst_caps_ref (gst_sample_get_caps (sample));
  fail_unless (gst_caps_is_equal (first_caps, gst_sample_get_caps (sample)));
  fail_unless_equals_uint64 (buffer->pts, n_pulled++ * STEP);
  gst_video_info_from_caps (&info, first_caps);
  gst_buffer_extract (
      buffer, (gsize) info.stride[0] * (info.height / 2), row, info.width);
  if (edge != NULL)
    *edge = row[0];
  return row[info.width / 2];
}

static gboolean
is_report (GstMessage *message, const gchar *name, const gchar *status)
{
  fail_if (message->type == GST_MESSAGE_ERROR);
  return gst_message_has_name (message, name) &&
      g_strcmp0 (gst_structure_get_string (
                     gst_message_get_structure (message), "status"),
          status) == 0;
}

static void
wait_for_report (const gchar *name, const gchar *status)
{
  for (gboolean is_there = FALSE; !is_there;) {
    g_autoptr (GstMessage)
        message = gst_bus_timed_pop (bus, GST_CLOCK_TIME_NONE);

    is_there = is_report (message, name, status);
  }
}

/* The frame that the next such report names, or -1 if none has come. */
static gint64
find_report (const gchar *name, const gchar *status)
{
  GstClockTime time = 0;

  for (GstMessage *next; (next = gst_bus_pop (bus));) {
    g_autoptr (GstMessage) message = next;

    if (is_report (message, name, status)) {
      gst_structure_get_uint64 (
          gst_message_get_structure (message), "stream-time", &time);
      return (gint64) (time / STEP);
    }
  }
  return -1;
}

/* Takes frames of luma @old, and returns the first of another. */
static gint
pull_past (gint old)
{
  gint luma;

  while ((luma = pull_frame (NULL)) == old)
    g_usleep (200);
  return luma;
}

GST_START_TEST (test_new_picture_cuts_or_dissolves_in)
{
  const gint n_mixed = __i__ * 4;
  gint edge;

  write_ramp ("a.y4m", 64, FPS, 100, 0, 10);
  write_ramp ("b.y4m", 32, 10, 200, 0, 10);
  start ("location=a.y4m ! " SINK "name=video");
  fail_unless_equals_int (pull_frame (NULL), 100);
  fail_unless_equals_int (find_report ("vloop-picture", "shown"), 0);

  g_object_set (
      source, "location", "b.y4m", "dissolve-duration", n_mixed * STEP, NULL);
  gint luma = pull_past (100);
  fail_unless_equals_int (find_report ("vloop-picture", "shown"), n_pulled - 1);
  for (gint k = 1; k <= n_mixed; k++, luma = pull_frame (NULL))
    fail_unless_equals_int (luma, 100 + 20 * k);
  for (gint k = 0; k < 100; k++, luma = pull_frame (&edge))
    fail_unless_equals_int (luma, 200);
  /* It is narrower, and keeps its shape. */
  fail_unless_equals_int (edge, 16);
  stop ();
}
GST_END_TEST;

GST_START_TEST (test_plain_file_dissolves_to_a_loop_and_back)
{
  GstClockTime pass_start, pass_duration;
  gboolean is_cancelled;

  write_ramp ("a.y4m", 64, FPS, 100, 0, 10);
  write_ramp ("b.y4m", 64, FPS, 200, 1, 30);
  start ("location=a.y4m ! " SINK "name=video");
  fail_unless_equals_int (pull_frame (NULL), 100);

  g_object_set (source, "change-time", 3600 * GST_SECOND, "location", "b.y4m",
      "dissolve-duration", (GstClockTime) 0, NULL);
  g_signal_emit_by_name (source, "cancel-change", &is_cancelled);
  fail_unless (is_cancelled);

  g_object_set (source, "change-time", 50 * STEP, "mode", 2, NULL);
  fail_unless_equals_int (pull_past (100), 200);

  const guint64 begun = n_pulled - 1;
  fail_unless (begun >= 50);
  for (gint n = 1; n < 70; n++)
    fail_unless_equals_int (pull_frame (NULL), 200 + n % 30);
  g_object_get (
      source, "pass-start", &pass_start, "pass-duration", &pass_duration, NULL);
  fail_unless_equals_uint64 (pass_start, begun * STEP);
  fail_unless_equals_uint64 (pass_duration, 30 * STEP);

  /* It is kept open. */
  g_unlink ("b.y4m");
  for (gint n = 70; n < 140; n++)
    fail_unless_equals_int (pull_frame (NULL), 200 + n % 30);

  g_object_set (source, "mode", 1, "location", "a.y4m", "dissolve-duration",
      4 * STEP, NULL);
  gint n_mixed = 0;
  for (gint luma; (luma = pull_frame (NULL)) != 100; g_usleep (200))
    n_mixed += luma < 200;
  fail_unless (n_mixed == 3 || n_mixed == 4);
  stop ();
}
GST_END_TEST;

static void
link_video (GstElement *element, GstPad *pad, gpointer data)
{
  g_autoptr (GstElement)
      sink = gst_bin_get_by_name (GST_BIN (pipeline), "video");

  fail_unless (gst_element_link (source, sink));
}

GST_START_TEST (test_bad_file_is_a_warning)
{
  static const gchar *const bad[][2] = { { "location", "missing.mp4" },
    { "location", "words.mp4" }, { "location", "empty.y4m" },
    { "uri", "vloop:///a.y4m?speed=2" } };

  write_ramp ("a.y4m", 64, FPS, 100, 0, 10);
  write_ramp ("b.y4m", 64, FPS, 200, 0, 10);
  write_ramp ("empty.y4m", 64, FPS, 0, 0, 0);
  g_file_set_contents ("words.mp4", "Only some words.\n", -1, NULL);
  start ("location=a.y4m dissolve-duration=0 ! " SINK "name=video");
  pull_frame (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_autoptr (GError) error = NULL;

    g_object_set (source, bad[i][0], bad[i][1], NULL);
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
        bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR);
    gst_message_parse_warning (message, &error, NULL);
    fail_unless (strstr (error->message, i < 3 ? bad[i][1] : "speed"), "%s",
        error->message);
    wait_for_report ("vloop-picture", "refused");
    for (gint k = 0; k < 5; k++)
      fail_unless_equals_int (pull_frame (NULL), 100);
  }

  /* Of many in quick succession, the last one stays. */
  for (gint k = 0; k < 20; k++)
    g_object_set (source, "location", "a.y4m", NULL);
  g_object_set (source, "location", "b.y4m", NULL);
  fail_unless_equals_int (pull_past (100), 200);

  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_signal_connect (source, "pad-added", G_CALLBACK (link_video), NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  n_pulled = 0;
  fail_unless_equals_int (pull_frame (NULL), 200);
  stop ();
}
GST_END_TEST;

/* Takes a frame's worth of sound. Returns its peak. */
static gfloat
pull_audio (GstClockTime *heard, gfloat *last)
{
  gfloat peak = 0;

  while (*heard < n_pulled * STEP) {
    g_autoptr (GstSample) sample = pull ("sound");
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    GstMapInfo map;

    fail_unless_equals_uint64 (buffer->pts, *heard);
    *heard += buffer->duration;
    gst_buffer_map (buffer, &map, GST_MAP_READ);
    for (gsize i = 0; i < map.size / sizeof (gfloat); i += 2) {
      const gfloat value = ((const gfloat *) map.data)[i];

      /* The tone moves by 0.007 at most from one sample to the next. */
      fail_unless (fabsf (value - *last) < 0.012f, "a click");
      peak = MAX (peak, value);
      *last = value;
    }
    gst_buffer_unmap (buffer, &map);
  }
  return peak;
}

GST_START_TEST (test_audio_goes_on_through_silent_files)
{
  GstClockTime heard = 0;
  gfloat last = 0;

  write_ramp ("a.y4m", 64, FPS, 100, 0, 10);
  write_with_audio ("b.mov", 8000, 1);
  start (
      "location=a.y4m fill-silence=true dissolve-duration=0 source.video_src "
      "! " SINK "name=video source.audio_src ! " SINK "name=sound");
  pull_frame (NULL);

  for (gint k = 0; k < 3; k++) {
    const gboolean has_audio = k % 2 == 0;
    gfloat peak;

    pull_audio (&heard, &last);
    g_object_set (source, "location", has_audio ? "b.mov" : "a.y4m", NULL);
    while ((pull_frame (NULL) != 100) != has_audio) {
      peak = pull_audio (&heard, &last);
      fail_unless (has_audio ? peak == 0 : peak > 0.3f);
    }
    pull_audio (&heard, &last);
    pull_frame (NULL);
    peak = pull_audio (&heard, &last);
    fail_unless (has_audio ? peak > 0.3f : peak == 0);
  }
  stop ();
}
GST_END_TEST;

/* The idle loop runs between 50 and 148. The action goes on from 101 on the way
 * down, and ends at 71. */
GST_START_TEST (test_action_leaves_and_rejoins_where_it_matches)
{
  gboolean is_taken;

  write_ramp ("idle.y4m", 64, FPS, 50, 2, 50);
  write_ramp ("action.y4m", 64, FPS, 101, -2, 16);
  start ("location=idle.y4m dissolve-duration=0 action-wait=4000000000 ! " SINK
         "name=video");
  pull_frame (NULL);
  g_signal_emit_by_name (source, "trigger", &is_taken);
  fail_if (is_taken);
  g_object_set (source, "action-uri", "action.y4m", NULL);
  wait_for_report ("vloop-action", "ready");

  for (gint round = 0; round < 3; round++) {
    gint before = pull_frame (NULL), luma;

    g_signal_emit_by_name (source, "trigger", &is_taken);
    fail_unless (is_taken);
    g_signal_emit_by_name (source, "trigger", &is_taken);
    fail_if (is_taken);

    while ((luma = pull_frame (NULL)) % 2 == 0)
      before = luma;
    fail_unless (before == 102 || before == 104, "left at %d", before);
    fail_unless_equals_int (
        find_report ("vloop-action", "started"), n_pulled - 1);
    for (gint k = 0; k < 16; k++, luma = pull_frame (NULL))
      fail_unless_equals_int (luma, 101 - 2 * k);
    fail_unless (luma == 70 || luma == 68, "came back at %d", luma);
    fail_unless_equals_int (
        find_report ("vloop-action", "ended"), n_pulled - 1);
    fail_unless_equals_int (pull_frame (NULL), luma - 2);
  }
  stop ();
}
GST_END_TEST;

static void
set_up_picture (
    GstElement *element, GstElement *clip, GstElement *solver, gpointer data)
{
  g_object_set (solver, "num-buffers", 7, NULL);
}

GST_START_TEST (test_settings_and_controls_carry_over)
{
  gdouble dynamism;
  guint seed;

  write_ramp ("a.y4m", 64, FPS, 100, 0, 10);
  write_ramp ("b.y4m", 64, FPS, 200, 0, 10);
  start ("location=a.y4m dissolve-duration=0 ! " SINK "name=video");
  pull_frame (NULL);

  g_autofree gchar *uri = g_strdup_printf ("vloop://%s/b.y4m?seed=9", folder);
  g_object_set (source, "uri", uri, NULL);
  gst_child_proxy_set (GST_CHILD_PROXY (source), "solver::dynamism", 0.5, NULL);
  pull_past (100);
  gst_child_proxy_get (GST_CHILD_PROXY (source), "solver::dynamism", &dynamism,
      "solver::seed", &seed, NULL);
  fail_unless (dynamism == 0.5 && seed == 9);

  g_signal_connect (source, "picture-setup", G_CALLBACK (set_up_picture), NULL);
  g_object_set (source, "location", "a.y4m", NULL);
  pull_past (200);
  gst_child_proxy_get (GST_CHILD_PROXY (source), "solver::seed", &seed, NULL);
  fail_unless_equals_int (seed, 3);
  for (gint k = 1; k < 7; k++)
    fail_unless_equals_int (pull_frame (NULL), 100);
  fail_if (pull ("video"));
  stop ();
}
GST_END_TEST;

/* Both pictures bounce between their first and their tenth frame. */
GST_START_TEST (test_every_picture_follows_the_clock)
{
  write_ramp ("a.y4m", 64, FPS, 100, 1, 10);
  write_ramp ("b.y4m", 64, FPS, 200, 1, 10);
  start ("location=a.y4m phase=clock dissolve-duration=0 ! " SINK "name=video");

  for (gint n_seen = 0, n_new = 0; n_new < 3; n_seen++) {
    g_autoptr (GstSample) sample = pull ("video");
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    const guint64 n = (gst_element_get_base_time (pipeline) + buffer->pts) /
        STEP % 18;
    guint8 luma = 0;

    gst_buffer_extract (buffer, 0, &luma, 1);
    fail_unless_equals_int (luma % 100, n < 10 ? n : 18 - n);
    n_new += luma >= 200;
    if (n_seen == 2)
      g_object_set (source, "location", "b.y4m", NULL);
  }
  stop ();
}
GST_END_TEST;

GST_START_TEST (test_downstream_picks_the_size)
{
  gint edge;

  write_ramp ("a.y4m", 64, FPS, 100, 0, 10);
  start (__i__ ? "location=a.y4m ! video/x-raw,width=128,height=32 ! " SINK
                 "name=video"
               : "location=a.y4m ! video/x-raw,width=128 ! " SINK "name=video");
  fail_unless_equals_int (pull_frame (&edge), 100);
  fail_unless_equals_int (edge, __i__ ? 16 : 100);
  stop ();
}
GST_END_TEST;

static gboolean
click (gdouble x, gdouble y)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "video_src");

  return gst_pad_send_event (pad,
      gst_navigation_event_new_mouse_button_press (
          1, x, y, GST_NAVIGATION_MODIFIER_NONE));
}

/* The second picture fills the middle half of the output. */
GST_START_TEST (test_clicks_reach_the_picture_on_show)
{
  g_autofree gchar *levels = NULL;
  g_autoptr (Video) run = video_run (
      "vlooptestsrc scene=lake num-buffers=70 ! "
      "video/x-raw,format=I420,width=64,height=64,framerate=25/1 ! y4menc ! "
      "filesink location=lake.y4m videotestsrc num-buffers=1");

  write_ramp ("a.y4m", 64, FPS, 7, 0, 10);
  start ("location=a.y4m dissolve-duration=0 ! " SINK "name=video");
  pull_frame (NULL);
  g_object_set (source, "location", "lake.y4m", NULL);
  pull_past (7);

  for (gint y = 1; y < 32; y += 2)
    fail_if (click (8, y));
  gboolean is_used = FALSE;
  for (gint y = 1; y < 32 && !is_used; y += 2)
    is_used = click (32, y);
  gst_child_proxy_get (
      GST_CHILD_PROXY (source), "solver::region-levels", &levels, NULL);
  fail_unless (is_used && levels != NULL);
  stop ();
}
GST_END_TEST;

static Suite *
changes_suite (void)
{
  Suite *suite = suite_create ("changes");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, set_up, tear_down);
  tcase_add_loop_test (tests, test_new_picture_cuts_or_dissolves_in, 0, 2);
  tcase_add_test (tests, test_plain_file_dissolves_to_a_loop_and_back);
  tcase_add_test (tests, test_bad_file_is_a_warning);
  tcase_add_test (tests, test_audio_goes_on_through_silent_files);
  tcase_add_test (tests, test_action_leaves_and_rejoins_where_it_matches);
  tcase_add_test (tests, test_settings_and_controls_carry_over);
  tcase_add_test (tests, test_every_picture_follows_the_clock);
  tcase_add_loop_test (tests, test_downstream_picks_the_size, 0, 2);
  tcase_add_test (tests, test_clicks_reach_the_picture_on_show);
  return suite;
}

GST_CHECK_MAIN (changes);
