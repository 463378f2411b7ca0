/* Lending, sharing and replacing frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/gstcheck.h>
#include <gst/vloop/frame/frame-store.h>
#include <string.h>

#define SIZE 5000

/* Each byte of frame t is t.  */
static GstVloopFrameStore *
make_store (guint length)
{
  GstVloopFrameStore *store = gst_vloop_frame_store_new (SIZE);

  for (guint t = 0; t < length; t++) {
    g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_alloc (store, NULL);

    fail_unless (frame != NULL);
    memset (frame->data, t, SIZE);
    gst_vloop_frame_store_set (store, t, frame);
  }
  return store;
}

/* The value of all bytes of frame @t, or -1 if its slot is empty. */
static gint
get_value (const GstVloopFrameStore *store, guint t)
{
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_acquire (store, t);

  if (frame == NULL)
    return -1;
  fail_unless ((guintptr) frame->data % 64 == 0);
  fail_unless (memcmp (frame->data, frame->data + 1, SIZE - 1) == 0);
  return frame->data[0];
}

GST_START_TEST (test_a_loan_outlives_its_slot_and_its_store)
{
  GstVloopFrameStore *store = make_store (3);
  g_autoptr (GstVloopFrame) loan = gst_vloop_frame_store_acquire (store, 2);

  gst_vloop_frame_store_set (store, 2, NULL);
  fail_unless_equals_int (get_value (store, 2), -1);

  g_autoptr (GstVloopFrame) other = gst_vloop_frame_store_alloc (store, NULL);
  memset (other->data, 9, SIZE);
  gst_vloop_frame_store_trim (store);
  gst_vloop_frame_store_free (store);
  fail_unless_equals_int (loan->data[SIZE - 1], 2);
}
GST_END_TEST;

GST_START_TEST (test_a_sibling_uses_the_memory_of_a_dropped_frame)
{
  g_autoptr (GstVloopFrameStore) store = make_store (3);
  g_autoptr (GstVloopFrameStore)
      sibling = gst_vloop_frame_store_new_sibling (store, 3);
  const guint8 *memory = gst_vloop_frame_store_peek (store, 1);

  gst_vloop_frame_store_share (sibling, store, 2);
  gst_vloop_frame_store_set (store, 1, NULL);
  gst_vloop_frame_store_set (store, 2, NULL);

  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_alloc (sibling, NULL);
  fail_unless (frame->data == memory);
  fail_unless_equals_int (get_value (sibling, 1), -1);
  fail_unless_equals_int (get_value (sibling, 2), 2);
}
GST_END_TEST;

GST_START_TEST (test_only_a_shared_frame_is_copied_to_be_changed)
{
  g_autoptr (GstVloopFrameStore) store = make_store (3);
  g_autoptr (GstVloopFrameStore) copy = gst_vloop_frame_store_copy (store);

  for (gint n = 0; n < 2; n++) {
    const guint8 *memory = gst_vloop_frame_store_peek (store, 1);
    g_autoptr (GstVloopFrame)
        frame = gst_vloop_frame_store_take (store, 1, NULL);

    fail_unless_equals_int (frame->data == memory, n > 0);
    fail_unless_equals_int (frame->data[SIZE - 1], 1 + n);
    fail_unless_equals_int (get_value (store, 1), -1);
    memset (frame->data, 2 + n, SIZE);
    gst_vloop_frame_store_set (store, 1, frame);
  }
  fail_unless_equals_int (get_value (store, 1), 3);
  fail_unless_equals_int (get_value (copy, 1), 1);
}
GST_END_TEST;

GST_START_TEST (test_selected_frames_are_shared)
{
  static const guint order[] = { 1, 1, 4, 2 };
  g_autoptr (GstVloopFrameStore) store = make_store (6);

  gst_vloop_frame_store_select (store, order, G_N_ELEMENTS (order));
  fail_unless_equals_int (store->length, G_N_ELEMENTS (order));
  for (guint t = 0; t < store->length; t++)
    fail_unless_equals_int (get_value (store, t), order[t]);
  fail_unless (gst_vloop_frame_store_peek (store, 0) ==
      gst_vloop_frame_store_peek (store, 1));
}
GST_END_TEST;

GST_START_TEST (test_a_buffer_cannot_change_a_stored_frame)
{
  g_autoptr (GstVloopFrameStore) store = make_store (2);
  g_autoptr (GstBuffer) stored = gst_vloop_frame_to_buffer (
      gst_vloop_frame_store_acquire (store, 1));
  g_autoptr (GstBuffer) own = gst_vloop_frame_to_buffer (
      gst_vloop_frame_store_alloc (store, NULL));
  GstMapInfo map;

  fail_unless (gst_buffer_map (stored, &map, GST_MAP_WRITE));
  fail_unless_equals_int (map.size, SIZE);
  memset (map.data, 9, map.size);
  gst_buffer_unmap (stored, &map);
  fail_unless_equals_int (get_value (store, 1), 1);
  fail_if (GST_MEMORY_IS_READONLY (gst_buffer_peek_memory (own, 0)));
}
GST_END_TEST;

static Suite *
framestore_suite (void)
{
  Suite *suite = suite_create ("framestore");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_a_loan_outlives_its_slot_and_its_store);
  tcase_add_test (tests, test_a_sibling_uses_the_memory_of_a_dropped_frame);
  tcase_add_test (tests, test_only_a_shared_frame_is_copied_to_be_changed);
  tcase_add_test (tests, test_selected_frames_are_shared);
  tcase_add_test (tests, test_a_buffer_cannot_change_a_stored_frame);
  return suite;
}

GST_CHECK_MAIN (framestore);
