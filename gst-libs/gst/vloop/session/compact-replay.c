/* Plays a compact video from its file, without keeping its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "compact-replay.h"

#include <gst/vloop/decode/replay.h>
#include <gst/vloop/methods/loop/compact.h>
#include <string.h>

#include "collect.h"

/* Each turn is at another frame of the video, and would need a decoder of its
 * own. So only the one that would take the most memory is decoded as it plays.
 * Of the others, which as a rule are small, just their own bytes are kept. */
typedef struct
{
  guint turn;
  guint first; /* The frame of the video that it begins with. */
  GArray *spans;
  gsize size; /* Of the spans together. */
  GstVloopFrameStore *frames; /* Each has the spans, one after another. */
} Part;

typedef struct
{
  GstVloopScene parent;

  GPtrArray *parts; /* Those that are kept. */
  GstVloopReplay *replay;
  GstVloopPacker packer;
  GstVideoFrame decoded; /* While a frame is drawn. */
} ReplayScene;

static void
part_free (gpointer data)
{
  Part *self = data;

  g_array_unref (self->spans);
  g_clear_pointer (&self->frames, gst_vloop_frame_store_free);
  g_free (self);
}

static Part *
get_part (GPtrArray *parts, const GstVloopLoopPlan *plan, guint turn)
{
  for (guint i = 0; i < parts->len; i++) {
    if (((Part *) parts->pdata[i])->turn == turn)
      return parts->pdata[i];
  }

  Part *part = g_new (Part, 1);
  *part = (Part){ .turn = turn,
    .first = turn > 1 ? GST_VLOOP_COMPACT_START : plan->still,
    .spans = g_array_new (FALSE, FALSE, sizeof (GstVloopSpan)) };
  g_ptr_array_add (parts, part);
  return part;
}

static GPtrArray *
list_parts (const GstVloopLoopPlan *plan, const GstVideoInfo *layout)
{
  g_autoptr (GArray) spans = gst_vloop_compact_list_spans (plan, layout);
  GPtrArray *parts = g_ptr_array_new_with_free_func (part_free);

  for (guint i = 0; i < spans->len; i++) {
    const GstVloopSpan *span = &g_array_index (spans, GstVloopSpan, i);
    Part *part = get_part (parts, plan, span->turn);

    g_array_append_vals (part->spans, span, 1);
    part->size += span->size;
  }
  return parts;
}

/* Removes the largest part that moves, and returns its turn; else 1. */
static guint
remove_largest (GPtrArray *parts)
{
  Part *largest = NULL;

  for (guint i = 0; i < parts->len; i++) {
    Part *part = parts->pdata[i];

    if (part->turn > 1 &&
        (largest == NULL ||
            (guint64) part->turn * part->size >
                (guint64) largest->turn * largest->size))
      largest = part;
  }

  const guint turn = largest != NULL ? largest->turn : 1;
  g_ptr_array_remove (parts, largest);
  return turn;
}

/* Adds the part's share of @pixels, which are frame @t of the video. */
static gboolean
gather (Part *part, guint t, const guint8 *pixels, GError **error)
{
  if (t < part->first || t >= part->first + part->turn)
    return TRUE;
  if (part->frames == NULL)
    part->frames = gst_vloop_frame_store_new (part->size);

  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_alloc (part->frames, error);
  if (frame == NULL)
    return FALSE;

  guint8 *to = frame->data;
  for (guint i = 0; i < part->spans->len; i++) {
    const GstVloopSpan *span = &g_array_index (part->spans, GstVloopSpan, i);

    memcpy (to, pixels + span->offset, span->size);
    to += span->size;
  }
  gst_vloop_frame_store_set (part->frames, t - part->first, frame);
  return TRUE;
}

static void
scatter (const Part *part, guint64 n, guint8 *pixels)
{
  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_acquire (part->frames, n % part->turn);
  const guint8 *from = frame->data;

  for (guint i = 0; i < part->spans->len; i++) {
    const GstVloopSpan *span = &g_array_index (part->spans, GstVloopSpan, i);

    memcpy (pixels + span->offset, from, span->size);
    from += span->size;
  }
}

static gboolean
map_frame (
    GstVloopReplay *replay, guint64 n, GstVideoFrame *frame, GError **error)
{
  g_autoptr (GstSample) sample = gst_vloop_replay_get (replay, n, error);
  GstVideoInfo info;

  return sample != NULL &&
      gst_vloop_info_from_caps (&info, gst_sample_get_caps (sample), error) &&
      gst_vloop_map_frame (frame, &info, gst_sample_get_buffer (sample), error);
}

/* Reads the start of the video: into @parts, and the frames that do not move
 * into the slots of @clip. */
static gboolean
read_start (const gchar *location, GPtrArray *parts, GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  guint n_frames = GST_VLOOP_COMPACT_START + 1;

  for (guint i = 0; i < parts->len; i++) {
    const Part *part = parts->pdata[i];

    n_frames = MAX (n_frames, part->first + part->turn);
  }

  g_autoptr (GstVloopReplay) replay = gst_vloop_replay_new (
      location, clip->times, 0, n_frames, 1, error);
  GstVloopPacker packer = { 0 };
  gboolean is_ok = replay != NULL;
  for (guint t = 0; is_ok && t < n_frames; t++) {
    g_autoptr (GstVloopFrame)
        frame = gst_vloop_frame_store_alloc (clip->frames, error);
    GstVideoFrame decoded;

    is_ok = frame != NULL && gst_vloop_job_check (job, error) &&
        map_frame (replay, t, &decoded, error);
    if (!is_ok)
      break;
    gst_vloop_packer_store (&packer, &decoded, &clip->info, frame->data);
    gst_video_frame_unmap (&decoded);
    if (t <= GST_VLOOP_COMPACT_START)
      gst_vloop_frame_store_set (clip->frames, t, frame);
    for (guint i = 0; is_ok && i < parts->len; i++)
      is_ok = gather (parts->pdata[i], t, frame->data, error);
  }
  gst_vloop_packer_clear (&packer);
  return is_ok;
}

static void
replay_scene_clear (GstVloopScene *scene)
{
  ReplayScene *self = (ReplayScene *) scene;

  g_clear_pointer (&self->replay, gst_vloop_replay_free);
  g_ptr_array_unref (self->parts);
  gst_vloop_packer_clear (&self->packer);
}

static void
replay_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  ReplayScene *self = (ReplayScene *) scene;

  gst_vloop_packer_store (
      &self->packer, &self->decoded, &scene->layout, pixels);
  for (guint i = 0; i < self->parts->len; i++)
    scatter (self->parts->pdata[i], n, pixels);
}

static GstBuffer *
replay_scene_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  ReplayScene *self = (ReplayScene *) scene;

  if (!map_frame (self->replay, n, &self->decoded, error))
    return NULL;

  GstBuffer *frame = gst_vloop_scene_draw (scene, n, error);
  gst_video_frame_unmap (&self->decoded);
  return frame;
}

static const GstVloopSceneClass replay_scene_class = {
  .clear = replay_scene_clear,
  .render = replay_scene_render,
  .get_frame = replay_scene_get_frame,
};

static GstVloopScene *
new_loop (const gchar *location, GstVloopPlan *plan, GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GPtrArray)
      parts = list_parts ((const GstVloopLoopPlan *) plan, &clip->info);
  const guint turn = remove_largest (parts);

  if (!read_start (location, parts, clip, job, error))
    return NULL;

  /* It has the sound; and all of the picture, if nothing moves. */
  g_autoptr (GstVloopScene)
      usual = gst_vloop_scene_new_in_job (clip, plan, job, error);
  if (usual == NULL || turn == 1)
    return g_steal_pointer (&usual);

  ReplayScene *self = gst_vloop_scene_alloc (
      &replay_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  scene->track = g_steal_pointer (&usual->track);
  self->parts = g_steal_pointer (&parts);
  self->replay = gst_vloop_replay_new (location, clip->times,
      GST_VLOOP_COMPACT_START, turn, gst_vloop_job_get_n_workers (job), error);

  /* Whoever asks for the first frame is playing already. */
  g_autoptr (GstSample) first =
      self->replay ? gst_vloop_replay_get (self->replay, 0, error) : NULL;
  return first != NULL ? g_steal_pointer (&scene) : NULL;
}

GstVloopScene *
gst_vloop_compact_replay_new (const gchar *location, GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopFrameStore)
      pool = gst_vloop_frame_store_new (clip->info.size);
  g_autoptr (GstVloopFrameStore)
      frames = gst_vloop_frame_store_new_sibling (pool, plan->clip_frames);
  GstVloopClip sparse = *clip;

  sparse.frames = frames;
  GstVloopScene *loop = new_loop (location, plan, &sparse, job, error);
  return loop ? gst_vloop_dynamism_scene_new (loop, &sparse, job) : NULL;
}
