/* Which instant of a scene each retimed frame shows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/check/check.h>
#include <gst/vloop/math/ease.h>
#include <gst/vloop/model/time-map.h>

#define STEPS GST_VLOOP_TIME_STEPS

/* Of a source at 30 frames a second. */
static GstVloopTimeMap
make_map (GstVloopTiming timing, guint source_length)
{
  const GstVideoInfo source = { .fps_n = 30, .fps_d = 1 };
  const GstVideoInfo info = { .fps_n = timing.fps_n, .fps_d = 1 };
  GstVloopTimeMap map;

  fail_unless (gst_vloop_time_map_init (
      &map, &timing, &source, source_length, 0, &info));
  return map;
}

/* From frame @n to the next, round the source's pass. */
static gint
get_step (const GstVloopTimeMap *map, guint n)
{
  const guint64 pass = (guint64) map->source_length * STEPS;

  return (gst_vloop_time_map_locate (map, n + 1) + pass -
             gst_vloop_time_map_locate (map, n)) %
      pass;
}

GST_START_TEST (test_easing_can_be_inverted)
{
  for (gint i = 0; i <= 20; i++)
    fail_unless (
        fabs (gst_vloop_ease_invert (gst_vloop_ease (i / 20.0, 0.25), 0.25) -
            i / 20.0) < 1e-9);
  fail_unless (gst_vloop_ease (0.25, 0.5) == 0.125);
}
GST_END_TEST;

GST_START_TEST (test_steps_are_even_across_the_wrap)
{
  const GstVloopTimeMap map = make_map (
      (GstVloopTiming){ .speed = 0.25, .fps_n = 60 }, 50);

  fail_unless_equals_int (map.length, 400);
  for (guint n = 0; n < 2 * map.length; n++)
    fail_unless_equals_int (get_step (&map, n), STEPS / 8);
}
GST_END_TEST;

GST_START_TEST (test_whole_passes_fill_a_duration)
{
  const GstVloopTimeMap map = make_map (
      (GstVloopTiming){ .speed = 1, .fps_n = 30, .duration = 15 * GST_SECOND },
      110);
  guint way = 0;

  fail_unless_equals_int (map.length, 450);
  fail_unless_equals_int (map.n_passes, 4);
  for (guint n = 0; n < map.length; n++) {
    const guint slot = gst_vloop_time_map_get_slot (&map, n);

    way += get_step (&map, n);
    fail_unless (ABS (get_step (&map, n) - STEPS * 440 / 450) <= 2);
    fail_unless (slot < gst_vloop_time_map_count_slots (&map));
    for (guint m = 0; m < n; m++)
      fail_unless (gst_vloop_time_map_get_slot (&map, m) != slot ||
          gst_vloop_time_map_locate (&map, m) ==
              gst_vloop_time_map_locate (&map, n));
  }
  fail_unless_equals_int (way, 4 * 110 * STEPS);
  fail_unless_equals_int (
      gst_vloop_time_map_suggest_length (&map, 100, 120), 113);
  fail_unless_equals_int (
      gst_vloop_time_map_suggest_length (&map, 30, 110), 90);
  fail_unless_equals_int (gst_vloop_time_map_suggest_length (&map, 95, 110), 0);
}
GST_END_TEST;

GST_START_TEST (test_a_pause_is_eased)
{
  const GstVloopTimeMap map = make_map (
      (GstVloopTiming){ .speed = 1, .fps_n = 30, .pause = 2 * GST_SECOND }, 90);
  guint n_resting = 0;

  fail_unless_equals_int (map.length, 150);
  fail_unless_equals_int (get_step (&map, 50), STEPS);
  fail_unless_equals_int (gst_vloop_time_map_locate (&map, 50) % STEPS, 0);
  for (guint n = 0; n < map.length; n++) {
    n_resting += get_step (&map, n) == 0;
    fail_unless (
        ABS (get_step (&map, n + 1) - get_step (&map, n)) <= STEPS / 15);
  }
  fail_unless_equals_int (n_resting, 60 - map.ramp);
}
GST_END_TEST;

static Suite *
timemap_suite (void)
{
  Suite *suite = suite_create ("timemap");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_test (tc, test_easing_can_be_inverted);
  tcase_add_test (tc, test_steps_are_even_across_the_wrap);
  tcase_add_test (tc, test_whole_passes_fill_a_duration);
  tcase_add_test (tc, test_a_pause_is_eased);
  return suite;
}

GST_CHECK_MAIN (timemap);
