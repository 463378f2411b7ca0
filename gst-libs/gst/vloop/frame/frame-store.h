/* Keeps numbered frames, and lends them out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#include "frame-pool.h"

/* A frame on loan. Its bytes stay as they are until it is released, whatever
 * becomes of the store. Once it is in a store, they may move to the disk. */
typedef struct
{
  guint8 *data; /* 64-byte aligned. Read-only once it is in a store. */

  /*< private >*/
  gatomicrefcount refcount;
  GstVloopFramePool *pool;
  GstVloopFrameChunk *chunk;
  gboolean is_stored;
} GstVloopFrame;

/* Slots that are each empty or hold a frame, which other slots and stores may
 * share. Any number of threads may read a slot, or one may change it; changing
 * the length needs the whole store. */
typedef struct
{
  guint length;

  /*< private >*/
  GstVloopFrame **slots;
  GstVloopFramePool *pool;
} GstVloopFrameStore;

GstVloopFrameStore *gst_vloop_frame_store_new (gsize frame_size);
/* One whose frames are the last to go to the disk. */
GstVloopFrameStore *gst_vloop_frame_store_new_for_proxy (gsize frame_size);
/* A store of @length empty slots, which draws on the same memory as @store. */
GstVloopFrameStore *gst_vloop_frame_store_new_sibling (
    const GstVloopFrameStore *store, guint length);
/* A sibling that shares all of @store's frames. */
GstVloopFrameStore *gst_vloop_frame_store_copy (
    const GstVloopFrameStore *store);
void gst_vloop_frame_store_free (GstVloopFrameStore *store);

/* Lends frame @t, or returns %NULL if its slot is empty. */
GstVloopFrame *gst_vloop_frame_store_acquire (
    const GstVloopFrameStore *store, guint t);
/* @frame may be %NULL. */
void gst_vloop_frame_release (GstVloopFrame *frame);
/* Says that frame @t will soon be acquired. */
void gst_vloop_frame_store_prefetch (const GstVloopFrameStore *store, guint t);

/* Hands the loan to a buffer, which is writable if the frame is in no store.
 * %NULL gives %NULL. */
GstBuffer *gst_vloop_frame_to_buffer (GstVloopFrame *frame);

/* Lends a new frame to write, which is in no slot yet. */
GstVloopFrame *gst_vloop_frame_store_alloc (
    const GstVloopFrameStore *store, GError **error);
/* The same, but with the bytes of frame @t, whose slot is empty afterwards.
 * They are copied only if someone else has that frame, or it is on the disk. */
GstVloopFrame *gst_vloop_frame_store_take (
    GstVloopFrameStore *store, guint t, GError **error);

/* Puts @frame, which may be %NULL, in slot @t; the caller still has to release
 * it. A @t that equals the length adds a slot. */
void gst_vloop_frame_store_set (
    GstVloopFrameStore *store, guint t, GstVloopFrame *frame);
/* Puts frame @t of @from in slot @t, without a loan. */
void gst_vloop_frame_store_share (
    GstVloopFrameStore *store, const GstVloopFrameStore *from, guint t);
/* Makes the store consist of the @n frames that @order lists. */
void gst_vloop_frame_store_select (
    GstVloopFrameStore *store, const guint *order, guint n);

/* Says that about @n_frames more will be made soon. */
void gst_vloop_frame_store_reserve (GstVloopFrameStore *store, guint n_frames);

/* Gives the system back the memory that waits to be used again. */
void gst_vloop_frame_store_trim (GstVloopFrameStore *store);

/* Frame @t without a loan, until its slot changes. Only for the proxy, which is
 * small and is read a row at a time. */
static inline guint8 *
gst_vloop_frame_store_peek (const GstVloopFrameStore *store, guint t)
{
  gst_vloop_pager_check_reading ();
  return store->slots[t]->data;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopFrame, gst_vloop_frame_release)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopFrameStore, gst_vloop_frame_store_free)
