/* Tests of decoding a file again, in which each frame's pixels are its number.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/gstcheck.h>
#include <gst/vloop/decode/replay.h>
#include <unistd.h>

#define N_FRAMES 1000
#define N_BYTES (16 * 16 * 3 / 2)

/* Returns the file's descriptor. It has no name any more. */
static gint
open_replay (guint first, guint length, GstVloopReplay **replay)
{
  g_autoptr (GString) data = g_string_new ("YUV4MPEG2 W16 H16 F30:1 C420\n");
  g_autoptr (GArray) times = g_array_new (FALSE, FALSE, sizeof (GstClockTime));
  g_autofree gchar *path = NULL;
  const gint fd = g_file_open_tmp (NULL, &path, NULL);

  for (guint16 t = 0; t < N_FRAMES; t++) {
    const GstClockTime time = 7 * GST_SECOND + t * GST_SECOND / 30;

    g_string_append (data, "FRAME\n");
    for (guint i = 0; i < N_BYTES; i += sizeof t)
      g_string_append_len (data, (const gchar *) &t, sizeof t);
    g_array_append_val (times, time);
  }
  fail_unless_equals_int (write (fd, data->str, data->len), data->len);
  *replay = gst_vloop_replay_new (path, times, first, length, 2, NULL);
  fail_unless (*replay != NULL);
  unlink (path);
  return fd;
}

static gint
get_number (GstVloopReplay *replay, guint64 n, GError **error)
{
  g_autoptr (GstSample) sample = gst_vloop_replay_get (replay, n, error);
  guint16 t;

  if (sample == NULL)
    return -1;
  gst_buffer_extract (gst_sample_get_buffer (sample), 0, &t, sizeof t);
  return t;
}

GST_START_TEST (test_frames_come_round)
{
  static const guint lengths[] = { 1, 2, 5, 40 };
  const guint length = lengths[__i__];
  g_autoptr (GstVloopReplay) replay = NULL;

  close (open_replay (1, length, &replay));
  for (guint n = 0; n < 200; n++)
    fail_unless_equals_int (
        get_number (replay, n / 2, NULL), 1 + n / 2 % length);
}
GST_END_TEST;

GST_START_TEST (test_any_order)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (GstVloopReplay) replay = NULL;

  close (open_replay (3, 990, &replay));
  for (guint i = 0; i < 100; i++) {
    const guint64 n = (guint64) g_rand_int (random) << 8;

    fail_unless_equals_int (get_number (replay, n, NULL), 3 + n % 990);
  }
}
GST_END_TEST;

GST_START_TEST (test_a_file_that_was_cut_is_an_error)
{
  g_autoptr (GstVloopReplay) replay = NULL;
  g_autoptr (GError) error = NULL;
  const gint fd = open_replay (0, N_FRAMES, &replay);

  fail_unless_equals_int (get_number (replay, 0, NULL), 0);
  fail_unless_equals_int (ftruncate (fd, 1000), 0);
  close (fd);
  fail_unless_equals_int (get_number (replay, 900, &error), -1);
  fail_unless (error != NULL);
}
GST_END_TEST;

static Suite *
replay_suite (void)
{
  Suite *suite = suite_create ("replay");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_frames_come_round, 0, 4);
  tcase_add_test (tests, test_any_order);
  tcase_add_test (tests, test_a_file_that_was_cut_is_an_error);
  return suite;
}

GST_CHECK_MAIN (replay);
