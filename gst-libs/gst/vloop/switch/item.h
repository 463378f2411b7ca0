/* One of the streams that a sequencer is made of.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

#include "thumbnail.h"

/* Returns frame @n. It goes out at the stream time @time; that is
 * %GST_CLOCK_TIME_NONE if the frame is only being looked at. */
typedef GstBuffer *(*GstVloopItemFunc) (
    gpointer data, guint64 n, GstClockTime time, GError **error);

/* Any thread may use one; its function is called by one at a time. */
typedef struct
{
  GstVideoInfo info;
  guint64 length; /* Of a pass, in frames; 0 if there are none. */
  const GstVloopTrack *track; /* May be %NULL. */
  gpointer data;

  /*< private >*/
  GstVloopItemFunc render;
  GDestroyNotify free_data;
  GMutex lock;
  GstVloopPacker packer; /* For the sequencer that it is in. */
} GstVloopItem;

/* @data must keep @track alive. */
GstVloopItem *gst_vloop_item_new (const GstVideoInfo *info, guint64 length,
    const GstVloopTrack *track, GstVloopItemFunc render, gpointer data,
    GDestroyNotify free_data);
GstVloopItem *gst_vloop_item_ref (GstVloopItem *item);
void gst_vloop_item_unref (GstVloopItem *item);

/* From here on, positions and lengths count frames at the rate of @out. */

guint64 gst_vloop_item_get_length (
    const GstVloopItem *item, const GstVideoInfo *out);

/* A frame of another size or format is fitted to @out, in a block of @store. */
GstBuffer *gst_vloop_item_get_frame (GstVloopItem *item,
    const GstVideoInfo *out, const GstVloopFrameStore *store, guint64 position,
    GstClockTime time, GError **error);

/* Thumbnails of @n frames. Those that cannot be had are blank. */
GstVloopThumbnail *gst_vloop_item_preview (GstVloopItem *item,
    const GstVideoInfo *out, guint64 position, guint n,
    GCancellable *cancellable);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopItem, gst_vloop_item_unref)
