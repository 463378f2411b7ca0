/* Sending a scene from the source pad.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/gstvloopplayer.h>

#include "fixture.h"

static GstVloopAudioCollector audio;
static GstVloopSolveTask task;
static GstVloopTimeline timeline;
static GstVloopLiveController controller;
static GstVloopCollector collector;
static GstVloopPlayer player;
static GstHarness *harness;

static void
set_up (void)
{
  g_autoptr (GstPad) src = gst_element_get_static_pad (owner.element, "src");

  gst_vloop_audio_collector_init (&audio, &owner);
  gst_vloop_solve_task_init (&task, &owner);
  gst_vloop_timeline_init (&timeline, &owner);
  gst_vloop_live_controller_init (&controller, &audio, &task, &timeline);
  gst_vloop_collector_init (&collector, &owner);
  gst_vloop_player_init (&player, &collector, &controller, &timeline);
  gst_vloop_player_set_pad (&player, src);
  harness = gst_harness_new_with_element (owner.element, NULL, "src");
  gst_harness_play (harness);
}

static void
tear_down (void)
{
  gst_harness_teardown (harness);
  gst_vloop_player_clear (&player);
  gst_vloop_collector_clear (&collector);
  gst_vloop_solve_task_reset (&task);
  gst_vloop_timeline_reset (&timeline);
  gst_vloop_live_controller_reset (&controller);
  gst_vloop_live_controller_clear (&controller);
  gst_vloop_timeline_clear (&timeline);
  gst_vloop_solve_task_clear (&task);
  gst_vloop_audio_collector_clear (&audio);
}

static void
play (gint n_frames)
{
  g_autoptr (GstVloopScene) scene = bounce_footage ();

  owner.settings.num_buffers = n_frames;
  gst_vloop_timeline_set_scene (&timeline, scene, NULL);
}

/* Expects the frames from @start to before @end, and then EOS. */
static void
assert_frames (guint start, guint end)
{
  for (gboolean is_eos = FALSE; !is_eos;) {
    g_autoptr (GstEvent) event = gst_harness_pull_event (harness);

    fail_unless (event != NULL);
    is_eos = GST_EVENT_TYPE (event) == GST_EVENT_EOS;
  }
  fail_unless_equals_int (gst_harness_buffers_in_queue (harness), end - start);
  for (guint n = start; n < end; n++) {
    g_autoptr (GstBuffer) frame = gst_harness_pull (harness);

    fail_unless_equals_uint64 (
        GST_BUFFER_PTS (frame), gst_util_uint64_scale_int (n, GST_SECOND, 30));
    fail_unless (GST_BUFFER_IS_DISCONT (frame) == (n == start));
  }
}

GST_START_TEST (test_seek_after_the_end)
{
  g_autoptr (GstEvent)
      seek = gst_event_new_seek (1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
          GST_SEEK_TYPE_SET, GST_SECOND, GST_SEEK_TYPE_NONE, 0);

  play (35);
  assert_frames (0, 35);
  assert_state (GST_VLOOP_STATE_ENDED, GST_VLOOP_STATUS_ENDED);
  fail_unless (gst_vloop_player_seek (&player, seek));
  assert_frames (30, 35);
  gst_element_set_state (owner.element, GST_STATE_NULL);
}
GST_END_TEST;

GST_START_TEST (test_drain_without_a_scene)
{
  gst_vloop_player_drain (&player, gst_util_seqnum_next ());
  assert_frames (0, 0);
  assert_state (GST_VLOOP_STATE_DRAINED, GST_VLOOP_STATUS_ENDED);
  fail_unless (g_cancellable_is_cancelled (task.cancellable));
  gst_element_set_state (owner.element, GST_STATE_NULL);
}
GST_END_TEST;

GST_START_TEST (test_restart)
{
  play (3);
  assert_frames (0, 3);
  gst_vloop_player_pause (&player, gst_event_new_flush_start ());
  gst_vloop_player_restart (&player, gst_event_new_flush_stop (TRUE));
  assert_frames (0, 3);
  gst_element_set_state (owner.element, GST_STATE_NULL);
}
GST_END_TEST;

static Suite *
player_suite (void)
{
  Suite *suite = suite_create ("player");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, owner_set_up, owner_tear_down);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_seek_after_the_end);
  tcase_add_test (tc, test_drain_without_a_scene);
  tcase_add_test (tc, test_restart);
  return suite;
}

GST_CHECK_MAIN (player);
