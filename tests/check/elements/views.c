/* What views/ finds in vlooptestsrc's scenes, whose truth is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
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
get_frame (GstVloopViewSync *sync, guint view, guint part, gint64 step)
{
  gint frame;

  gst_vloop_view_sync_read (sync, view, part, step, 1, &frame);
  return frame;
}

static void
stand_at (GstVloopViewSync *sync, const Shoot *self, guint view,
    const GstVloopSteering *steering)
{
  const GstVloopCourse course = {
    .position = gst_vloop_views_plan_get_position (self->plan, view)
  };

  gst_vloop_view_sync_steer (sync, &course, steering);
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
    stand_at (sync, self, ABS ((gint) (step / 17 % (2 * n - 2)) - (gint) n + 1),
        &free_play);
    for (guint view = 0; view < n; view++) {
      const gint frame = get_frame (sync, view, part, step);
      const gint before = get_frame (sync, view, part, step - 1);

      n_jumps += frame != before + 1;
      fail_unless (get_offset (frame, before + 1, period) <= 1,
          "view %u goes from %d to %d at %d", view, before, frame, step);
      if (view > 0)
        fail_unless (
            get_offset (self->starts[view] + frame,
                self->starts[view - 1] + get_frame (sync, view - 1, part, step),
                period) <= 1,
            "view %u is out of step at %d", view, step);
    }
  }
  fail_unless (
      n_jumps > 0 && n_jumps < 1.2 * n * 900 / period, "%d jumps", n_jumps);
}

GST_START_TEST (test_phases_and_distances_are_found)
{
  const GstVloopViewsParams params = { .metric = __i__ == 0
        ? GST_VLOOP_METRIC_FLOW
        : __i__ == 3 ? GST_VLOOP_METRIC_FULL_FLOW
                     : GST_VLOOP_METRIC_L2 };
  const guint n = __i__ == 0 ? 3 : __i__ == 3 ? 2 : N_CAMERAS;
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
  stand_at (sync, &found, 2, &free_play);
  for (gint step = 0; step <= 300; step++)
    fail_unless_equals_int (
        get_frame (sync, 0, 0, step), get_frame (sync, 2, 0, step));
}
GST_END_TEST;

GST_START_TEST (test_focus_picks_a_range_in_every_clip)
{
  g_auto (Shoot) found = shoot ("depth", 2, 150, 2, (GstVloopViewsParams){ 0 });
  g_autoptr (GstVloopViewSync)
      sync = gst_vloop_view_sync_new (found.plan, &chance);

  for (gint turn = 0; turn < 3; turn++) {
    const GstVloopSteering steering = { turn == 1 ? 0.8 : 0.2, 0.25, 0 };

    stand_at (sync, &found, turn / 2, &steering);
    for (guint view = 0; view < 2; view++) {
      gdouble mean = 0;

      for (gint step = 100; step < 300; step++)
        mean += get_frame (sync, view, 0, 300 * turn + step) / 200.0;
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

    gst_vloop_views_scene_steer (scene,
        &(GstVloopCourse){ .position = first + (1 - first) * quarter / 4 },
        &free_play);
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

    stand_at (playing, &found, 0, &steering);
    if (seeks) {
      stand_at (seeking, &found, 2, &steering);
      get_frame (seeking, 0, 0, step + 20000);
      stand_at (seeking, &found, 0, &steering);
    }
    for (guint view = 0; view < 3; view++) {
      const gint frame = get_frame (playing, view, 0, step);
      const gint next = get_frame (playing, view, 0, step + 1);

      if (seeks)
        fail_unless_equals_int (get_frame (seeking, view, 0, step), frame);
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

    gst_vloop_views_scene_steer (
        scene, &(GstVloopCourse){ .sweep = 60 * GST_SECOND }, &free_play);
    for (guint n = seeks ? 400 : 0; n <= 400; n += 20) {
      g_ptr_array_add (
          made->frames, gst_vloop_scene_get_frame (scene, n, NULL));
    }
  }
  fail_unless (video_compare (made, 21, made, 22, WHOLE_PICTURE) == 0);
}
GST_END_TEST;

static Shoot
shoot_painted (Painter painters[2], gint width, gint height, gint n_frames)
{
  Shoot self = { .clips = g_ptr_array_new_with_free_func (
                     (GDestroyNotify) gst_vloop_clip_unref),
    .job = gst_vloop_job_new (0, NULL) };

  for (gint i = 0; i < 2; i++) {
    g_autoptr (Video)
        video = video_paint (painters[i], width, height, n_frames);

    g_ptr_array_add (self.clips, video_to_clip (video, 0));
  }
  self.plan = (GstVloopViewsPlan *) gst_vloop_views_plan_new (
      self.clips, &(GstVloopViewsParams){ .max_parts = 1 }, self.job, NULL);
  return self;
}

static Video *
look (const Shoot *self, const Video *like, gdouble position, gint n_frames)
{
  g_autoptr (GstVloopScene) scene = gst_vloop_views_scene_new (
      &self->plan->parent, self->clips, &chance, self->job, NULL);
  Video *made = video_paint (NULL, like->info.width, like->info.height, 0);

  gst_vloop_views_scene_steer (
      scene, &(GstVloopCourse){ .position = position }, &free_play);
  for (gint t = 0; t < n_frames; t++)
    g_ptr_array_add (made->frames, gst_vloop_scene_get_frame (scene, t, NULL));
  return made;
}

/* Where the cameras of the painters below stand, from -1 to 1. */
#define VIEWS(name) \
  static gdouble name##_left (gdouble x, gdouble y, gint t) \
  { \
    return name (x, y, t, -1); \
  } \
  static gdouble name##_middle (gdouble x, gdouble y, gint t) \
  { \
    return name (x, y, t, 0); \
  } \
  static gdouble name##_right (gdouble x, gdouble y, gint t) \
  { \
    return name (x, y, t, 1); \
  }

static gint heading;

/* A trunk and a twig before a bank, and a black bar at the right. */
static gdouble
garden (gdouble x, gdouble y, gint t, gint place)
{
  const gdouble near = x + heading * place * 9;

  if (x >= 186)
    return 16;
  if (fabs (near - 70) < 16 || fabs (near - 135) < 3)
    return 80 + 25 * get_texture (near, y, 4, 2);
  return 160 + 40 * get_texture (x + heading * place * (1 + y / 60), y, 5, 1);
}

VIEWS (garden)

GST_START_TEST (test_what_is_near_hides_what_is_far)
{
  heading = __i__ ? -1 : 1;

  g_auto (Shoot) found = shoot_painted (
      (Painter[]){ garden_left, garden_right }, 192, 120, 1);
  g_autoptr (Video) truth = video_paint (garden_middle, 192, 120, 1);
  g_autoptr (Video) made = look (&found, truth, 0.5, 1);
  gint n_wrong = 0;

  for (gint i = 0; i < 192 * 120; i++)
    n_wrong += ABS (video_get_luma (made, 0, i % 192, i / 192) -
                   video_get_luma (truth, 0, i % 192, i / 192)) > 40;
  GST_INFO ("%d pixels are wrong", n_wrong);
  fail_unless (n_wrong < 120, "%d pixels are wrong", n_wrong);
}
GST_END_TEST;

/* Cloth that is never the same in two takes, before a wall. */
static gdouble
flag (gdouble x, gdouble y, gint t, gint place)
{
  x += 3 * place;
  if (fabs (x - 80) > 40 || fabs (y - 48) > 28)
    return 128 + 40 * get_texture (x, y, 6, 1);
  return 128 + 90 * get_texture (x + 1.5 * (t % 20), y, 3, place > 0 ? 5 : 9);
}

VIEWS (flag)

GST_START_TEST (test_what_never_comes_into_step_is_not_doubled)
{
  g_auto (Shoot)
      found = shoot_painted ((Painter[]){ flag_left, flag_right }, 160, 96, 50);
  g_autoptr (Video) truth = video_paint (flag_middle, 160, 96, 20);
  g_autoptr (Video) made = look (&found, truth, 0.5, 6);

  for (guint t = 0; t < made->frames->len; t++) {
    gdouble squares[2] = { 0 };

    for (gint i = 0; i < 60 * 40; i++) {
      const gint x = 50 + i % 60, y = 28 + i / 60;

      squares[0] += pow (video_get_luma (made, t, x, y) - 128, 2);
      squares[1] += pow (video_get_luma (truth, t, x, y) - 128, 2);
    }

    const gdouble contrast = sqrt (squares[0] / squares[1]);
    /* Two that are mixed have 0.71 of the contrast. */
    fail_unless (
        contrast > 0.9, "frame %u has %g of the contrast", t, contrast);
  }
}
GST_END_TEST;

/* A ball of radius 1 that has turned by @angle, as a camera sees it from 4
 * away; or -1 beside it. */
static gdouble
paint_ball (gdouble x, gdouble y, gdouble angle)
{
  const gdouble u = (x - 79.5) / 220, v = (y - 59.5) / 220,
                a = 1 + u * u + v * v, root = 16 - 15 * a;

  if (root < 0)
    return -1;

  const gdouble depth = (4 - sqrt (root)) / a;
  const gdouble turn = atan2 (u * depth, 4 - depth) + angle;
  return 128 +
      45 * get_texture (30 * cos (turn) + 99, 50 * v * depth + 99, 5, 3) +
      45 * get_texture (30 * sin (turn) + 99, 50 * v * depth + 99, 5, 4);
}

static gdouble
paint_turntable (gdouble x, gdouble y, gdouble angle)
{
  const gdouble ball = paint_ball (x, y, angle);

  return ball >= 0 ? ball : 100 + 30 * get_texture (x, y, 7, 1);
}

/* Once round in 120 frames. */
static gdouble
paint_turning (gdouble x, gdouble y, gint t)
{
  return paint_turntable (x, y, t * G_PI / 60);
}

/* Rests of 32 frames, with turns of 16 between them. */
static gdouble
paint_turning_in_steps (gdouble x, gdouble y, gint t)
{
  const gint n_turns = t / 48;

  return paint_turntable (x, y, 0.3 * (n_turns + MAX (t % 48 - 32, 0) / 16.0));
}

static gdouble
paint_swinging (gdouble x, gdouble y, gint t)
{
  return paint_turntable (x, y, 0.4 * sin (t * G_PI / 20));
}

static gdouble
paint_passing (gdouble x, gdouble y, gint t)
{
  const gdouble ball = paint_ball (2 * (x - 0.7 * t), 2 * y - 60, 0);

  return ball >= 0 ? ball : 100 + 30 * get_texture (x, y, 7, 1);
}

/* The camera keeps the ball in the middle, and the wall goes by. */
static gdouble
paint_orbit (gdouble x, gdouble y, gint t)
{
  const gdouble ball = paint_ball (x, y, 0.008 * t);

  return ball >= 0 ? ball : 100 + 30 * get_texture (x - 0.3 * t, y, 7, 1);
}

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
  fail_unless (gst_vloop_views_split (clips, TRUE, job, NULL));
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

GST_START_TEST (test_a_recording_is_split_where_the_subject_turns)
{
  static const struct
  {
    Painter painter;
    gint n_frames;
    guint least, most; /* Views. */
    gboolean are_stills;
  } cases[] = {
    { paint_turning, 150, 30, GST_VLOOP_MAX_VIEWS, TRUE },
    { paint_turning_in_steps, 130, 3, 3, FALSE },
    { paint_orbit, 70, 5, 20, TRUE },
    { paint_swinging, 80, 1, 1, FALSE },
    { paint_passing, 80, 1, 1, FALSE },
  };
  g_autoptr (Video) video = video_paint (
      cases[__i__].painter, 160, 120, cases[__i__].n_frames);
  g_autoptr (GPtrArray) clips = split (video);

  fail_unless (
      clips->len >= cases[__i__].least && clips->len <= cases[__i__].most,
      "%u views", clips->len);
  for (guint i = 0; i < clips->len; i++) {
    const guint n = gst_vloop_clip_get_n_frames (clips->pdata[i]);

    fail_unless (cases[__i__].are_stills ? n == 1 : n >= 16, "%u frames", n);
  }
  if (cases[__i__].painter == paint_turning) {
    const GstClockTime last = gst_vloop_clip_get_start (
        clips->pdata[clips->len - 1]);

    fail_unless (last > 3.7 * GST_SECOND && last < 4 * GST_SECOND,
        "the round ends at %" GST_TIME_FORMAT, GST_TIME_ARGS (last));
  }
}
GST_END_TEST;

/* As with a plan of version 0.1, which fits only the whole clip. */
GST_START_TEST (test_an_old_plan_keeps_a_turning_subject_whole)
{
  g_autoptr (Video) video = video_paint (paint_turning_in_steps, 160, 120, 130);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  g_autoptr (GPtrArray) clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  g_autofree gchar *folder = g_dir_make_tmp ("vloop-XXXXXX", NULL);
  g_autofree gchar *path = g_build_filename (folder, "old.vloop", NULL);
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  const GstVloopViewsParams params = { .max_parts = 1 };

  g_ptr_array_add (clips, video_to_clip (video, 0));
  fail_unless (gst_vloop_views_split (clips, FALSE, job, NULL));
  fail_unless_equals_int (clips->len, 1);
  fail_if (gst_vloop_views_plan_ignores_turns (path));

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_views_plan_new (clips, &params, job, NULL);
  gst_vloop_views_plan_key_init (&plan_key, clips, &params);
  for (gint is_old = 0; is_old < 2; is_old++) {
    ((GstVloopViewsPlan *) plan)->has_depth = !is_old;
    fail_unless (gst_vloop_plan_key_save (&plan_key, plan, path, NULL));
    fail_unless_equals_int (gst_vloop_views_plan_ignores_turns (path), is_old);
  }
  g_remove (path);
  g_rmdir (folder);
}
GST_END_TEST;

/* A pattern that flows, and changes so that it never comes back. */
static gdouble
paint_changing (gdouble x, gdouble y, gint t)
{
  const gdouble angle = 0.2 * t;

  return 128 +
      40 *
      (cos (angle) * get_texture (x + 0.3 * t, y, 4, 1) +
          sin (angle) * get_texture (x + 300, y + 0.3 * t, 4, 1));
}

static gdouble
get_contrast (const Video *video, guint t)
{
  GstMapInfo map;
  gdouble sum = 0;

  fail_unless (gst_buffer_map (video->frames->pdata[t], &map, GST_MAP_READ));
  for (gint i = 0; i < 128 * 96; i++)
    sum += (map.data[i] - 128) * (map.data[i] - 128);
  gst_buffer_unmap (video->frames->pdata[t], &map);
  return sqrt (sum / (128 * 96));
}

/* Doubling costs contrast. A plan of version 0.1 has it at every jump. */
GST_START_TEST (test_the_jumps_within_a_view_are_not_doubled)
{
  g_autoptr (Video) video = video_paint (paint_changing, 128, 96, 70);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  g_autoptr (GPtrArray) clips = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  gint n_faint[2] = { 0 };

  g_ptr_array_add (clips, video_to_clip (video, 0));

  g_autoptr (GstVloopPlan) plan = gst_vloop_views_plan_new (
      clips, &(GstVloopViewsParams){ .max_parts = 1 }, job, NULL);
  for (gint is_old = 0; is_old < 2; is_old++) {
    if (is_old)
      ((GstVloopViewsPlan *) plan)->views->textures->textures[0]->is_judged =
          FALSE;

    g_autoptr (GstVloopScene)
        scene = gst_vloop_views_scene_new (plan, clips, &chance, job, NULL);
    g_autoptr (Video) made = video_paint (paint_changing, 128, 96, 1);
    for (guint t = 1; t < 200; t++) {
      g_ptr_array_add (
          made->frames, gst_vloop_scene_get_frame (scene, t, NULL));
      n_faint[is_old] += get_contrast (made, t) < 0.88 * get_contrast (made, 0);
    }
  }
  fail_unless (2 * n_faint[0] < n_faint[1], "%d faint frames, against %d",
      n_faint[0], n_faint[1]);
}
GST_END_TEST;

static Suite *
views_suite (void)
{
  Suite *suite = suite_create ("views");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_phases_and_distances_are_found, 0, 4);
  tcase_add_test (tests, test_regions_keep_their_own_time);
  tcase_add_test (tests, test_a_rig_shows_one_moment);
  tcase_add_test (tests, test_focus_picks_a_range_in_every_clip);
  tcase_add_test (tests, test_views_between_are_the_true_ones);
  tcase_add_loop_test (tests, test_a_seek_gives_the_frame_that_play_does, 0, 4);
  tcase_add_test (tests, test_a_seek_in_a_sweep_gives_the_frame_that_play_does);
  tcase_add_test (tests, test_a_recording_is_split_where_the_camera_moves);
  tcase_add_loop_test (
      tests, test_a_recording_is_split_where_the_subject_turns, 0, 5);
  tcase_add_test (tests, test_an_old_plan_keeps_a_turning_subject_whole);
  tcase_add_loop_test (tests, test_what_is_near_hides_what_is_far, 0, 2);
  tcase_add_test (tests, test_what_never_comes_into_step_is_not_doubled);
  tcase_add_test (tests, test_the_jumps_within_a_view_are_not_doubled);
  return suite;
}

GST_CHECK_MAIN (views);
