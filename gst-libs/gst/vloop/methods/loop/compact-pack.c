/* Repacks a loop: each place's turn comes first, and is then held (Liao et al.
 * 2013, section 8). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <string.h>

#include "compact.h"

#define START GST_VLOOP_COMPACT_START
#define WEIGHT_BITS 14
/* Far enough from frame 0 for a dynamism scene not to fade between them. */
#define FAR_FRAME 100

/* The plan of the video itself, which plays once from end to end. */
typedef struct
{
  GstVloopPlan parent;

  GstVloopPlan *source;
  guint longest;
} PackPlan;

typedef struct
{
  GstVloopScene *source;
  GstVloopScene
      *scene; /* Its sources are the frames, up to the longest turn. */
  guint longest;
  GArray *spans;
  GstVloopPacker packer;
  guint8 *pixels; /* The source's latest frame. */
} Repack;

static void
repack_clear (Repack *self)
{
  g_clear_pointer (&self->scene, gst_vloop_scene_unref);
  g_clear_pointer (&self->spans, g_array_unref);
  gst_vloop_packer_clear (&self->packer);
  g_free (self->pixels);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Repack, repack_clear)

static void
pack_plan_clear (GstVloopPlan *plan)
{
  gst_vloop_plan_unref (((PackPlan *) plan)->source);
}

static void
pack_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const PackPlan *self = (const PackPlan *) plan;

  self->source->klass->describe (self->source, stats);
  gst_structure_set (stats, "loop-start-frame", G_TYPE_UINT, START,
      "loop-stop-frame", G_TYPE_UINT, START + self->longest, NULL);
}

static const GstVloopPlanClass pack_plan_class = {
  .clear = pack_plan_clear,
  .describe = pack_plan_describe,
};

static void
pack_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  const PackPlan *plan = (const PackPlan *) scene->plan;
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_acquire (
      scene->sources, MIN (n % plan->parent.length, START + plan->longest - 1));

  memcpy (pixels, frame->data, scene->layout.size);
}

static const GstVloopSceneClass pack_scene_class = {
  .render = pack_scene_render,
  .get_frame = gst_vloop_scene_draw,
};

static GstVloopScene *
make_scene (const Repack *self, guint n_frames, const GstVloopClip *clip,
    GstVloopJob *job)
{
  PackPlan *plan = gst_vloop_plan_alloc (&pack_plan_class, sizeof *plan, clip);

  plan->parent.length = plan->parent.clip_frames = n_frames;
  plan->source = gst_vloop_plan_ref (self->source->plan);
  plan->longest = self->longest;

  GstVloopScene *scene = gst_vloop_scene_alloc (
      &pack_scene_class, sizeof *scene, &plan->parent, clip, job);
  gst_vloop_plan_unref (&plan->parent);
  /* No frame of it may be skipped or repeated. */
  gst_vloop_info_copy_rate (&scene->info, &scene->layout);
  gst_vloop_info_copy_rate (&self->source->info, &scene->layout);
  scene->track = g_steal_pointer (&self->source->track);
  return scene;
}

static gboolean
fetch (Repack *self, gdouble dynamism, guint n, GError **error)
{
  GstVideoFrame frame;

  gst_vloop_dynamism_scene_set_levels (self->source, dynamism, NULL, 0);
  g_autoptr (GstBuffer)
      buffer = gst_vloop_scene_get_frame (self->source, n, error);
  if (buffer == NULL)
    return FALSE;
  if (!gst_video_frame_map (
          &frame, &self->source->info, buffer, GST_MAP_READ)) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }
  gst_vloop_packer_store (
      &self->packer, &frame, &self->scene->layout, self->pixels);
  gst_video_frame_unmap (&frame);
  return TRUE;
}

/* Starts frame @t as a copy of the one before, which holds what has ended. */
static gboolean
add_frame (Repack *self, guint t, GError **error)
{
  GstVloopFrameStore *store = self->scene->sources;
  g_autoptr (GstVloopFrame)
      before = t > 0 ? gst_vloop_frame_store_acquire (store, t - 1) : NULL;
  g_autoptr (GstVloopFrame) frame = gst_vloop_frame_store_alloc (store, error);

  if (frame == NULL)
    return FALSE;
  memcpy (frame->data, before != NULL ? before->data : self->pixels,
      self->scene->layout.size);
  gst_vloop_frame_store_set (store, t, frame);
  return TRUE;
}

static inline void
mix (guint8 *restrict own, const guint8 *restrict other, gint n, gint weight,
    gboolean is_deep)
{
  for (gint i = 0; i < n; i++) {
    const gint value = gst_vloop_sample_get (own, i, is_deep);
    const gint change = gst_vloop_sample_get (other, i, is_deep) - value;

    gst_vloop_sample_set (own, i, is_deep,
        value + ((change * weight + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS));
  }
}

/* Feathering and Poisson corrections carry a little of each period into its
 * neighbours, so a place's second turn differs slightly from its first, and
 * either alone would pop at its end. What is kept dissolves from the second to
 * the first: it ends on the frame before the one that it starts with. */
static gboolean
place (Repack *self, guint n, GError **error)
{
  GstVloopFrameStore *store = self->scene->sources;
  g_autofree GstVloopFrame **frames = g_new0 (GstVloopFrame *, self->longest);
  const guint length = self->source->plan->length;
  const gboolean is_deep = self->scene->layout.finfo->depth[0] > 8;
  guint i;

  for (i = 0; i < self->spans->len; i++) {
    const GstVloopSpan *span = &g_array_index (self->spans, GstVloopSpan, i);
    const guint turn = span->turn, t = n < turn ? n : n - turn;

    if (n >= turn && (turn == 1 || turn == length || n >= 2 * turn))
      continue;
    if (frames[t] == NULL)
      frames[t] = gst_vloop_frame_store_take (store, START + t, error);
    if (frames[t] == NULL)
      break;

    const guint8 *from = self->pixels + span->offset;
    guint8 *to = frames[t]->data + span->offset;
    const gint weight = ((turn - 1 - t) << WEIGHT_BITS) / turn;
    if (n < turn)
      memcpy (to, from, span->size);
    else if (is_deep)
      mix (to, from, span->size / 2, weight, TRUE);
    else
      mix (to, from, span->size, weight, FALSE);
  }
  for (guint t = 0; t < self->longest; t++) {
    if (frames[t] != NULL)
      gst_vloop_frame_store_set (store, START + t, frames[t]);
    gst_vloop_frame_release (frames[t]);
  }
  return i == self->spans->len;
}

static guint
count_needed (const Repack *self)
{
  guint n = self->longest;

  for (guint i = 0; i < self->spans->len; i++) {
    const guint turn = g_array_index (self->spans, GstVloopSpan, i).turn;

    if (turn != self->source->plan->length)
      n = MAX (n, 2 * turn);
  }
  return n;
}

static gboolean
fill (Repack *self, GstVloopJob *job, GError **error)
{
  const guint n_needed = count_needed (self);

  if (!fetch (self, 0, FAR_FRAME, error) ||
      !add_frame (self, GST_VLOOP_COMPACT_STILL, error))
    return FALSE;
  for (guint n = 0; n < n_needed; n++) {
    if (!gst_vloop_job_check (job, error) || !fetch (self, 1, n, error) ||
        (n < self->longest && !add_frame (self, START + n, error)) ||
        !place (self, n, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
take_fingerprint (
    const Repack *self, GstVloopFingerprint *fingerprint, GError **error)
{
  const GstVideoInfo *layout = &self->scene->layout;
  g_autoptr (GstVloopProxy) proxy = gst_vloop_proxy_new (layout);
  guint frames[GST_VLOOP_PRINT_FRAMES];

  gst_vloop_fingerprint_list_frames (self->longest, frames);
  for (guint k = 0; k < GST_VLOOP_PRINT_FRAMES; k++) {
    g_autoptr (GstVloopFrame)
        frame = gst_vloop_frame_store_acquire (self->scene->sources, frames[k]);
    const GstVloopPicture picture = gst_vloop_picture_wrap (
        layout, frame->data);

    if (!gst_vloop_proxy_set (proxy, k, &picture, error))
      return FALSE;
    frames[k] = k;
  }
  gst_vloop_fingerprint_take (fingerprint, proxy, frames);
  return TRUE;
}

GstVloopScene *
gst_vloop_compact_pack (GstVloopScene *source, const GstVloopClip *clip,
    GstVloopJob *job, GstVloopPlanFile **file, GError **error)
{
  const GstVloopLevels *levels = gst_vloop_dynamism_scene_get_levels (
      source, error);
  if (levels == NULL)
    return NULL;

  GstVloopCompactPlan *compact = gst_vloop_compact_plan_new (
      (const GstVloopLoopPlan *) source->plan, levels, clip, error);
  if (compact == NULL)
    return NULL;

  g_autoptr (GstVloopPlan) plan = &compact->loop.parent;
  g_auto (Repack) self = { .source = source,
    .longest = gst_vloop_compact_plan_get_longest (compact),
    .spans = gst_vloop_compact_list_spans (&compact->loop, &clip->info),
    .pixels = g_try_malloc0 (clip->info.size) };

  if (!gst_vloop_memory_check (self.pixels != NULL, error))
    return NULL;
  gst_vloop_job_begin_stage (job, "pack", 1);
  self.scene = make_scene (&self, plan->clip_frames, clip, job);
  if (!fill (&self, job, error) ||
      !take_fingerprint (&self, &compact->fingerprint, error))
    return NULL;
  *file = gst_vloop_compact_plan_save (compact);
  return g_steal_pointer (&self.scene);
}
