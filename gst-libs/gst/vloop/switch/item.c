/* One of the streams that a sequencer switches between.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "item.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>

GstVloopItem *
gst_vloop_item_new (const GstVideoInfo *info, guint64 length,
    const GstVloopAudioTrack *track, GstVloopItemFunc render, gpointer data)
{
  GstVloopItem *self = g_atomic_rc_box_new (GstVloopItem);

  *self = (GstVloopItem){ .info = *info,
    .length = length,
    .track = track,
    .data = data,
    .render = render };
  g_mutex_init (&self->lock);
  return self;
}

GstVloopItem *
gst_vloop_item_new_for_scene (GstVloopScene *scene, GstVloopItemFunc render,
    gpointer data, GDestroyNotify free_data)
{
  GstVloopItem *self = gst_vloop_item_new (&scene->info,
      gst_vloop_scene_count_frames (scene, 1), scene->track, render, data);

  self->scene = gst_vloop_scene_ref (scene);
  self->free_data = free_data;
  return self;
}

GstVloopItem *
gst_vloop_item_ref (GstVloopItem *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
item_clear (gpointer data)
{
  GstVloopItem *self = data;

  gst_vloop_packer_clear (&self->packer);
  gst_vloop_flattener_clear (&self->flattener);
  gst_clear_buffer (&self->unfitted);
  gst_clear_buffer (&self->fitted);
  g_mutex_clear (&self->lock);
  g_free (self->thumbnails);
  g_clear_pointer (&self->scene, gst_vloop_scene_unref);
  if (self->free_data != NULL)
    self->free_data (self->data);
}

void
gst_vloop_item_unref (GstVloopItem *self)
{
  g_atomic_rc_box_release_full (self, item_clear);
}

static guint64
rescale (guint64 n, const GstVideoInfo *from, const GstVideoInfo *to)
{
  return gst_util_uint64_scale (
      n, (guint64) to->fps_n * from->fps_d, (guint64) to->fps_d * from->fps_n);
}

guint64
gst_vloop_item_get_length (const GstVloopItem *self, const GstVideoInfo *out)
{
  return MAX (rescale (self->length, &self->info, out), self->length > 0);
}

static GstBuffer *
render (GstVloopItem *self, const GstVideoInfo *out, guint64 position,
    GstClockTime time, GstVloopPeerPool *peer_pool, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->scene != NULL)
    self->scene->peer_pool = peer_pool;
  GstBuffer *frame = self->render (
      self, rescale (position, out, &self->info), time, error);
  if (self->scene != NULL)
    self->scene->peer_pool = NULL;
  return frame;
}

static gboolean
has_same_frames (const GstVideoInfo *a, const GstVideoInfo *b)
{
  return a->finfo == b->finfo && a->width == b->width &&
      a->height == b->height && a->par_n == b->par_n && a->par_d == b->par_d &&
      a->colorimetry.matrix == b->colorimetry.matrix &&
      a->colorimetry.range == b->colorimetry.range;
}

/* A still gives the same memory again and again. */
static gboolean
has_same_memory (GstBuffer *buffer, const GstVideoFrame *frame)
{
  GstMapInfo map;

  if (buffer == NULL || !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return FALSE;

  const gboolean is_same = map.data == frame->map[0].data;
  gst_buffer_unmap (buffer, &map);
  return is_same;
}

static GstBuffer *
fit (GstVloopItem *self, const GstVideoFrame *frame, const GstVideoInfo *out,
    GstVloopPeerPool *peer_pool, const GstVloopFrameStore *store,
    GError **error)
{
  const gboolean is_repeat = has_same_memory (self->unfitted, frame);

  gst_buffer_replace (&self->unfitted, frame->buffer);
  if (!is_repeat)
    gst_clear_buffer (&self->fitted);
  if (self->fitted != NULL)
    return gst_buffer_copy (self->fitted);

  GstVloopSurface dest;
  if (!gst_vloop_surface_open (&dest, out, is_repeat ? NULL : peer_pool,
          GST_VLOOP_STRIDES_ANY, store, error))
    return NULL;

  const GstVideoFrame source = GST_VIDEO_INFO_HAS_ALPHA (&frame->info) &&
          !GST_VIDEO_INFO_HAS_ALPHA (out)
      ? gst_vloop_flatten (&self->flattener, frame, self->packer.background)
      : *frame;
  gst_vloop_packer_fit (&self->packer, &source, &dest.info, dest.data);

  GstBuffer *fitted = gst_vloop_surface_close (&dest);
  if (is_repeat)
    self->fitted = gst_buffer_copy (fitted);
  return fitted;
}

GstBuffer *
gst_vloop_item_get_frame (GstVloopItem *self, const GstVideoInfo *out,
    GstVloopPeerPool *peer_pool, const GstVloopFrameStore *store,
    guint64 position, GstClockTime time, GError **error)
{
  const gboolean is_same = has_same_frames (&self->info, out);
  g_autoptr (GstBuffer) own = render (
      self, out, position, time, is_same ? peer_pool : NULL, error);
  GstVideoFrame frame;

  if (own == NULL || is_same)
    return g_steal_pointer (&own);
  if (!gst_video_frame_map (&frame, &self->info, own, GST_MAP_READ)) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }

  GstBuffer *fitted = fit (self, &frame, out, peer_pool, store, error);
  gst_video_frame_unmap (&frame);
  return fitted;
}

GstVloopThumbnail *
gst_vloop_item_preview (GstVloopItem *self, const GstVideoInfo *out,
    guint64 position, guint n, GCancellable *cancellable)
{
  GstVloopThumbnail *run = g_new0 (GstVloopThumbnail, n);

  for (guint i = 0; i < n && !g_cancellable_is_cancelled (cancellable); i++) {
    g_autoptr (GstBuffer) frame = render (
        self, out, position + i, GST_CLOCK_TIME_NONE, NULL, NULL);

    if (frame != NULL)
      gst_vloop_thumbnail_init (&run[i], &self->info, frame);
  }
  return run;
}

void
gst_vloop_item_index (GstVloopItem *self, const GstVideoInfo *out,
    GstClockTime span, GCancellable *cancellable)
{
  const guint64 pass = gst_vloop_item_get_length (self, out);
  const guint64 limit = gst_vloop_duration_to_frames (out, span);
  const guint n = pass > 0 ? MIN (pass, limit) : limit;

  if (n == 0)
    return;

  self->n_thumbnails = n + 1;
  self->thumbnails = gst_vloop_item_preview (self, out, 0, n + 1, cancellable);
  for (guint i = 0; i < n; i++)
    self->mean_step += gst_vloop_thumbnail_compare (
        &self->thumbnails[i], &self->thumbnails[i + 1]);
  self->mean_step /= n;
}
