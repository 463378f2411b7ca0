/* How a finite stream becomes an endless one, tried on vloopsolve.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/video/video.h>

#include "../common.h"

#define CAPS(rate) "video/x-raw,format=I420,width=16,height=16,framerate=" rate
#define FRAME_SIZE (16 * 16 * 3 / 2)
#define N_FRAMES 10
#define NTSC(n) gst_util_uint64_scale (n, 1001 * GST_SECOND, 30000)

/* A bounce of frames that are filled with their own number, so that each
 * output frame says where it came from. */
static GstHarness *
new_harness (const gchar *properties, const gchar *caps)
{
  g_autofree gchar *description = g_strconcat (
      "vloopsolve name=solve method=bounce ", properties, NULL);
  GstElement *element = gst_parse_launch (description, NULL);
  GstHarness *h = gst_harness_new_with_element (element, "sink", "src");

  gst_object_unref (element);
  gst_harness_set_live (h, FALSE);
  gst_harness_set_src_caps_str (h, caps);
  return h;
}

static GstFlowReturn
push_frame (GstHarness *h, guint value, gsize size, GstClockTime pts)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, size, NULL);

  gst_buffer_memset (buffer, 0, value, size);
  GST_BUFFER_PTS (buffer) = pts;
  return gst_harness_push (h, buffer);
}

static void
push_clip (GstHarness *h, guint first_value)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->srcpad);
  GstVideoInfo info;

  gst_video_info_from_caps (&info, caps);
  const GstClockTime step =
      info.fps_n > 0 ? info.fps_d * GST_SECOND / info.fps_n : 80 * GST_MSECOND;
  for (guint n = 0; n < N_FRAMES; n++)
    fail_unless_equals_int (
        push_frame (h, first_value + n, FRAME_SIZE, 5 * GST_SECOND + n * step),
        GST_FLOW_OK);
  gst_harness_push_event (h, gst_event_new_eos ());
}

static guint
get_value (GstBuffer *buffer)
{
  guint8 value = 0;

  gst_buffer_extract (buffer, 0, &value, 1);
  return value;
}

static guint
get_bounce (guint64 n)
{
  return n % 18 < N_FRAMES ? n % 18 : 18 - n % 18;
}

static void
expect_frame (GstHarness *h, guint64 n)
{
  g_autoptr (GstBuffer) buffer = gst_harness_pull (h);

  fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer), NTSC (n));
  fail_unless_equals_uint64 (
      GST_BUFFER_DURATION (buffer), NTSC (n + 1) - NTSC (n));
  fail_unless_equals_int (get_value (buffer), get_bounce (n));
}

static GstEvent *
pull_until (GstHarness *h, GstEventType type)
{
  for (;;) {
    GstEvent *event = gst_harness_pull_event (h);

    fail_unless (event != NULL);
    if (event->type == type)
      return event;
    gst_event_unref (event);
  }
}

static void
wait_for (GstHarness *h, GstEventType type)
{
  gst_event_unref (pull_until (h, type));
}

static void
drop_frames (GstHarness *h)
{
  while (gst_harness_buffers_in_queue (h) > 0)
    gst_buffer_unref (gst_harness_pull (h));
}

static GstEvent *
new_seek (
    gdouble rate, GstSeekFlags flags, GstClockTime start, GstClockTime stop)
{
  return gst_event_new_seek (rate, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET,
      start, GST_SEEK_TYPE_SET, stop);
}

static void
expect_status (GstElement *element, const gchar *nick)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (element), "status", &value);
  fail_unless_equals_string (
      g_enum_get_value (
          g_type_class_peek (G_VALUE_TYPE (&value)), g_value_get_enum (&value))
          ->value_nick,
      nick);
}

GST_START_TEST (test_timestamps_are_exact_and_num_buffers_ends)
{
  GstHarness *h = new_harness ("num-buffers=5000", CAPS ("30000/1001"));
  const GstSegment *segment;

  expect_status (h->element, "idle");
  push_clip (h, 0);
  g_autoptr (GstEvent) event = pull_until (h, GST_EVENT_SEGMENT);
  gst_event_parse_segment (event, &segment);
  fail_unless (segment->start == 0 && segment->stop == GST_CLOCK_TIME_NONE);

  wait_for (h, GST_EVENT_EOS);
  expect_status (h->element, "ended");
  fail_unless_equals_int (gst_harness_buffers_in_queue (h), 5000);
  for (guint n = 0; n < 5000; n++)
    expect_frame (h, n);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_queries_describe_the_output)
{
  GstHarness *h = new_harness ("loop-count=3", CAPS ("30000/1001"));
  g_autoptr (GstQuery) seeking = gst_query_new_seeking (GST_FORMAT_TIME);
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  gboolean answer;
  gint64 value;

  push_clip (h, 0);
  wait_for (h, GST_EVENT_EOS);
  fail_unless_equals_int (gst_harness_buffers_in_queue (h), 54);
  fail_unless (
      gst_pad_peer_query_duration (h->sinkpad, GST_FORMAT_TIME, &value));
  fail_unless_equals_int64 (value, NTSC (54));
  fail_unless (
      gst_pad_peer_query_position (h->sinkpad, GST_FORMAT_DEFAULT, &value));
  fail_unless_equals_int64 (value, 54);

  fail_unless (gst_pad_peer_query (h->sinkpad, seeking));
  gst_query_parse_seeking (seeking, NULL, &answer, NULL, &value);
  fail_unless (answer && value == (gint64) NTSC (54));
  fail_unless (gst_pad_peer_query (h->sinkpad, latency));
  gst_query_parse_latency (latency, &answer, NULL, NULL);
  fail_if (answer);

  g_object_set (h->element, "loop-count", 0, NULL);
  fail_unless (
      gst_pad_peer_query_duration (h->sinkpad, GST_FORMAT_TIME, &value));
  fail_unless_equals_int64 (value, -1);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_seeks)
{
  /* A year in. */
  const guint64 far = 945000000;
  GstHarness *h = new_harness ("", CAPS ("30000/1001"));

  /* Before there is anything to play, and into the middle of a frame. */
  fail_unless (gst_harness_push_upstream_event (
      h, new_seek (1, GST_SEEK_FLAG_FLUSH, NTSC (far) + 5, NTSC (far + 20))));
  push_clip (h, 0);
  wait_for (h, GST_EVENT_EOS);
  fail_unless_equals_int (gst_harness_buffers_in_queue (h), 20);
  for (guint64 n = far; n < far + 20; n++)
    expect_frame (h, n);

  GstEvent *backwards = new_seek (-1, GST_SEEK_FLAG_FLUSH, 0, NTSC (25));
  const guint32 seqnum = gst_event_get_seqnum (backwards);
  fail_unless (gst_harness_push_upstream_event (h, backwards));
  g_autoptr (GstEvent) eos = pull_until (h, GST_EVENT_EOS);
  fail_unless_equals_int (gst_event_get_seqnum (eos), seqnum);
  fail_unless_equals_int (gst_harness_buffers_in_queue (h), 25);
  for (gint n = 24; n >= 0; n--)
    expect_frame (h, n);

  fail_if (gst_harness_push_upstream_event (
      h, new_seek (-1, GST_SEEK_FLAG_FLUSH, 0, GST_CLOCK_TIME_NONE)));
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_segment_seeks_join_up)
{
  GstHarness *h = new_harness ("", CAPS ("30000/1001"));
  const GstSegment *segment;

  gst_harness_push_upstream_event (h,
      new_seek (1, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 0, NTSC (6)));
  push_clip (h, 0);
  wait_for (h, GST_EVENT_SEGMENT_DONE);
  drop_frames (h);

  fail_unless (gst_harness_push_upstream_event (
      h, new_seek (1, GST_SEEK_FLAG_SEGMENT, NTSC (30), NTSC (33))));
  g_autoptr (GstEvent) event = pull_until (h, GST_EVENT_SEGMENT);
  gst_event_parse_segment (event, &segment);
  fail_unless_equals_uint64 (segment->base, NTSC (6));
  expect_frame (h, 30);

  /* The task now rests, and the application's EOS must still get out. */
  wait_for (h, GST_EVENT_SEGMENT_DONE);
  gst_element_send_event (h->element, gst_event_new_eos ());
  wait_for (h, GST_EVENT_EOS);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_seeks_and_qos_stay_here)
{
  GstHarness *h = new_harness ("", CAPS ("30/1"));

  gst_harness_push_upstream_event (
      h, gst_event_new_qos (GST_QOS_TYPE_UNDERFLOW, 2, GST_SECOND, GST_SECOND));
  gst_harness_push_upstream_event (
      h, new_seek (1, GST_SEEK_FLAG_FLUSH, GST_SECOND, 2 * GST_SECOND));
  while (gst_harness_upstream_events_in_queue (h) > 0) {
    g_autoptr (GstEvent) event = gst_harness_pull_upstream_event (h);

    fail_unless_equals_int (event->type, GST_EVENT_RECONFIGURE);
  }
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_flush_from_upstream_starts_a_new_clip)
{
  GstHarness *h = new_harness ("num-buffers=3", CAPS ("30/1"));
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  push_frame (h, 7, FRAME_SIZE, 0);
  for (guint first = 100; first <= 200; first += 100) {
    gst_harness_push_event (h, gst_event_new_flush_start ());
    gst_harness_push_event (h, gst_event_new_flush_stop (TRUE));
    gst_harness_push_event (h, gst_event_new_segment (&segment));
    drop_frames (h);
    push_clip (h, first);
    wait_for (h, GST_EVENT_EOS);

    g_autoptr (GstBuffer) buffer = gst_harness_pull (h);
    fail_unless_equals_int (get_value (buffer), first);
    fail_unless_equals_uint64 (GST_BUFFER_PTS (buffer), 0);
  }
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_frames_are_copied_through_their_meta)
{
  GstHarness *h = new_harness ("num-buffers=1", CAPS ("30/1"));
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 100, 1200, 1600 };
  gint strides[GST_VIDEO_MAX_PLANES] = { 64, 32, 32 };
  g_autoptr (GstBuffer) lent = gst_buffer_new_allocate (NULL, 2000, NULL);
  guint8 expected[FRAME_SIZE];

  gst_buffer_memset (lent, 0, 1, 2000);
  for (gint plane = 0; plane < 3; plane++) {
    for (gint y = 0; y < (plane ? 8 : 16); y++)
      gst_buffer_memset (
          lent, offsets[plane] + y * strides[plane], 77, plane ? 8 : 16);
  }
  gst_buffer_add_video_meta_full (
      lent, 0, GST_VIDEO_FORMAT_I420, 16, 16, 3, offsets, strides);
  gst_harness_push (h, gst_buffer_ref (lent));
  fail_unless (gst_buffer_is_writable (lent) &&
      gst_buffer_is_all_memory_writable (lent));
  gst_buffer_memset (lent, 0, 0, 2000);

  gst_harness_push_event (h, gst_event_new_eos ());
  g_autoptr (GstBuffer) played = gst_harness_pull (h);
  memset (expected, 77, sizeof expected);
  gst_check_buffer_data (played, expected, sizeof expected);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_drawing_downstream_does_not_spoil_the_loop)
{
  GstHarness *h = new_harness ("", CAPS ("30000/1001"));

  gst_harness_push_upstream_event (
      h, new_seek (1, GST_SEEK_FLAG_FLUSH, 0, NTSC (1)));
  push_clip (h, 0);
  g_autoptr (GstBuffer) buffer = gst_harness_pull (h);
  fail_unless_equals_int (
      gst_buffer_memset (buffer, 0, 99, FRAME_SIZE), FRAME_SIZE);
  gst_harness_push_upstream_event (
      h, new_seek (1, GST_SEEK_FLAG_FLUSH, 0, NTSC (1)));
  expect_frame (h, 0);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_first_buffer_fixes_the_format)
{
  GstHarness *h = new_harness ("loop-count=1",
      "video/x-raw,format=NV12,width=64,height=64,framerate=5/1");

  gst_harness_set_src_caps_str (h, CAPS ("30/1"));
  push_frame (h, 50, FRAME_SIZE, 0);
  gst_harness_set_src_caps_str (
      h, "video/x-raw,format=NV12,width=32,height=32,framerate=30/1");
  push_frame (h, 90, 4 * FRAME_SIZE, GST_SECOND / 30);
  gst_harness_push_event (h, gst_event_new_eos ());

  for (guint value = 50; value <= 90; value += 40) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (h);

    fail_unless_equals_int (gst_buffer_get_size (buffer), FRAME_SIZE);
    fail_unless_equals_int (get_value (buffer), value);
  }
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (h->sinkpad);
  g_autoptr (GstCaps) first = gst_caps_from_string (CAPS ("30/1"));
  fail_unless (gst_caps_is_subset (caps, first));
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_unknown_rate_comes_from_timestamps)
{
  GstHarness *h = new_harness ("num-buffers=1", CAPS ("0/1"));

  push_clip (h, 0);
  g_autoptr (GstBuffer) buffer = gst_harness_pull (h);
  fail_unless_equals_uint64 (GST_BUFFER_DURATION (buffer), 80 * GST_MSECOND);
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_rotation_tag_is_passed_on)
{
  GstHarness *h = new_harness ("num-buffers=1", CAPS ("30/1"));
  g_autofree gchar *orientation = NULL;
  GstTagList *tags;

  gst_harness_push_event (h,
      gst_event_new_tag (
          gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, "rotate-90", NULL)));
  gst_harness_push_event (
      h, gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "Lake", NULL)));
  push_clip (h, 0);
  g_autoptr (GstEvent) event = pull_until (h, GST_EVENT_TAG);
  gst_event_parse_tag (event, &tags);
  gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &orientation);
  fail_unless_equals_string (orientation, "rotate-90");
  gst_harness_teardown (h);
}
GST_END_TEST;

GST_START_TEST (test_live_output_starts_now)
{
  GstHarness *h = new_harness (
      __i__ ? "is-live=true" : "live-mode=record", CAPS ("25/1"));
  g_autoptr (GstBus) bus = gst_bus_new ();
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  gboolean is_live;

  gst_harness_set_live (h, !__i__);
  gst_element_set_bus (h->element, bus);
  gst_harness_set_time (h, 60 * GST_SECOND);
  push_clip (h, 0);
  for (guint n = 0; n < 3; n++) {
    fail_unless (gst_harness_crank_single_clock_wait (h));
    g_autoptr (GstBuffer) buffer = gst_harness_pull (h);
    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (buffer), 60 * GST_SECOND + n * 40 * GST_MSECOND);
  }
  expect_status (h->element, "playing");

  fail_unless (gst_pad_peer_query (h->sinkpad, latency));
  gst_query_parse_latency (latency, &is_live, NULL, NULL);
  fail_unless (is_live);
  fail_if (gst_bus_pop_filtered (bus, GST_MESSAGE_PROGRESS));
  fail_if (gst_harness_push_upstream_event (
      h, new_seek (1, GST_SEEK_FLAG_FLUSH, 0, GST_SECOND)));
  gst_element_set_bus (h->element, NULL);
  gst_harness_teardown (h);
}
GST_END_TEST;

static GstPadProbeReturn
refuse (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  gst_buffer_unref (GST_PAD_PROBE_INFO_BUFFER (info));
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = GST_FLOW_NOT_NEGOTIATED;
  return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST (test_fatal_flow_is_an_error_and_then_eos)
{
  GstHarness *h = new_harness ("", CAPS ("30/1"));
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_element_set_bus (h->element, bus);
  gst_pad_add_probe (h->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, refuse, NULL, NULL);
  push_clip (h, 0);
  wait_for (h, GST_EVENT_EOS);

  g_autoptr (GstMessage) error = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
  fail_unless (error != NULL);
  expect_status (h->element, "failed");
  gst_element_set_bus (h->element, NULL);
  gst_harness_teardown (h);
}
GST_END_TEST;

/* Holds the solver inside its first progress message, so that a test can act
 * while it certainly runs. */
typedef struct
{
  GstElement *pipeline;
  GstBus *bus;
  GAsyncQueue *arrived, *released;
  const gchar *stage;
  gint n_solved, n_cancelled;
} Run;

static GstBusSyncReply
watch_run (GstBus *bus, GstMessage *message, gpointer data)
{
  Run *run = data;
  g_autofree gchar *code = NULL;
  GstProgressType type;

  if (gst_message_has_name (message, "vloop-stats"))
    g_atomic_int_inc (&run->n_solved);
  if (message->type != GST_MESSAGE_PROGRESS)
    return GST_BUS_PASS;

  gst_message_parse_progress (message, &type, &code, NULL);
  if (type == GST_PROGRESS_TYPE_CANCELED)
    g_atomic_int_inc (&run->n_cancelled);
  if (g_strcmp0 (code, run->stage) == 0) {
    run->stage = NULL;
    g_async_queue_push (run->arrived, run);
    g_async_queue_pop (run->released);
  }
  return GST_BUS_PASS;
}

static void
run_until (Run *run, const gchar *stage)
{
  *run = (Run){ gst_parse_launch (
                    "vlooptestsrc scene=drift num-buffers=60 ! " SMALL_CAPS
                    " ! vloopsolve name=solve ! fakesink",
                    NULL),
    NULL, g_async_queue_new (), g_async_queue_new (), stage, 0, 0 };
  run->bus = gst_element_get_bus (run->pipeline);
  gst_bus_set_sync_handler (run->bus, watch_run, run, NULL);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  if (stage != NULL)
    g_async_queue_pop (run->arrived);
  else
    gst_element_get_state (run->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
}

static void
run_finish (Run *run)
{
  fail_unless_equals_int (gst_element_set_state (run->pipeline, GST_STATE_NULL),
      GST_STATE_CHANGE_SUCCESS);
  gst_object_unref (run->bus);
  gst_object_unref (run->pipeline);
  g_async_queue_unref (run->arrived);
  g_async_queue_unref (run->released);
}

static const gchar *const stages[] = { "collect", "solve", NULL };

/* What gst-launch-1.0 -e does on Ctrl-C. */
GST_START_TEST (test_applications_eos_ends_any_stage)
{
  Run run;

  run_until (&run, stages[__i__]);
  g_autoptr (GstElement)
      solve = gst_bin_get_by_name (GST_BIN (run.pipeline), "solve");
  fail_unless (GST_OBJECT_FLAG_IS_SET (solve, GST_ELEMENT_FLAG_SOURCE));
  /* The held source could not take the pipeline's EOS. */
  gst_element_send_event (
      __i__ == 0 ? solve : run.pipeline, gst_event_new_eos ());
  g_async_queue_push (run.released, &run);

  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      run.bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  fail_unless_equals_int (end->type, GST_MESSAGE_EOS);
  run_finish (&run);
  fail_unless_equals_int (run.n_solved, stages[__i__] == NULL);
  fail_unless_equals_int (run.n_cancelled, stages[__i__] != NULL);
}
GST_END_TEST;

static void
release_when_inactive (GstElement *solve, Run *run)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (solve, "src");

  while (gst_pad_is_active (pad))
    g_usleep (1000);
  g_async_queue_push (run->released, run);
}

GST_START_TEST (test_stopping_cancels_the_solver)
{
  Run run;

  run_until (&run, "solve");
  g_autoptr (GstElement)
      solve = gst_bin_get_by_name (GST_BIN (run.pipeline), "solve");
  expect_status (solve, "solving");
  gst_element_call_async (
      solve, (GstElementCallAsyncFunc) release_when_inactive, &run, NULL);
  run_finish (&run);
  fail_unless_equals_int (run.n_solved, 0);
  fail_unless_equals_int (run.n_cancelled, 1);
}
GST_END_TEST;

GST_START_TEST (test_seek_neither_waits_for_the_solver_nor_cancels_it)
{
  gint64 position;
  Run run;

  run_until (&run, "solve");
  fail_unless (gst_element_seek_simple (
      run.pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 100 * GST_SECOND));
  gst_element_set_state (run.pipeline, GST_STATE_PAUSED);
  g_async_queue_push (run.released, &run);
  gst_element_get_state (run.pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  fail_unless (
      gst_element_query_position (run.pipeline, GST_FORMAT_TIME, &position));
  fail_unless_equals_int64 (position, 100 * GST_SECOND);
  run_finish (&run);
  fail_unless_equals_int (run.n_solved, 1);
}
GST_END_TEST;

static Suite *
vloopbase_suite (void)
{
  Suite *suite = suite_create ("vloopbase");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_timestamps_are_exact_and_num_buffers_ends);
  tcase_add_test (tests, test_queries_describe_the_output);
  tcase_add_test (tests, test_seeks);
  tcase_add_test (tests, test_segment_seeks_join_up);
  tcase_add_test (tests, test_seeks_and_qos_stay_here);
  tcase_add_test (tests, test_flush_from_upstream_starts_a_new_clip);
  tcase_add_test (tests, test_frames_are_copied_through_their_meta);
  tcase_add_test (tests, test_drawing_downstream_does_not_spoil_the_loop);
  tcase_add_test (tests, test_first_buffer_fixes_the_format);
  tcase_add_test (tests, test_unknown_rate_comes_from_timestamps);
  tcase_add_test (tests, test_rotation_tag_is_passed_on);
  tcase_add_loop_test (tests, test_live_output_starts_now, 0, 2);
  tcase_add_test (tests, test_fatal_flow_is_an_error_and_then_eos);
  tcase_add_loop_test (
      tests, test_applications_eos_ends_any_stage, 0, G_N_ELEMENTS (stages));
  tcase_add_test (tests, test_stopping_cancels_the_solver);
  tcase_add_test (tests, test_seek_neither_waits_for_the_solver_nor_cancels_it);
  return suite;
}

GST_CHECK_MAIN (vloopbase);
