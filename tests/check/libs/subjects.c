/* Shapes, and loops with subjects in them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/model/plan-file-store.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/subject/requests.h>
#include <math.h>

#include "../common.h"

#define WIDTH 192
#define HEIGHT 112
#define N_FRAMES 150
#define RADIUS 11
#define DARK 60 /* Only subjects are darker. */
#define SIDE 24

static const GstVloopGrid size = { SIDE, SIDE, 1 };

static GstVloopShape *
scatter (GRand *rand, guint8 map[SIDE * SIDE])
{
  const gdouble share = g_rand_double_range (rand, 0.02, 0.7);

  for (gint i = 0; i < SIDE * SIDE; i++)
    map[i] = g_rand_double (rand) < share;
  return gst_vloop_shape_new_from_map (map, &size, NULL);
}

static gboolean
is_at_or_beside (const guint8 *map, gint i)
{
  const gint x = i % SIDE, y = i / SIDE;

  return map[i] || (x > 0 && map[i - 1]) || (x + 1 < SIDE && map[i + 1]) ||
      (y > 0 && map[i - SIDE]) || (y + 1 < SIDE && map[i + SIDE]);
}

GST_START_TEST (test_shapes_agree_with_their_maps)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (__i__);
  guint8 a[SIDE * SIDE], b[SIDE * SIDE];
  guint8 united[SIDE * SIDE] = { 0 }, grown[SIDE * SIDE] = { 0 };
  g_autofree GstVloopShape *one = scatter (rand, a);
  g_autofree GstVloopShape *other = scatter (rand, b);
  g_autofree GstVloopShape *both = gst_vloop_shape_unite (one, other);
  g_autofree GstVloopShape *wide = gst_vloop_shape_move (one, 0, 0, 1, &size);
  g_autoptr (GPtrArray) parts = gst_vloop_shape_split (one);
  gint overlap = 0, area = 0;

  gst_vloop_shape_paint (both, united, &size, 1);
  gst_vloop_shape_paint (wide, grown, &size, 1);
  for (gint i = 0; i < SIDE * SIDE; i++) {
    overlap += a[i] & b[i];
    fail_unless_equals_int (united[i], a[i] | b[i]);
    fail_unless_equals_int (grown[i], is_at_or_beside (a, i));
  }
  fail_unless_equals_int (gst_vloop_shape_get_overlap (one, other), overlap);
  fail_unless_equals_int (both->area, one->area + other->area - overlap);
  for (guint i = 0; i < parts->len; i++)
    area += ((const GstVloopShape *) parts->pdata[i])->area;
  fail_unless_equals_int (area, one->area);
}
GST_END_TEST;

GST_START_TEST (test_requests_are_read_and_spelt_alike)
{
  static const gchar *const bad[] = { "1", "0=keep", "1=fade", "1=keep,",
    "1=keep,1=remove", "99999=keep", "-1=keep" };
  g_autoptr (GArray)
      list = gst_vloop_subject_requests_parse (" 3 = remove,1=keep,3=remove");
  g_autofree gchar *text = gst_vloop_subject_requests_format (list);

  fail_unless_equals_string (text, "1=keep,3=remove");
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++)
    fail_unless (
        gst_vloop_subject_requests_parse (bad[i]) == NULL, "%s", bad[i]);
}
GST_END_TEST;

static gdouble
water (gdouble x, gdouble y, gint t)
{
  return 150 + 25 * get_texture (x, y, 9, 1) +
      14 * sin (x / 5 + y / 3 + t * 0.37) + 9 * sin (x / 7 - y / 4 - t * 0.23);
}

/* A grey disc with a pattern of its own. */
static gdouble
disc (gdouble x, gdouble y, gint t, gdouble centre_x, gdouble radius)
{
  return hypot (x - centre_x, y - HEIGHT / 2.0) < radius
      ? 32 + 14 * get_texture (x - centre_x + 500, y, 5, 2)
      : water (x, y, t);
}

static gdouble
crosses (gdouble x, gdouble y, gint t)
{
  return disc (x, y, t, 2.0 * (t - 25), RADIUS);
}

static gdouble
drifts (gdouble x, gdouble y, gint t)
{
  return disc (x, y, t, 25 + 0.9 * t, RADIUS);
}

static gdouble
fidgets (gdouble x, gdouble y, gint t)
{
  const gdouble swing = sin (t / 11.0);

  return disc (
      x, y, t, 96 + 9 * swing * swing * swing * cos (t / 47.0), 2 * RADIUS);
}

static const struct
{
  Painter painter;
  gdouble radius;
  gboolean moves, is_always_there;
} scenes[] = {
  { crosses, RADIUS, TRUE, FALSE },
  { drifts, RADIUS, FALSE, TRUE },
  { fidgets, 2 * RADIUS, TRUE, TRUE },
};

static GstVloopClip *
film (guint scene)
{
  g_autoptr (Video)
      video = video_paint (scenes[scene].painter, WIDTH, HEIGHT, N_FRAMES);

  return video_to_clip (video, 0);
}

static GstVloopPlan *
solve (const GstVloopClip *clip, guint n_threads)
{
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  params.n_threads = n_threads;
  return gst_vloop_plan_new (clip, &params, NULL, NULL);
}

static GstVloopPlan *
load (const GstVloopClip *clip, GVariant *data)
{
  return gst_vloop_plan_from_data (&gst_vloop_loop_plan_class, data, &clip, 1);
}

GST_START_TEST (test_a_grey_subject_is_whole_in_every_frame)
{
  const gdouble area = G_PI * scenes[__i__].radius * scenes[__i__].radius;
  g_autoptr (GstVloopClip) clip = film (__i__);
  g_autoptr (GstVloopPlan) plan = solve (clip, 0);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_scene_new (clip, plan, 0, NULL, NULL);
  const GstVloopSubjects *subjects = ((GstVloopLoopPlan *) plan)->subjects;
  guint n_whole = 0;

  fail_unless (subjects != NULL && subjects->list->len == 1);
  fail_unless_equals_int (
      gst_vloop_subjects_move (subjects), scenes[__i__].moves);
  for (guint n = 0; n < plan->length; n++) {
    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, n, NULL);
    guint8 luma[WIDTH * HEIGHT];
    gint n_dark = 0, n_at_sides = 0;

    gst_buffer_extract (frame, 0, luma, sizeof luma);
    for (gint i = 0; i < WIDTH * HEIGHT; i++) {
      n_dark += luma[i] < DARK;
      n_at_sides += luma[i] < DARK && (i + 1) % WIDTH < 2;
    }
    if (n_dark > 0 && n_at_sides == 0) {
      fail_unless (
          fabs (n_dark / area - 1) < 0.08, "%d in frame %u", n_dark, n);
      n_whole++;
    }
  }
  fail_unless (n_whole >= (scenes[__i__].is_always_there ? plan->length : 80));
}
GST_END_TEST;

GST_START_TEST (test_threads_and_saving_change_no_pixel)
{
  g_autoptr (GstVloopClip) clip = film (__i__);
  g_autoptr (GstVloopPlan) plan = solve (clip, 1);
  g_autoptr (GstVloopPlan) other = solve (clip, 3);
  g_autoptr (GVariant)
      data = g_variant_ref_sink (gst_vloop_plan_to_data (other));
  g_autoptr (GstVloopPlan) loaded = load (clip, data);
  g_autoptr (GstVloopScene) a = gst_vloop_scene_new (clip, plan, 1, NULL, NULL);
  g_autoptr (GstVloopScene)
      b = gst_vloop_scene_new (clip, loaded, 3, NULL, NULL);

  fail_unless_equals_int (loaded->length, plan->length);
  for (guint n = 0; n < plan->length; n++) {
    g_autoptr (GstBuffer) first = gst_vloop_scene_get_frame (a, n, NULL);
    g_autoptr (GstBuffer) second = gst_vloop_scene_get_frame (b, n, NULL);
    guint8 luma[WIDTH * HEIGHT];

    gst_buffer_extract (first, 0, luma, sizeof luma);
    fail_if (gst_buffer_memcmp (second, 0, luma, sizeof luma), "frame %u", n);
  }
}
GST_END_TEST;

/* @data with one number of its only subject changed. */
static GVariant *
change (GVariant *data, const gchar *key, gint value)
{
  g_autoptr (GVariant) list = g_variant_lookup_value (data, "subjects", NULL);
  g_autoptr (GVariant) first = g_variant_get_child_value (list, 0);
  g_autoptr (GVariantDict) all = g_variant_dict_new (data);
  g_autoptr (GVariantDict) subject = g_variant_dict_new (first);

  g_variant_dict_insert (
      g_variant_dict_contains (subject, key) ? subject : all, key, "i", value);

  GVariant *changed = g_variant_dict_end (subject);
  g_variant_dict_insert_value (
      all, "subjects", g_variant_new_array (NULL, &changed, 1));
  return g_variant_ref_sink (g_variant_dict_end (all));
}

GST_START_TEST (test_a_damaged_subject_is_refused_or_plays)
{
  static const gchar *const keys[] = { "first", "still", "treatment", "wanted",
    "delay", "start", "n-bounces", "subject-cycle" };
  static const gint values[] = { -1, 0, 1, 2, 4, 5, N_FRAMES - 1, G_MAXINT };
  g_autoptr (GstVloopClip) clip = film (__i__);
  g_autoptr (GstVloopPlan) plan = solve (clip, 0);
  g_autoptr (GVariant)
      data = g_variant_ref_sink (gst_vloop_plan_to_data (plan));

  for (guint i = 0; i < G_N_ELEMENTS (keys) * G_N_ELEMENTS (values); i++) {
    const gchar *key = keys[i / G_N_ELEMENTS (values)];
    const gint value = values[i % G_N_ELEMENTS (values)];
    g_autoptr (GVariant) changed = change (data, key, value);
    g_autoptr (GstVloopPlan) loaded = load (clip, changed);

    if (loaded == NULL)
      continue;
    fail_if (value < 0 || value == G_MAXINT, "%s = %d", key, value);

    g_autoptr (GstVloopScene)
        scene = gst_vloop_scene_new (clip, loaded, 0, NULL, NULL);
    for (guint n = 0; n < loaded->length; n += 7) {
      g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, n, NULL);

      fail_unless (frame != NULL);
    }
  }
}
GST_END_TEST;

static Suite *
subjects_suite (void)
{
  Suite *suite = suite_create ("subjects");
  TCase *tc = tcase_create ("general");

  suite_add_tcase (suite, tc);
  tcase_add_loop_test (tc, test_shapes_agree_with_their_maps, 0, 8);
  tcase_add_test (tc, test_requests_are_read_and_spelt_alike);
  tcase_add_loop_test (tc, test_a_grey_subject_is_whole_in_every_frame, 0,
      G_N_ELEMENTS (scenes));
  tcase_add_loop_test (
      tc, test_threads_and_saving_change_no_pixel, 0, G_N_ELEMENTS (scenes));
  tcase_add_loop_test (
      tc, test_a_damaged_subject_is_refused_or_plays, 0, G_N_ELEMENTS (scenes));
  return suite;
}

GST_CHECK_MAIN (subjects);
