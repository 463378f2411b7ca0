/* Keeps numbered frames, and lends them out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "frame-store.h"

#include <gst/vloop/base/memory.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static GstVloopFrameStore *
store_new (GstVloopFramePool *pool, guint length)
{
  GstVloopFrameStore *self = g_new (GstVloopFrameStore, 1);

  *self =
      (GstVloopFrameStore){ length, g_new0 (GstVloopFrame *, length), pool };
  return self;
}

GstVloopFrameStore *
gst_vloop_frame_store_new (gsize frame_size)
{
  return store_new (
      gst_vloop_frame_pool_new (frame_size, GST_VLOOP_PAGE_FIRST), 0);
}

GstVloopFrameStore *
gst_vloop_frame_store_new_for_proxy (gsize frame_size)
{
  return store_new (
      gst_vloop_frame_pool_new (frame_size, GST_VLOOP_PAGE_LAST), 0);
}

GstVloopFrameStore *
gst_vloop_frame_store_new_sibling (
    const GstVloopFrameStore *store, guint length)
{
  return store_new (gst_vloop_frame_pool_ref (store->pool), length);
}

GstVloopFrameStore *
gst_vloop_frame_store_copy (const GstVloopFrameStore *store)
{
  GstVloopFrameStore *self = gst_vloop_frame_store_new_sibling (
      store, store->length);

  for (guint t = 0; t < self->length; t++)
    gst_vloop_frame_store_share (self, store, t);
  return self;
}

void
gst_vloop_frame_store_free (GstVloopFrameStore *self)
{
  gst_vloop_frame_store_select (self, NULL, 0);
  gst_vloop_frame_pool_unref (self->pool);
  g_free (self);
}

static GstVloopMapping *
get_mapping (const GstVloopFrame *frame)
{
  return gst_vloop_frame_chunk_get_mapping (frame->chunk);
}

static gsize
get_size (const GstVloopFrame *frame)
{
  return gst_vloop_frame_pool_get_block_size (frame->pool);
}

static GstVloopFrame *
frame_ref (GstVloopFrame *frame)
{
  if (frame != NULL)
    g_atomic_ref_count_inc (&frame->refcount);
  return frame;
}

GstVloopFrame *
gst_vloop_frame_store_acquire (const GstVloopFrameStore *self, guint t)
{
  g_return_val_if_fail (t < self->length, NULL);

  gst_vloop_pager_check ();
  return frame_ref (self->slots[t]);
}

void
gst_vloop_frame_release (GstVloopFrame *frame)
{
  if (frame == NULL || !g_atomic_ref_count_dec (&frame->refcount))
    return;

  if (frame->is_stored)
    gst_vloop_mapping_forget (get_mapping (frame));
  else
    gst_vloop_mapping_end_write (get_mapping (frame), FALSE);
  gst_vloop_frame_pool_give_back (frame->pool, frame->chunk, frame->data);
  gst_vloop_frame_pool_unref (frame->pool);
  g_free (frame);
}

void
gst_vloop_frame_store_prefetch (const GstVloopFrameStore *self, guint t)
{
  const GstVloopFrame *frame = self->slots[t];

  if (frame != NULL && gst_vloop_mapping_is_on_disk (get_mapping (frame))) {
    const gsize into = (guintptr) frame->data % sysconf (_SC_PAGESIZE);

    madvise (frame->data - into, get_size (frame) + into, MADV_WILLNEED);
  }
}

GstBuffer *
gst_vloop_frame_to_buffer (GstVloopFrame *frame)
{
  if (frame == NULL)
    return NULL;
  return gst_buffer_new_wrapped_full (
      frame->is_stored ? GST_MEMORY_FLAG_READONLY : 0, frame->data,
      get_size (frame), 0, get_size (frame), frame,
      (GDestroyNotify) gst_vloop_frame_release);
}

GstVloopFrame *
gst_vloop_frame_store_alloc (const GstVloopFrameStore *self, GError **error)
{
  GstVloopFrameChunk *chunk = NULL;
  guint8 *data = gst_vloop_frame_pool_take (self->pool, &chunk);

  if (!gst_vloop_memory_check (data != NULL, error))
    return NULL;
  gst_vloop_pager_check ();

  GstVloopFrame *frame = g_new0 (GstVloopFrame, 1);
  frame->data = data;
  frame->pool = gst_vloop_frame_pool_ref (self->pool);
  frame->chunk = chunk;
  g_atomic_ref_count_init (&frame->refcount);
  return frame;
}

GstVloopFrame *
gst_vloop_frame_store_take (GstVloopFrameStore *self, guint t, GError **error)
{
  GstVloopFrame *frame = self->slots[t];

  if (g_atomic_ref_count_compare (&frame->refcount, 1) &&
      gst_vloop_mapping_begin_write (get_mapping (frame))) {
    gst_vloop_mapping_forget (get_mapping (frame));
    frame->is_stored = FALSE;
    return g_steal_pointer (&self->slots[t]);
  }

  GstVloopFrame *copy = gst_vloop_frame_store_alloc (self, error);
  if (copy != NULL) {
    memcpy (copy->data, frame->data, get_size (frame));
    gst_vloop_frame_store_set (self, t, NULL);
  }
  return copy;
}

void
gst_vloop_frame_store_set (
    GstVloopFrameStore *self, guint t, GstVloopFrame *frame)
{
  g_return_if_fail (t <= self->length);

  if (frame != NULL && !frame->is_stored) {
    frame->is_stored = TRUE;
    gst_vloop_mapping_end_write (get_mapping (frame), TRUE);
  }
  frame_ref (frame);
  if (t == self->length)
    self->slots = g_renew (GstVloopFrame *, self->slots, ++self->length);
  else
    gst_vloop_frame_release (self->slots[t]);
  self->slots[t] = frame;
}

void
gst_vloop_frame_store_share (
    GstVloopFrameStore *self, const GstVloopFrameStore *from, guint t)
{
  gst_vloop_frame_store_set (self, t, from->slots[t]);
}

void
gst_vloop_frame_store_select (
    GstVloopFrameStore *self, const guint *order, guint n)
{
  g_autofree GstVloopFrame **old = self->slots;

  self->slots = g_new (GstVloopFrame *, n);
  for (guint i = 0; i < n; i++)
    self->slots[i] = frame_ref (old[order[i]]);
  for (guint t = 0; t < self->length; t++)
    gst_vloop_frame_release (old[t]);
  self->length = n;
}

void
gst_vloop_frame_store_reserve (GstVloopFrameStore *self, guint n_frames)
{
  gst_vloop_frame_pool_reserve (self->pool, n_frames);
}

void
gst_vloop_frame_store_trim (GstVloopFrameStore *self)
{
  gst_vloop_frame_pool_trim (self->pool);
}
