/* Sprites, made of a generated creature whose true shape is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/methods/sprite/sprite-scene.h>
#include <gst/vloop/methods/sprite/sprite-plan-file.h>

#include "../common.h"

#define WIDTH 128
#define HEIGHT 96
#define RADIUS 7
#define FUR 30

static gdouble
get_floor (gdouble x, gdouble y)
{
  return 170 + 0.2 * x + 25 * (((gint) x / 5 + (gint) y / 7) % 2);
}

static gdouble
cover (gdouble x, gdouble y, gdouble radius)
{
  return ABS (x) > radius + 1 ? 0 : CLAMP (radius + 0.5 - hypot (x, y), 0, 1);
}

/* It runs a figure of eight and back again, and stops now and then. */
static GstVloopOffset
get_place (gdouble t)
{
  const gdouble phase = 0.035 * (t - sin (t * 0.05) / 0.05);

  return (GstVloopOffset){ 64 + 40 * sin (phase), 48 + 26 * sin (1.6 * phase) };
}

static gdouble
paint_runner (gdouble x, gdouble y, gint t)
{
  static GstVloopOffset at;
  const gdouble ground = get_floor (x, y);

  if (x == 0 && y == 0)
    at = get_place (t);
  return ground + (FUR - ground) * cover (x - at.x, y - at.y, RADIUS);
}

/* It rests for most of the clip, so that the median has it too. */
static gdouble
paint_sluggard (gdouble x, gdouble y, gint t)
{
  return paint_runner (x, y, MAX (t - 130, 0) + 20);
}

/* It is gone for a while, and then crosses the edge. */
static gdouble
paint_truant (gdouble x, gdouble y, gint t)
{
  if (t >= 60 && t < 80)
    return get_floor (x, y);
  if (t >= 80 && t < 100)
    return get_floor (x, y) * (1 - cover (x - 4, y - t + 40, RADIUS));
  return paint_runner (x, y, t);
}

/* A pale subject, and its shadow below it. */
static gdouble
paint_shadow (gdouble x, gdouble y, gint t)
{
  const gdouble ground = 110 - 30 * cover (x - 20 - t, y - 54, RADIUS);

  return ground + (235 - ground) * cover (x - 20 - t, y - 46, RADIUS);
}

/* It rises from the lower edge, and only sways. */
static gdouble
paint_bust (gdouble x, gdouble y, gint t)
{
  const gdouble ground = 60 + 0.2 * y;

  return ground +
      (220 - ground) * cover (x - 50 - 2 * sin (t * 0.3), MIN (y - 50, 0), 15);
}

/* It passes along the top, and a larger, paler one below. */
static gdouble
paint_passers (gdouble x, gdouble y, gint t)
{
  const gdouble ground = get_floor (x, y);

  return ground +
      (FUR - ground) * cover (x + 12 - 2 * (t - 10), y - 25, RADIUS) +
      (100 - ground) * cover (x - 150 + 2 * (t - 15), y - 66, 13);
}

/* It sways in front of a pattern, which no key can take out. */
static gdouble
paint_sitter (gdouble x, gdouble y, gint t)
{
  const gdouble ground = 170 + 40 * sin (x / 5) * cos (y / 7);
  const gdouble across = x - 60 - 7 * sin (t * 0.045);

  return ground +
      (50 + 20 * sin (across / 2) * sin (y / 3) - ground) *
      cover (across, y - 50, 24);
}

static GstVloopScene *
make_scene_of (
    const gchar *subjects, Painter painter, gint n_frames, guint n_threads)
{
  g_autoptr (Video) video = video_paint (painter, WIDTH, HEIGHT, n_frames);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (n_threads, NULL);
  g_autoptr (GError) error = NULL;
  GstVloopSpriteParams params = { .matte = GST_VLOOP_MATTE_AUTO };

  fail_unless (gst_vloop_sprite_parse_subjects (subjects, &params, NULL));
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_sprite_plan_new (clip, &params, job, &error);
  fail_unless (plan != NULL, "%s", error ? error->message : "");

  /* As it would be loaded. */
  g_autoptr (GVariant)
      data = g_variant_ref_sink (gst_vloop_plan_to_data (plan));
  g_autoptr (GstVloopPlan) loaded = gst_vloop_plan_from_data (
      &gst_vloop_sprite_plan_class, data, (const GstVloopClip **) &clip, 1);
  fail_unless (loaded != NULL);
  return gst_vloop_scene_new_in_job (clip, loaded, job, NULL);
}

static GstVloopScene *
make_scene (Painter painter, gint n_frames, guint n_threads)
{
  return make_scene_of (NULL, painter, n_frames, n_threads);
}

static const GstVloopSpritePlan *
get_plan (const GstVloopScene *scene)
{
  return (const GstVloopSpritePlan *) scene->plan;
}

typedef struct
{
  guint8 pixels[HEIGHT][WIDTH][4]; /* BGRA */
  gdouble area, x, y; /* By its alpha. */
} Frame;

/* Valid until the next call. */
static const Frame *
look (GstVloopScene *scene, guint64 n)
{
  static Frame frame;
  g_autoptr (GstBuffer) buffer = gst_vloop_scene_get_frame (scene, n, NULL);

  gst_buffer_extract (buffer, 0, frame.pixels, sizeof frame.pixels);
  frame.area = frame.x = frame.y = 0;
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      const gdouble alpha = frame.pixels[y][x][3] / 255.0;

      frame.area += alpha;
      frame.x += alpha * x;
      frame.y += alpha * y;
    }
  }
  frame.x /= frame.area;
  frame.y /= frame.area;
  return &frame;
}

static void
assert_is_the_disc (const Frame *frame)
{
  fail_unless (fabs (frame->area / (G_PI * RADIUS * RADIUS) - 1) < 0.04,
      "area %g", frame->area);
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      const guint8 *pixel = frame->pixels[y][x];
      const gdouble alpha = cover (x - frame->x, y - frame->y, RADIUS);

      /* The edge is soft, and has none of the floor's colour. */
      if (fabs (pixel[3] / 255.0 - alpha) > 0.25 ||
          (pixel[3] > 64 && fabs (pixel[1] - (FUR - 16) * 255.0 / 219) > 20))
        ck_abort_msg ("%d with alpha %d at %d, %d", pixel[1], pixel[3], x, y);
    }
  }
}

GST_START_TEST (test_matte_is_the_subject)
{
  static const Painter painters[] = { paint_runner, paint_sluggard,
    paint_truant };
  g_autoptr (GstVloopScene) scene = make_scene (painters[__i__], 200, 0);

  for (gint n = 0; n < 600; n += 7)
    assert_is_the_disc (look (scene, n));
  for (gint t = 0; t < 200; t++)
    fail_unless_equals_int (get_plan (scene)->sprites->poses[t].is_whole,
        painters[__i__] != paint_truant || t < 60 || t >= 100);
}
GST_END_TEST;

GST_START_TEST (test_shadow_is_a_dark_veil)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_shadow, 80, 0);
  const Frame *frame = look (scene, 0);
  const guint8 *body = frame->pixels[48][64], *shadow = frame->pixels[59][64];

  fail_unless (body[3] == 255 && body[1] > 250);
  /* It dims what it lies on as it dimmed the floor: from 94 to 64 over black.
   */
  fail_unless (shadow[1] < 20 && ABS (shadow[3] - 255 * 30 / 94) < 15,
      "%d with alpha %d", shadow[1], shadow[3]);
}
GST_END_TEST;

GST_START_TEST (test_bust_is_keyed_and_stays_at_its_edge)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_bust, 70, 0);

  fail_unless_equals_int (
      get_plan (scene)->backdrop.matte, GST_VLOOP_MATTE_KEY);
  gst_vloop_sprite_scene_steer (scene,
      &(GstVloopSpriteControls){ .has_target = TRUE, .target = { 0.75f, 0 } });

  const Frame *frame = look (scene, 150);
  fail_unless (fabs (frame->x - 96) < 3, "at %g", frame->x);
  fail_unless (fabs (frame->area / (30 * 45.5 + G_PI * 112.5) - 1) < 0.03);
  fail_unless_equals_int (frame->pixels[HEIGHT - 1][96][3], 255);
}
GST_END_TEST;

GST_START_TEST (test_reaches_targets_and_stays)
{
  static const GstVloopOffset targets[] = { { 0.2f, 0.25f }, { 0.8f, 0.25f },
    { 0.2f, 0.75f }, { 0.5f, 0.25f }, { 0.8f, 0.75f } };
  g_autoptr (GstVloopScene) scene = make_scene (paint_runner, 500, 0);

  for (guint k = 0; k < G_N_ELEMENTS (targets); k++) {
    gst_vloop_sprite_scene_steer (scene,
        &(GstVloopSpriteControls){ .has_target = TRUE,
            .target = targets[k],
            .turn_rate = 180 * __i__ });
    for (guint n = 200; n < 300; n += 5) {
      const Frame *frame = look (scene, 300 * k + n);

      fail_unless (hypot (frame->x - WIDTH * targets[k].x,
                       frame->y - HEIGHT * targets[k].y) < 1.5 * RADIUS,
          "target %u: at %g, %g", k, frame->x, frame->y);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_turns_where_footage_has_one_direction)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_shadow, 80, 0);
  gdouble nearest = WIDTH;

  gst_vloop_sprite_scene_steer (scene,
      &(GstVloopSpriteControls){
          .has_target = TRUE, .target = { 0.25f, 0.5f }, .turn_rate = 180 });
  for (gint n = 0; n < 200; n++) {
    const Frame *frame = look (scene, n);

    nearest = MIN (nearest, hypot (frame->x - 32, frame->y - 48));
  }
  fail_unless (nearest < RADIUS, "%g away", nearest);
}
GST_END_TEST;

GST_START_TEST (test_follows_a_path)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_runner, 500, 0);
  g_autoptr (GArray) path = gst_vloop_sprite_parse_path (
      "0.2,0.2 0.8,0.2  0.8,0.8;0.2,0.8", NULL);
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (guint));
  guint n_passed = 0;
  gdouble mean = 0;

  gst_vloop_sprite_scene_set_stage (
      scene, &GST_VLOOP_STAGE_PARAMS (300, 300), NULL);
  gst_vloop_sprite_scene_steer (
      scene, &(GstVloopSpriteControls){ .path = path, .repeats_path = __i__ });
  for (gint n = 0; n < 3000; n++) {
    scene->klass->list_sources (scene, n, sources);

    const GstVloopOffset at = gst_vloop_sprite_scene_get_position (scene);
    const GstVloopOffset next = g_array_index (
        path, GstVloopOffset, n_passed % 4);
    const gdouble off = 300 *
        fabs (MAX (fabs (at.x - 0.5), fabs (at.y - 0.5)) - 0.3);

    /* It takes corners at a run, and so a little wide. */
    fail_unless (off < 4 * RADIUS, "%g off", off);
    mean += off / 3000;
    n_passed += 300 * hypotf (at.x - next.x, at.y - next.y) < 3 * RADIUS + 1;
  }
  fail_unless (mean < 0.7 * RADIUS, "%g off on average", mean);
  fail_unless (__i__ ? n_passed > 8 : n_passed == 4, "%u corners", n_passed);
}
GST_END_TEST;

GST_START_TEST (test_stays_inside_and_never_leaps)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_runner, 300, 0);
  gdouble x = 64, y = 48, travelled = 0;

  /* It wanders, and is then sent into two corners. */
  for (gint n = 0; n < 1200; n++) {
    gst_vloop_sprite_scene_steer (scene,
        &(GstVloopSpriteControls){ .has_target = n >= 700,
            .target = { n >= 950, n >= 950 },
            .turn_rate = 180 * __i__ });

    const Frame *frame = look (scene, n);
    const gdouble step = hypot (frame->x - x, frame->y - y);
    fail_unless (frame->area > 0.96 * G_PI * RADIUS * RADIUS);
    fail_unless (step < 6, "a step of %g", step);
    travelled += n < 700 ? step : 0;
    x = frame->x;
    y = frame->y;
  }
  fail_unless (travelled > 2 * WIDTH, "only %g", travelled);
  fail_unless (x > WIDTH - 4 * RADIUS && y > HEIGHT - 4 * RADIUS);
}
GST_END_TEST;

static gboolean
is_same_frame (GstVloopScene *a, GstVloopScene *b, guint64 n)
{
  g_autofree Frame *first = g_memdup2 (look (a, n), sizeof (Frame));

  return memcmp (first->pixels, look (b, n)->pixels, sizeof first->pixels) == 0;
}

GST_START_TEST (test_seeking_equals_playing)
{
  g_autoptr (GstVloopScene) played = make_scene (paint_runner, 200, 1);
  g_autoptr (GstVloopScene) sought = make_scene (paint_runner, 200, 3);
  GstVloopSpriteControls controls = { .seed = 5, .turn_rate = 90 };
  g_autoptr (GArray) sources = g_array_new (FALSE, FALSE, sizeof (guint));

  /* Controls that no longer hold leave no trace after a seek back. */
  look (sought, 4000);
  gst_vloop_sprite_scene_steer (played, &controls);
  gst_vloop_sprite_scene_steer (sought, &controls);
  for (guint n = 0; n < 3100; n++) {
    played->klass->list_sources (played, n, sources);
    if (n % 256 < 2) {
      fail_unless (is_same_frame (played, sought, n), "frame %u", n);
      look (sought, n * 7919 % 5000);
    }
  }

  /* Any frame can be had, however far off. */
  assert_is_the_disc (look (sought, G_MAXUINT32 * G_GUINT64_CONSTANT (50)));

  controls.seed++;
  gst_vloop_sprite_scene_steer (sought, &controls);
  fail_if (is_same_frame (played, sought, 500));
}
GST_END_TEST;

/* They wander, share a path, and crowd round a target. If two discs overlapped,
 * the alpha would add up to less. */
GST_START_TEST (test_copies_avoid_each_other)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_runner, 300, 0);
  g_autoptr (GArray)
      path = gst_vloop_sprite_parse_path ("0.2,0.5 0.8,0.5", NULL);
  GstVloopStageParams stage = GST_VLOOP_STAGE_PARAMS (WIDTH, HEIGHT);
  GstVloopOffset before = { 0.25f, 0.25f };
  gdouble travelled = 0;

  stage.n_copies = 4;
  fail_unless (gst_vloop_sprite_scene_set_stage (scene, &stage, NULL));
  for (gint n = 0; n < 1200; n++) {
    gst_vloop_sprite_scene_steer (scene,
        &(GstVloopSpriteControls){ .path = n >= 400 ? path : NULL,
            .repeats_path = TRUE,
            .has_target = n >= 800,
            .target = { 0.5f, 0.5f } });

    const gdouble n_discs = look (scene, n)->area / (G_PI * RADIUS * RADIUS);
    const GstVloopOffset at = gst_vloop_sprite_scene_get_position (scene);
    fail_unless (n_discs > 3.88, "%g discs in frame %d", n_discs, n);
    travelled += hypotf (WIDTH * (at.x - before.x), HEIGHT * (at.y - before.y));
    before = at;
  }
  fail_unless (travelled > 4 * WIDTH, "only %g", travelled);
}
GST_END_TEST;

GST_START_TEST (test_scale)
{
  g_autoptr (GstVloopScene) scene = make_scene (paint_runner, 100, 0);
  GstVloopStageParams stage = GST_VLOOP_STAGE_PARAMS (WIDTH, HEIGHT);

  stage.scale = __i__ ? 3 : 0.3f;
  fail_unless (gst_vloop_sprite_scene_set_stage (scene, &stage, NULL));

  const Frame *frame = look (scene, 0);
  const gdouble radius = sqrt (frame->area / G_PI) / stage.scale;
  fail_unless (fabs (radius - RADIUS) < 0.15, "radius %g", radius);
  fail_unless (hypot (frame->x - 64, frame->y - 48) < 1.5);
}
GST_END_TEST;

GST_START_TEST (test_listed_subjects)
{
  static const struct
  {
    const gchar *subjects;
    Painter painter;
    gdouble square; /* The sum of those of the radii. */
  } cases[] = { { "1", paint_passers, 13 * 13 },
    { "2", paint_passers, RADIUS * RADIUS },
    { "2,1", paint_passers, 13 * 13 + RADIUS * RADIUS },
    { "1", paint_sitter, 24 * 24 } };
  g_autoptr (GstVloopScene) scene = make_scene_of (
      cases[__i__].subjects, cases[__i__].painter, 120, 0);

  for (gint n = 0; n < 200; n += 9) {
    const gdouble share = look (scene, n)->area / (G_PI * cases[__i__].square);

    fail_unless (fabs (share - 1) < 0.08, "%g of it in frame %d", share, n);
  }
}
GST_END_TEST;

static gdouble
paint_swarm (gdouble x, gdouble y, gint t)
{
  const gboolean is_inside = x > 8 && x < WIDTH - 8 && y > 8 && y < HEIGHT - 8;

  return 200 -
      150 * is_inside * cover (fmod (x + t, 24) - 12, fmod (y, 24) - 12, 3);
}

GST_START_TEST (test_swarm_is_no_subject)
{
  g_autoptr (Video) video = video_paint (paint_swarm, WIDTH, HEIGHT, 60);
  g_autoptr (GstVloopClip) clip = video_to_clip (video, 0);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);
  g_autoptr (GError) error = NULL;

  fail_if (gst_vloop_sprite_plan_new (
      clip, &(GstVloopSpriteParams){ 0 }, job, &error));
  fail_unless (
      strstr (error->message, "no subject") != NULL, "%s", error->message);
}
GST_END_TEST;

GST_START_TEST (test_bad_paths_are_refused)
{
  static const gchar *const texts[] = { "0.5", "0.5,", ",0.5", "0.5,0.5,0.5",
    "2,0", "0,-1", "nan,0", "left", "0,0 \xff" };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    g_autoptr (GError) error = NULL;

    fail_unless (gst_vloop_sprite_parse_path (texts[i], &error) == NULL);
    fail_unless (
        g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS));
  }
}
GST_END_TEST;

static Suite *
sprite_suite (void)
{
  Suite *suite = suite_create ("sprite");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (tests, test_matte_is_the_subject, 0, 3);
  tcase_add_test (tests, test_shadow_is_a_dark_veil);
  tcase_add_test (tests, test_bust_is_keyed_and_stays_at_its_edge);
  tcase_add_loop_test (tests, test_reaches_targets_and_stays, 0, 2);
  tcase_add_test (tests, test_turns_where_footage_has_one_direction);
  tcase_add_loop_test (tests, test_follows_a_path, 0, 2);
  tcase_add_loop_test (tests, test_stays_inside_and_never_leaps, 0, 2);
  tcase_add_test (tests, test_seeking_equals_playing);
  tcase_add_test (tests, test_copies_avoid_each_other);
  tcase_add_loop_test (tests, test_scale, 0, 2);
  tcase_add_loop_test (tests, test_listed_subjects, 0, 4);
  tcase_add_test (tests, test_swarm_is_no_subject);
  tcase_add_test (tests, test_bad_paths_are_refused);
  return suite;
}

GST_CHECK_MAIN (sprite);
