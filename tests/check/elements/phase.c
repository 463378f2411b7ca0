/* Players whose frames follow from the clock.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../common.h"

#define CAPS "video/x-raw,format=I420,width=96,height=64,framerate=25/1"
#define STEP (40 * GST_MSECOND)
/* As on an NTP clock. */
#define NOW (GST_SECOND * 3600 * 24 * 365 * 126)

static const gchar *const elements[] = { "vloopsolve",
  "vloopsolve free-run=true", "videotexture seed=5" };

static Video *
make_clip (void)
{
  return video_run ("vlooptestsrc scene=lake num-buffers=120 ! " CAPS);
}

/* It is started at the clock's time @start. */
static GstHarness *
start_player (const gchar *name, const Video *clip, GstClockTime start)
{
  g_autofree gchar *description = g_strconcat (name, " phase=clock", NULL);
  g_autoptr (GstElement)
      element = gst_object_ref_sink (gst_parse_launch (description, NULL));
  GstHarness *h = gst_harness_new_with_element (element, "sink", "src");

  gst_harness_set_live (h, FALSE);
  gst_harness_set_time (h, start);
  gst_element_set_base_time (element, start);
  gst_harness_set_src_caps_str (h, CAPS);
  for (guint n = 0; n < clip->frames->len; n++)
    gst_harness_push (h, gst_buffer_ref (g_ptr_array_index (clip->frames, n)));
  gst_harness_push_event (h, gst_event_new_eos ());
  return h;
}

/* The next frame, which must be the one for the clock's @time. */
static GstBuffer *
pull (GstHarness *h, GstClockTime time)
{
  fail_unless (gst_harness_crank_single_clock_wait (h));

  GstBuffer *frame = gst_harness_pull (h);
  fail_unless_equals_uint64 (
      frame->pts + gst_element_get_base_time (h->element), time);
  return frame;
}

static gboolean
is_same (GstBuffer *a, GstBuffer *b)
{
  GstMapInfo map;

  gst_buffer_map (a, &map, GST_MAP_READ);
  const gboolean result = gst_buffer_memcmp (b, 0, map.data, map.size) == 0;
  gst_buffer_unmap (a, &map);
  return result;
}

static void
expect_same (GstHarness *a, GstHarness *b, guint first, guint end)
{
  g_autoptr (GstBuffer) before = NULL;

  for (guint n = first; n < end; n++) {
    g_autoptr (GstBuffer) one = pull (a, NOW + n * STEP);
    g_autoptr (GstBuffer) other = pull (b, NOW + n * STEP);

    fail_unless (is_same (one, other), "frame %u", n);
    fail_if (before != NULL && is_same (one, before));
    gst_buffer_replace (&before, one);
  }
}

static void
skip (GstHarness *h, guint first, guint end)
{
  for (guint n = first; n < end; n++)
    gst_buffer_unref (pull (h, NOW + n * STEP));
}

GST_START_TEST (test_late_and_stalled_players_show_the_same)
{
  g_autoptr (Video) clip = make_clip ();
  GstHarness *early = start_player (elements[__i__], clip, NOW);
  GstHarness *late = start_player (
      elements[__i__], clip, NOW + 337 * STEP - 1234);

  skip (early, 1, 337);
  expect_same (early, late, 337, 500);

  /* One frame was ready before the stall. */
  gst_harness_wait_for_clock_id_waits (late, 1, 60);
  gst_harness_set_time (late, NOW + 900 * STEP - 1);
  skip (late, 500, 501);
  skip (early, 500, 900);
  expect_same (early, late, 900, 1000);

  gst_harness_teardown (early);
  gst_harness_teardown (late);
}
GST_END_TEST;

GST_START_TEST (test_length_counts_from_the_first_frame)
{
  g_autoptr (Video) clip = make_clip ();
  GstHarness *h = start_player (
      "vloopsolve method=cut num-buffers=5", clip, NOW);
  GstBuffer *extra = NULL;
  gint64 duration;

  skip (h, 1, 6);
  fail_unless (gst_harness_pull_until_eos (h, &extra) && extra == NULL);
  fail_unless (
      gst_pad_peer_query_duration (h->sinkpad, GST_FORMAT_TIME, &duration));
  fail_unless_equals_uint64 (duration, 5 * STEP);
  gst_harness_teardown (h);
}
GST_END_TEST;

static Suite *
phase_suite (void)
{
  Suite *suite = suite_create ("phase");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_late_and_stalled_players_show_the_same, 0,
      G_N_ELEMENTS (elements));
  tcase_add_test (tests, test_length_counts_from_the_first_frame);
  return suite;
}

GST_CHECK_MAIN (phase);
