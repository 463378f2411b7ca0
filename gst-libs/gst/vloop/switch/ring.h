/* The frames of a live source: those still to go out, and the last few seconds.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/clip-private.h>

/* Frames wait for their turn this long at most. */
#define GST_VLOOP_RING_MAX_WAIT (2 * GST_SECOND)

/* One thread may add while another does the rest. */
typedef struct _GstVloopRing GstVloopRing;

/* @info has the rate at which frames are taken. The ring remembers @duration,
 * or as much as fits in its share of @max_bytes. */
GstVloopRing *gst_vloop_ring_new (const GstVideoInfo *info,
    GstClockTime duration, guint64 max_bytes, GError **error);
void gst_vloop_ring_free (GstVloopRing *ring);

/* Of the frames that come out: progressive, and without padding. */
const GstVideoInfo *gst_vloop_ring_get_info (const GstVloopRing *ring);
/* How much it does remember. */
GstClockTime gst_vloop_ring_get_duration (const GstVloopRing *ring);

/* Copies @frame, scaled to fit if need be. */
gboolean gst_vloop_ring_add (GstVloopRing *ring, const GstVideoFrame *frame,
    GstClockTime time, GError **error);

/* The frame for @time, or %NULL if the last one must be shown again. Times come
 * one frame apart; however the source's jitter, no frame is left out until it
 * has gained on them by most of a frame. */
GstBuffer *gst_vloop_ring_take (GstVloopRing *ring, GstClockTime time);

gboolean gst_vloop_ring_is_drained (GstVloopRing *ring);

/* Whether the frames taken since the last long gap make up its duration. */
gboolean gst_vloop_ring_is_full (const GstVloopRing *ring);

/* Those frames, at no cost until the ring has moved on. */
typedef struct
{
  GstVideoInfo info;
  GQueue frames; /* GstBuffer; at least one. */
  GstClockTime start, end;
  guint64 max_bytes;
  GstVloopAudio *audio; /* For the caller to fill in. */
} GstVloopExcerpt;

/* A frame must have been taken. */
GstVloopExcerpt *gst_vloop_ring_get_excerpt (const GstVloopRing *ring);
void gst_vloop_excerpt_free (GstVloopExcerpt *excerpt);

/* Moves the frames and the audio into a clip of at most @max_rate, unless that
 * is 0. */
GstVloopClip *gst_vloop_excerpt_to_clip (
    GstVloopExcerpt *excerpt, gdouble max_rate, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopExcerpt, gst_vloop_excerpt_free)
