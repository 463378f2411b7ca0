/* Dynamism, regions and masks in vloopsolve.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/video/navigation.h>
#include <gst/vloop/methods/loop/dynamism.h>
#include <math.h>

#include "../common.h"

#define SOURCE(scene) \
  "vlooptestsrc num-buffers=120 scene=" scene " ! " SMALL_CAPS
#define TWO SOURCE ("two-periods") " ! vloopsolve name=solve "
#define LEFT ((Area){ 0, 0, 8, 16 })
#define RIGHT ((Area){ 8, 0, 16, 16 })
#define N_PIXELS (160 * 96)

/* Each pixel's variance over time; returns their sum. */
static gdouble
measure_variances (const Video *video, gdouble *variances)
{
  const guint n = video->frames->len;
  g_autofree gdouble *sums = g_new0 (gdouble, N_PIXELS);
  guint8 luma[N_PIXELS];
  gdouble total = 0;

  memset (variances, 0, N_PIXELS * sizeof *variances);
  for (guint t = 0; t < n; t++) {
    gst_buffer_extract (video->frames->pdata[t], 0, luma, N_PIXELS);
    for (gint i = 0; i < N_PIXELS; i++) {
      sums[i] += luma[i];
      variances[i] += luma[i] * luma[i];
    }
  }
  for (gint i = 0; i < N_PIXELS; i++) {
    variances[i] = (variances[i] * n - sums[i] * sums[i]) / (n * n);
    total += variances[i];
  }
  return total;
}

GST_START_TEST (test_levels_are_nested_and_evenly_spread)
{
  g_autofree gdouble *before = g_new0 (gdouble, N_PIXELS);
  g_autofree gdouble *now = g_new0 (gdouble, N_PIXELS);
  g_autoptr (Video)
      whole = video_run (SOURCE ("lake") " ! vloopsolve loop-count=1");
  const gdouble most = measure_variances (whole, now);

  for (gint level = 0; level <= 5; level++) {
    g_autoptr (Video) loop = video_run (
        SOURCE ("lake") " ! vloopsolve loop-count=1 dynamism=%d.%d", level / 5,
        level * 2 % 10);
    const gdouble total = measure_variances (loop, now);
    gint n_stopped = 0;

    fail_unless (level > 0 || total == 0);
    fail_unless (fabs (total / most - level / 5.0) < 0.15, "%g at %d",
        total / most, level);
    fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) <=
        video_get_largest_step (whole, WHOLE_PICTURE, TRUE));
    for (gint i = 0; i < N_PIXELS; i++) {
      n_stopped += before[i] > 0.5 && now[i] == 0;
      before[i] = now[i];
    }
    fail_unless_equals_int (n_stopped, 0);
  }
}
GST_END_TEST;

static gdouble
wall (gdouble x, gdouble y, gint t)
{
  return 120 + 40 * get_texture (x, y, 6, 1);
}

/* Someone comes in, and is still crossing when the clip ends. */
static gdouble
crossing (gdouble x, gdouble y, gint t)
{
  return fabs (x + 20 - 1.2 * t) < 8 && fabs (y - 48) < 20 ? 20
                                                           : wall (x, y, t);
}

static GstVloopScene *
make_scene (const Video *video, const GstVloopLoopExtras *extras)
{
  const GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_loop_plan_new (clip, &params, extras, job, NULL);

  return gst_vloop_dynamism_scene_new (
      gst_vloop_scene_new_in_job (clip, plan, job, NULL), clip, job);
}

static gint
get_largest_error (
    GstVloopScene *scene, guint n, Painter truth, gint t, gint first, gint end)
{
  g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, n, NULL);
  guint8 luma[N_PIXELS];
  gint most = 0;

  gst_buffer_extract (frame, 0, luma, N_PIXELS);
  for (gint i = 0; i < N_PIXELS; i++) {
    const gint x = i % 160, y = i / 160,
               error = ABS (luma[i] - lround (truth (x, y, t)));

    most = x >= first && x < end ? MAX (most, error) : most;
  }
  return most;
}

GST_START_TEST (test_the_still_has_no_passer_by_unless_it_is_chosen)
{
  const GstVloopLoopExtras chosen = { .has_still_time = TRUE,
    .still_time = GST_SECOND };
  g_autoptr (Video) video = video_paint (crossing, 160, 96, 120);
  g_autoptr (GstVloopScene) clean = make_scene (video, NULL);
  g_autoptr (GstVloopScene) posed = make_scene (video, &chosen);

  gst_vloop_dynamism_scene_set_levels (clean, 0, NULL, 0);
  gst_vloop_dynamism_scene_set_levels (posed, 0, NULL, 0);
  fail_unless_equals_int (get_largest_error (clean, 5, wall, 0, 0, 160), 0);
  fail_unless_equals_int (
      get_largest_error (posed, 5, crossing, 30, 0, 160), 0);
}
GST_END_TEST;

static gdouble
waves (gdouble x, gdouble y, gint t)
{
  return wall (x + 5 * cos (t * G_PI / 20), y + 5 * sin (t * G_PI / 20), t);
}

GST_START_TEST (test_a_change_takes_twenty_frames)
{
  const GstVloopLoopExtras chosen = { .has_still_time = TRUE };
  g_autoptr (Video) video = video_paint (waves, 160, 96, 120);
  g_autoptr (GstVloopScene) scene = make_scene (video, &chosen);

  fail_unless_equals_int (get_largest_error (scene, 9, waves, 9, 0, 160), 0);
  gst_vloop_dynamism_scene_set_levels (scene, 0, NULL, 0);
  for (gint n = 10; n < 35; n++) {
    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, n, NULL);
    const gdouble frozen = MIN ((n - 9) / 20.0, 1);
    guint8 row[160];

    gst_buffer_extract (frame, 0, row, 160);
    for (gint x = 0; x < 160; x++)
      fail_unless (fabs (row[x] - frozen * waves (x, 0, 0) -
                       (1 - frozen) * waves (x, 0, n)) < 1.1);
  }
}
GST_END_TEST;

GST_START_TEST (test_black_is_exactly_still)
{
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (320, 192);
  const GstVloopLoopExtras extras = { .mask = mask };
  g_autoptr (Video) video = video_paint (waves, 160, 96, 120);

  for (gint i = 0; i < 320 * 192; i++)
    mask->data[i] = i % 320 < 2 * 75 ? 0 : 255;
  g_autoptr (GstVloopScene) scene = make_scene (video, &extras);
  for (gint n = 0; n < 80; n += 7) {
    fail_unless_equals_int (get_largest_error (scene, n, waves, 60, 0, 75), 0);
    fail_unless (get_largest_error (scene, n, waves, n, 130, 160) <= 3);
  }
}
GST_END_TEST;

GST_START_TEST (test_a_frozen_region_changes_nothing_outside_it)
{
  g_autoptr (Video) whole = video_run (TWO "num-buffers=80");
  g_autoptr (Video) first = video_run (TWO "num-buffers=80 region-levels=1=0");
  g_autoptr (Video)
      second = video_run (TWO "num-buffers=80 dynamism=0 region-levels=1=1");
  const GValue *regions = gst_structure_get_value (
      gst_message_get_structure (
          video_find_message (first, GST_MESSAGE_ELEMENT, "vloop-regions")),
      "regions");
  gint x;

  fail_unless_equals_int (gst_value_array_get_size (regions), 2);
  gst_structure_get_int (
      gst_value_get_structure (gst_value_array_get_value (regions, 0)), "x",
      &x);

  const Area own = x < 80 ? LEFT : RIGHT, other = x < 80 ? RIGHT : LEFT;
  fail_unless (video_get_largest_step (first, own, FALSE) == 0);
  fail_unless (video_get_largest_step (second, other, FALSE) == 0);
  for (guint n = 0; n < 80; n++) {
    fail_unless (video_compare (first, n, whole, n, other) == 0);
    fail_unless (video_compare (second, n, whole, n, own) == 0);
  }
}
GST_END_TEST;

static void
expect_levels (GstElement *solve, guint region, const gchar *level)
{
  g_autofree gchar *expected = level ? g_strdup_printf ("%u=%s", region, level)
                                     : NULL;
  g_autofree gchar *found = NULL;

  g_object_get (solve, "region-levels", &found, NULL);
  fail_unless (g_strcmp0 (found, expected) == 0, "%s", found);
}

static void
click (GstElement *pipeline, gint button)
{
  fail_unless (gst_element_send_event (pipeline,
      gst_navigation_event_new_mouse_button_press (button, 40, 48, 0)));
}

GST_START_TEST (test_clicks_and_signals)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (TWO "! fakesink", NULL);
  g_autoptr (GstElement)
      solve = gst_bin_get_by_name (GST_BIN (pipeline), "solve");
  g_autoptr (GstStructure) regions = NULL;
  guint region, none;

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
  g_signal_emit_by_name (solve, "get-region-at", 40, 48, &region);
  g_signal_emit_by_name (solve, "get-region-at", 4000, 48, &none);
  g_signal_emit_by_name (solve, "get-regions", &regions);
  fail_unless (region > 0 && none == 0);
  fail_unless (
      (get_listed_frames (regions, "regions", region - 1) + 1) % 36 <= 2);

  click (pipeline, 1);
  expect_levels (solve, region, "0");
  click (pipeline, 1);
  expect_levels (solve, region, "1");
  g_signal_emit_by_name (solve, "set-region-level", region, 0.25);
  expect_levels (solve, region, "0.25");
  click (pipeline, 3);
  expect_levels (solve, region, NULL);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

GST_START_TEST (test_nonsense_is_named)
{
  g_autoptr (Video) text = video_run (TWO "num-buffers=1 region-levels=left");
  g_autoptr (Video) region = video_run (TWO "num-buffers=1 region-levels=9=0");
  g_autoptr (Video)
      time = video_run (TWO "num-buffers=1 still-time=9000000000");

  fail_unless (video_says (text, GST_MESSAGE_ERROR, "\"left\""));
  fail_unless (video_says (region, GST_MESSAGE_WARNING, "no region 9"));
  fail_unless (video_says (time, GST_MESSAGE_ERROR, "still-time (9 s)"));
}
GST_END_TEST;

/* Packed, deep and with alpha, frames are mixed as plain ones are. */
GST_START_TEST (test_other_formats_freeze_too)
{
  static const gchar *const formats[] = { "BGRA", "P010_10LE", "YUY2" };

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autoptr (Video) video = video_run (
        SOURCE ("two-periods") " ! videoconvert ! video/x-raw,format=%s ! "
                               "vloopsolve region-levels=1=0 "
                               "num-buffers=9 ! videoconvert dither=none ! "
                               "video/x-raw,format=I420",
        formats[i]);
    const gdouble left = video_get_largest_step (video, LEFT, FALSE);
    const gdouble right = video_get_largest_step (video, RIGHT, FALSE);

    fail_unless (MIN (left, right) == 0 && MAX (left, right) > 0.5);
  }
}
GST_END_TEST;

static Suite *
dynamism_suite (void)
{
  Suite *suite = suite_create ("dynamism");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_levels_are_nested_and_evenly_spread);
  tcase_add_test (tests, test_the_still_has_no_passer_by_unless_it_is_chosen);
  tcase_add_test (tests, test_a_change_takes_twenty_frames);
  tcase_add_test (tests, test_black_is_exactly_still);
  tcase_add_test (tests, test_a_frozen_region_changes_nothing_outside_it);
  tcase_add_test (tests, test_clicks_and_signals);
  tcase_add_test (tests, test_nonsense_is_named);
  tcase_add_test (tests, test_other_formats_freeze_too);
  return suite;
}

GST_CHECK_MAIN (dynamism);
