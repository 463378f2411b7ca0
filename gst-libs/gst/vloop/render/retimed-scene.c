/* A scene at another speed, rate or length.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "retimed-scene.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>

#include "inbetween.h"

#define N_HELD GST_VLOOP_INBETWEEN_FRAMES
#define STEPS GST_VLOOP_TIME_STEPS
#define NONE G_MININT64

/* One of the source's frames. */
typedef struct
{
  gint64 n; /* It may lie outside the source's pass. */
  GstBuffer *buffer; /* Mapped; or %NULL if none is held. */
  GstMapInfo map;
  guint8 *unpacked; /* Room for it in the layout, unless that is plain. */
  gboolean is_unpacked;
} Held;

typedef struct
{
  GstVloopScene parent;

  GstVloopScene *source;
  GstVloopRenderFunc render;
  gpointer data;
  GstVloopTimeMap map;

  Held held[N_HELD];
  GstVloopPacker unpacker;
  GstVloopInbetweener *inbetweener; /* Made when it is first needed. */
  gint64 pair; /* The first of the two frames that it has. */
  gboolean has_drawn;

  /* The frames in between, by the map's slots; %NULL if they are not kept. The
   * source keeps its own. */
  GstVloopFrameStore *kept;
} RetimedScene;

static void
let_go (Held *held)
{
  if (held->buffer != NULL)
    gst_buffer_unmap (held->buffer, &held->map);
  gst_clear_buffer (&held->buffer);
  held->is_unpacked = FALSE;
}

static void
retimed_scene_clear (GstVloopScene *scene)
{
  RetimedScene *self = (RetimedScene *) scene;

  for (gint i = 0; i < N_HELD; i++) {
    let_go (&self->held[i]);
    g_free (self->held[i].unpacked);
  }
  gst_vloop_packer_clear (&self->unpacker);
  g_clear_pointer (&self->inbetweener, gst_vloop_inbetweener_free);
  g_clear_pointer (&self->kept, gst_vloop_frame_store_free);
  gst_vloop_scene_unref (self->source);
}

/* @n is -1 or more. */
static Held *
hold (RetimedScene *self, gint64 n, GError **error)
{
  const gint64 length = self->map.source_length;
  Held *held = &self->held[(n + N_HELD) % N_HELD];

  if (held->buffer != NULL && held->n == n)
    return held;
  let_go (held);
  self->pair = NONE;
  self->has_drawn = TRUE;

  g_autoptr (GstBuffer) buffer = self->render (self->data, self->source,
      length > 0 ? (n + length) % length : MAX (n, 0), error);
  if (buffer == NULL ||
      !gst_vloop_memory_check (
          gst_buffer_map (buffer, &held->map, GST_MAP_READ), error))
    return NULL;
  held->n = n;
  held->buffer = g_steal_pointer (&buffer);
  return held;
}

static gboolean
is_plain (const GstVloopScene *scene)
{
  return gst_vloop_layout_is_plain (&scene->canvas_layout, &scene->info);
}

/* Frame @n in the layout. */
static guint8 *
get_pixels (RetimedScene *self, gint64 n, GError **error)
{
  const GstVloopScene *scene = &self->parent;
  Held *held = hold (self, n, error);

  if (held == NULL || is_plain (scene))
    return held != NULL ? held->map.data : NULL;
  if (held->unpacked == NULL)
    held->unpacked = g_try_malloc (scene->canvas_layout.size);
  if (!gst_vloop_memory_check (held->unpacked != NULL, error))
    return NULL;
  if (!held->is_unpacked) {
    const GstVideoFrame frame = gst_vloop_frame_wrap (
        &scene->info, held->map.data);

    gst_vloop_packer_store (
        &self->unpacker, &frame, &scene->canvas_layout, held->unpacked);
    held->is_unpacked = TRUE;
  }
  return held->unpacked;
}

static gboolean
set_pair (RetimedScene *self, gint64 first, GError **error)
{
  guint8 *frames[N_HELD];

  if (self->pair == first)
    return TRUE;
  if (self->inbetweener == NULL)
    self->inbetweener = gst_vloop_inbetweener_new (
        &self->parent.canvas_layout, self->parent.workers, error);
  if (self->inbetweener == NULL)
    return FALSE;
  for (gint i = 0; i < N_HELD; i++) {
    frames[i] = get_pixels (self, first - 1 + i, error);
    if (frames[i] == NULL)
      return FALSE;
  }
  gst_vloop_inbetweener_set_frames (self->inbetweener, frames);
  self->pair = first;
  return TRUE;
}

static guint64
locate (const RetimedScene *self, guint64 n)
{
  return self->map.source_length == 1
      ? 0
      : gst_vloop_time_map_locate (&self->map, n);
}

static void
retimed_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  RetimedScene *self = (RetimedScene *) scene;

  gst_vloop_inbetweener_draw (
      self->inbetweener, (gfloat) (locate (self, n) % STEPS) / STEPS, pixels);
}

static GstBuffer *
retimed_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  RetimedScene *self = (RetimedScene *) scene;
  const guint64 place = locate (self, n);

  if (place % STEPS == 0) {
    const Held *held = hold (self, place / STEPS, error);

    return held != NULL ? gst_buffer_copy (held->buffer) : NULL;
  }

  const guint slot =
      self->kept != NULL ? gst_vloop_time_map_get_slot (&self->map, n) : 0;
  GstVloopFrame *frame = self->kept != NULL
      ? gst_vloop_frame_store_acquire (self->kept, slot)
      : NULL;

  if (frame == NULL && set_pair (self, place / STEPS, error)) {
    frame = gst_vloop_scene_draw_frame (scene, n, error);
    if (frame != NULL && self->kept != NULL)
      gst_vloop_frame_store_set (self->kept, slot, frame);
  }
  return gst_vloop_frame_to_buffer (frame);
}

static const GstVloopSceneClass retimed_scene_class = {
  .clear = retimed_scene_clear,
  .render = retimed_scene_render,
  .get_frame = retimed_scene_get_frame,
};

/* Its plan is only a length. */
static const GstVloopPlanClass retimed_plan_class = { 0 };

/* As a pass is: if all fit the budget, beside the source's frames. */
static gboolean
can_keep (const GstVloopTimeMap *map, const GstVloopScene *source,
    const GstVloopClip *clip)
{
  if (map->length == 0 ||
      gst_vloop_time_map_count_slots (map) > 2 * GST_VLOOP_MAX_FRAMES)
    return FALSE;

  /* The first pass is never one of the longer. */
  const guint shorter = map->length / map->n_passes;
  guint64 n_frames = gst_vloop_time_map_count_slots (map) - shorter;

  for (guint n = 0; n < shorter; n++)
    n_frames += gst_vloop_time_map_locate (map, n) % STEPS != 0;
  return gst_vloop_memory_fits_scene (clip->max_bytes,
      n_frames * source->info.size + source->own_bytes +
          MAX ((guint64) source->plan->length * source->info.size,
              (guint64) source->plan->clip_frames * clip->info.size));
}

GstVloopScene *
gst_vloop_retimed_scene_new (GstVloopScene *source, const GstVloopTimeMap *map,
    const GstVideoInfo *info, GstVloopRenderFunc render, gpointer data,
    const GstVloopClip *clip, GstVloopJob *job)
{
  g_autoptr (GstVloopPlan) plan = gst_vloop_plan_alloc (
      &retimed_plan_class, sizeof (GstVloopPlan), clip);
  RetimedScene *self = gst_vloop_scene_alloc (
      &retimed_scene_class, sizeof *self, plan, clip, job);
  GstVloopScene *scene = &self->parent;

  plan->length = map->length;
  gst_vloop_info_copy_rate (&scene->info, info);
  gst_vloop_info_copy_rate (&scene->layout, info);
  gst_vloop_scene_set_output (scene, &source->info);
  gst_vloop_scene_forgo_sources (scene);
  self->source = gst_vloop_scene_ref (source);
  self->render = render;
  self->data = data;
  self->map = *map;
  self->pair = NONE;
  if (can_keep (map, source, clip))
    self->kept = gst_vloop_frame_store_new_sibling (
        scene->output, gst_vloop_time_map_count_slots (map));
  return scene;
}

gboolean
gst_vloop_scene_is_retimed (const GstVloopScene *scene)
{
  return scene->klass == &retimed_scene_class;
}

void
gst_vloop_retimed_scene_forget (GstVloopScene *scene)
{
  RetimedScene *self = (RetimedScene *) scene;

  if (!self->has_drawn)
    return;
  for (gint i = 0; i < N_HELD; i++)
    let_go (&self->held[i]);
  self->pair = NONE;
  g_clear_pointer (&self->kept, gst_vloop_frame_store_free);
}
