/* The state machine of a solver's life.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "fixture.h"

#define STEP(trigger, state, status) \
  G_STMT_START \
  { \
    gst_vloop_lifecycle_handle (&owner.lifecycle, GST_VLOOP_ON_##trigger); \
    assert_state (GST_VLOOP_STATE_##state, GST_VLOOP_STATUS_##status); \
  } \
  G_STMT_END

GST_START_TEST (test_file)
{
  STEP (FRAME, COLLECTING, COLLECTING);
  STEP (COMPLETE, SOLVING, SOLVING);
  STEP (FRAME, SOLVING, SOLVING);
  STEP (PLAY, PLAYING, PLAYING);
  STEP (END, ENDED, ENDED);
  STEP (SEEK, PLAYING, ENDED);
  STEP (PLAY, PLAYING, PLAYING);
  STEP (FLUSH, IDLE, IDLE);
}
GST_END_TEST;

GST_START_TEST (test_only_a_seek_undoes_draining)
{
  STEP (FRAME, COLLECTING, COLLECTING);
  STEP (DRAIN, DRAINING, COLLECTING);
  STEP (COMPLETE, DRAINING, COLLECTING);
  STEP (END, DRAINED, ENDED);
  STEP (FLUSH, DRAINING, IDLE);
  STEP (PLAY, DRAINING, PLAYING);
  STEP (SEEK, PLAYING, PLAYING);
}
GST_END_TEST;

GST_START_TEST (test_failure_stands)
{
  STEP (ERROR, FAILED, FAILED);
  STEP (DRAIN, FAILED, FAILED);
  STEP (END, FAILED, FAILED);
  STEP (SEEK, FAILED, FAILED);
  gst_vloop_lifecycle_set_live_status (&owner.lifecycle, GST_VLOOP_STATUS_LIVE);
  STEP (PLAY, FAILED, FAILED);
  STEP (STOP, IDLE, IDLE);
}
GST_END_TEST;

GST_START_TEST (test_live_status)
{
  STEP (LIVE_FRAME, PASSING_THROUGH, IDLE);
  gst_vloop_lifecycle_set_live_status (&owner.lifecycle, GST_VLOOP_STATUS_LIVE);
  STEP (PLAY, PASSING_THROUGH, LIVE);
  STEP (END, ENDED, ENDED);
}
GST_END_TEST;

GST_START_TEST (test_progress_is_closed)
{
  gst_vloop_progress_open (&owner.lifecycle.progress);
  fail_unless (owner_has_posted (GST_MESSAGE_PROGRESS));
  STEP (FRAME, COLLECTING, COLLECTING);
  fail_if (owner_has_posted (GST_MESSAGE_PROGRESS));
  STEP (ERROR, FAILED, FAILED);
  fail_unless (owner_has_posted (GST_MESSAGE_PROGRESS));
}
GST_END_TEST;

static Suite *
lifecycle_suite (void)
{
  Suite *suite = suite_create ("lifecycle");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_checked_fixture (tc, owner_set_up, owner_tear_down);
  tcase_add_test (tc, test_file);
  tcase_add_test (tc, test_only_a_seek_undoes_draining);
  tcase_add_test (tc, test_failure_stands);
  tcase_add_test (tc, test_live_status);
  tcase_add_test (tc, test_progress_is_closed);
  return suite;
}

GST_CHECK_MAIN (lifecycle);
