/* What views/ finds in vlooptestsrc's scenes, whose truth is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/methods/views/sync.h>
#include <gst/vloop/methods/views/views-scene.h>
#include <math.h>

#include "../common.h"

#define PERIOD 24
#define SECOND_PERIOD 19
#define N_CAMERAS 4

static const gdouble places[N_CAMERAS] = { -1, -0.7, 0.1, 0.6 };
static const GstVloopRandomParams chance = { 1, 1, 1 };
static const GstVloopSteering free_play = GST_VLOOP_STEERING_INIT;

/* @start is in frames. */
static Video *
film (const gchar *scene, gdouble x, gint start, gint n_frames)
{
  return video_run (
      "vlooptestsrc scene=%s noise=2 viewpoint-x=%f period=%" G_GUINT64_FORMAT
      " second-period=%" G_GUINT64_FORMAT " time-offset=%" G_GUINT64_FORMAT
      " num-buffers=%d ! " SMALL_CAPS,
      scene, x, PERIOD * GST_SECOND / 30, SECOND_PERIOD * GST_SECOND / 30,
      start * GST_SECOND / 30 + 1, n_frames);
}

typedef struct
{
  gint starts[N_CAMERAS];
  GPtrArray *clips;
  GstVloopViewsPlan *plan;
  GstVloopJob *job;
} Shoot;

static void
shoot_clear (Shoot *self)
{
  gst_vloop_plan_unref (&self->plan->parent);
  g_ptr_array_unref (self->clips);
  gst_vloop_job_free (self->job);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Shoot, shoot_clear)

/* Uneven cameras, random starts and lengths. */
static Shoot
shoot (const gchar *scene, guint n, gint length, guint seed,
    GstVloopViewsParams params)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  Shoot self = { .clips = g_ptr_array_new_with_free_func (
                     (GDestroyNotify) gst_vloop_clip_unref),
    .job = gst_vloop_job_new (0, NULL) };

  for (guint i = 0; i < n; i++) {
    self.starts[i] = params.is_synchronized ? 0
                                            : g_rand_int_range (rand, 0, 1000);

    g_autoptr (Video) video = film (scene, places[i], self.starts[i],
        length + g_rand_int_range (rand, 0, 20));
    g_ptr_array_add (self.clips, video_to_clip (video, 0));
  }

  g_autoptr (GPtrArray) filmed = self.clips;
  params.max_parts = MAX (params.max_parts, 1);
  self.clips = gst_vloop_views_conform (
      filmed, params.is_synchronized, self.job, NULL);
  self.plan = (GstVloopViewsPlan *) gst_vloop_views_plan_new (
      self.clips, &params, self.job, NULL);
  fail_unless (self.plan != NULL);
  return self;
}

static gint
get_offset (gint a, gint b, gint period)
{
  const gint difference = ABS (a - b) % period;

  return MIN (difference, period - difference);
}

/* While the lead goes to and fro, neighbours are within a frame of each other,
 * and each view runs on from where it was. */
static void
check_phases (const Shoot *self, guint part, gint period)
{
  g_autoptr (GstVloopViewSync)
      sync = gst_vloop_view_sync_new (self->plan, &chance);
  const guint n = self->plan->n_views;
  gint n_jumps = 0;

  for (gint step = 1; step < 900; step++) {
    gst_vloop_view_sync_settle (sync, step - 1, step,
        ABS ((gint) (step / 17 % (2 * n - 2)) - (gint) n + 1), &free_play);
    for (guint view = 0; view < n; view++) {
      const gint frame = gst_vloop_view_sync_get (sync, view, part, step);
      const gint before = gst_vloop_view_sync_get (sync, view, part, step - 1);

      n_jumps += frame != before + 1;
      fail_unless (get_offset (frame, before + 1, period) <= 1,
          "view %u goes from %d to %d at %d", view, before, frame, step);
      if (view > 0)
        fail_unless (
            get_offset (self->starts[view] + frame,
                self->starts[view - 1] +
                    gst_vloop_view_sync_get (sync, view - 1, part, step),
                period) <= 1,
            "view %u is out of step at %d", view, step);
    }
  }
  fail_unless (
      n_jumps > 0 && n_jumps < 1.2 * n * 900 / period, "%d jumps", n_jumps);
}

GST_START_TEST (test_phases_and_distances_are_found)
{
  const GstVloopViewsParams params = {
    .metric = __i__ == 0 ? GST_VLOOP_METRIC_FLOW : GST_VLOOP_METRIC_L2
  };
  const guint n = __i__ == 0 ? 3 : N_CAMERAS;
  g_auto (Shoot) found = shoot ("depth", n, 60, __i__, params);

  fail_unless_equals_int (found.plan->n_gaps, n - 1);
  for (guint i = 1; i < n; i++) {
    const gdouble gap = gst_vloop_views_plan_get_position (found.plan, i) -
        gst_vloop_views_plan_get_position (found.plan, i - 1);
    const gdouble ratio = gap * (places[n - 1] - places[0]) /
        (places[i] - places[i - 1]);

    fail_unless (
        fabs (ratio - 1) < 0.1, "gap %u is %g times the truth", i, ratio);
  }
  check_phases (&found, 0, PERIOD);
}
GST_END_TEST;

GST_START_TEST (test_regions_keep_their_own_time)
{
  g_auto (Shoot) found = shoot (
      "two-periods", 2, 60, 1, (GstVloopViewsParams){ .max_parts = 4 });
  const GstVloopParts *parts = found.plan->views[1].textures->parts;
  const guint left = parts->owners[parts->grid.height / 2 * parts->grid.width +
      parts->grid.width / 4];

  fail_unless_equals_int (parts->n_parts, 2);
  check_phases (&found, left, PERIOD);
  check_phases (&found, !left, SECOND_PERIOD);
}
GST_END_TEST;

GST_START_TEST (test_a_rig_shows_one_moment)
{
  g_auto (Shoot) found = shoot (
      "depth", 3, 60, 1, (GstVloopViewsParams){ .is_synchronized = TRUE });
  g_autoptr (GstVloopViewSync)
      sync = gst_vloop_view_sync_new (found.plan, &chance);

  check_phases (&found, 0, PERIOD);
  gst_vloop_view_sync_settle (sync, 0, 300, 2, &free_play);
  for (gint step = 0; step <= 300; step++)
    fail_unless_equals_int (gst_vloop_view_sync_get (sync, 0, 0, step),
        gst_vloop_view_sync_get (sync, 2, 0, step));
}
GST_END_TEST;

GST_START_TEST (test_focus_picks_a_range_in_every_clip)
{
  g_auto (Shoot) found = shoot ("depth", 2, 150, 2, (GstVloopViewsParams){ 0 });
  g_autoptr (GstVloopViewSync)
      sync = gst_vloop_view_sync_new (found.plan, &chance);

  for (gint turn = 0; turn < 3; turn++) {
    const GstVloopSteering steering = { turn == 1 ? 0.8 : 0.2, 0.25, 0 };

    gst_vloop_view_sync_settle (
        sync, 300 * turn, 300 * turn + 299, turn / 2, &steering);
    for (guint view = 0; view < 2; view++) {
      gdouble mean = 0;

      for (gint step = 100; step < 300; step++)
        mean += gst_vloop_view_sync_get (sync, view, 0, 300 * turn + step) /
            200.0;
      mean /= gst_vloop_clip_get_n_frames (found.clips->pdata[view]);
      fail_unless (fabs (mean - steering.focus) < 0.15,
          "view %u is at %g in turn %d", view, mean, turn);
    }
  }
}
GST_END_TEST;

/* The phase of @truth that is most like frame @t, and by how much it differs.
 */
static gint
find_phase (const Video *video, guint t, const Video *truth, gdouble *error)
{
  gint best = 0;

  *error = G_MAXDOUBLE;
  for (gint phase = 0; phase < PERIOD; phase++) {
    const gdouble own = video_compare (video, t, truth, phase, WHOLE_PICTURE);

    if (own < *error) {
      *error = own;
      best = phase;
    }
  }
  return best;
}

GST_START_TEST (test_views_between_are_the_true_ones)
{
  g_auto (Shoot) found = shoot ("depth", 3, 60, 3, (GstVloopViewsParams){ 0 });
  g_autoptr (GstVloopScene) scene = gst_vloop_views_scene_new (
      &found.plan->parent, found.clips, &chance, found.job, NULL);
  g_autoptr (Video) near = film ("depth", places[1], 0, PERIOD);
  const gdouble first = gst_vloop_views_plan_get_position (found.plan, 1);

  for (gint quarter = 1; quarter < 4; quarter++) {
    g_autoptr (Video) truth = film (
        "depth", places[1] + (places[2] - places[1]) * quarter / 4, 0, PERIOD);
    g_autoptr (Video) made = film ("depth", 0, 0, 1);
    gdouble error, plain;

    gst_vloop_views_scene_steer (
        scene, first + (1 - first) * quarter / 4, &free_play);
    for (guint t = 1; t < 12; t++) {
      g_ptr_array_add (made->frames,
          gst_vloop_scene_get_frame (scene, 60 * quarter + 5 * t, NULL));
      plain = video_compare (near, 0, truth, 0, WHOLE_PICTURE);
      find_phase (made, t, truth, &error);
      GST_INFO ("quarter %d: off by %g, where the camera is by %g", quarter,
          error, plain);
      fail_unless (
          error < 2 && error < plain / 3, "%g against %g", error, plain);
    }
  }
}
GST_END_TEST;

/* From the start and ten years in; freely, and with a focus. */
GST_START_TEST (test_a_seek_gives_the_frame_that_play_does)
{
  const GstVloopSteering steering = { __i__ % 2 ? 0.5 : -1, 0.8, 0 };
  const gint64 start = __i__ / 2 * G_GINT64_CONSTANT (9460000000);
  g_auto (Shoot) found = shoot ("depth", 3, 60, 4, (GstVloopViewsParams){ 0 });
  g_autoptr (GstVloopViewSync)
      playing = gst_vloop_view_sync_new (found.plan, &chance);
  g_autoptr (GstVloopViewSync)
      seeking = gst_vloop_view_sync_new (found.plan, &chance);

  for (gint64 step = start; step < start + 30000; step++) {
    const gboolean seeks = step % 2999 == 0;

    gst_vloop_view_sync_settle (playing, step, step + 1, 0, &steering);
    if (seeks) {
      gst_vloop_view_sync_settle (
          seeking, step + 20000, step + 20000, 2, &steering);
      gst_vloop_view_sync_settle (seeking, step, step, 0, &steering);
    }
    for (guint view = 0; view < 3; view++) {
      const gint frame = gst_vloop_view_sync_get (playing, view, 0, step);
      const gint next = gst_vloop_view_sync_get (playing, view, 0, step + 1);

      if (seeks)
        fail_unless_equals_int (
            gst_vloop_view_sync_get (seeking, view, 0, step), frame);
      if (get_offset (next, frame + 1, PERIOD) > 1)
        fail ("view %u goes from %d to %d at %" G_GINT64_FORMAT, view, frame,
            next, step);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_a_seek_in_a_sweep_gives_the_frame_that_play_does)
{
  g_auto (Shoot) found = shoot ("depth", 3, 60, 5, (GstVloopViewsParams){ 0 });
  g_autoptr (Video) made = film ("depth", 0, 0, 1);

  for (guint seeks = 0; seeks < 2; seeks++) {
    g_autoptr (GstVloopScene) scene = gst_vloop_views_scene_new (
        &found.plan->parent, found.clips, &chance, found.job, NULL);

    gst_vloop_views_scene_set_sweeping (scene, TRUE);
    for (guint n = seeks ? 400 : 0; n <= 400; n += 20) {
      gst_vloop_views_scene_steer (scene, n / 400.0, &free_play);
      g_ptr_array_add (
          made->frames, gst_vloop_scene_get_frame (scene, n, NULL));
    }
  }
  fail_unless (video_compare (made, 21, made, 22, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

/* Rests of 30 frames, with moves of 12 between them. */
static gdouble
paint_stop_and_go (gdouble x, gdouble y, gint t)
{
  const gint n_moves = t / 42;

  x += 12 * n_moves + MAX (t % 42 - 29, 0) * 12.0 / 13;
  return 128 + 50 * get_texture (x, y + (y > 70 ? 2 * sin (t) : 0), 9, 1);
}

static gdouble
paint_tracking_shot (gdouble x, gdouble y, gint t)
{
  return 128 + 50 * get_texture (x + 0.4 * t, y, 9, 1);
}

static GPtrArray *
split (const Video *video)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  GPtrArray *clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);

  g_ptr_array_add (clips, video_to_clip (video, 0));
  fail_unless (gst_vloop_views_split (clips, job, NULL));
  return clips;
}

GST_START_TEST (test_a_recording_is_split_where_the_camera_moves)
{
  g_autoptr (Video) stopping = video_paint (paint_stop_and_go, 128, 96, 114);
  g_autoptr (Video) tracking = video_paint (paint_tracking_shot, 128, 96, 80);
  g_autoptr (Video) waves = film ("drift", 0, 0, 80);
  g_autoptr (GPtrArray) stops = split (stopping);
  g_autoptr (GPtrArray) stills = split (tracking);
  g_autoptr (GPtrArray) whole = split (waves);

  fail_unless_equals_int (stops->len, 3);
  for (guint i = 0; i < 3; i++) {
    const guint n = gst_vloop_clip_get_n_frames (stops->pdata[i]);

    fail_unless (n >= 22 && n <= 30, "%u frames", n);
  }
  fail_unless (stills->len >= 7 && stills->len <= 11, "%u stills", stills->len);
  fail_unless_equals_int (whole->len, 1);
}
GST_END_TEST;

static Suite *
views_suite (void)
{
  Suite *suite = suite_create ("views");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_phases_and_distances_are_found, 0, 3);
  tcase_add_test (tests, test_regions_keep_their_own_time);
  tcase_add_test (tests, test_a_rig_shows_one_moment);
  tcase_add_test (tests, test_focus_picks_a_range_in_every_clip);
  tcase_add_test (tests, test_views_between_are_the_true_ones);
  tcase_add_loop_test (tests, test_a_seek_gives_the_frame_that_play_does, 0, 4);
  tcase_add_test (tests, test_a_seek_in_a_sweep_gives_the_frame_that_play_does);
  tcase_add_test (tests, test_a_recording_is_split_where_the_camera_moves);
  return suite;
}

GST_CHECK_MAIN (views);
