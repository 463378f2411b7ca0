/* effort=best gives every part its own period.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/methods/loop/loop-plan.h>
#include <math.h>

#include "../common.h"

#define WIDTH 192
#define HEIGHT 64

static const gint periods[] = { 35, 47, 58 };

/* Three patches of waves, in a still surround. */
static gdouble
three_periods (gdouble x, gdouble y, gint t)
{
  const gint patch = x / 64;
  const gdouble turn = 2 * G_PI * (t % periods[patch]) / periods[patch];

  if (fabs (x - 64 * patch - 32) > 22 || fabs (y - 32) > 22)
    return 100 + 30 * get_texture (x, y, 6, 1);
  return 128 +
      70 * get_texture (x + 9 * cos (turn), y + 9 * sin (turn), 6, patch);
}

static guint
get_period (const GstVloopPlan *plan, gint patch)
{
  const GstVloopLoopPlan *loop = (const GstVloopLoopPlan *) plan;

  return loop
      ->cells[(32 >> loop->grid.shift) * loop->grid.width +
          ((64 * patch + 32) >> loop->grid.shift)]
      .period;
}

GST_START_TEST (test_three_periods_are_all_found)
{
  const GstVloopParams params = { .effort = GST_VLOOP_EFFORT_BEST,
    .free_run = __i__ };
  g_autoptr (Video) video = video_paint (three_periods, WIDTH, HEIGHT, 150);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_new (clip, &params, NULL, NULL);
  const guint length = gst_vloop_plan_get_length (plan);

  fail_unless ((length == 0) == params.free_run);
  for (gint patch = 0; patch < 3; patch++) {
    const gdouble repeats = (gdouble) length / periods[patch];

    fail_unless_equals_int (get_period (plan, patch), periods[patch]);
    fail_unless (length == 0 || fabs (round (repeats) / repeats - 1) < 0.08);
  }
}
GST_END_TEST;

/* Together they repeat only after 95,410 frames. */
GST_START_TEST (test_running_free_carries_the_clip_on_for_ever)
{
  const GstVloopParams params = { .effort = GST_VLOOP_EFFORT_BEST,
    .free_run = TRUE };
  g_autoptr (Video) video = video_paint (three_periods, WIDTH, HEIGHT, 150);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_new (clip, &params, NULL, NULL);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);

  for (guint64 n = 0; n < G_GUINT64_CONSTANT (1) << 34; n = 3 * n + 7) {
    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, n, NULL);
    guint8 row[WIDTH];

    gst_buffer_extract (frame, (gsize) 32 * WIDTH, row, WIDTH);
    for (gint x = 0; x < WIDTH; x++)
      fail_unless (fabs (row[x] - three_periods (x, 32, n % 95410)) <= 0.5);
  }
}
GST_END_TEST;

GST_START_TEST (test_the_shortest_clips_get_the_best_effort_too)
{
  for (gint n_frames = 1; n_frames < 14; n_frames++) {
    const GstVloopParams params = { .effort = GST_VLOOP_EFFORT_BEST,
      .free_run = n_frames % 2 };
    g_autoptr (Video) video = video_paint (three_periods, 50, 33, n_frames);
    g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
    g_autoptr (GstVloopPlan)
        plan = gst_vloop_plan_new (clip, &params, NULL, NULL);
    g_autoptr (GstVloopScene)
        scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);
    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, 100, NULL);

    fail_unless (frame != NULL);
    fail_unless (n_frames < 4 || get_period (plan, 0) > 1);
  }
}
GST_END_TEST;

static Suite *
stages_suite (void)
{
  Suite *suite = suite_create ("stages");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_three_periods_are_all_found, 0, 2);
  tcase_add_test (tests, test_running_free_carries_the_clip_on_for_ever);
  tcase_add_test (tests, test_the_shortest_clips_get_the_best_effort_too);
  return suite;
}

GST_CHECK_MAIN (stages);
