/* The base class's pair of sound pads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../common.h"

#define PICTURE \
  "vlooptestsrc num-buffers=60 ! video/x-raw,format=I420,width=64,height=48," \
  "framerate=30000/1001 ! vloopsolve name=loop %s ! queue ! " \
  "fakesink name=video signal-handoffs=true "
#define TONE \
  "audiotestsrc freq=437 ! audio/x-raw,rate=44100,channels=2 ! " \
  "loop.audio_sink "
#define LISTEN \
  "loop.audio_src ! queue ! fakesink name=audio signal-handoffs=true"

typedef struct
{
  GstElement *pipeline, *loop;
  GMutex lock;
  GstClockTime video_start, video_end, audio_start, audio_end;
  GByteArray *samples;
  guint n_gaps;
} Run;

static void
see (GstElement *sink, GstBuffer *buffer, GstPad *pad, Run *run)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&run->lock);

  if (GST_BUFFER_IS_DISCONT (buffer))
    run->video_start = GST_BUFFER_PTS (buffer);
  run->video_end = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
}

static void
hear (GstElement *sink, GstBuffer *buffer, GstPad *pad, Run *run)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&run->lock);
  GstMapInfo map;

  if (GST_BUFFER_IS_DISCONT (buffer)) {
    run->audio_start = run->audio_end = GST_BUFFER_PTS (buffer);
    g_byte_array_set_size (run->samples, 0);
  }
  run->n_gaps += GST_BUFFER_PTS (buffer) != run->audio_end;
  run->audio_end = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
  gst_buffer_map (buffer, &map, GST_MAP_READ);
  g_byte_array_append (run->samples, map.data, map.size);
  gst_buffer_unmap (buffer, &map);
}

static void
start (Run *run, const gchar *properties, const gchar *rest)
{
  g_autofree gchar *picture = g_strdup_printf (PICTURE, properties);
  g_autofree gchar *description = g_strconcat (picture, rest, NULL);

  *run = (Run){ .pipeline = gst_parse_launch (description, NULL),
    .samples = g_byte_array_new () };
  run->loop = gst_bin_get_by_name (GST_BIN (run->pipeline), "loop");

  g_autoptr (GstElement)
      video = gst_bin_get_by_name (GST_BIN (run->pipeline), "video");
  g_autoptr (GstElement)
      audio = gst_bin_get_by_name (GST_BIN (run->pipeline), "audio");
  g_signal_connect (video, "handoff", G_CALLBACK (see), run);
  if (audio != NULL)
    g_signal_connect (audio, "handoff", G_CALLBACK (hear), run);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
}

static void
wait_for_end (Run *run)
{
  g_autoptr (GstMessage)
      message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (run->pipeline),
          GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  fail_unless_equals_int (message->type, GST_MESSAGE_EOS);
}

static gboolean
has_audio (Run *run)
{
  g_autoptr (GstStructure) stats = NULL;
  gboolean answer;

  g_object_get (run->loop, "stats", &stats, NULL);
  fail_unless (gst_structure_get_boolean (stats, "has-sound", &answer));
  return answer;
}

static void
finish (Run *run)
{
  gst_element_set_state (run->pipeline, GST_STATE_NULL);
  gst_object_unref (run->loop);
  gst_object_unref (run->pipeline);
  g_byte_array_unref (run->samples);
}

static void
expect_together (const Run *run)
{
  fail_unless_equals_int (run->n_gaps, 0);
  fail_unless (run->samples->len > 0);
  fail_unless (ABS (GST_CLOCK_DIFF (run->audio_end, run->video_end)) <
      GST_SECOND / 44100);
}

GST_START_TEST (test_audio_ends_with_the_picture_and_seeks_with_it)
{
  Run run;

  start (&run, "num-buffers=3000", TONE LISTEN);
  wait_for_end (&run);
  fail_unless (has_audio (&run));
  expect_together (&run);
  fail_unless_equals_int (run.samples->len, 4414410 * 8);

  g_autoptr (GBytes) whole = g_bytes_new (run.samples->data, run.samples->len);
  fail_unless (gst_element_seek_simple (
      run.pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 90 * GST_SECOND));
  wait_for_end (&run);
  expect_together (&run);
  fail_unless_equals_uint64 (run.audio_start, 90 * GST_SECOND);
  fail_unless (memcmp (run.samples->data,
                   (const guint8 *) g_bytes_get_data (whole, NULL) +
                       (gsize) 90 * 44100 * 8,
                   run.samples->len) == 0);
  finish (&run);
}
GST_END_TEST;

GST_START_TEST (test_eos_ends_both_together)
{
  Run run;

  start (&run, __i__ ? "is-live=true" : "", TONE LISTEN);
  for (gboolean heard = FALSE; !heard; g_usleep (1000)) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&run.lock);

    heard = run.samples->len > 44100;
  }
  gst_element_send_event (run.pipeline, gst_event_new_eos ());
  wait_for_end (&run);
  expect_together (&run);
  fail_unless_equals_uint64 (run.audio_start, run.video_start);
  finish (&run);
}
GST_END_TEST;

/* Sound that ends at once, and sound that never begins. */
GST_START_TEST (test_no_audio_is_no_error)
{
  Run run;

  start (&run, "num-buffers=30",
      __i__ ? "queue ! loop.audio_sink " LISTEN
            : "audiotestsrc num-buffers=0 ! loop.audio_sink " LISTEN);
  wait_for_end (&run);
  fail_if (has_audio (&run));
  fail_unless_equals_int (run.samples->len, 0);
  fail_unless_equals_uint64 (run.video_end, 1001 * GST_MSECOND);
  finish (&run);
}
GST_END_TEST;

GST_START_TEST (test_nobody_has_to_listen)
{
  Run run;

  start (&run, "num-buffers=300", TONE);
  wait_for_end (&run);
  fail_unless_equals_uint64 (run.video_end, 10010 * GST_MSECOND);
  finish (&run);
}
GST_END_TEST;

GST_START_TEST (test_pads_come_and_go_as_a_pair)
{
  g_autoptr (GstElement) loop = gst_element_factory_make ("vloopsolve", NULL);

  for (gint state = GST_STATE_NULL; state <= GST_STATE_PAUSED; state++) {
    gst_element_set_state (loop, state);
    g_autoptr (GstPad)
        pad = gst_element_request_pad_simple (loop, "audio_sink");

    fail_unless_equals_int (loop->numsrcpads, 2);
    gst_element_release_request_pad (loop, pad);
    fail_unless_equals_int (loop->numpads, 2);
  }
  gst_element_set_state (loop, GST_STATE_NULL);
}
GST_END_TEST;

/* Wired as in the manual, without queues; and into a muxer. */
GST_START_TEST (test_live_audio_needs_no_queue)
{
  static const gchar *const solvers[] = { "vloopsolve", "videotexture",
    "vloopsolve live-mode=manual", "vloopsolve live-mode=record" };
  g_autoptr (Video) video = video_run (
      "audiotestsrc is-live=true ! loop.audio_sink loop.audio_src ! %s "
      "vlooptestsrc is-live=true ! video/x-raw,format=I420,width=64,height=48 "
      "! "
      "%s name=loop capture-duration=300000000 num-buffers=20 ! tee name=t %s "
      "t.",
      __i__ % 2 ? "matroskamux name=mux ! fakesink async=false"
                : "fakesink sync=true",
      solvers[__i__ / 2], __i__ % 2 ? "! mux.video_0" : "");

  fail_if (video_find_message (video, GST_MESSAGE_ERROR, NULL));
  fail_unless_equals_int (video->frames->len, 20);
}
GST_END_TEST;

static void
change_state (Run *run, GstState state)
{
  gst_element_set_state (run->pipeline, state);
  fail_if (gst_element_get_state (run->pipeline, NULL, NULL,
               GST_CLOCK_TIME_NONE) == GST_STATE_CHANGE_FAILURE);
}

static void
pace_the_picture (Run *run)
{
  g_autoptr (GstElement)
      video = gst_bin_get_by_name (GST_BIN (run->pipeline), "video");

  g_object_set (video, "sync", TRUE, NULL);
}

/* The sound is as far ahead as it may be, and its sink has none left. */
GST_START_TEST (test_pausing_with_a_sink_that_does_not_wait)
{
  Run run;

  start (&run, __i__ ? "is-live=true" : "", TONE LISTEN);
  pace_the_picture (&run);
  for (gint i = 0; i < 5; i++) {
    change_state (&run, GST_STATE_PLAYING);
    g_usleep (100000);
    change_state (&run, GST_STATE_PAUSED);
  }
  change_state (&run, GST_STATE_PLAYING);
  g_object_set (run.loop, "num-buffers", 1, NULL);
  wait_for_end (&run);
  fail_unless (run.samples->len > 0);
  fail_unless_equals_int (run.n_gaps, 0);
  finish (&run);
}
GST_END_TEST;

/* Before there is a loop, and while the sink holds the sound's thread. */
GST_START_TEST (test_release_ends_the_audio_and_not_the_picture)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "vlooptestsrc num-buffers=30 ! video/x-raw,width=64,height=48 ! "
      "vloopsolve name=loop num-buffers=90 ! fakesink name=end "
      "signal-handoffs=true "
      "audiotestsrc num-buffers=40 ! tee allow-not-linked=true ! "
      "loop.audio_sink "
      "loop.audio_src ! fakesink",
      NULL);
  g_autoptr (GstElement)
      loop = gst_bin_get_by_name (GST_BIN (pipeline), "loop");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (loop, "audio_sink");

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  if (__i__)
    gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  gst_element_release_request_pad (loop, pad);
  fail_unless_equals_int (loop->numpads, 2);

  g_autoptr (Video) video = video_play (pipeline);
  fail_unless_equals_int (video->frames->len, 90);
}
GST_END_TEST;

static GstPadProbeReturn
add_gap (GstPad *pad, GstPadProbeInfo *info, gpointer covered)
{
  GstClockTime time, duration, *range = covered;

  if (GST_EVENT_TYPE (info->data) != GST_EVENT_GAP)
    return GST_PAD_PROBE_OK;
  gst_event_parse_gap (info->data, &time, &duration);
  if (time + duration == *range)
    *range = time;
  return GST_PAD_PROBE_OK;
}

GST_START_TEST (test_gaps_go_with_a_picture_that_plays_backwards)
{
  GstClockTime reached = 5 * GST_SECOND;
  Run run;

  start (&run, "", TONE LISTEN);
  change_state (&run, GST_STATE_PAUSED);

  g_autoptr (GstPad) pad = gst_element_get_static_pad (run.loop, "audio_src");
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, add_gap, &reached, NULL);
  fail_unless (
      gst_element_seek (run.pipeline, -1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
          GST_SEEK_TYPE_SET, GST_SECOND, GST_SEEK_TYPE_SET, 5 * GST_SECOND));
  change_state (&run, GST_STATE_PLAYING);
  wait_for_end (&run);
  fail_unless_equals_uint64 (reached, GST_SECOND);
  finish (&run);
}
GST_END_TEST;

static Suite *
soundpads_suite (void)
{
  Suite *suite = suite_create ("soundpads");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_audio_ends_with_the_picture_and_seeks_with_it);
  tcase_add_loop_test (tests, test_eos_ends_both_together, 0, 2);
  tcase_add_loop_test (tests, test_no_audio_is_no_error, 0, 2);
  tcase_add_test (tests, test_nobody_has_to_listen);
  tcase_add_test (tests, test_pads_come_and_go_as_a_pair);
  tcase_add_loop_test (tests, test_live_audio_needs_no_queue, 0, 8);
  tcase_add_loop_test (
      tests, test_pausing_with_a_sink_that_does_not_wait, 0, 2);
  tcase_add_loop_test (
      tests, test_release_ends_the_audio_and_not_the_picture, 0, 2);
  tcase_add_test (tests, test_gaps_go_with_a_picture_that_plays_backwards);
  return suite;
}

GST_CHECK_MAIN (soundpads);
