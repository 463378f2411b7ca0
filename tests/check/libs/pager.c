/* Frames and tables under a memory limit.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/gstcheck.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/base/workers.h>
#include <gst/vloop/frame/frame-store.h>
#include <string.h>
#include <sys/resource.h>

/* Far below what the process has already, so it counts from there. */
#define LIMIT ((gsize) 4 << 20)
#define SIZE 100000
#define N_FRAMES 250

static void
add_limit (void)
{
  gst_vloop_pager_add_limit (LIMIT);
}

static void
remove_limit (void)
{
  gst_vloop_pager_remove_limit (LIMIT);
  fail_unless_equals_int (gst_vloop_pager_n_files, 0);
}

static gboolean
add_frame (GstVloopFrameStore *store, guint t, GError **error)
{
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_alloc (store, error);

  if (frame == NULL)
    return FALSE;
  memset (frame->data, t, SIZE);
  gst_vloop_frame_store_set (store, t, frame);
  return TRUE;
}

static GstVloopFrameStore *
make_store (void)
{
  GstVloopFrameStore *store = gst_vloop_frame_store_new (SIZE);

  for (guint t = 0; t < N_FRAMES; t++)
    fail_unless (add_frame (store, t, NULL));
  return store;
}

static gboolean
is_all (const guint8 *data, guint8 value)
{
  return data[0] == value && memcmp (data, data + 1, SIZE - 1) == 0;
}

static gboolean
is_whole (const GstVloopFrameStore *store)
{
  for (guint t = 0; t < store->length; t++) {
    gst_vloop_frame_store_prefetch (store, t);
    if (!is_all (gst_vloop_frame_store_peek (store, t), t))
      return FALSE;
  }
  return TRUE;
}

GST_START_TEST (test_frames_keep_their_bytes_and_addresses)
{
  g_autoptr (GstVloopFrameStore) store = gst_vloop_frame_store_new (SIZE);

  fail_unless (add_frame (store, 0, NULL) && add_frame (store, 1, NULL));
  g_autoptr (GstVloopFrame) loan = gst_vloop_frame_store_acquire (store, 1);
  const guint8 *address = loan->data;

  for (guint t = 2; t < N_FRAMES; t++)
    fail_unless (add_frame (store, t, NULL));
  fail_unless (gst_vloop_pager_n_files > N_FRAMES / 2);
  fail_unless (is_all (address, 1) && is_whole (store));
}
GST_END_TEST;

GST_START_TEST (test_a_frame_on_the_disk_can_be_changed)
{
  g_autoptr (GstVloopFrameStore) store = make_store ();
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_take (store, 3, NULL);

  fail_unless (is_all (frame->data, 3));
  memset (frame->data, 9, SIZE);
  gst_vloop_frame_store_set (store, 3, frame);
  fail_unless (is_all (gst_vloop_frame_store_peek (store, 3), 9));
}
GST_END_TEST;

/* As a scene does that plays for months: the disk must not wear out. */
GST_START_TEST (test_frames_that_are_only_shown_stay_off_the_disk)
{
  gst_vloop_autotable guint8 *most = gst_vloop_table_new (guint8, LIMIT / 2);
  g_autoptr (GstVloopFrameStore) store = gst_vloop_frame_store_new (LIMIT / 2);

  for (guint n = 0; n < 20; n++) {
    g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_alloc (store, NULL);
    const gint n_files = gst_vloop_pager_n_files;

    memset (frame->data, 1, LIMIT / 2);
    g_clear_pointer (&frame, gst_vloop_frame_release);
    gst_vloop_pager_expect (LIMIT);
    fail_unless_equals_int (gst_vloop_pager_n_files, n_files);
  }
}
GST_END_TEST;

static void
replace_frame (guint t, guint worker, gpointer store)
{
  fail_unless (add_frame (store, t, NULL));
}

GST_START_TEST (test_threads_may_replace_frames)
{
  g_autoptr (GstVloopFrameStore) store = make_store ();
  g_autoptr (GstVloopWorkers) workers = gst_vloop_workers_new (4);

  gst_vloop_workers_run (workers, N_FRAMES, replace_frame, store);
  fail_unless (is_whole (store));
}
GST_END_TEST;

GST_START_TEST (test_a_large_table_lies_on_the_disk)
{
  const guint n = LIMIT;
  gst_vloop_autotable guint32 *table = gst_vloop_table_new (guint32, n);
  guint n_wrong = 0;

  fail_unless_equals_int (gst_vloop_pager_n_files, 1);
  for (guint i = 0; i < n; i++)
    table[i] += i;
  gst_vloop_pager_expect (LIMIT);
  for (guint i = 0; i < n; i++)
    n_wrong += table[i] != i;
  fail_unless_equals_int (n_wrong, 0);
  fail_unless (gst_vloop_table_alloc (G_MAXSIZE / 2, 4) == NULL);
}
GST_END_TEST;

GST_START_TEST (test_a_full_disk_loses_no_frame)
{
  g_autoptr (GstVloopFrameStore) store = gst_vloop_frame_store_new (SIZE);
  g_autoptr (GError) error = NULL;
  struct rlimit usual;

  getrlimit (RLIMIT_FSIZE, &usual);
  setrlimit (RLIMIT_FSIZE, &(struct rlimit){ SIZE / 2, usual.rlim_max });
  while (store->length < N_FRAMES && add_frame (store, store->length, &error))
    continue;
  setrlimit (RLIMIT_FSIZE, &usual);

  fail_unless (error != NULL && strstr (error->message, "cannot grow"));
  fail_unless (store->length > 0 && is_whole (store));
  fail_unless (add_frame (store, store->length, NULL));
}
GST_END_TEST;

GST_START_TEST (test_the_tightest_limit_is_in_force)
{
  gst_vloop_pager_add_limit (2 * LIMIT);
  gst_vloop_pager_add_limit (LIMIT / 2);
  fail_unless_equals_uint64 (gst_vloop_pager_get_limit (), LIMIT / 2);
  gst_vloop_pager_remove_limit (LIMIT / 2);
  fail_unless_equals_uint64 (gst_vloop_pager_get_limit (), LIMIT);
  gst_vloop_pager_remove_limit (2 * LIMIT);
}
GST_END_TEST;

static Suite *
pager_suite (void)
{
  Suite *suite = suite_create ("pager");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, add_limit, remove_limit);
  tcase_add_test (tests, test_frames_keep_their_bytes_and_addresses);
  tcase_add_test (tests, test_a_frame_on_the_disk_can_be_changed);
  tcase_add_test (tests, test_frames_that_are_only_shown_stay_off_the_disk);
  tcase_add_test (tests, test_threads_may_replace_frames);
  tcase_add_test (tests, test_a_large_table_lies_on_the_disk);
  tcase_add_test (tests, test_a_full_disk_loses_no_frame);
  tcase_add_test (tests, test_the_tightest_limit_is_in_force);
  return suite;
}

GST_CHECK_MAIN (pager);
