/* Length, seeks and waiting on the timeline.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/gstvlooptimeline.h>

#include "fixture.h"

static GstVloopTimeline timeline;

static void
set_up (void)
{
  g_autoptr (GstVloopScene) scene = bounce_footage ();

  gst_vloop_timeline_init (&timeline, &owner);
  gst_vloop_timeline_set_scene (&timeline, scene, NULL);
  timeline.is_active = TRUE;
}

static void
tear_down (void)
{
  gst_vloop_timeline_reset (&timeline);
  gst_vloop_timeline_clear (&timeline);
}

/* Returns the first frame, or -1 if the seek is refused. */
static gint64
seek (gdouble rate, GstClockTime start)
{
  g_autoptr (GstEvent)
      event = gst_event_new_seek (rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
          GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, GST_CLOCK_TIME_NONE);
  GstSegment segment;

  if (!gst_vloop_timeline_plan_seek (&timeline, event, &segment))
    return -1;
  timeline.output.segment = segment;
  gst_vloop_timeline_find_first_frame (&timeline);
  return timeline.output.next_frame;
}

GST_START_TEST (test_shortest_limit_counts)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline.lock);

  fail_unless_equals_int64 (gst_vloop_timeline_get_end (&timeline), G_MAXINT64);
  owner.settings.num_buffers = 90;
  fail_unless_equals_int64 (gst_vloop_timeline_get_end (&timeline), 90);
  owner.settings.duration = 2 * GST_SECOND;
  fail_unless (gst_vloop_timeline_has_frame (&timeline, 59));
  fail_if (gst_vloop_timeline_has_frame (&timeline, 60));
}
GST_END_TEST;

GST_START_TEST (test_duration_query)
{
  g_autoptr (GstQuery) query = gst_query_new_duration (GST_FORMAT_TIME);
  gint64 duration;

  owner.settings.num_buffers = 90;
  fail_unless (gst_vloop_timeline_query (&timeline, query, FALSE));
  gst_query_parse_duration (query, NULL, &duration);
  fail_unless_equals_int64 (duration, 3 * GST_SECOND);
}
GST_END_TEST;

GST_START_TEST (test_seeks)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline.lock);

  fail_unless_equals_int64 (seek (1, 100 * GST_SECOND), 3000);
  fail_unless_equals_int64 (seek (-1, 0), -1);
  owner.settings.num_buffers = 90;
  fail_unless_equals_int64 (seek (-1, 0), 89);
  gst_vloop_timeline_set_live_input (&timeline, GST_VLOOP_INPUT_RECORDED);
  fail_unless_equals_int64 (seek (1, 0), -1);
}
GST_END_TEST;

GST_START_TEST (test_draining_plays_up_to_the_deadline)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline.lock);

  gst_vloop_lifecycle_handle (&owner.lifecycle, GST_VLOOP_ON_DRAIN);
  timeline.output.deadline = 1;
  fail_unless_equals_int (
      gst_vloop_timeline_wait_until_ready (&timeline), GST_FLOW_OK);
  gst_vloop_timeline_advance (&timeline, footage->frames->pdata[0]);
  fail_unless_equals_int (
      gst_vloop_timeline_wait_until_ready (&timeline), GST_FLOW_EOS);
  timeline.is_interrupted = TRUE;
  fail_unless_equals_int (
      gst_vloop_timeline_wait_until_ready (&timeline), GST_FLOW_FLUSHING);
}
GST_END_TEST;

static Suite *
timeline_suite (void)
{
  Suite *suite = suite_create ("timeline");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, owner_set_up, owner_tear_down);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_shortest_limit_counts);
  tcase_add_test (tc, test_duration_query);
  tcase_add_test (tc, test_seeks);
  tcase_add_test (tc, test_draining_plays_up_to_the_deadline);
  return suite;
}

GST_CHECK_MAIN (timeline);
