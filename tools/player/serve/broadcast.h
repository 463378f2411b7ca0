/* The outlet that encodes the stream, once for all viewers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../picture.h"
#include "../../http/listener.h"

/* Two groups of pictures last this long, to the nearest frame. */
#define VLOOP_SEGMENT_SECONDS 2

/* A server that viewers connect to. */
typedef struct _VloopChannel VloopChannel;
struct _VloopChannel
{
  gchar *url;
  VloopListener *listener;

  /* Adds elements to @pipeline that take H.264 from the tee @video, and AAC
   * from the tee @audio, which may be %NULL. Called once, from any thread. */
  void (*attach) (VloopChannel *channel, GstBin *pipeline, GstElement *video,
      GstElement *audio);
  void (*free) (VloopChannel *channel);
};

/* Enough for a viewer of either. */
#define VLOOP_MIN_CHANNEL_DESCRIPTORS 48

/* Each listens at once, in the main loop. With @port 0 it takes a free one. Its
 * viewers never take more than @n_descriptors. */
VloopChannel *vloop_rtsp_new (
    const gchar *address, guint16 port, guint n_descriptors, GError **error);
VloopChannel *vloop_hls_new (
    const gchar *address, guint16 port, guint n_descriptors, GError **error);

typedef struct
{
  gint width, height; /* Before it is turned; 0 for the first frame's. */
  guint bitrate; /* In kbit/s; 0 for what suits the size. */
  GPtrArray *channels; /* They must outlive the outlet. */
  const VloopPictureOptions *picture; /* Likewise. */
  gboolean may_have_audio; /* For a stream that begins blank. */
} VloopBroadcastSetup;

/* The first frame fixes the size and rate, and whether there is sound. */
VloopOutlet *vloop_broadcast_new (
    const VloopBroadcastSetup *setup, GError **error);
void vloop_broadcast_free (VloopOutlet *outlet);

/* For channels: adds a queue from @tee to the pad of @element called @pad. */
void vloop_broadcast_tap (
    GstBin *pipeline, GstElement *tee, GstElement *element, const gchar *pad);

/* Fails with the name of the first of @factories that is missing. */
gboolean vloop_check_elements (const gchar *const *factories, GError **error);
