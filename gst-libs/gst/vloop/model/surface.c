/* The memory that an outgoing frame is drawn in: downstream's, or our own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "surface.h"

void
gst_vloop_peer_pool_clear (GstVloopPeerPool *self)
{
  if (self->is_started)
    gst_buffer_pool_set_active (self->pool, FALSE);
  gst_clear_object (&self->pool);
  *self = (GstVloopPeerPool){ 0 };
}

static GstBuffer *
try_acquire (GstBufferPool *pool)
{
  GstBufferPoolAcquireParams params = {
    .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
  };
  GstBuffer *buffer = NULL;

  return gst_buffer_pool_acquire_buffer (pool, &buffer, &params) == GST_FLOW_OK
      ? buffer
      : NULL;
}

static GstBuffer *
acquire (GstVloopPeerPool *self)
{
  if (!self->is_started)
    self->is_started = gst_buffer_pool_set_active (self->pool, TRUE);
  if (!self->is_started) {
    gst_vloop_peer_pool_clear (self);
    return NULL;
  }

  /* The last one is left to downstream, which may need it to copy a frame of
   * our own into while the others are queued behind that. */
  g_autoptr (GstBuffer) spare = self->is_bounded ? try_acquire (self->pool)
                                                 : NULL;
  return self->is_bounded && spare == NULL ? NULL : try_acquire (self->pool);
}

/* Takes the layout of the mapped frame. Returns %FALSE unless that is one block
 * with room for all that a frame of @info has. */
static gboolean
take_layout (
    GstVloopSurface *self, const GstVideoInfo *info, gboolean *is_padded)
{
  const GstVideoFrame *frame = &self->mapped;
  gboolean fits = gst_buffer_n_memory (frame->buffer) == 1;

  self->data = frame->data[0];
  self->info = *info;
  *is_padded = gst_buffer_get_size (frame->buffer) <
      frame->info.offset[0] + info->size;
  for (guint p = 0; fits && p < GST_VIDEO_INFO_N_PLANES (info); p++) {
    const guint8 *plane = frame->data[p];

    self->info.offset[p] = plane - self->data;
    self->info.stride[p] = frame->info.stride[p];
    fits = plane >= self->data && self->info.stride[p] >= info->stride[p];
    *is_padded |= self->info.offset[p] != info->offset[p] ||
        self->info.stride[p] != info->stride[p];
  }
  return fits;
}

static gboolean
can_use (const GstVloopPeerPool *peer, GstVloopStrides strides)
{
  return peer != NULL && peer->pool != NULL &&
      (strides == GST_VLOOP_STRIDES_ANY || !peer->is_padded);
}

static gboolean
borrow (GstVloopSurface *self, const GstVideoInfo *info, GstVloopPeerPool *peer,
    GstVloopStrides strides)
{
  g_autoptr (GstBuffer) buffer = can_use (peer, strides) ? acquire (peer)
                                                         : NULL;

  if (buffer == NULL)
    return FALSE;
  /* Some scenes read what they have drawn. */
  if (!gst_video_frame_map (&self->mapped, info, buffer,
          GST_MAP_READWRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
    gst_vloop_peer_pool_clear (peer);
    return FALSE;
  }
  if (!take_layout (self, info, &peer->is_padded))
    gst_vloop_peer_pool_clear (peer);
  if (!can_use (peer, strides)) {
    gst_video_frame_unmap (&self->mapped);
    return FALSE;
  }
  self->mapped.buffer = g_steal_pointer (&buffer);
  return TRUE;
}

gboolean
gst_vloop_surface_open (GstVloopSurface *self, const GstVideoInfo *info,
    GstVloopPeerPool *peer, GstVloopStrides strides,
    const GstVloopFrameStore *store, GError **error)
{
  self->own = NULL;
  if (borrow (self, info, peer, strides))
    return TRUE;

  self->own = gst_vloop_frame_store_alloc (store, error);
  if (self->own == NULL)
    return FALSE;
  self->data = self->own->data;
  self->info = *info;
  return TRUE;
}

GstBuffer *
gst_vloop_surface_close (GstVloopSurface *self)
{
  if (self->own != NULL)
    return gst_vloop_frame_to_buffer (self->own);

  GstBuffer *buffer = self->mapped.buffer;
  gst_video_frame_unmap (&self->mapped);
  return buffer;
}
