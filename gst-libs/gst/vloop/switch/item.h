/* One of the streams that a sequencer switches between.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/flatten.h>
#include <gst/vloop/model/scene-private.h>

#include "thumbnail.h"

typedef struct _GstVloopItem GstVloopItem;

/* Returns frame @n. It is output at the stream time @time, which is
 * %GST_CLOCK_TIME_NONE if the frame is only needed for matching. */
typedef GstBuffer *(*GstVloopItemFunc) (
    GstVloopItem *item, guint64 n, GstClockTime time, GError **error);

/* Thread-safe: calls to its function are serialized. */
struct _GstVloopItem
{
  GstVideoInfo info;
  guint64 length; /* Of a pass, in frames; 0 if it never repeats. */
  const GstVloopAudioTrack *track; /* May be %NULL. */
  GstVloopScene *scene; /* May be %NULL. */
  /* It has a beginning and an end, and jumping about in it takes long. */
  gboolean is_sequential;
  gpointer data;
  /* For the sequencer that it is in. Its crops and background may be set before
   * the item is shared. */
  GstVloopPacker packer;

  /*< private >*/
  GstVloopItemFunc render;
  GDestroyNotify free_data;
  GMutex lock;
  GstVloopFlattener flattener;
  /* The frame that was last fitted; and what came of it, once it has repeated.
   */
  GstBuffer *unfitted, *fitted;

  /* From gst_vloop_item_index(). */
  GstVloopThumbnail *thumbnails;
  guint n_thumbnails;
  guint64 mean_step; /* The difference between consecutive thumbnails. */
};

/* @data must keep @track alive. */
GstVloopItem *gst_vloop_item_new (const GstVideoInfo *info, guint64 length,
    const GstVloopAudioTrack *track, GstVloopItemFunc render, gpointer data);
/* Keeps a reference to @scene. @free_data, which may be %NULL, is called after
 * that is dropped. */
GstVloopItem *gst_vloop_item_new_for_scene (GstVloopScene *scene,
    GstVloopItemFunc render, gpointer data, GDestroyNotify free_data);
GstVloopItem *gst_vloop_item_ref (GstVloopItem *item);
void gst_vloop_item_unref (GstVloopItem *item);

/* From here on, positions and lengths count frames at the rate of @out. */

guint64 gst_vloop_item_get_length (
    const GstVloopItem *item, const GstVideoInfo *out);

/* A frame of another size or format is fitted to @out, in a block of @store.
 * What is drawn and not kept may be in a buffer of @peer_pool instead. */
GstBuffer *gst_vloop_item_get_frame (GstVloopItem *item,
    const GstVideoInfo *out, GstVloopPeerPool *peer_pool,
    const GstVloopFrameStore *store, guint64 position, GstClockTime time,
    GError **error);

/* Thumbnails of @n frames. One that fails to render is blank. */
GstVloopThumbnail *gst_vloop_item_preview (GstVloopItem *item,
    const GstVideoInfo *out, guint64 position, guint n,
    GCancellable *cancellable);

/* Keeps thumbnails of one pass, but of no more than @span, so that the best
 * frame to enter at is found without delay. Call before the item is shared. */
void gst_vloop_item_index (GstVloopItem *item, const GstVideoInfo *out,
    GstClockTime span, GCancellable *cancellable);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopItem, gst_vloop_item_unref)
