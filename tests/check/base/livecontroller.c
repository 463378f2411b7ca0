/* Passing a live source through. With no clock, nothing waits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/gstvlooplivecontroller.h>

#include "fixture.h"

static GstVloopAudioCollector audio;
static GstVloopSolveTask task;
static GstVloopTimeline timeline;
static GstVloopLiveController controller;
static GstVloopCapture capture;

static void
set_up (void)
{
  gst_vloop_audio_collector_init (&audio, &owner);
  gst_vloop_solve_task_init (&task, &owner);
  gst_vloop_timeline_init (&timeline, &owner);
  gst_vloop_live_controller_init (&controller, &audio, &task, &timeline);
  gst_vloop_capture_init (&capture, owner_add_sink ("sink", GST_PAD_ALWAYS));
  capture.info = footage->info;
  owner.settings.live_mode = GST_VLOOP_LIVE_MANUAL;
  timeline.is_playing = TRUE;
}

static void
tear_down (void)
{
  gst_vloop_capture_restart (&capture);
  gst_vloop_solve_task_reset (&task);
  gst_vloop_timeline_reset (&timeline);
  gst_vloop_live_controller_reset (&controller);
  gst_vloop_live_controller_clear (&controller);
  gst_vloop_timeline_clear (&timeline);
  gst_vloop_solve_task_clear (&task);
  gst_vloop_audio_collector_clear (&audio);
}

static GstFlowReturn
prepare_frame (guint n)
{
  timeline.output.next_frame = n;
  return gst_vloop_live_controller_prepare_frame (&controller);
}

static void
pass_frame (guint n)
{
  fail_unless_equals_int (gst_vloop_live_controller_add_frame (
                              &controller, &capture, footage->frames->pdata[n]),
      GST_FLOW_OK);
  fail_unless_equals_int (prepare_frame (n), GST_FLOW_OK);
}

GST_START_TEST (test_requests)
{
  pass_frame (0);
  assert_state (GST_VLOOP_STATE_PASSING_THROUGH, GST_VLOOP_STATUS_LIVE);
  fail_unless (timeline.scene != NULL);

  gst_vloop_live_controller_request (&controller, GST_VLOOP_REQUEST_CAPTURE);
  pass_frame (1);
  assert_state (GST_VLOOP_STATE_PASSING_THROUGH, GST_VLOOP_STATUS_COLLECTING);

  gst_vloop_live_controller_request (&controller, GST_VLOOP_REQUEST_RELEASE);
  pass_frame (2);
  assert_state (GST_VLOOP_STATE_PASSING_THROUGH, GST_VLOOP_STATUS_LIVE);
}
GST_END_TEST;

GST_START_TEST (test_end_of_source)
{
  g_autoptr (GstEvent) eos = gst_event_new_eos ();
  g_autoptr (GstEvent) restart = gst_event_new_stream_start ("again");

  fail_if (gst_vloop_live_controller_handle_event (&controller, eos));
  pass_frame (0);
  fail_unless (gst_vloop_live_controller_handle_event (&controller, eos));
  fail_unless (gst_vloop_live_controller_handle_event (&controller, restart));
  fail_unless_equals_int (prepare_frame (1), GST_FLOW_OK);
  fail_unless (gst_vloop_live_controller_handle_event (&controller, eos));
  fail_unless_equals_int (prepare_frame (2), GST_FLOW_EOS);
}
GST_END_TEST;

GST_START_TEST (test_latency)
{
  owner.settings.latency = 100 * GST_MSECOND;
  pass_frame (0);
  fail_unless (owner_has_posted (GST_MESSAGE_LATENCY));
  fail_unless_equals_uint64 (
      gst_vloop_live_controller_measure_latency (&controller, capture.pad),
      100 * GST_MSECOND + GST_SECOND / 30);
}
GST_END_TEST;

static Suite *
livecontroller_suite (void)
{
  Suite *suite = suite_create ("livecontroller");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, owner_set_up, owner_tear_down);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_requests);
  tcase_add_test (tc, test_end_of_source);
  tcase_add_test (tc, test_latency);
  return suite;
}

GST_CHECK_MAIN (livecontroller);
