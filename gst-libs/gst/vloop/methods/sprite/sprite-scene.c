/* Drawing a sprite on a transparent stage.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-scene.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <string.h>

/* A seek walks there from the nearest frame whose state is known. */
#define CHECKPOINT_STEP 1024
/* But no further than this: 19 hours at 30 frames a second. */
#define MAX_REPLAY (1 << 21)
#define BAND 32

/* A cutout as a frame's layout holds it: planes, with alpha applied. */
typedef struct
{
  GstVloopCutout cutout;
  guint8 *data;
  GstVloopComponent components[4];
} Cel;

typedef struct
{
  GstVloopScene parent;
  const GstVloopKernels *kernels;
  const GstVideoInfo *canvas_layout;
  GstVloopStage stage;
  GstVloopWalk walk;
  gboolean is_pure; /* It has had the present controls from frame 0 on. */
  GArray *checkpoints; /* GstVloopWalk; of a pure walk. */
  Cel cels[GST_VLOOP_MAX_LAYERS];

  /* Of the frame being drawn. */
  GstVloopPicture canvas;
  GstVloopBox area;
} SpriteScene;

static void
walk_to (SpriteScene *self, guint64 n)
{
  const guint known = MIN (n / CHECKPOINT_STEP + 1, self->checkpoints->len);
  const GstVloopWalk start = known > 0
      ? g_array_index (self->checkpoints, GstVloopWalk, known - 1)
      : gst_vloop_walk_begin (&self->stage, 0);

  if (n < self->walk.n || self->walk.n <= start.n) {
    self->walk = start;
    self->is_pure = TRUE;
  }
  if (n - self->walk.n > MAX_REPLAY) {
    self->walk = gst_vloop_walk_begin (
        &self->stage, (n / CHECKPOINT_STEP - 1) * CHECKPOINT_STEP);
    self->is_pure = FALSE;
  }
  for (; self->walk.n < n; gst_vloop_walk_advance (&self->walk, &self->stage)) {
    if (self->is_pure && self->walk.n < MAX_REPLAY &&
        self->walk.n == (guint64) self->checkpoints->len * CHECKPOINT_STEP)
      g_array_append_val (self->checkpoints, self->walk);
  }
}

static gboolean
sprite_scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  SpriteScene *self = (SpriteScene *) scene;

  walk_to (self, n);
  for (gint k = 0; k < self->walk.n_layers; k++)
    gst_vloop_sources_add (sources, self->walk.layers[k].frame);
  return FALSE;
}

static inline guint8
get_blank (gint component)
{
  return component < GST_VIDEO_COMP_A ? 128 : 0;
}

/* With a transparent rim, since the resampler repeats edges. */
static void
cut_layer (guint k, guint worker, gpointer data)
{
  SpriteScene *self = data;
  const GstVloopSpritePlan *plan = self->stage.plan;
  const gint frame = self->walk.layers[k].frame;
  g_autoptr (GstVloopFrame)
      source = gst_vloop_frame_store_acquire (self->parent.sources, frame);
  Cel *cel = &self->cels[k];

  /* It cannot fail: the memory for the largest box is there. */
  gst_vloop_cutout_cut (&cel->cutout, &plan->backdrop, &self->parent.layout,
      source->data, plan->poses[frame].box, 1);

  const gint width = cel->cutout.width + 2, height = cel->cutout.height + 2;
  for (gint c = 0; c < 4; c++) {
    guint8 *plane = cel->data + (gsize) c * width * height;
    const GstVloopColour *in = cel->cutout.pixels;

    cel->components[c] = (GstVloopComponent){ .data = plane,
      .width = width,
      .height = height,
      .stride = width,
      .step = 1,
      .depth = 8 };
    memset (plane, get_blank (c), (gsize) width * height);
    for (gint y = 1; y < height - 1; y++) {
      for (gint x = 1; x < width - 1; x++, in++)
        plane[y * width + x] = c == GST_VIDEO_COMP_A
            ? in->c[3]
            : (in->c[c] * in->c[3] + 128 * (255 - in->c[3]) + 127) / 255;
    }
  }
}

/* Where in its cel each of a row's pixels lies. */
static void
map_row (const SpriteScene *self, gint k, gint y, gint32 *xs, gint32 *ys)
{
  const GstVloopWalk *walk = &self->walk;
  const GstVloopSpritePose *pose =
      &self->stage.plan->poses[walk->layers[k].frame];
  const GstVloopOffset back = { walk->turn.x, -walk->turn.y };
  const GstVloopOffset first = gst_vloop_offset_rotate (
      (GstVloopOffset){ self->area.left - walk->place.x, y - walk->place.y },
      back);
  const gint32 left = (first.x + pose->centre.x - pose->box.left + 1) *
      GST_VLOOP_PLACE_ONE;
  const gint32 top = (first.y + pose->centre.y - pose->box.top + 1) *
      GST_VLOOP_PLACE_ONE;
  const gint32 across = back.x * GST_VLOOP_PLACE_ONE;
  const gint32 down = back.y * GST_VLOOP_PLACE_ONE;

  for (gint i = 0; i < self->area.right - self->area.left; i++) {
    xs[i] = left + i * across;
    ys[i] = top + i * down;
  }
}

static void
draw_band (guint band, guint worker, gpointer data)
{
  const SpriteScene *self = data;
  const gint n = self->area.right - self->area.left;
  const gint top = self->area.top + band * BAND;
  g_autofree gint32 *places = g_new (gint32, 2 * (gsize) n);
  g_autofree gfloat *sums = g_new (gfloat, 4 * (gsize) n);
  g_autofree guint8 *samples = g_malloc (n);

  for (gint y = top; y < MIN (top + BAND, self->area.bottom); y++) {
    memset (sums, 0, 4 * sizeof *sums * n);
    for (gint k = 0; k < self->walk.n_layers; k++) {
      map_row (self, k, y, places, places + n);
      for (gint c = 0; c < 4; c++) {
        self->kernels->resample (
            samples, &self->cels[k].components[c], places, places + n, n);
        for (gint i = 0; i < n; i++)
          sums[c * n + i] += self->walk.layers[k].weight * samples[i];
      }
    }
    for (gint c = 0; c < 4; c++) {
      guint8 *row = gst_vloop_component_get_row (
          &self->canvas.components[c], y);

      for (gint i = 0; i < n; i++)
        row[self->area.left + i] = gst_vloop_level_round (sums[c * n + i]);
    }
  }
}

static void
sprite_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  SpriteScene *self = (SpriteScene *) scene;
  const GstVloopWalk *walk = &self->walk;
  GstVloopOffset low, high;

  walk_to (self, n);
  self->canvas = gst_vloop_picture_wrap (self->canvas_layout, pixels);
  for (gint c = 0; c < 4; c++) {
    const GstVloopComponent *plane = &self->canvas.components[c];

    memset (plane->data, get_blank (c), (gsize) plane->stride * plane->height);
  }

  gst_vloop_walk_get_extent (walk, self->stage.plan, &low, &high);
  self->area = (GstVloopBox){ MAX (walk->place.x + low.x, 0),
    MAX (walk->place.y + low.y, 0),
    MIN (walk->place.x + high.x + 1, self->stage.width),
    MIN (walk->place.y + high.y + 1, self->stage.height) };
  if (self->area.left >= self->area.right ||
      self->area.top >= self->area.bottom)
    return;
  gst_vloop_workers_run (scene->workers, walk->n_layers, cut_layer, self);
  gst_vloop_workers_run (scene->workers,
      (self->area.bottom - self->area.top + BAND - 1) / BAND, draw_band, self);
}

static void
sprite_scene_clear (GstVloopScene *scene)
{
  SpriteScene *self = (SpriteScene *) scene;

  for (gint k = 0; k < GST_VLOOP_MAX_LAYERS; k++) {
    gst_vloop_cutout_clear (&self->cels[k].cutout);
    g_free (self->cels[k].data);
  }
  g_clear_pointer (&self->stage.controls.path, g_array_unref);
  g_array_unref (self->checkpoints);
}

/* The greatest width and height of the frames that show. */
static GstVloopBox
get_largest_box (const GstVloopSpritePlan *plan)
{
  GstVloopBox largest = { 0, 0, 0, 0 };

  for (guint t = 0; t < plan->parent.clip_frames; t++) {
    const GstVloopBox box = plan->poses[t].box;

    if (plan->poses[t].is_whole) {
      largest.right = MAX (largest.right, box.right - box.left);
      largest.bottom = MAX (largest.bottom, box.bottom - box.top);
    }
  }
  return largest;
}

gboolean
gst_vloop_sprite_scene_set_stage (GstVloopScene *scene, GstVideoFormat format,
    gint width, gint height, GError **error)
{
  SpriteScene *self = (SpriteScene *) scene;
  const GstVloopBox box = get_largest_box (self->stage.plan);
  GstVideoInfo info;

  if (width < box.right || height < box.bottom ||
      MAX (width, height) > GST_VLOOP_MAX_SIDE)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_FORMAT,
        _ ("The output cannot be %dx%d: it must hold the subject, which takes "
           "%dx%d, and be at most %d pixels on a side."),
        width, height, box.right, box.bottom, GST_VLOOP_MAX_SIDE);

  gst_video_info_set_format (&info, format, width, height);
  info.par_n = scene->layout.par_n;
  info.par_d = scene->layout.par_d;
  if (GST_VIDEO_INFO_IS_RGB (&scene->layout) ||
      scene->layout.colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020) {
    info.colorimetry.primaries = scene->layout.colorimetry.primaries;
    info.colorimetry.transfer = scene->layout.colorimetry.transfer;
  }
  self->canvas_layout = gst_vloop_scene_set_output (scene, &info);
  self->stage.width = width;
  self->stage.height = height;
  self->walk = gst_vloop_walk_begin (&self->stage, 0);
  return TRUE;
}

GstVloopScene *
gst_vloop_sprite_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  static const GstVloopSceneClass klass = { .clear = sprite_scene_clear,
    .list_sources = sprite_scene_list_sources,
    .render = sprite_scene_render };
  SpriteScene *self = gst_vloop_scene_alloc (
      &klass, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  self->kernels = gst_vloop_kernels_get ();
  self->stage.plan = (const GstVloopSpritePlan *) plan;
  self->checkpoints = g_array_new (FALSE, FALSE, sizeof (GstVloopWalk));

  const GstVloopBox box = get_largest_box (self->stage.plan);
  const gsize size = (gsize) (box.right + 2) * (box.bottom + 2);
  for (gint k = 0; k < GST_VLOOP_MAX_LAYERS; k++) {
    self->cels[k].data = g_try_malloc_n (size, 4);
    if (self->cels[k].data == NULL ||
        !gst_vloop_cutout_reserve (&self->cels[k].cutout, size)) {
      gst_vloop_memory_set_error (error);
      return NULL;
    }
  }
  return gst_vloop_sprite_scene_set_stage (scene, GST_VIDEO_FORMAT_BGRA,
             clip->info.width, clip->info.height, error)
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

  if (!is_same_path (own->path, controls->path))
    self->walk.path_index = 0;
  else if (own->seed == controls->seed &&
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

  return (GstVloopOffset){ self->walk.place.x / self->stage.width,
    self->walk.place.y / self->stage.height };
}
