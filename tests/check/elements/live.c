/* A live source that is passed through, looped, released and covered for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "../common.h"

#define CAPS(size) "video/x-raw,format=I420,framerate=25/1," size
#define AUDIO_CAPS "audio/x-raw,format=F32LE,layout=interleaved,channels=1,"
#define STEP (40 * GST_MSECOND)
#define START ((GstClockTime) 60 * GST_SECOND)
#define PERIOD 20
#define N_CAPTURED 50

/* A camera in front of something that repeats itself exactly. Its frames carry
 * a mark in their chroma, which tells when they were taken. */
typedef struct
{
  GstHarness *h;
  GstBus *bus;
  gint width, height;
  guint8 mark;
  guint64 n; /* Frames that have come out. */
  guint8 luma, seen_mark; /* Of the last of them. */
} Camera;

static Camera
open_camera (const gchar *element, const gchar *properties, const gchar *caps)
{
  g_autofree gchar *description = g_strdup_printf (
      "%s capture-duration=2000000000 trim=false equalize=false stabilize=off "
      "%s",
      element, properties);
  g_autoptr (GstElement)
      solver = gst_object_ref_sink (gst_parse_launch (description, NULL));
  Camera self = { gst_harness_new_with_element (solver, "sink", "src"),
    gst_bus_new (), 16, 16, 100, 0, 0, 0 };

  gst_element_set_bus (solver, self.bus);
  gst_harness_set_time (self.h, START);
  gst_harness_set_src_caps_str (self.h, caps);
  return self;
}

static Camera
open_cut (const gchar *properties)
{
  return open_camera (
      "vloopsolve method=cut min-period=400000000 dissolve-duration=0",
      properties, CAPS ("width=16,height=16"));
}

static void
close_camera (Camera *self)
{
  g_autoptr (GstElement) element = gst_object_ref (self->h->element);

  gst_harness_teardown (self->h);
  gst_element_set_bus (element, NULL);
  gst_bus_set_flushing (self->bus, TRUE);
  gst_object_unref (self->bus);
}

static guint8
get_wave (guint64 n)
{
  return 60 + 8 * ABS ((gint) (n % PERIOD) - PERIOD / 2);
}

static void
push_at (Camera *self, guint8 luma, GstClockTime time)
{
  const gsize area = (gsize) self->width * self->height;
  g_autoptr (GstBuffer)
      buffer = gst_buffer_new_allocate (NULL, area * 3 / 2, NULL);

  gst_buffer_memset (buffer, 0, luma, area);
  gst_buffer_memset (buffer, area, self->mark, area / 2);
  buffer->pts = time;
  fail_unless_equals_int (
      gst_harness_push (self->h, gst_buffer_ref (buffer)), GST_FLOW_OK);
  /* A camera wants its buffer back at once. */
  fail_unless (gst_buffer_is_writable (buffer) &&
      gst_buffer_is_all_memory_writable (buffer));
}

static void
pull (Camera *self)
{
  fail_unless (gst_harness_crank_single_clock_wait (self->h));

  g_autoptr (GstBuffer) buffer = gst_harness_pull (self->h);
  fail_unless_equals_uint64 (buffer->pts, START + self->n * STEP);
  fail_unless_equals_uint64 (buffer->duration, STEP);
  fail_unless_equals_int (GST_BUFFER_IS_DISCONT (buffer), self->n == 0);
  fail_unless_equals_int (gst_buffer_get_size (buffer), 16 * 16 * 3 / 2);
  gst_buffer_extract (buffer, 8 * 16 + 8, &self->luma, 1);
  gst_buffer_extract (buffer, 16 * 16 + 4 * 8 + 4, &self->seen_mark, 1);
  self->n++;
}

/* Whether source or loop, the wave must never miss a step. */
static void
run (Camera *self, guint n_frames)
{
  for (guint i = 0; i < n_frames; i++) {
    push_at (self, get_wave (self->n), START + self->n * STEP);
    pull (self);
    fail_unless_equals_int (self->luma, get_wave (self->n - 1));
  }
}

static void
run_until (Camera *self, guint8 mark)
{
  for (run (self, 1); self->seen_mark != mark; run (self, 1))
    g_usleep (500);
}

static gboolean
has_status (const Camera *self, const gchar *nick)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (self->h->element), "status", &value);
  g_autofree gchar *text = gst_value_serialize (&value);
  return g_str_equal (text, nick);
}

static void
expect_status (const Camera *self, const gchar *nick)
{
  fail_unless (has_status (self, nick), "not %s", nick);
}

/* What the messages since the last call say is showing. */
static void
expect_shown (const Camera *self, const gchar *expected)
{
  g_autoptr (GString) list = g_string_new (NULL);

  for (GstMessage *next; (next = gst_bus_pop (self->bus));) {
    g_autoptr (GstMessage) message = next;

    fail_if (message->type & (GST_MESSAGE_ERROR | GST_MESSAGE_PROGRESS));
    if (gst_message_has_name (message, "vloop-live"))
      g_string_append_printf (list, "%s;",
          gst_structure_get_string (
              gst_message_get_structure (message), "showing"));
  }
  fail_unless_equals_string (list->str, expected);
}

static void
wait_for_solver (const Camera *self)
{
  for (gboolean is_solved = FALSE; !is_solved;) {
    g_autoptr (GstMessage)
        message = gst_bus_timed_pop (self->bus, GST_CLOCK_TIME_NONE);

    is_solved = gst_message_has_name (message, "vloop-stats");
  }
}

GST_START_TEST (test_goes_over_in_step_and_comes_back)
{
  Camera camera = open_cut (__i__ ? "dissolve-duration=200000000" : "");

  run (&camera, N_CAPTURED - 1);
  expect_status (&camera, "collecting");
  run (&camera, 1);
  expect_status (&camera, "solving");
  camera.mark = 101;
  run_until (&camera, 100);
  run (&camera, 3 * N_CAPTURED);
  fail_unless_equals_int (camera.seen_mark, 100);
  expect_status (&camera, "playing");
  expect_shown (&camera, "source;loop;");

  /* From one loop to the next, the camera is not seen. */
  g_signal_emit_by_name (camera.h->element, "capture");
  run (&camera, 1);
  camera.mark = 102;
  run_until (&camera, 101);
  run (&camera, 10);
  expect_shown (&camera, "loop;");

  g_signal_emit_by_name (camera.h->element, "release");
  run_until (&camera, 102);
  expect_status (&camera, "live");
  expect_shown (&camera, "source;");
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_manual_mode_waits_for_capture)
{
  Camera camera = open_cut ("live-mode=manual");

  run (&camera, 3 * N_CAPTURED);
  expect_status (&camera, "live");
  camera.mark = 101;
  run (&camera, N_CAPTURED - 1);
  g_signal_emit_by_name (camera.h->element, "capture");
  run (&camera, 1);
  camera.mark = 102;
  run_until (&camera, 101);
  for (guint i = 0; i < 2 * N_CAPTURED; i++) {
    run (&camera, 1);
    fail_unless_equals_int (camera.seen_mark, 101);
  }

  /* The source's end is the output's, once that has nothing else to show. */
  gst_harness_push_event (camera.h, gst_event_new_eos ());
  pull (&camera);
  g_signal_emit_by_name (camera.h->element, "release");
  gst_harness_crank_single_clock_wait (camera.h);
  fail_unless (gst_harness_pull_until_eos (camera.h, &(GstBuffer *){ NULL }));
  expect_status (&camera, "ended");
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_refresh_follows_the_light)
{
  Camera camera = open_cut ("refresh=4000000000");

  run (&camera, N_CAPTURED);
  for (guint8 mark = 101; mark < 104; mark++) {
    camera.mark = mark;
    run_until (&camera, mark - 1);
    run (&camera, 10);
    run_until (&camera, mark);
    run (&camera, N_CAPTURED);
  }
  expect_status (&camera, "playing");
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_loop_covers_for_the_source)
{
  const gboolean fails = __i__;
  Camera camera = open_cut ("live-mode=manual cover-timeout=120000000");
  GstSegment segment;

  run (&camera, N_CAPTURED);
  wait_for_solver (&camera);
  /* The loop is ready once it has been looked through. */
  for (guint i = 0; i < 10; i++, g_usleep (1000))
    run (&camera, 1);
  expect_shown (&camera, "");

  if (fails)
    gst_harness_push_event (camera.h, gst_event_new_eos ());
  for (guint8 frozen = camera.luma; camera.luma == frozen;)
    pull (&camera);
  for (guint i = 0; i < 3 * N_CAPTURED; i++) {
    const gint before = camera.luma;

    pull (&camera);
    fail_unless_equals_int (ABS (camera.luma - before), 8);
  }
  expect_shown (&camera, "cover;");

  if (fails) {
    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_harness_push_event (camera.h, gst_event_new_flush_start ());
    gst_harness_push_event (camera.h, gst_event_new_flush_stop (FALSE));
    gst_harness_push_event (camera.h, gst_event_new_segment (&segment));
  }
  camera.mark = 101;
  for (guint i = 0; i < 27; i++) {
    push_at (&camera, get_wave (camera.n), START + camera.n * STEP);
    pull (&camera);
  }
  run (&camera, 1);
  fail_unless_equals_int (camera.seen_mark, 101);
  expect_shown (&camera, "source;");
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_jitter_costs_no_frame)
{
  Camera camera = open_cut ("live-mode=manual");
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  /* Frames come one early, and are stamped up to 0.7 of a frame off. */
  push_at (&camera, 0, START);
  for (guint n = 1; n < 250; n++) {
    push_at (&camera, n,
        START + n * STEP + g_rand_int_range (random, -28, 28) * GST_MSECOND);
    pull (&camera);
    fail_unless_equals_int (camera.luma, n - 1);
  }
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_caps_may_change)
{
  Camera camera = open_cut ("");

  run (&camera, 10);
  gst_harness_set_src_caps_str (
      camera.h, "video/x-raw,format=NV12,framerate=50/1,width=32,height=32");
  camera.width = camera.height = 32;
  for (guint i = 0; i < N_CAPTURED - 10; i++) {
    push_at (&camera, get_wave (camera.n), START + camera.n * STEP);
    push_at (
        &camera, get_wave (camera.n + 1), START + camera.n * STEP + STEP / 2);
    pull (&camera);
    fail_unless_equals_int (camera.luma, get_wave (camera.n - 1));
  }
  camera.mark = 101;
  run (&camera, 1);
  run_until (&camera, 100);
  expect_status (&camera, "playing");
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_frames_leave_within_the_latency)
{
  Camera camera = open_cut ("latency=10000000");

  gst_harness_set_upstream_latency (camera.h, 200 * GST_MSECOND);
  run (&camera, 3);
  fail_unless_equals_uint64 (
      gst_harness_query_latency (camera.h), 210 * GST_MSECOND + STEP);

  g_autoptr (GstTestClock) clock = gst_harness_get_testclock (camera.h);
  fail_unless_equals_uint64 (gst_clock_get_time (GST_CLOCK (clock)),
      START + 2 * STEP + 210 * GST_MSECOND);
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_failure_to_solve_is_a_warning)
{
  Camera camera = open_cut ("min-period=9000000000");

  run (&camera, N_CAPTURED);
  for (GstMessage *warning = NULL; warning == NULL; g_usleep (500)) {
    run (&camera, 1);
    warning = gst_bus_pop_filtered (
        camera.bus, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR);
    fail_if (warning != NULL && warning->type == GST_MESSAGE_ERROR);
    if (warning != NULL)
      gst_message_unref (warning);
  }
  g_object_set (camera.h->element, "min-period", 10 * STEP, NULL);
  for (GstMessage *stats = NULL; stats == NULL; g_usleep (500)) {
    run (&camera, 1);
    stats = gst_bus_pop_filtered (camera.bus, GST_MESSAGE_ELEMENT);
    if (stats != NULL)
      gst_message_unref (stats);
  }
  camera.mark = 101;
  run_until (&camera, 100);
  close_camera (&camera);
}
GST_END_TEST;

static void
push_tone (GstHarness *h, guint64 frame, gint rate, gfloat level)
{
  const gint n = rate / 25;
  gfloat *samples = g_new (gfloat, n);
  GstBuffer *buffer = gst_buffer_new_wrapped (samples, n * sizeof *samples);

  for (gint i = 0; i < n; i++)
    samples[i] = level * (gfloat) sin (2 * G_PI * 50 * i / rate);
  /* As a sound card stamps them. */
  buffer->pts = START + frame * STEP + (frame % 3) * GST_MSECOND;
  fail_unless_equals_int (gst_harness_push (h, buffer), GST_FLOW_OK);
}

/* Returns the peak of the sound up to the latest frame. */
static gfloat
pull_tone (
    GstHarness *h, const Camera *camera, GstClockTime *heard, gfloat *last)
{
  gfloat peak = 0;

  while (*heard < START + (camera->n - 1) * STEP) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (h);
    GstMapInfo map;

    fail_unless_equals_uint64 (buffer->pts, *heard);
    *heard += buffer->duration;
    gst_buffer_map (buffer, &map, GST_MAP_READ);
    for (gsize i = 0; i < map.size / sizeof (gfloat); i++) {
      const gfloat value = ((const gfloat *) map.data)[i];

      /* The tone moves by 0.02 at most from one sample to the next. */
      fail_unless (fabsf (value - *last) < 0.04f, "a click");
      peak = MAX (peak, value);
      *last = value;
    }
    gst_buffer_unmap (buffer, &map);
  }
  return peak;
}

GST_START_TEST (test_audio_goes_over_with_the_picture)
{
  Camera camera = open_cut ("");
  GstHarness *h = gst_harness_new_with_element (
      camera.h->element, "audio_sink", "audio_src");
  GstClockTime heard = START;
  gfloat last = 0;
  gint rate = 8000;

  gst_harness_use_testclock (camera.h);
  gst_harness_set_time (camera.h, START);
  gst_harness_set_src_caps_str (h, AUDIO_CAPS "rate=8000");
  for (guint n_looped = 0, n_after = 0; n_after < N_CAPTURED; g_usleep (200)) {
    const guint8 before = camera.seen_mark;

    camera.mark = camera.n < N_CAPTURED ? 100 : 101;
    if (n_looped == 200) {
      gst_harness_set_src_caps_str (h, AUDIO_CAPS "rate=16000");
      rate = 16000;
    }
    push_tone (h, camera.n, rate, camera.mark == 100 ? 0.5f : 0.2f);
    const gboolean was_steady = camera.n > N_CAPTURED + 1 && n_looped != 1 &&
        n_after != 1;
    run (&camera, 1);

    const gfloat peak = pull_tone (h, &camera, &heard, &last);
    if (was_steady)
      fail_unless (
          fabsf (peak - (before == 100 ? 0.5f : 0.2f)) < 0.15f, "%g", peak);
    n_after += n_looped > 0 && camera.seen_mark == 101;
    n_looped += camera.n > N_CAPTURED && camera.seen_mark == 100;
    if (n_looped == 210)
      g_signal_emit_by_name (camera.h->element, "release");
  }
  gst_harness_teardown (h);
  close_camera (&camera);
}
GST_END_TEST;

GST_START_TEST (test_other_elements_loop_a_live_source)
{
  static const gchar *const cases[][2] = {
    { "videotexture", "I420" },
    { "videosprite", "BGRA" },
    { "panostitch", "I420" },
  };
  const gboolean changes_format = __i__ > 0;
  g_autoptr (Video)
      video = video_run ("vlooptestsrc scene=pendulum num-buffers=100 ! " CAPS (
          "width=96,height=64"));
  Camera camera = open_camera (
      cases[__i__][0], "", CAPS ("width=96,height=64"));

  for (guint n = 0, n_looped = 0; n_looped < 30; n++, g_usleep (500)) {
    GstBuffer *frame = gst_buffer_copy (
        g_ptr_array_index (video->frames, n % 100));

    frame->pts = START + n * STEP;
    fail_unless_equals_int (gst_harness_push (camera.h, frame), GST_FLOW_OK);
    gst_harness_crank_single_clock_wait (camera.h);
    gst_harness_wait_for_clock_id_waits (camera.h, 1, 60);

    g_autoptr (GstBuffer) out = gst_harness_try_pull (camera.h);
    n_looped += has_status (&camera, "playing");
    fail_unless_equals_int (out != NULL, !changes_format || n_looped > 0);
    fail_if (out != NULL && out->pts != START + n * STEP);
  }

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (camera.h->sinkpad);
  fail_unless_equals_string (
      gst_structure_get_string (gst_caps_get_structure (caps, 0), "format"),
      cases[__i__][1]);
  expect_shown (&camera, changes_format ? "loop;" : "source;loop;");
  close_camera (&camera);
}
GST_END_TEST;

static GstElement *
make_camera_pipeline (const gchar *solver, const gchar *link)
{
  g_autofree gchar *description = g_strdup_printf (
      "videotestsrc is-live=true ! capsfilter name=camera caps=\"" SMALL_CAPS
      "\" %s "
      "%s name=solver capture-duration=200000000 num-buffers=5 ! "
      "fakesink name=end signal-handoffs=true",
      link, solver);

  return gst_parse_launch (description, NULL);
}

static gboolean
seek_far (GstElement *pipeline)
{
  return gst_element_seek_simple (
      pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 1000 * GST_SECOND);
}

GST_START_TEST (test_no_seek_before_the_first_frame)
{
  static const gchar *const solvers[] = { "vloopsolve", "videotexture",
    "vloopsolve live-mode=record", "vlooppack" };
  g_autoptr (GstElement) pipeline = make_camera_pipeline (solvers[__i__], "!");
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_TIME);
  gboolean is_seekable;

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless (gst_element_query (pipeline, query));
  gst_query_parse_seeking (query, NULL, &is_seekable, NULL, NULL);
  fail_if (is_seekable);
  fail_if (seek_far (pipeline));

  g_autoptr (Video) video = video_play (pipeline);
  fail_unless_equals_int (video->frames->len, 5);
}
GST_END_TEST;

/* Nothing tells that the source is live until it has been started. */
GST_START_TEST (test_a_seek_is_dropped_if_the_source_turns_out_live)
{
  g_autoptr (GstElement) pipeline = make_camera_pipeline ("vloopsolve", "");
  g_autoptr (GstElement)
      camera = gst_bin_get_by_name (GST_BIN (pipeline), "camera");
  g_autoptr (GstElement)
      solver = gst_bin_get_by_name (GST_BIN (pipeline), "solver");

  gst_element_set_state (solver, GST_STATE_PAUSED);
  fail_unless (seek_far (solver));
  fail_unless (gst_element_link (camera, solver));

  g_autoptr (Video) video = video_play (pipeline);
  fail_unless_equals_int (video->frames->len, 5);
}
GST_END_TEST;

static Suite *
live_suite (void)
{
  Suite *suite = suite_create ("live");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_goes_over_in_step_and_comes_back, 0, 2);
  tcase_add_test (tests, test_manual_mode_waits_for_capture);
  tcase_add_test (tests, test_refresh_follows_the_light);
  tcase_add_loop_test (tests, test_loop_covers_for_the_source, 0, 2);
  tcase_add_test (tests, test_jitter_costs_no_frame);
  tcase_add_test (tests, test_caps_may_change);
  tcase_add_test (tests, test_frames_leave_within_the_latency);
  tcase_add_test (tests, test_failure_to_solve_is_a_warning);
  tcase_add_test (tests, test_audio_goes_over_with_the_picture);
  tcase_add_loop_test (tests, test_other_elements_loop_a_live_source, 0, 3);
  tcase_add_loop_test (tests, test_no_seek_before_the_first_frame, 0, 4);
  tcase_add_test (tests, test_a_seek_is_dropped_if_the_source_turns_out_live);
  return suite;
}

GST_CHECK_MAIN (live);
