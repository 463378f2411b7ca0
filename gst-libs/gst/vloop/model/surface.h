/* The memory that an outgoing frame is drawn in: downstream's, or our own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/frame/frame-store.h>

/* A pool that downstream offered. It is configured, but only started when a
 * frame needs it. Belongs to the thread that renders. */
typedef struct
{
  GstBufferPool *pool; /* %NULL if there is none, or it proved useless. */
  gboolean is_bounded;

  /*< private >*/
  gboolean is_started;
  gboolean is_padded; /* Its frames lack the default strides and offsets. */
} GstVloopPeerPool;

void gst_vloop_peer_pool_clear (GstVloopPeerPool *peer);

typedef enum
{
  GST_VLOOP_STRIDES_DEFAULT,
  GST_VLOOP_STRIDES_ANY, /* But never less than the default. */
} GstVloopStrides;

typedef struct
{
  guint8 *data;
  GstVideoInfo info; /* Has the strides, and the offsets from @data. */
  GstVloopFrame *own; /* %NULL if the memory is downstream's. */

  /*< private >*/
  GstVideoFrame mapped;
} GstVloopSurface;

/* Finds memory for a frame of @info: a buffer of @peer, which may be %NULL, if
 * one is free now and has the @strides; else a frame of @store. It never waits,
 * so there is nothing for a flush to interrupt. */
gboolean gst_vloop_surface_open (GstVloopSurface *surface,
    const GstVideoInfo *info, GstVloopPeerPool *peer, GstVloopStrides strides,
    const GstVloopFrameStore *store, GError **error);

/* Returns what was drawn. */
GstBuffer *gst_vloop_surface_close (GstVloopSurface *surface);
