/* Saved plans: the file, and what becomes of bad ones.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <glib/gstdio.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/methods/loop/dynamism.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/methods/loop/view.h>
#include <gst/vloop/methods/panorama/panorama-plan-file.h>
#include <gst/vloop/methods/panorama/panorama-scene.h>
#include <gst/vloop/methods/sprite/sprite-plan-file.h>
#include <gst/vloop/methods/texture/texture-plan-file.h>
#include <gst/vloop/methods/views/views-scene.h>
#include <math.h>

#include "../common.h"

#define N_FRAMES 72
#define N_MUTANTS 24 /* Of each value in a plan. */

static const gchar *const kinds[] = { "loop", "texture", "sprite", "views" };
static const GstVloopTextureParams texture_params = { .max_parts = 8 };
static GstVloopClip *clip;
static GPtrArray *views; /* That clip, and one from beside it. */

/* A disc that goes to and fro in 24 frames. The plans in tests/files are of
 * this footage, so it must never change. */
static gdouble
paint (gdouble x, gdouble y, gint t)
{
  const gdouble across = x - 14 - 3 * ABS (t % 24 - 12);
  const gdouble down = y - 20 - ABS (t % 12 - 6);

  return across * across + down * down < 36 ? 30 : 170 + (gint) x / 8;
}

static gdouble
paint_beside (gdouble x, gdouble y, gint t)
{
  return paint (x + 2, y, t + 7);
}

static void
set_up (void)
{
  g_autoptr (Video) video = video_paint (paint, 64, 48, N_FRAMES);
  g_autoptr (Video) beside = video_paint (paint_beside, 64, 48, N_FRAMES - 10);

  clip = video_to_clip (video, 16 << 20);
  views = g_ptr_array_new_with_free_func (
      (GDestroyNotify) gst_vloop_clip_unref);
  g_ptr_array_add (views, gst_vloop_clip_ref (clip));
  g_ptr_array_add (views, video_to_clip (beside, 16 << 20));
}

static void
tear_down (void)
{
  g_clear_pointer (&clip, gst_vloop_clip_unref);
  g_clear_pointer (&views, g_ptr_array_unref);
}

static const GstVloopClip *const *
get_clips (void)
{
  return (const GstVloopClip *const *) &clip;
}

static void
init_plan_key (GstVloopPlanKey *plan_key, guint kind)
{
  const GstVloopParams params = GST_VLOOP_PARAMS_INIT;

  if (kind == 0)
    gst_vloop_loop_plan_key_init (plan_key, get_clips (), &params, NULL);
  else if (kind == 1)
    gst_vloop_texture_plan_key_init (plan_key, get_clips (), &texture_params);
  else if (kind == 2)
    gst_vloop_sprite_plan_key_init (
        plan_key, get_clips (), &(GstVloopSpriteParams){ 0 });
  else
    gst_vloop_views_plan_key_init (
        plan_key, views, &(GstVloopViewsParams){ .max_parts = 1 });
}

static gchar *
get_kept_path (guint kind)
{
  return g_strdup_printf (
      "%s/%s-1.vloop", g_getenv ("VLOOP_TEST_FILES"), kinds[kind]);
}

static GBytes *
read_kept (guint kind)
{
  g_autofree gchar *path = get_kept_path (kind);
  gchar *data;
  gsize size;

  fail_unless (g_file_get_contents (path, &data, &size, NULL));
  return g_bytes_new_take (data, size);
}

static void
paint_views (GstVloopScene *scene)
{
  g_autofree guint8 *pixels = g_malloc0 (scene->info.size);
  GstVideoFrame frame = gst_vloop_frame_wrap (&scene->info, pixels);

  for (gint view = GST_VLOOP_VIEW_PERIODS; view <= GST_VLOOP_VIEW_SUBJECTS;
       view++)
    gst_vloop_view_paint (view, (const GstVloopLoopPlan *) scene->plan,
        gst_vloop_dynamism_scene_get_levels (scene, NULL), 0, &frame);
}

/* Returns how many of the frames that it drew differ from the one before. */
static guint
play (GstVloopPlan *plan)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstStructure) stats = gst_structure_new_empty ("stats");
  g_autoptr (GError) error = NULL;
  const gboolean has_views = plan->klass == &gst_vloop_views_plan_class;
  g_autoptr (GstVloopScene) scene = has_views
      ? gst_vloop_views_scene_new (
            plan, views, &(GstVloopRandomParams){ 0, 1, 1 }, job, &error)
      : gst_vloop_scene_new_in_job (clip, plan, job, &error);
  g_autoptr (GstBuffer) before = NULL;
  guint n_changes = 0;

  gst_vloop_plan_describe (plan, stats);
  if (scene == NULL) {
    fail_unless (error != NULL);
    return 0;
  }
  if (plan->klass == &gst_vloop_loop_plan_class) {
    scene = gst_vloop_dynamism_scene_new (scene, clip, job);
    gst_vloop_dynamism_scene_set_levels (scene, 0.9, NULL, 0);
    gst_vloop_levels_describe (
        gst_vloop_dynamism_scene_get_levels (scene, NULL),
        (const GstVloopLoopPlan *) plan, stats);
    paint_views (scene);
  }
  if (gst_vloop_scene_is_panorama (scene)) {
    fail_unless (gst_vloop_panorama_scene_set_window (scene, 24, 16, NULL));
    fail_unless (gst_vloop_panorama_scene_plan_tour (
                     scene, &(GstVloopViewport){ 0, 0, 1 }, 0) > 0);
  }
  /* The last is past the end of a texture's first tour. */
  for (guint n = 0; n < 16; n++) {
    g_autoptr (GstBuffer)
        frame = gst_vloop_scene_get_frame (scene, n < 15 ? 5 * n : 9000, NULL);
    GstMapInfo map;

    fail_unless (frame != NULL && gst_buffer_map (frame, &map, GST_MAP_READ));
    n_changes += before && gst_buffer_memcmp (before, 0, map.data, map.size);
    gst_buffer_unmap (frame, &map);
    gst_buffer_replace (&before, frame);
    if (has_views)
      gst_vloop_views_scene_steer (scene,
          &(GstVloopCourse){ .position = n % 5 == 3 ? 0.7 : n % 2 },
          &(GstVloopSteering){ .focus = n / 4 == 2 ? 1 : -1 });
    else if (gst_vloop_scene_is_panorama (scene))
      gst_vloop_panorama_scene_set_viewport (
          scene, &(GstVloopViewport){ n % 3 / 2.0, n % 2, 1 + n / 4.0 }, FALSE);
    else if (n == 6 || n == 10)
      gst_vloop_texture_scene_steer (
          scene, &(GstVloopSteering){ .focus = n == 6 ? 1 : -1 });
  }
  return n_changes;
}

GST_START_TEST (test_version_1_opens_and_plays)
{
  g_autofree gchar *path = get_kept_path (__i__);
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  g_autoptr (GError) error = NULL;

  init_plan_key (&plan_key, __i__);

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_key_load (&plan_key, path, &error);
  fail_unless (plan != NULL, "%s", error ? error->message : "");
  fail_unless_equals_string (plan->klass->kind, kinds[__i__]);
  fail_unless_equals_int (plan->length % 24, 0);
  fail_unless (play (plan) >= 10);
}
GST_END_TEST;

/* Another release may choose its stills from other frames than this one. */
GST_START_TEST (test_a_still_may_be_of_any_frame)
{
  g_autoptr (GBytes) bytes = read_kept (0);
  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_unpack (bytes, "name", NULL);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GVariant)
      stored = g_variant_lookup_value (file->data, "stills", NULL);
  const gsize n = g_variant_n_children (stored);
  g_autofree guint16 *stills = g_new (guint16, n);

  for (guint t = 0; t < 8; t++) {
    GVariantDict changed;

    for (gsize i = 0; i < n; i++)
      stills[i] = t;
    g_variant_dict_init (&changed, file->data);
    g_variant_dict_insert_value (&changed, "stills",
        g_variant_new_fixed_array (
            G_VARIANT_TYPE_UINT16, stills, n, sizeof *stills));

    g_autoptr (GVariant)
        data = g_variant_ref_sink (g_variant_dict_end (&changed));
    g_autoptr (GstVloopPlan) plan = gst_vloop_plan_from_data (
        &gst_vloop_loop_plan_class, data, get_clips (), 1);
    fail_unless (plan != NULL);

    g_autoptr (GstVloopScene) scene = gst_vloop_dynamism_scene_new (
        gst_vloop_scene_new_in_job (clip, plan, job, NULL), clip, job);
    gst_vloop_dynamism_scene_set_levels (scene, 0, NULL, 0);

    g_autoptr (GstBuffer) frame = gst_vloop_scene_get_frame (scene, 0, NULL);
    g_autoptr (GstVloopFrame)
        source = gst_vloop_frame_store_acquire (clip->frames, t);
    fail_unless (gst_buffer_memcmp (frame, 0, source->data,
                     (gsize) clip->info.width * clip->info.height) == 0);
  }
}
GST_END_TEST;

static void
assert_refused (const guint8 *data, gsize size, const gchar *reason)
{
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);
  g_autoptr (GError) error = NULL;

  fail_unless (gst_vloop_plan_file_unpack (bytes, "name", &error) == NULL &&
      g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_BAD_PLAN) &&
      strstr (error->message, "\"name\"") && strstr (error->message, reason));
}

GST_START_TEST (test_every_truncation_and_flip_is_refused)
{
  gsize size;
  g_autofree guint8 *data = g_bytes_unref_to_data (read_kept (__i__), &size);

  for (gsize i = 0; i < size; i++) {
    assert_refused (data, i, i == 0 ? "not a plan" : "damaged");
    data[i] ^= 1 << i % 8;
    assert_refused (data, size, i < 8 ? "not a plan" : "damaged");
    data[i] ^= 1 << i % 8;
  }
}
GST_END_TEST;

static void
seal (guint8 *data, gsize size)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA256);
  gsize n = 32;

  g_checksum_update (checksum, data, size - n);
  g_checksum_get_digest (checksum, data + size - n, &n);
}

GST_START_TEST (test_a_false_header_is_refused)
{
  gsize size;
  g_autofree guint8 *data = g_bytes_unref_to_data (read_kept (0), &size);
  const guint32 unpacked = GST_READ_UINT32_LE (data + 12);
  const guint32 lies[] = { 0, 1, unpacked - 1, unpacked + 1, G_MAXUINT32 };

  for (guint i = 0; i < G_N_ELEMENTS (lies); i++) {
    GST_WRITE_UINT32_LE (data + 12, lies[i]);
    seal (data, size);
    assert_refused (data, size, "damaged");
  }
  GST_WRITE_UINT32_LE (data + 8, 2);
  seal (data, size);
  assert_refused (data, size, "version 2");
}
GST_END_TEST;

static void
spoil_number (guint8 *at, gchar type, GRand *dice)
{
  static const gdouble numbers[] = { 0, 1, -1, 1e-19, 1e19, 1e38, 900, 60,
    INFINITY, -INFINITY, NAN };
  static const gint32 integers[] = { 0, 1, 2, 3, -1, N_FRAMES - 2, N_FRAMES - 1,
    N_FRAMES, 24, 40, 255, G_MAXINT32, G_MININT32 };
  const gdouble d = numbers[g_rand_int (dice) % G_N_ELEMENTS (numbers)];
  const gint32 i = integers[g_rand_int (dice) % G_N_ELEMENTS (integers)];

  if (type == 'd')
    memcpy (at, &d, sizeof d);
  else if (type == 'u')
    memcpy (at, &(gfloat){ d }, sizeof (gfloat));
  else if (type == 'i')
    memcpy (at, &i, sizeof i);
  else if (type == 'q')
    memcpy (at, &(guint16){ i }, sizeof (guint16));
  else
    *at = i;
}

/* Changes one number of @value, a run of them, or how many there are. */
static GVariant *
spoil_value (GVariant *value, GRand *dice)
{
  const gchar *type = g_variant_get_type_string (value);
  const gchar element = type[strlen (type) - 1];
  gsize size = g_variant_get_size (value);
  const gsize n = *type == 'a' ? g_variant_n_children (value) : 1;
  guint8 *data = g_memdup2 (g_variant_get_data (value), size);

  if (n > 0) {
    const gsize at = g_rand_int (dice) % n, step = size / n;
    const gsize end = g_rand_boolean (dice) ? n : at + 1;

    spoil_number (data + at * step, element, dice);
    for (gsize k = at + 1; k < end; k++)
      memcpy (data + k * step, data + at * step, step);
    if (g_rand_int (dice) % 12 == 0)
      size -= step;
  }
  return g_variant_new_from_data (
      G_VARIANT_TYPE (type), data, size, FALSE, g_free, data);
}

/* Entry @index of @data; where that is a list, any entry of its first. */
static GVariant *
spoil (GVariant *data, gsize index, GRand *dice)
{
  g_autoptr (GVariant) value = NULL;
  const gchar *key;
  GVariantDict spoilt;

  g_variant_get_child (data, index, "{&sv}", &key, &value);
  g_variant_dict_init (&spoilt, data);
  if (g_variant_is_of_type (value, G_VARIANT_TYPE ("aa{sv}"))) {
    g_autoptr (GVariant) first = g_variant_get_child_value (value, 0);
    g_autoptr (GVariant) second = g_variant_n_children (value) > 1
        ? g_variant_get_child_value (value, 1)
        : NULL;
    GVariant *parts[] = {
      spoil (first, g_rand_int (dice) % g_variant_n_children (first), dice),
      second
    };

    g_variant_dict_insert_value (
        &spoilt, key, g_variant_new_array (NULL, parts, second ? 2 : 1));
  } else if (g_rand_int (dice) % 12 == 0) {
    g_variant_dict_insert (&spoilt, key, "s", "nonsense");
  } else {
    g_variant_dict_insert_value (&spoilt, key, spoil_value (value, dice));
  }
  return g_variant_dict_end (&spoilt);
}

static void
assert_refused_or_played (
    const GstVloopPlanKey *plan_key, GVariant *good, gsize least)
{
  g_autoptr (GRand) dice = g_rand_new_with_seed (1);
  const gsize n_entries = g_variant_n_children (good);
  /* Most of a texture is in one entry. */
  const gsize n = N_MUTANTS * MAX (n_entries, least);
  guint n_played = 0;

  for (gsize i = 0; i < n; i++) {
    g_autoptr (GVariant)
        data = g_variant_ref_sink (spoil (good, i % n_entries, dice));
    g_autoptr (GstVloopPlan) plan = gst_vloop_plan_from_data (
        plan_key->classes[0], data, plan_key->clips, plan_key->n_clips);

    if (plan != NULL) {
      play (plan);
      n_played++;
    }
  }
  fail_unless (n_played > n / 10 && n_played < n - n / 10);
}

GST_START_TEST (test_wrong_values_are_refused_or_play)
{
  g_autoptr (GBytes) bytes = read_kept (__i__);
  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_unpack (bytes, "name", NULL);
  g_auto (GstVloopPlanKey) plan_key = { 0 };

  init_plan_key (&plan_key, __i__);
  assert_refused_or_played (&plan_key, file->data, __i__ == 3 ? 8 : 20);
}
GST_END_TEST;

static gdouble
paint_pan (gdouble x, gdouble y, gint t)
{
  return 120 + 60 * get_texture (x + 2 * t, y, 5, 1);
}

GST_START_TEST (test_a_wrong_panorama_is_refused_or_plays)
{
  g_autoptr (Video) video = video_paint (paint_pan, 96, 64, 16);
  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (2, 1);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  const GstVloopPanoramaParams params = { GST_SECOND / 15, GST_SECOND / 15,
    mask, NULL };

  tear_down ();
  clip = video_to_clip (video, 16 << 20);
  mask->data[0] = 255;

  g_autoptr (GstVloopPlan)
      plan = gst_vloop_panorama_plan_new (clip, &params, job, NULL);
  fail_unless (plan != NULL && plan->length == 2);

  /* With all that is optional. */
  GstVloopPanoramaPlan *own = (GstVloopPanoramaPlan *) plan;
  GstVloopPan *pan = own->pan;
  const GstVloopCoveredRun run = { 3, 2, 1, 6 };
  pan->distortion = -1e-6;
  pan->zooms = g_renew (gfloat, pan->zooms, pan->n_frames);
  for (gint t = 0; t < pan->n_frames; t++)
    pan->zooms[t] = 1;
  if (pan->mesh.offsets == NULL)
    pan->mesh.offsets = gst_vloop_table_new (
        gint16, pan->n_frames * gst_vloop_pan_mesh_get_size (&pan->mesh));
  if (own->covered == NULL)
    own->covered = g_array_new (FALSE, FALSE, sizeof run);
  g_array_append_val (own->covered, run);

  g_autoptr (GVariant)
      data = g_variant_take_ref (gst_vloop_plan_to_data (plan));
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  gst_vloop_panorama_plan_key_init (&plan_key, get_clips (), &params);
  assert_refused_or_played (&plan_key, data, 0);
}
GST_END_TEST;

/* As a file with a good checksum would hold it: the GVariant itself is bad. */
GST_START_TEST (test_malformed_data_is_refused_or_plays)
{
  g_autoptr (GBytes) bytes = read_kept (__i__);
  g_autoptr (GstVloopPlanFile)
      file = gst_vloop_plan_file_unpack (bytes, "name", NULL);
  g_autoptr (GRand) dice = g_rand_new_with_seed (2);
  g_auto (GstVloopPlanKey) plan_key = { 0 };
  const gsize size = g_variant_get_size (file->data);
  guint n_refused = 0;

  init_plan_key (&plan_key, __i__);
  for (gsize i = 0; i < 100; i++) {
    g_autofree guint8 *copy = g_memdup2 (g_variant_get_data (file->data), size);

    /* The offsets are at the end. */
    copy[size - 1 - g_rand_int (dice) % (i % 2 ? size : 40)] = g_rand_int (
        dice);

    g_autoptr (GVariant) data = g_variant_ref_sink (g_variant_new_from_data (
        G_VARIANT_TYPE_VARDICT, copy, size, FALSE, NULL, NULL));
    g_autoptr (GstVloopPlan) plan = gst_vloop_plan_from_data (
        plan_key.classes[0], data, plan_key.clips, plan_key.n_clips);
    if (plan != NULL)
      play (plan);
    n_refused += plan == NULL;
  }
  fail_unless (n_refused > 10);
}
GST_END_TEST;

static void
assert_no_load (
    const GstVloopParams *params, const gchar *path, GQuark domain, gint code)
{
  g_autoptr (GError) error = NULL;

  fail_unless (gst_vloop_plan_load (clip, params, path, &error) == NULL);
  fail_unless (g_error_matches (error, domain, code), "%s", error->message);
}

GST_START_TEST (test_public_calls)
{
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree gchar *path = g_build_filename (folder, "plan", NULL);
  g_autoptr (GstVloopPlan) plan = gst_vloop_plan_new (clip, NULL, NULL, NULL);
  GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  g_autofree gchar *text = NULL;

  assert_no_load (NULL, path, G_FILE_ERROR, G_FILE_ERROR_NOENT);
  fail_unless (gst_vloop_plan_save (plan, clip, NULL, path, NULL));

  params.n_threads = 3;
  g_autoptr (GstVloopPlan)
      loaded = gst_vloop_plan_load (clip, &params, path, NULL);
  fail_unless (loaded != NULL && loaded->length == plan->length);
  fail_unless (((GstVloopLoopPlan *) loaded)->levels != NULL);
  params.effort = GST_VLOOP_EFFORT_FAST;
  assert_no_load (&params, path, GST_VLOOP_ERROR, GST_VLOOP_ERROR_STALE_PLAN);

  /* No solver made this one, so none may replace it as stale. */
  g_autoptr (GstVloopPlanFile)
      other = gst_vloop_plan_file_new ("other", NULL, NULL, NULL);
  fail_unless (gst_vloop_plan_file_write (other, path, NULL));
  assert_no_load (NULL, path, GST_VLOOP_ERROR, GST_VLOOP_ERROR_BAD_PLAN);

  fail_unless (g_file_set_contents (path, "notes", -1, NULL));
  fail_if (gst_vloop_plan_save (plan, clip, NULL, path, NULL));
  fail_unless (g_file_get_contents (path, &text, NULL, NULL));
  fail_unless_equals_string (text, "notes");
  fail_unless (g_unlink (path) == 0 && g_rmdir (folder) == 0);
}
GST_END_TEST;

static Suite *
planfile_suite (void)
{
  Suite *suite = suite_create ("planfile");
  TCase *tests = tcase_create ("general");
  const gint n = G_N_ELEMENTS (kinds);

  suite_add_tcase (suite, tests);
  tcase_add_checked_fixture (tests, set_up, tear_down);
  tcase_add_loop_test (tests, test_version_1_opens_and_plays, 0, n);
  tcase_add_test (tests, test_a_still_may_be_of_any_frame);
  tcase_add_loop_test (tests, test_every_truncation_and_flip_is_refused, 0, n);
  tcase_add_test (tests, test_a_false_header_is_refused);
  tcase_add_loop_test (tests, test_wrong_values_are_refused_or_play, 0, n);
  tcase_add_test (tests, test_a_wrong_panorama_is_refused_or_plays);
  tcase_add_loop_test (tests, test_malformed_data_is_refused_or_plays, 0, n);
  tcase_add_test (tests, test_public_calls);
  return suite;
}

GST_CHECK_MAIN (planfile);
