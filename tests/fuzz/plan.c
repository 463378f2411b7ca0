/* Fuzzes the data in every kind of plan, and plays what is accepted.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/methods/loop/compact.h>
#include <gst/vloop/methods/loop/loop-plan-file.h>
#include <gst/vloop/methods/loop/view.h>
#include <gst/vloop/methods/panorama/panorama-scene.h>
#include <gst/vloop/methods/sprite/sprite-plan-file.h>
#include <gst/vloop/methods/sprite/sprite-scene.h>
#include <gst/vloop/methods/texture/texture-plan-file.h>
#include <gst/vloop/methods/views/views-scene.h>

#include "fuzz.h"
#include "plan-edit.h"

typedef enum
{
  KIND_LOOP,
  KIND_TEXTURE,
  KIND_SPRITE,
  KIND_VIEWS,
  KIND_PANORAMA,
  KIND_COMPACT,
  N_KINDS,
} Kind;

/* The clips are as large and as long as those of the plans in tests/files. */
static struct
{
  const GstVloopPlanClass *klass;
  gint width, height, n_frames[2];
  GPtrArray *clips;
  GstVloopPlanFile *file;
} kinds[N_KINDS] = {
  { &gst_vloop_loop_plan_class, 64, 48, .n_frames = { 72 } },
  { &gst_vloop_texture_plan_class, 64, 48, .n_frames = { 72 } },
  { &gst_vloop_sprite_plan_class, 64, 48, .n_frames = { 72 } },
  { &gst_vloop_views_plan_class, 64, 48, .n_frames = { 72, 62 } },
  { &gst_vloop_panorama_plan_class, 128, 96, .n_frames = { 100 } },
};

static GstVloopPlan *
load (Kind kind, GVariant *data)
{
  const GPtrArray *clips = kinds[kind].clips;
  const GstVloopPlanFile file = { .kind = GST_VLOOP_COMPACT_KIND,
    .data = data };

  return kind == KIND_COMPACT
      ? gst_vloop_compact_plan_load (&file, "name", clips->pdata[0], NULL)
      : gst_vloop_plan_from_data (kinds[kind].klass, data,
            (const GstVloopClip *const *) clips->pdata, clips->len);
}

static GstVloopScene *
make_scene (Kind kind, GstVloopPlan *plan, GstVloopJob *job)
{
  const GstVloopClip *clip = kinds[kind].clips->pdata[0];
  g_autoptr (GError) error = NULL;
  GstVloopScene *scene = kind == KIND_VIEWS
      ? gst_vloop_views_scene_new (plan, kinds[kind].clips,
            &(GstVloopRandomParams){ 0, 1, 1 }, job, &error)
      : gst_vloop_scene_new_in_job (clip, plan, job, &error);

  fuzz_check_outcome (scene != NULL, error);
  return scene != NULL && (kind == KIND_LOOP || kind == KIND_COMPACT)
      ? gst_vloop_dynamism_scene_new (scene, clip, job)
      : scene;
}

static void
pack_loop (void)
{
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopPlan) plan = load (KIND_LOOP, kinds[KIND_LOOP].file->data);
  g_autoptr (GstVloopScene) loop = make_scene (KIND_LOOP, plan, job);
  g_autoptr (GstVloopScene) packed = gst_vloop_compact_pack (loop,
      kinds[KIND_LOOP].clips->pdata[0], job, &kinds[KIND_COMPACT].file, NULL);
  GstVloopClip *clip = gst_vloop_clip_new (&packed->info, 16 << 20, NULL);

  for (guint n = 0; n < packed->plan->length; n++) {
    g_autoptr (GstBuffer) buffer = gst_vloop_scene_get_frame (packed, n, NULL);
    GstVideoFrame frame;

    g_assert_true (
        gst_video_frame_map (&frame, &packed->info, buffer, GST_MAP_READ) &&
        gst_vloop_clip_append (clip, &frame, NULL));
    gst_video_frame_unmap (&frame);
  }
  g_ptr_array_add (kinds[KIND_COMPACT].clips, clip);
}

static void
read_kept (Kind kind)
{
  g_autofree gchar *path = g_strdup_printf (
      "%s/%s-1.vloop", g_getenv ("VLOOP_TEST_FILES"), kinds[kind].klass->kind);

  kinds[kind].file = gst_vloop_plan_file_read (path, NULL);
  g_assert_nonnull (kinds[kind].file);
  for (guint i = 0; i < 2 && kinds[kind].n_frames[i] > 0; i++)
    g_ptr_array_add (kinds[kind].clips,
        fuzz_make_clip (
            kinds[kind].width, kinds[kind].height, kinds[kind].n_frames[i]));
}

void
fuzz_set_up (void)
{
  for (Kind kind = 0; kind < N_KINDS; kind++) {
    kinds[kind].clips = g_ptr_array_new ();
    if (kind == KIND_COMPACT)
      pack_loop ();
    else
      read_kept (kind);

    g_autoptr (GstVloopPlan) plan = load (kind, kinds[kind].file->data);
    g_assert_nonnull (plan);
  }
}

static void
show_levels (GstVloopScene *scene, GstVloopView view)
{
  const GstVloopLoopPlan *plan = (const GstVloopLoopPlan *) scene->plan;
  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      scene, NULL);
  g_autoptr (GstStructure) regions = gst_structure_new_empty ("regions");
  g_autofree guint8 *pixels = g_malloc0 (scene->info.size);
  GstVideoFrame frame = gst_vloop_frame_wrap (&scene->info, pixels);

  gst_vloop_levels_describe (levels, plan, regions);
  gst_vloop_view_paint (view, plan, levels, 0, &frame);
  gst_vloop_dynamism_scene_set_levels (
      scene, 0.6, &(GstVloopRegionLevel){ 1, 1 }, 1);
}

static gboolean
steer_panorama (GstVloopScene *scene, guint way)
{
  const GstVloopViewport viewport = { 0.9, 0.1, way };

  if (!gst_vloop_panorama_scene_set_window (scene, 40, 30, NULL))
    return FALSE;
  if (way == 2)
    gst_vloop_panorama_scene_plan_tour (scene, &viewport, 0);
  gst_vloop_panorama_scene_set_viewport (scene, &viewport, way == 3);
  return TRUE;
}

/* Does to a scene what its element may do before the first frame. */
static gboolean
steer (Kind kind, GstVloopScene *scene, guint way)
{
  const GstVloopSteering steering = { .focus = way % 2 ? 0.8 : -1 };

  switch (kind) {
    case KIND_TEXTURE:
      gst_vloop_texture_scene_steer (scene, &steering);
      return TRUE;
    case KIND_SPRITE:
      gst_vloop_sprite_scene_steer (scene,
          &(GstVloopSpriteControls){ .has_target = way % 2,
              .target = { 0.9, 0.1 },
              .turn_rate = way < 2 ? 0 : 90 });
      return gst_vloop_sprite_scene_set_stage (scene,
          &(GstVloopStageParams){ GST_VIDEO_FORMAT_RGBA, 96, 64, 1 + way / 3,
              way == 1 ? 0.5f : 1, NULL, way == 2 },
          NULL);
    case KIND_VIEWS:
      gst_vloop_views_scene_steer (
          scene, &(GstVloopCourse){ .position = way / 3.0 }, &steering);
      return TRUE;
    case KIND_PANORAMA:
      return steer_panorama (scene, way);
    default:
      show_levels (scene,
          kind == KIND_LOOP ? GST_VLOOP_VIEW_PERIODS + way - 1
                            : GST_VLOOP_VIEW_THRESHOLDS);
      return TRUE;
  }
}

static void
play (Kind kind, GstVloopPlan *plan, guint way)
{
  static const guint frames[] = { 0, 1, 23, 150 };
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstStructure) stats = gst_structure_new_empty ("stats");
  g_autoptr (GstVloopScene) scene = make_scene (kind, plan, job);

  gst_vloop_plan_describe (plan, stats);
  if (scene == NULL || (way > 0 && !steer (kind, scene, way)))
    return;
  for (guint i = 0; i < G_N_ELEMENTS (frames); i++) {
    g_autoptr (GstBuffer)
        frame = gst_vloop_scene_get_frame (scene, frames[i], NULL);

    g_assert_nonnull (frame);
    g_assert_cmpuint (gst_buffer_get_size (frame), >=, scene->info.size);
  }
}

/* The input is the kind, one of four ways to play, and edits to a good plan. */
void
fuzz_try (const guint8 *data, gsize size)
{
  if (size < 2)
    return;

  const Kind kind = data[0] % N_KINDS;
  g_autoptr (GVariant) edited = g_variant_ref (kinds[kind].file->data);
  for (gsize at = 2; at + sizeof (PlanEdit) <= size; at += sizeof (PlanEdit)) {
    g_autoptr (GVariant) before = edited;

    edited = g_variant_ref_sink (
        plan_edit_apply ((const PlanEdit *) (data + at), before));
  }

  g_autoptr (GstVloopPlan) plan = load (kind, edited);
  if (plan != NULL)
    play (kind, plan, data[1] % 4);
}
