/* Plans and scenes, on generated clips whose truth is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/dsp/kernels.h>
#include <gst/vloop/methods/loop/loop-plan.h>
#include <gst/vloop/methods/loop/report.h>

#include "../common.h"

#define FRAMES(n) gst_util_uint64_scale (n, GST_SECOND, 30)

static Video *
generate (const gchar *properties, guint n_frames)
{
  return video_run (
      "vlooptestsrc %s num-buffers=%u ! " SMALL_CAPS, properties, n_frames);
}

static GstVloopPlan *
solve (const Video *source, const GstVloopParams *params, GError **error)
{
  g_autoptr (GstVloopClip) clip = video_to_clip (source, 0);

  return gst_vloop_plan_new (clip, params, NULL, error);
}

static const GstVloopCellLoop *
get_cell (const GstVloopPlan *plan, gdouble x, gdouble y)
{
  const GstVloopLoopPlan *loop = (const GstVloopLoopPlan *) plan;

  return &loop->cells[(gint) (y * loop->grid.height) * loop->grid.width +
      (gint) (x * loop->grid.width)];
}

static const guint periods[] = { 17, 36, 37, 53 };

GST_START_TEST (test_period_is_found)
{
  const guint period = periods[__i__];
  g_autofree gchar *properties = g_strdup_printf (
      "noise=2 period=%" G_GUINT64_FORMAT, FRAMES (period));
  g_autoptr (Video) source = generate (properties, 150);
  g_autoptr (GstVloopPlan) plan = solve (source, NULL, NULL);
  g_autoptr (GstStructure) report = gst_vloop_analysis_report (
      ((GstVloopLoopPlan *) plan)->analysis);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  fail_unless_equals_int (
      get_listed_frames (report, "motion-periods", 0), period);
  fail_unless_equals_int (gst_vloop_plan_get_length (plan) % period, 0);

  params.min_period = FRAMES (10);
  params.max_period = FRAMES (2 * period - 1);
  g_autoptr (GstVloopPlan) single = solve (source, &params, NULL);
  fail_unless_equals_int (gst_vloop_plan_get_length (single), period);
}
GST_END_TEST;

GST_START_TEST (test_periodic_clip_comes_back_unchanged)
{
  g_autoptr (Video) source = generate ("scene=pendulum", 120);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.effort = __i__;
  g_autoptr (Video) loop = video_loop (source, &params);
  fail_unless_equals_int (
      loop->frames->len, __i__ == GST_VLOOP_EFFORT_BEST ? 36 : 72);
  for (guint n = 0; n < loop->frames->len; n++)
    fail_unless_equals_float (
        video_compare (loop, n, source, n, WHOLE_PICTURE), 0);
}
GST_END_TEST;

GST_START_TEST (test_two_periods_are_both_used)
{
  g_autoptr (Video) source = generate ("scene=two-periods", 150);
  g_autoptr (GstVloopPlan) plan = solve (source, NULL, NULL);
  g_autoptr (Video) loop = video_loop (source, NULL);

  /* The main period is chosen over both halves, and may be a frame off. */
  fail_unless ((get_cell (plan, 0.25, 0.5)->period + 1) % 36 <= 2 &&
      get_cell (plan, 0.25, 0.5)->period > 1);
  fail_unless ((get_cell (plan, 0.75, 0.5)->period + 1) % 51 <= 2 &&
      get_cell (plan, 0.75, 0.5)->period > 1);
  fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) <
      1.15 * video_get_largest_step (source, WHOLE_PICTURE, FALSE));
}
GST_END_TEST;

static gdouble
get_brightness (const Video *video, guint n)
{
  const gint size = video->info.width * video->info.height;
  g_autofree guint8 *luma = g_malloc (size);
  gdouble sum = 0;

  gst_buffer_extract (
      video->frames->pdata[n % video->frames->len], 0, luma, size);
  for (gint i = 0; i < size; i++)
    sum += luma[i];
  return sum / size;
}

/* The light rises by 14 grey levels or more over the loop's period. */
GST_START_TEST (test_changing_light_is_blended_away)
{
  g_autoptr (Video) source = generate ("scene=drift", 150);
  g_autoptr (Video) loop = video_loop (source, NULL);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  gdouble lowest = 255, highest = 0;

  fail_unless_equals_int (loop->frames->len % 36, 0);
  for (guint n = 0; n < loop->frames->len; n++) {
    gdouble brightness = get_brightness (loop, n);

    lowest = MIN (lowest, brightness);
    highest = MAX (highest, brightness);
  }
  fail_unless (
      highest - lowest < 8, "the light varies by %g", highest - lowest);
  fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) <
      1.1 * video_get_largest_step (source, WHOLE_PICTURE, FALSE));

  params.method = GST_VLOOP_METHOD_CUT;
  g_autoptr (Video) cut = video_loop (source, &params);
  fail_unless (video_get_largest_step (cut, WHOLE_PICTURE, TRUE) >
      1.5 * video_get_largest_step (source, WHOLE_PICTURE, FALSE));
}
GST_END_TEST;

GST_START_TEST (test_still_parts_are_exactly_still)
{
  const Area corner = { 0, 0, 2, 16 };
  g_autoptr (Video) source = generate ("scene=pendulum noise=1", 100);
  g_autoptr (Video) loop = video_loop (source, NULL);

  fail_unless (video_get_largest_step (source, corner, FALSE) > 0);
  fail_unless_equals_float (video_get_largest_step (loop, corner, TRUE), 0);
  fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) > 0.3);
}
GST_END_TEST;

GST_START_TEST (test_what_arrives_for_good_stays_put)
{
  const Area resting_place = { 7, 3, 9, 5 }, water = { 0, 9, 16, 16 };
  g_autoptr (Video) source = generate ("scene=passer-by", 150);
  g_autoptr (Video) loop = video_loop (source, NULL);

  fail_unless (video_compare (source, 0, source, 149, resting_place) > 10);
  fail_unless_equals_float (
      video_get_largest_step (loop, resting_place, TRUE), 0);
  fail_unless (video_get_largest_step (loop, water, TRUE) >
      0.9 * video_get_largest_step (source, water, FALSE));
}
GST_END_TEST;

GST_START_TEST (test_wraps_are_staggered)
{
  g_autoptr (Video) source = generate ("scene=lake", 150);
  g_autoptr (GstVloopPlan) plan = solve (source, NULL, NULL);
  g_autoptr (Video) loop = video_loop (source, NULL);
  g_autoptr (Video) cut = video_loop (
      source, &(GstVloopParams){ .method = GST_VLOOP_METHOD_CUT });

  fail_unless (get_cell (plan, 0.95, 0.8)->start >
      get_cell (plan, 0.05, 0.8)->start + 20);
  fail_unless (video_get_largest_step (loop, WHOLE_PICTURE, TRUE) <
      video_get_largest_step (cut, WHOLE_PICTURE, TRUE) / 2);
}
GST_END_TEST;

GST_START_TEST (test_threads_and_kernels_do_not_change_a_byte)
{
  g_autoptr (Video)
      source = video_run ("vlooptestsrc scene=lake noise=3 num-buffers=40 ! "
                          "video/x-raw,width=650,height=610");
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.n_threads = 1;
  g_setenv ("VLOOP_KERNELS", "c", TRUE);
  g_autoptr (Video) expected = video_loop (source, &params);

  for (const GstVloopKernels *const *kernels = gst_vloop_kernels_list ();
       *kernels; kernels++) {
    params.n_threads += 2;
    g_setenv ("VLOOP_KERNELS", (*kernels)->name, TRUE);
    g_autoptr (Video) found = video_loop (source, &params);
    fail_unless (
        video_is_equal (expected, found), "%s differs", (*kernels)->name);
  }
  g_unsetenv ("VLOOP_KERNELS");
}
GST_END_TEST;

static const gint sizes[][2] = { { 1, 1 }, { 2, 3 }, { 161, 97 }, { 1283, 9 },
  { 7, 700 } };

GST_START_TEST (test_formats_give_the_same_picture)
{
  static const gchar *const formats[] = { "I420", "YV12", "NV12" };
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  for (params.effort = 0; params.effort <= GST_VLOOP_EFFORT_BEST;
       params.effort++) {
    g_autoptr (Video) first = NULL;

    for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
      g_autoptr (Video)
          source = video_run ("vlooptestsrc scene=lake noise=9 num-buffers=30 "
                              "! video/x-raw,format=%s,width=%d,height=%d",
              formats[i], sizes[__i__][0], sizes[__i__][1]);
      g_autoptr (Video) loop = video_loop (source, &params);

      fail_unless_equals_string (GST_VIDEO_INFO_NAME (&loop->info), formats[i]);
      if (first == NULL)
        first = g_steal_pointer (&loop);
      else
        fail_unless (video_is_equal (first, loop));
    }
  }
}
GST_END_TEST;

static gconstpointer
get_address (GstBuffer *buffer)
{
  GstMapInfo map;

  fail_unless (gst_buffer_map (buffer, &map, GST_MAP_READ));
  gconstpointer address = map.data;
  gst_buffer_unmap (buffer, &map);
  return address;
}

/* With a tight budget the pass is not kept, and frames are made on demand. */
GST_START_TEST (test_order_and_budget_do_not_change_a_byte)
{
  g_autoptr (Video) source = video_run (
      "vlooptestsrc scene=lake num-buffers=20 ! " SMALL_CAPS);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.method = GST_VLOOP_METHOD_CROSSFADE;
  params.loop_duration = FRAMES (307);
  g_autoptr (Video) expected = video_loop (source, &params);

  for (guint64 budget = 0; budget <= 5 << 20; budget += 5 << 20) {
    g_autoptr (GstVloopClip) clip = video_to_clip (source, budget);
    g_autoptr (GstVloopPlan)
        plan = gst_vloop_plan_new (clip, &params, NULL, NULL);
    g_autoptr (GstVloopScene)
        scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);

    g_clear_pointer (&clip, gst_vloop_clip_unref);
    for (guint n = 0; n < 700; n++) {
      g_autoptr (GstBuffer)
          frame = gst_vloop_scene_get_frame (scene, n * 101, NULL);
      g_autoptr (GstBuffer)
          again = gst_vloop_scene_get_frame (scene, n * 101 + 307, NULL);
      GstMapInfo map;

      fail_unless (gst_buffer_map (
          expected->frames->pdata[n * 101 % 307], &map, GST_MAP_READ));
      fail_unless (gst_buffer_memcmp (frame, 0, map.data, map.size) == 0);
      gst_buffer_unmap (expected->frames->pdata[n * 101 % 307], &map);
      if (n == 1)
        fail_unless_equals_int (
            get_address (frame) == get_address (again), budget == 0);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_cut_and_bounce_show_the_clips_own_frames)
{
  g_autoptr (Video) source = generate ("scene=lake", 40);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.method = GST_VLOOP_METHOD_BOUNCE;
  g_autoptr (Video) bounce = video_loop (source, &params);
  fail_unless_equals_int (bounce->frames->len, 78);
  for (guint n = 0; n < 78; n++)
    fail_unless_equals_float (
        video_compare (bounce, n, source, n < 40 ? n : 78 - n, WHOLE_PICTURE),
        0);

  params.method = GST_VLOOP_METHOD_CUT;
  g_autoptr (GstVloopPlan) plan = solve (source, &params, NULL);
  g_autoptr (Video) cut = video_loop (source, &params);
  const GstVloopCellLoop *cell = get_cell (plan, 0, 0);
  for (guint t = cell->start; t < cell->start + cell->period; t++)
    fail_unless_equals_float (
        video_compare (cut, t % cell->period, source, t, WHOLE_PICTURE), 0);
}
GST_END_TEST;

GST_START_TEST (test_crossfade_dissolves_for_a_second)
{
  g_autoptr (Video) source = generate ("scene=lake", 150);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.method = GST_VLOOP_METHOD_CROSSFADE;
  g_autoptr (Video) loop = video_loop (source, &params);
  fail_unless_equals_int (loop->frames->len, 120);
  for (guint n = 0; n < 30; n++) {
    gdouble whole = video_compare (source, n, source, n + 120, WHOLE_PICTURE);
    gdouble gone = video_compare (loop, n, source, n + 120, WHOLE_PICTURE);

    fail_unless (ABS (gone / whole - (n + 1) / 31.0) < 0.06);
  }
  for (guint n = 30; n < 120; n++)
    fail_unless_equals_float (
        video_compare (loop, n, source, n, WHOLE_PICTURE), 0);
}
GST_END_TEST;

GST_START_TEST (test_loop_duration_is_exact_and_smooth)
{
  static const guint lengths[] = { 40, 100, 233 };
  g_autoptr (Video) source = generate ("scene=pendulum", 120);
  const gdouble usual = video_get_largest_step (source, WHOLE_PICTURE, FALSE);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.method = __i__;
  for (guint i = 0; i < G_N_ELEMENTS (lengths); i++) {
    params.loop_duration = FRAMES (lengths[i]);
    g_autoptr (Video) loop = video_loop (source, &params);
    gdouble step = video_get_largest_step (loop, WHOLE_PICTURE, TRUE);

    fail_unless_equals_int (loop->frames->len, lengths[i]);
    fail_unless (step > 0.7 * usual && step < 1.25 * usual, "%g at %u frames",
        step / usual, lengths[i]);
  }
}
GST_END_TEST;

GST_START_TEST (test_short_clips_loop)
{
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.method = __i__;
  for (guint n_frames = 1; n_frames <= 30; n_frames++) {
    g_autoptr (Video) source = generate ("scene=drift", n_frames);
    g_autoptr (Video) loop = video_loop (source, &params);

    fail_unless_equals_int (
        video_get_largest_step (loop, WHOLE_PICTURE, TRUE) > 0, n_frames > 1);
    fail_unless (loop->frames->len >= n_frames / 2);
  }
}
GST_END_TEST;

GST_START_TEST (test_errors_name_their_cause)
{
  g_autoptr (Video) source = generate ("scene=drift", 30);
  g_autoptr (GstVloopClip) clip = video_to_clip (source, 0);
  g_autoptr (GstVloopClip) empty = gst_vloop_clip_new (&source->info, 0, NULL);
  g_autoptr (GstVloopPlan) plan = gst_vloop_plan_new (clip, NULL, NULL, NULL);
  g_autoptr (GCancellable) cancellable = g_cancellable_new ();
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  GError *errors[6] = { NULL };

  fail_if (gst_vloop_plan_new (empty, NULL, NULL, &errors[0]));
  fail_unless (
      g_error_matches (errors[0], GST_VLOOP_ERROR, GST_VLOOP_ERROR_TOO_SHORT));

  params.min_period = 2 * GST_SECOND;
  fail_if (gst_vloop_plan_new (clip, &params, NULL, &errors[1]));
  fail_unless_equals_string (
      errors[1]->message, "min-period (2 s) is longer than the clip (1 s).");

  params.max_period = GST_SECOND / 2;
  fail_if (gst_vloop_plan_new (clip, &params, NULL, &errors[2]));
  fail_unless_equals_string (errors[2]->message,
      "min-period (2 s) is longer than max-period (0.5 s).");

  params = (GstVloopParams){ .loop_duration = 3600 * GST_SECOND };
  fail_if (gst_vloop_plan_new (clip, &params, NULL, &errors[3]));
  fail_unless (
      g_error_matches (errors[3], GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS));

  fail_if (gst_vloop_scene_new (empty, plan, 0, NULL, &errors[4]));
  fail_unless (
      g_error_matches (errors[4], GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS));

  g_cancellable_cancel (cancellable);
  fail_if (gst_vloop_plan_new (clip, NULL, cancellable, &errors[5]));
  fail_unless (g_error_matches (errors[5], G_IO_ERROR, G_IO_ERROR_CANCELLED));
  for (guint i = 0; i < G_N_ELEMENTS (errors); i++)
    g_error_free (errors[i]);
}
GST_END_TEST;

static Suite *
loop_suite (void)
{
  Suite *suite = suite_create ("loop");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_period_is_found, 0, G_N_ELEMENTS (periods));
  tcase_add_loop_test (tests, test_periodic_clip_comes_back_unchanged, 0,
      GST_VLOOP_EFFORT_BEST + 1);
  tcase_add_test (tests, test_two_periods_are_both_used);
  tcase_add_test (tests, test_changing_light_is_blended_away);
  tcase_add_test (tests, test_still_parts_are_exactly_still);
  tcase_add_test (tests, test_what_arrives_for_good_stays_put);
  tcase_add_test (tests, test_wraps_are_staggered);
  tcase_add_test (tests, test_threads_and_kernels_do_not_change_a_byte);
  tcase_add_loop_test (
      tests, test_formats_give_the_same_picture, 0, G_N_ELEMENTS (sizes));
  tcase_add_test (tests, test_order_and_budget_do_not_change_a_byte);
  tcase_add_test (tests, test_cut_and_bounce_show_the_clips_own_frames);
  tcase_add_test (tests, test_crossfade_dissolves_for_a_second);
  tcase_add_loop_test (tests, test_loop_duration_is_exact_and_smooth, 0,
      GST_VLOOP_METHOD_BOUNCE + 1);
  tcase_add_loop_test (
      tests, test_short_clips_loop, 0, GST_VLOOP_METHOD_BOUNCE + 1);
  tcase_add_test (tests, test_errors_name_their_cause);
  return suite;
}

GST_CHECK_MAIN (loop);
