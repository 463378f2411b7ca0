/* Plays sprites on a stage.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-scene.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <string.h>

#include "sprite-painter.h"

/* A seek walks there from the nearest frame whose state is known. */
#define CHECKPOINT_STEP 1024
/* But no further than this: 19 hours at 30 frames a second. */
#define MAX_REPLAY (1 << 21)
/* The same for all the sprites of a stage that looks ahead. */
#define MAX_SLOW_REPLAY (1 << 18)

typedef struct
{
  GstVloopScene parent;
  const GstVideoInfo *canvas_layout;
  GstVloopStage stage;
  gfloat scale;
  GstVloopWalk walks[GST_VLOOP_MAX_SPRITES];
  gboolean is_pure; /* They have had the present controls from frame 0 on. */
  GArray *checkpoints; /* GstVloopWalk; all of a stage, while they are pure. */
  GstVloopSpritePainter *painter;

  GstVloopScene *background;
  guint8 *plate; /* Opaque, to show. */
  GstVloopPacker packer;
  GstVideoFrame behind; /* While a frame is drawn; or always, the plate. */
} SpriteScene;

static void
begin_walks (SpriteScene *self, guint64 n)
{
  for (guint i = 0; i < self->stage.n_walks; i++)
    self->walks[i] = gst_vloop_walk_begin (&self->stage, i, n);
}

static void
walk_to (SpriteScene *self, guint64 n)
{
  GstVloopWalk *walks = self->walks;
  const guint n_walks = self->stage.n_walks;
  const guint most = gst_vloop_stage_looks_ahead (&self->stage)
      ? MAX_SLOW_REPLAY / n_walks
      : MAX_REPLAY;
  const guint64 known = MIN (
      n / CHECKPOINT_STEP + 1, self->checkpoints->len / n_walks);

  if (n < walks->n || walks->n <= (MAX (known, 1) - 1) * CHECKPOINT_STEP) {
    if (known > 0)
      memcpy (walks,
          &g_array_index (
              self->checkpoints, GstVloopWalk, (known - 1) * n_walks),
          n_walks * sizeof *walks);
    else
      begin_walks (self, 0);
    self->is_pure = TRUE;
  }
  if (n - walks->n > most) {
    begin_walks (self, (n / CHECKPOINT_STEP - 1) * CHECKPOINT_STEP);
    self->is_pure = FALSE;
  }
  for (; walks->n < n; gst_vloop_stage_advance (&self->stage, walks)) {
    if (self->is_pure && walks->n < most &&
        walks->n ==
            (guint64) self->checkpoints->len / n_walks * CHECKPOINT_STEP)
      g_array_append_vals (self->checkpoints, walks, n_walks);
  }
}

static gboolean
sprite_scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  SpriteScene *self = (SpriteScene *) scene;

  walk_to (self, n);
  for (guint i = 0; i < self->stage.n_walks; i++) {
    for (gint k = 0; k < self->walks[i].n_layers; k++)
      gst_vloop_sources_add (sources, self->walks[i].layers[k].frame);
  }
  return FALSE;
}

static gfloat
get_foot (const GstVloopWalk *walk)
{
  return walk->place.y + walk->sprite->reach.y;
}

static gint
compare_depths (gconstpointer a, gconstpointer b, gpointer data)
{
  return (get_foot (a) > get_foot (b)) - (get_foot (a) < get_foot (b));
}

static void
sprite_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  SpriteScene *self = (SpriteScene *) scene;
  const GstVloopPicture canvas = gst_vloop_picture_wrap (
      self->canvas_layout, pixels);
  g_autoptr (GArray) walks = g_array_new (FALSE, FALSE, sizeof (GstVloopWalk));

  if (self->behind.data[0] != NULL)
    gst_vloop_packer_store (
        &self->packer, &self->behind, self->canvas_layout, pixels);
  else
    gst_vloop_sprite_painter_clear_canvas (&canvas);

  /* One that stands lower is nearer. */
  walk_to (self, n);
  g_array_append_vals (walks, self->walks, self->stage.n_walks);
  g_array_sort_with_data (walks, compare_depths, NULL);
  for (guint i = 0; i < walks->len; i++)
    gst_vloop_sprite_painter_draw (self->painter,
        &g_array_index (walks, GstVloopWalk, i), self->scale, &canvas);
}

static GstBuffer *
sprite_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  SpriteScene *self = (SpriteScene *) scene;
  const GstVideoInfo *info = &self->background->info;
  const GstClockTime middle = gst_vloop_frame_to_time (&scene->layout, n) +
      gst_vloop_frame_to_time (&scene->layout, 1) / 2;
  g_autoptr (GstBuffer) behind = gst_vloop_scene_get_frame (
      self->background, gst_vloop_time_to_frame (info, middle), error);

  if (behind == NULL ||
      !gst_vloop_memory_check (
          gst_video_frame_map (&self->behind, info, behind, GST_MAP_READ),
          error))
    return NULL;

  GstBuffer *frame = gst_vloop_scene_draw (scene, n, error);
  gst_video_frame_unmap (&self->behind);
  return frame;
}

static void
sprite_scene_clear (GstVloopScene *scene)
{
  SpriteScene *self = (SpriteScene *) scene;

  g_clear_pointer (&self->painter, gst_vloop_sprite_painter_free);
  g_clear_pointer (&self->background, gst_vloop_scene_unref);
  g_free (self->plate);
  gst_vloop_packer_clear (&self->packer);
  g_clear_pointer (&self->stage.controls.path, g_array_unref);
  g_array_unref (self->checkpoints);
}

static const GstVloopSceneClass plain_class = { .clear = sprite_scene_clear,
  .list_sources = sprite_scene_list_sources,
  .render = sprite_scene_render };
static const GstVloopSceneClass background_class = { .clear =
                                                         sprite_scene_clear,
  .render = sprite_scene_render,
  .get_frame = sprite_scene_get_frame };

/* The greatest width and height of the frames that show. */
static GstVloopBox
get_largest_box (const GstVloopSpritePlan *plan)
{
  GstVloopBox largest = { 0, 0, 0, 0 };

  for (guint k = 0; k < plan->n_sprites; k++) {
    for (guint t = 0; t < plan->parent.clip_frames; t++) {
      const GstVloopSpritePose *pose = &plan->sprites[k].poses[t];

      if (pose->is_whole) {
        largest.right = MAX (largest.right, pose->box.right - pose->box.left);
        largest.bottom = MAX (largest.bottom, pose->box.bottom - pose->box.top);
      }
    }
  }
  return largest;
}

static gboolean
check_stage (const GstVloopSpritePlan *plan, const GstVloopStageParams *params,
    GError **error)
{
  const GstVloopBox box = get_largest_box (plan);
  const gint width = box.right * params->scale;
  const gint height = box.bottom * params->scale;

  if (params->width < width || params->height < height ||
      MAX (params->width, params->height) > GST_VLOOP_MAX_SIDE)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_FORMAT,
        _ ("The output cannot be %dx%d: it must hold the subject, which takes "
           "%dx%d, and be at most %d pixels on a side."),
        params->width, params->height, width, height, GST_VLOOP_MAX_SIDE);
  return params->n_copies * plan->n_sprites <= GST_VLOOP_MAX_SPRITES ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("That would be %u sprites; the limit is %d."),
          params->n_copies * plan->n_sprites, GST_VLOOP_MAX_SPRITES);
}

static void
set_output (SpriteScene *self, const GstVloopStageParams *params)
{
  const GstVideoInfo *clip = &self->parent.layout;
  GstVideoInfo info;

  gst_video_info_set_format (
      &info, params->format, params->width, params->height);
  info.par_n = clip->par_n;
  info.par_d = clip->par_d;
  if (GST_VIDEO_INFO_IS_RGB (clip) ||
      clip->colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020) {
    info.colorimetry.primaries = clip->colorimetry.primaries;
    info.colorimetry.transfer = clip->colorimetry.transfer;
  }
  self->canvas_layout = gst_vloop_scene_set_output (&self->parent, &info);
}

static gboolean
set_background (
    SpriteScene *self, const GstVloopStageParams *params, GError **error)
{
  const GstVloopColour *plate = self->stage.plan->backdrop.plate;
  const GstVideoInfo *clip = &self->parent.layout;
  GstVideoInfo info;

  self->packer.crops = TRUE;
  if (params->background != NULL) {
    self->background = gst_vloop_scene_ref (params->background);
    self->parent.klass = &background_class;
  }
  if (params->background != NULL || !params->shows_plate || plate == NULL)
    return TRUE;

  gst_video_info_set_format (
      &info, GST_VIDEO_FORMAT_RGBA, clip->width, clip->height);
  info.par_n = clip->par_n;
  info.par_d = clip->par_d;
  self->plate = g_try_malloc (info.size);
  if (!gst_vloop_memory_check (self->plate != NULL, error))
    return FALSE;
  for (gsize i = 0; i < info.size; i++)
    self->plate[i] = i % 4 < 3 ? plate[i / 4].c[i % 4] : 255;
  self->behind = gst_vloop_frame_wrap (&info, self->plate);
  return TRUE;
}

gboolean
gst_vloop_sprite_scene_set_stage (
    GstVloopScene *scene, const GstVloopStageParams *params, GError **error)
{
  SpriteScene *self = (SpriteScene *) scene;

  if (!check_stage (self->stage.plan, params, error))
    return FALSE;
  set_output (self, params);
  self->scale = params->scale;
  self->stage.width = params->width / params->scale;
  self->stage.height = params->height / params->scale;
  self->stage.n_walks = params->n_copies * self->stage.plan->n_sprites;
  begin_walks (self, 0);
  return set_background (self, params, error);
}

GstVloopScene *
gst_vloop_sprite_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  SpriteScene *self = gst_vloop_scene_alloc (
      &plain_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  self->stage.plan = (const GstVloopSpritePlan *) plan;
  self->checkpoints = g_array_new (FALSE, FALSE, sizeof (GstVloopWalk));
  self->painter = gst_vloop_sprite_painter_new (
      scene, get_largest_box (self->stage.plan), error);
  return self->painter != NULL &&
          gst_vloop_sprite_scene_set_stage (scene,
              &GST_VLOOP_STAGE_PARAMS (clip->info.width, clip->info.height),
              error)
      ? g_steal_pointer (&scene)
      : NULL;
}

static gboolean
is_same_path (const GArray *a, const GArray *b)
{
  return a == b ||
      (a != NULL && b != NULL && a->len == b->len &&
          memcmp (a->data, b->data, a->len * sizeof (GstVloopOffset)) == 0);
}

void
gst_vloop_sprite_scene_steer (
    GstVloopScene *scene, const GstVloopSpriteControls *controls)
{
  SpriteScene *self = (SpriteScene *) scene;
  GstVloopSpriteControls *own = &self->stage.controls;
  GArray *old_path = own->path;

  if (!is_same_path (own->path, controls->path)) {
    for (guint i = 0; i < self->stage.n_walks; i++)
      self->walks[i].path_index = 0;
  } else if (own->seed == controls->seed &&
      own->has_target == controls->has_target &&
      own->target.x == controls->target.x &&
      own->target.y == controls->target.y &&
      own->repeats_path == controls->repeats_path &&
      own->turn_rate == controls->turn_rate)
    return;

  *own = *controls;
  if (own->path != NULL)
    g_array_ref (own->path);
  g_clear_pointer (&old_path, g_array_unref);
  g_array_set_size (self->checkpoints, 0);
  self->is_pure = FALSE;
}

GstVloopOffset
gst_vloop_sprite_scene_get_position (const GstVloopScene *scene)
{
  const SpriteScene *self = (const SpriteScene *) scene;

  return (GstVloopOffset){ self->walks->place.x / self->stage.width,
    self->walks->place.y / self->stage.height };
}
