/* Panoramas of a generated world, filmed by a camera whose moves are known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/methods/panorama/panorama-scene.h>
#include <gst/vloop/methods/panorama/tour.h>
#include <gst/vloop/methods/panorama/panorama-plan.h>
#include <math.h>

#include "../common.h"

#define WIDTH 240
#define HEIGHT 144
#define FOCAL 210.0
#define DEGREE (G_PI / 180)
#define PERIOD 36
#define VAN_HEIGHT 40
#define VAN_LEVEL 225 /* Nothing else is near it. */

/* The world is a cylinder of radius FOCAL, with a waterfall between these
 * angles. */
#define FALL_FROM (35 * DEGREE)
#define FALL_TO (55 * DEGREE)

typedef struct
{
  gdouble yaw, pitch, roll;
  gdouble gain;
} Pose;

static struct
{
  Pose (*move) (gint t);
  gboolean is_sideways; /* The whole world is turned on its side. */
  gboolean has_passer_by, has_bar;
  gdouble barrel, readout; /* At the side; and in frames. */
  gdouble zoom; /* Its growth in a frame. */
  gdouble parallax; /* Of the lower half, as a share of the turn. */
  gint van; /* The width of one that the camera follows. */
} shot;

#define ROCK_WIDTH 1340
#define ROCK_HEIGHT 240

static gdouble
get_rock (gdouble x, gdouble y)
{
  static gfloat rock[ROCK_HEIGHT][ROCK_WIDTH];
  const gint left = x, top = y;

  for (gint j = rock[0][0] > 0 ? ROCK_HEIGHT : 0; j < ROCK_HEIGHT; j++) {
    for (gint i = 0; i < ROCK_WIDTH; i++)
      rock[j][i] = 120 + 30 * get_texture (i, j, 5, 1) +
          30 * get_texture (i, j, 23, 2);
  }
  return (top + 1 - y) *
      ((left + 1 - x) * rock[top][left] + (x - left) * rock[top][left + 1]) +
      (y - top) *
      ((left + 1 - x) * rock[top + 1][left] +
          (x - left) * rock[top + 1][left + 1]);
}

static gdouble
get_world (gdouble angle, gdouble height, gint t)
{
  const gdouble x = angle * FOCAL, y = height * FOCAL;

  if (angle > FALL_FROM && angle < FALL_TO)
    return 130 +
        50 *
        get_texture (x, fmod (y + 1080 - 3 * (t % PERIOD), 3 * PERIOD), 6, 9);
  if (shot.has_passer_by && hypot (x + 260 - 5 * t, y) < 10)
    return 16;
  return get_rock (x + ROCK_WIDTH / 2.0, y + ROCK_HEIGHT / 2.0);
}

static GstVloopRotation
get_rotation (Pose pose)
{
  const gdouble cy = cos (pose.yaw), sy = sin (pose.yaw), cp = cos (pose.pitch),
                sp = sin (pose.pitch);
  const GstVloopVec3 none = { 0, 0, 0 }, right = { cy, 0, -sy },
                     down = { sy * sp, cp, cy * sp };

  return (GstVloopRotation){ gst_vloop_add (
                                 gst_vloop_add (none, cos (pose.roll), right),
                                 sin (pose.roll), down),
    gst_vloop_add (
        gst_vloop_add (none, cos (pose.roll), down), -sin (pose.roll), right),
    { sy * cp, -sp, cy * cp } };
}

static gdouble
film (gdouble x, gdouble y, gint t)
{
  static Pose pose;
  static GstVloopRotation r;

  if (x == 0 && (y == 0 || shot.readout > 0)) {
    const Pose next = shot.move (t + 1), before = shot.move (t - 1);
    const gdouble delay = shot.readout * (y / HEIGHT - 0.5);

    pose = shot.move (t);
    pose.yaw += delay * (next.yaw - before.yaw) / 2;
    pose.pitch += delay * (next.pitch - before.pitch) / 2;
    r = get_rotation (pose);
  }

  if (shot.has_bar && x >= WIDTH - 5)
    return 16;

  const gdouble u = (shot.is_sideways ? y : x) + 0.5 - WIDTH / 2.0,
                v = (shot.is_sideways ? x : y) + 0.5 - HEIGHT / 2.0;
  if (fabs (u) < shot.van / 2.0 && fabs (v) < VAN_HEIGHT / 2.0)
    return VAN_LEVEL + 20 * get_texture (x, y, 5, 4);

  const GstVloopVec3 d = gst_vloop_to_world (&r,
      (GstVloopVec3){ u, v,
          FOCAL * (1 + shot.zoom * t) *
              (1 - shot.barrel * (u * u + v * v) * 4 / (WIDTH * WIDTH)) });
  const gdouble height = d.y / sqrt (d.x * d.x + d.z * d.z);
  return 16 +
      pose.gain *
      (get_world (atan2 (d.x, d.z) +
               shot.parallax * pose.yaw * CLAMP (4 * height, 0, 1),
           height, t) -
          16);
}

static GstVloopClip *
shoot (Pose (*move) (gint t), gint n_frames)
{
  shot.move = move;

  g_autoptr (Video)
      video = video_paint (film, shot.is_sideways ? HEIGHT : WIDTH,
          shot.is_sideways ? WIDTH : HEIGHT, n_frames);
  return video_to_clip (video, 0);
}

static Pose
pan_right (gint t)
{
  return (Pose){ 0.7 * DEGREE * t, 0, 0, 1 };
}

static Pose
pan_left_by_hand (gint t)
{
  return (Pose){ (90 - 0.7 * t + 0.6 * sin (t * 0.5)) * DEGREE,
    (4 + sin (t * 0.21)) * DEGREE, 1.5 * DEGREE * sin (t * 0.13), 1 };
}

static Pose
pause_and_reverse (gint t)
{
  return (Pose){ 1.2 * DEGREE * (CLAMP (t - 10, 0, 65) - MAX (t - 85, 0)),
    0.02 * DEGREE * t, 0, 1 };
}

static Pose
change_exposure (gint t)
{
  return (Pose){ 0.7 * DEGREE * t, 0, 0, t < 60 ? 0.9 : 1.1 };
}

static Pose
turn_round (gint t)
{
  return (
      Pose){ 2.5 * DEGREE * t, 0.5 * DEGREE * sin (t * 0.1), 0, 1 - 0.001 * t };
}

static Pose
hurry (gint t)
{
  return (Pose){ 6 * DEGREE * (t - 10), 0, 0, 1 };
}

static Pose
cut_away (gint t)
{
  return (Pose){ 0.7 * DEGREE * t + (t < 15 ? G_PI : 0), 0, 0, 1 };
}

static GstVloopPlan *
solve (const GstVloopClip *clip, const GstVloopMask *mask, guint n_threads)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (n_threads, NULL);
  GstVloopPlan *plan = gst_vloop_panorama_plan_new (
      clip, &(GstVloopPanoramaParams){ .mask = mask }, job, NULL);

  fail_unless (plan != NULL);
  return plan;
}

static const GstVloopPanoramaPlan *
as_panorama (const GstVloopPlan *plan)
{
  return (const GstVloopPanoramaPlan *) plan;
}

static Video *
play (GstVloopScene *scene, guint n_frames)
{
  Video *video = video_paint (NULL, 1, 1, 0);

  video->info = scene->info;
  for (guint n = 0; n < n_frames; n++)
    g_ptr_array_add (video->frames, gst_vloop_scene_get_frame (scene, n, NULL));
  return video;
}

static Video *
render (const GstVloopClip *clip, GstVloopPlan *plan, guint n_threads)
{
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new (clip, plan, n_threads, NULL, NULL);

  return play (scene, plan->length);
}

static gdouble
get_angle_between (const GstVloopRotation *a, const GstVloopRotation *b)
{
  return acos (MIN ((gst_vloop_dot (a->x, b->x) + gst_vloop_dot (a->y, b->y) +
                        gst_vloop_dot (a->z, b->z) - 1) /
          2,
      1));
}

/* @r as the first camera sees it. */
static GstVloopRotation
relate (const GstVloopRotation *first, const GstVloopRotation *r)
{
  return (GstVloopRotation){ gst_vloop_to_camera (first, r->x),
    gst_vloop_to_camera (first, r->y), gst_vloop_to_camera (first, r->z) };
}

static void
assert_lens_and_angles (const GstVloopPlan *plan)
{
  const GstVloopPan *pan = as_panorama (plan)->pan;
  const GstVloopRotation first = get_rotation (shot.move (0));

  fail_unless_equals_int (pan->n_frames, plan->clip_frames);
  fail_unless (
      fabs (pan->focal / FOCAL - 1) < 0.02, "focal length %g", pan->focal);
  for (gint t = 0; t < pan->n_frames; t++) {
    const GstVloopRotation own = get_rotation (shot.move (t));
    const GstVloopRotation truth = relate (&first, &own),
                           found = relate (pan->rotations, &pan->rotations[t]);

    fail_unless (get_angle_between (&truth, &found) < 0.1 * DEGREE,
        "frame %d is off by %g degrees", t,
        get_angle_between (&truth, &found) / DEGREE);
  }
}

/* The world's angle at a place along the panorama, if the pan began at @yaw. */
static gdouble
get_angle_at (const GstVloopPanoramaPlan *plan, gdouble yaw, gdouble place)
{
  const GstVloopPoint start = gst_vloop_canvas_find (
      &plan->canvas, plan->pan->rotations->z);

  return remainder (yaw +
          (place + 0.5 - (plan->canvas.is_vertical ? start.y : start.x)) /
              plan->canvas.radius,
      2 * G_PI);
}

/* The mean error of the worst strip of rock, once the brightness of the whole
 * is matched. It asserts that rock is still, and that water is not. */
static gdouble
compare_with_world (
    const GstVloopPanoramaPlan *plan, const Video *video, gdouble yaw)
{
  const gboolean vertical = plan->canvas.is_vertical;
  const gint length = vertical ? video->info.height : video->info.width,
             breadth = vertical ? video->info.width : video->info.height;
  g_autofree gdouble *errors = g_new0 (gdouble, length / 8);
  gdouble made = 1e-9, truth = 1e-9, worst = 0;

  shot.has_passer_by = FALSE;
  for (gint pass = 0; pass < 2; pass++) {
    for (gint i = 0; i < length; i++) {
      const gdouble angle = get_angle_at (plan, yaw, i);
      const gboolean is_rock = fabs (angle - (FALL_FROM + FALL_TO) / 2) >
              22 * DEGREE &&
          fabs (angle) < 178 * DEGREE;
      gdouble change = 0;

      for (gint j = 0; j < breadth; j++) {
        const gint luma =
            video_get_luma (video, 0, vertical ? j : i, vertical ? i : j) - 16;
        const gdouble real =
            get_world (angle,
                (j + 0.5 + (vertical ? plan->canvas.left : plan->canvas.top)) /
                    plan->canvas.radius,
                0) -
            16;

        change += ABS (luma + 16 -
            video_get_luma (video, video->frames->len / 2, vertical ? j : i,
                vertical ? i : j));
        made += pass == 0 && is_rock ? luma : 0;
        truth += pass == 0 && is_rock ? real : 0;
        errors[i / 8] += pass == 1 && is_rock
            ? fabs (luma * truth / made - real) / breadth / 8
            : 0;
      }
      fail_if (is_rock && change > 0, "rock moves at %d", i);
      fail_if (angle > FALL_FROM + DEGREE && angle < FALL_TO - DEGREE &&
              change < 5 * breadth,
          "water is still at %d", i);
      worst = MAX (worst, errors[i / 8]);
    }
  }
  return worst;
}

static void
assert_the_world_is_level_and_alive (
    const GstVloopPlan *plan, const Video *video)
{
  g_autofree gchar *warning = gst_vloop_panorama_get_fast_pan_warning (
      as_panorama (plan), 0);
  const gdouble error = compare_with_world (
      as_panorama (plan), video, shot.move (0).yaw);

  fail_unless_equals_int (
      as_panorama (plan)->canvas.is_vertical, shot.is_sideways);
  fail_unless (MAX (video->info.width, video->info.height) > 2 * WIDTH - 16);
  fail_unless (error < 5, "a strip is off by %g", error);
  fail_unless_equals_int (plan->length, PERIOD);
  fail_unless (warning == NULL);
  fail_unless (video_get_largest_step (video, WHOLE_PICTURE, TRUE) <
      1.15 * video_compare (video, 0, video, 1, WHOLE_PICTURE));
}

static void
assert_a_window_sees_what_a_camera_would (GstVloopScene *scene)
{
  const GstVloopPlan *plan = scene->plan;
  const GstVloopCanvas *canvas = &as_panorama (plan)->canvas;
  const gdouble scale = canvas->grid.height * 8.0 / 64 / 1.5;
  const gdouble yaw = get_angle_at (as_panorama (plan), 0, -0.5) +
      atan (48 * scale / FOCAL);
  gdouble error = 0;

  fail_unless (gst_vloop_panorama_scene_set_window (scene, 96, 64, NULL));
  gst_vloop_panorama_scene_set_viewport (
      scene, &(GstVloopViewport){ 0, 0.5, 1.5 }, FALSE);

  g_autoptr (Video) video = play (scene, 1);
  for (gint y = 0; y < 64; y++) {
    for (gint x = 0; x < 96; x++) {
      const gdouble u = (x - 47.5) * scale,
                    v = (y - 31.5) * scale + canvas->top +
          canvas->grid.height * 4;

      error +=
          fabs (video_get_luma (video, 0, x, y) -
              get_world (yaw + atan (u / FOCAL), v / hypot (u, FOCAL), 0)) /
          (96 * 64);
    }
  }
  fail_unless (error < 3, "off by %g", error);
}

GST_START_TEST (test_a_mask_decides_what_moves)
{
  g_autoptr (GstVloopClip) clip = shoot (pan_right, 60);
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (16, 4);

  memset (mask->data + 32, 255, 32);

  g_autoptr (GstVloopPlan) plan = solve (clip, mask, 0);
  g_autoptr (Video) video = render (clip, plan, 0);
  fail_unless (
      video_get_largest_step (video, (Area){ 0, 0, 16, 6 }, TRUE) == 0);
  fail_unless (
      video_get_largest_step (video, (Area){ 0, 9, 16, 16 }, TRUE) > 1);
}
GST_END_TEST;

/* Filming and solving take the time, so each clip answers all that it can. */
GST_START_TEST (test_an_even_pan_gives_the_world)
{
  g_autoptr (GstVloopClip) clip = shoot (pan_right, 130);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);
  g_autoptr (Video) video = play (scene, plan->length);

  assert_lens_and_angles (plan);
  assert_the_world_is_level_and_alive (plan, video);
  assert_a_window_sees_what_a_camera_would (scene);
}
GST_END_TEST;

GST_START_TEST (test_a_pan_by_hand_gives_it_with_any_threads)
{
  g_autoptr (GstVloopClip) clip = shoot (pan_left_by_hand, 130);
  g_autoptr (GstVloopPlan) one = solve (clip, NULL, 1);
  g_autoptr (GstVloopPlan) three = solve (clip, NULL, 3);
  g_autoptr (Video) a = render (clip, one, 1);
  g_autoptr (Video) b = render (clip, three, 3);

  assert_lens_and_angles (one);
  assert_the_world_is_level_and_alive (one, a);
  fail_unless (video_is_equal (a, b));
}
GST_END_TEST;

GST_START_TEST (test_an_uneven_pan_gives_it)
{
  g_autoptr (GstVloopClip)
      clip = shoot (__i__ == 0 ? pause_and_reverse : change_exposure, 130);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autoptr (Video) video = render (clip, plan, 0);

  assert_lens_and_angles (plan);
  assert_the_world_is_level_and_alive (plan, video);
}
GST_END_TEST;

GST_START_TEST (test_a_tilt_or_a_spoilt_view_gives_it)
{
  shot.is_sideways = __i__ == 0;
  shot.has_passer_by = shot.has_bar = __i__ == 1;

  g_autoptr (GstVloopClip) clip = shoot (pan_right, 130);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autoptr (Video) video = render (clip, plan, 0);
  assert_the_world_is_level_and_alive (plan, video);
}
GST_END_TEST;

static Pose
pan_past_rock (gint t)
{
  return (Pose){ (-60 + 0.7 * t + 1.2 * sin (t * 0.5)) * DEGREE,
    0.5 * DEGREE * sin (t * 0.4), 0, 1 };
}

/* The root mean square of the pixels by which the frames of a loop lie off its
 * first, across, in its worst square. */
static gdouble
get_wobble (const Video *video)
{
  gdouble worst = 0;

  for (gint top = 8; top + 32 <= video->info.height; top += 24) {
    for (gint left = 48; left + 72 <= video->info.width; left += 24) {
      gdouble sum = 0;

      for (guint n = 1; n < video->frames->len; n += 4) {
        gdouble product = 0, square = 0;

        for (gint i = 0; i < 24 * 24; i += 2) {
          const gint x = left + i % 24, y = top + i / 24;
          const gdouble slope = (video_get_luma (video, 0, x + 1, y) -
                                    video_get_luma (video, 0, x - 1, y)) /
              2.0;

          product += slope *
              (video_get_luma (video, n, x, y) -
                  video_get_luma (video, 0, x, y));
          square += slope * slope;
        }
        sum += 4 * product * product / (square * square);
      }
      worst = MAX (worst, sqrt (sum / video->frames->len));
    }
  }
  return worst;
}

/* The mask makes the rock loop, so only alignment can keep it still. */
GST_START_TEST (test_rock_stands_still_through_any_lens)
{
  shot.barrel = __i__ == 0 ? 0.06 : 0;
  shot.readout = __i__ == 0 ? 0.8 : 0;
  shot.parallax = __i__ == 1 ? 0.03 : 0;
  shot.zoom = __i__ == 2 ? 0.003 : 0;

  g_autoptr (GstVloopClip) clip = shoot (pan_past_rock, 60);
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (16, 4);
  gst_vloop_mask_invert (mask);

  g_autoptr (GstVloopPlan) plan = solve (clip, mask, 0);
  g_autoptr (Video) video = render (clip, plan, 0);
  const GstVloopPan *pan = as_panorama (plan)->pan;
  const gdouble wobble = get_wobble (video),
                barrel = -pan->distortion * WIDTH * WIDTH / 4,
                zoom = gst_vloop_pan_get_focal (pan, 59) /
      gst_vloop_pan_get_focal (pan, 0);

  fail_unless (plan->length >= 15);
  fail_unless (wobble < 0.3, "it wobbles by %g", wobble);
  fail_unless (shot.parallax > 0 || fabs (barrel - shot.barrel) < 0.01,
      "barrel %g", barrel);
  fail_unless (fabs (zoom - 1 - 59 * shot.zoom) < 0.01, "zoom %g", zoom);
}
GST_END_TEST;

/* In its own areas. */
static gdouble
count_vans (const Video *video, guint n)
{
  gint area = 0;

  for (gint y = 0; y < video->info.height; y++) {
    for (gint x = 0; x < video->info.width; x++)
      area += video_get_luma (video, n, x, y) > VAN_LEVEL - 30;
  }
  return (gdouble) area / (shot.van * VAN_HEIGHT);
}

static Pose
follow_briefly (gint t)
{
  return (Pose){ (0.7 * t - 40) * DEGREE, 0, 0, 1 };
}

/* In a short pan it hides some of the rock all the time. */
GST_START_TEST (test_a_followed_van_is_left_out_or_whole)
{
  const gboolean is_short = __i__ == 1;

  shot.van = is_short ? 110 : 60;

  g_autoptr (GstVloopClip) clip = is_short ? shoot (follow_briefly, 30)
                                           : shoot (pan_right, 130);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autoptr (Video) video = render (clip, plan, 0);

  fail_unless (is_short || plan->length > 1);
  for (guint n = 0; n < plan->length; n += 5)
    fail_unless (
        fabs (count_vans (video, n) - is_short) < (is_short ? 0.06 : 0.002),
        "%g vans in frame %u", count_vans (video, n), n);
}
GST_END_TEST;

GST_START_TEST (test_a_full_turn_closes)
{
  g_autoptr (GstVloopClip) clip = shoot (turn_round, 150);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);
  g_autoptr (Video) whole = play (scene, plan->length);
  const gint last = whole->info.width - 1;
  gdouble across = 0, beside = 0;

  assert_lens_and_angles (plan);
  fail_unless (as_panorama (plan)->canvas.is_closed);
  fail_unless (fabs (whole->info.width - 2 * G_PI * FOCAL) < 8);
  fail_unless (compare_with_world (as_panorama (plan), whole, 0) < 5);
  for (gint y = 0; y < whole->info.height; y++) {
    across += ABS (
        video_get_luma (whole, 0, 0, y) - video_get_luma (whole, 0, last, y));
    beside += ABS (video_get_luma (whole, 0, 0, y) -
                  video_get_luma (whole, 0, 1, y)) +
        ABS (video_get_luma (whole, 0, last - 1, y) -
            video_get_luma (whole, 0, last, y));
  }
  fail_unless (across < 0.75 * beside, "%g across the ends, %g beside them",
      across, beside / 2);

  fail_unless (gst_vloop_panorama_scene_set_window (scene, 96, 64, NULL));
  gst_vloop_panorama_scene_set_viewport (
      scene, &(GstVloopViewport){ 0, 0.5, 1 }, FALSE);
  g_autoptr (Video) start = play (scene, 1);
  gst_vloop_panorama_scene_set_viewport (
      scene, &(GstVloopViewport){ 1, 0.5, 1 }, FALSE);
  g_autoptr (Video) end = play (scene, 1);
  fail_unless (video_compare (start, 0, end, 0, WHOLE_PICTURE) < 0.1);
}
GST_END_TEST;

GST_START_TEST (test_a_quick_pan_is_still_and_says_so)
{
  g_autoptr (GstVloopClip) clip = shoot (hurry, 30);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autofree gchar *warning = gst_vloop_panorama_get_fast_pan_warning (
      as_panorama (plan), 0);

  fail_unless_equals_int (plan->length, 1);
  fail_unless (strstr (warning, "4 s to cross") != NULL);

  g_autofree gchar *slower = gst_vloop_panorama_get_fast_pan_warning (
      as_panorama (plan), 5 * GST_SECOND);
  fail_unless (strstr (slower, "10 s to cross") != NULL);
}
GST_END_TEST;

GST_START_TEST (test_the_longest_stretch_is_used)
{
  g_autoptr (GstVloopClip) clip = shoot (cut_away, 45);
  g_autoptr (GstVloopPlan) plan = solve (clip, NULL, 0);
  g_autofree gchar *warning = gst_vloop_panorama_get_lost_track_warning (
      as_panorama (plan));

  fail_unless (
      strstr (warning, "from 0.50 s to 1.50 s") != NULL, "%s", warning);
}
GST_END_TEST;

GST_START_TEST (test_a_tour_comes_back_to_its_start)
{
  const GstVloopViewport viewport = { 0.3, 0.6, 2 };
  const GstVloopCanvas open = { .is_closed = FALSE },
                       closed = { .is_closed = TRUE },
                       upright = { .is_vertical = TRUE };

  fail_unless (gst_vloop_tour_get_viewport (&open, viewport, 0).pan == 0 &&
      gst_vloop_tour_get_viewport (&open, viewport, 0.5).pan == 1);
  fail_unless (gst_vloop_tour_get_viewport (&open, viewport, 0.999).pan < 1e-4);
  fail_unless (
      gst_vloop_tour_get_viewport (&closed, viewport, 0.25).pan == 0.25);
  fail_unless (
      gst_vloop_tour_get_viewport (&upright, viewport, 0.5).tilt == 1 &&
      gst_vloop_tour_get_viewport (&upright, viewport, 0.5).pan == 0.3);
  fail_unless (
      fabs (gst_vloop_viewport_blend (&closed, (GstVloopViewport){ 0.8, 0, 1 },
                (GstVloopViewport){ 0.1, 0, 1 }, 0.5)
                .pan -
          0.95) < 1e-9);
}
GST_END_TEST;

static Suite *
panorama_suite (void)
{
  Suite *suite = suite_create ("panorama");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (tests, test_an_even_pan_gives_the_world);
  tcase_add_test (tests, test_a_pan_by_hand_gives_it_with_any_threads);
  tcase_add_loop_test (tests, test_an_uneven_pan_gives_it, 0, 2);
  tcase_add_loop_test (tests, test_a_tilt_or_a_spoilt_view_gives_it, 0, 2);
  tcase_add_loop_test (tests, test_rock_stands_still_through_any_lens, 0, 3);
  tcase_add_loop_test (tests, test_a_followed_van_is_left_out_or_whole, 0, 2);
  tcase_add_test (tests, test_a_full_turn_closes);
  tcase_add_test (tests, test_a_quick_pan_is_still_and_says_so);
  tcase_add_test (tests, test_the_longest_stretch_is_used);
  tcase_add_test (tests, test_a_mask_decides_what_moves);
  tcase_add_test (tests, test_a_tour_comes_back_to_its_start);
  return suite;
}

GST_CHECK_MAIN (panorama);
