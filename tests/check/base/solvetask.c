/* Solving on a thread that can be cancelled.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/base/gstvloopsolvetask.h>

#include "fixture.h"

static GstVloopSolveTask task;

static void
set_up (void)
{
  gst_vloop_solve_task_init (&task, &owner);
}

static void
tear_down (void)
{
  gst_vloop_solve_task_clear (&task);
}

static void
wait_for_cancel (gpointer has_returned, GCancellable *cancellable)
{
  while (!g_cancellable_is_cancelled (cancellable))
    g_usleep (1000);
  *(gboolean *) has_returned = TRUE;
}

static void
report (gpointer queue, GCancellable *cancellable)
{
  g_async_queue_push (queue,
      g_cancellable_is_cancelled (cancellable) ? "cancelled" : "running");
}

GST_START_TEST (test_reset_cancels_and_waits)
{
  gboolean has_returned = FALSE;

  fail_unless (
      gst_vloop_solve_task_start (&task, wait_for_cancel, &has_returned, NULL));
  fail_unless (gst_vloop_solve_task_is_running (&task));
  gst_vloop_solve_task_reset (&task);
  fail_unless (has_returned);
  fail_if (gst_vloop_solve_task_is_running (&task));
}
GST_END_TEST;

GST_START_TEST (test_cancel_holds_until_reset)
{
  g_autoptr (GAsyncQueue) queue = g_async_queue_new ();
  const gchar *expected[] = { "cancelled", "running" };

  gst_vloop_solve_task_cancel (&task);
  for (guint i = 0; i < G_N_ELEMENTS (expected); i++) {
    fail_unless (gst_vloop_solve_task_start (&task, report, queue, NULL));
    fail_unless_equals_string (g_async_queue_pop (queue), expected[i]);
    gst_vloop_solve_task_reset (&task);
  }
}
GST_END_TEST;

GST_START_TEST (test_statistics)
{
  GPtrArray *clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  guint64 collect_time = 0;
  guint n_frames = 0;

  g_ptr_array_add (clips, video_to_clip (footage, 0));

  g_autoptr (GstVloopScene) scene = gst_vloop_solve_task_solve (
      &task, clips, GST_SECOND, FALSE, NULL, NULL);
  g_autoptr (GstStructure) stats = NULL;
  g_object_get (owner.session, "stats", &stats, NULL);
  fail_unless (scene != NULL);
  fail_unless (owner_has_posted (GST_MESSAGE_ELEMENT));
  gst_structure_get (stats, "collect-time", G_TYPE_UINT64, &collect_time,
      "n-clip-frames", G_TYPE_UINT, &n_frames, NULL);
  fail_unless_equals_uint64 (collect_time, GST_SECOND);
  fail_unless_equals_int (n_frames, N_FRAMES);
}
GST_END_TEST;

static Suite *
solvetask_suite (void)
{
  Suite *suite = suite_create ("solvetask");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, owner_set_up, owner_tear_down);
  tcase_add_checked_fixture (tc, set_up, tear_down);
  tcase_add_test (tc, test_reset_cancels_and_waits);
  tcase_add_test (tc, test_cancel_holds_until_reset);
  tcase_add_test (tc, test_statistics);
  return suite;
}

GST_CHECK_MAIN (solvetask);
