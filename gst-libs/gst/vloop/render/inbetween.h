/* Draws frames between two neighbours, along their optical flow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/base/workers.h>

/* The two frames, the one before them and the one after, in order. */
#define GST_VLOOP_INBETWEEN_FRAMES 4

typedef struct _GstVloopInbetweener GstVloopInbetweener;

/* For frames in @layout. @workers must outlive it. */
GstVloopInbetweener *gst_vloop_inbetweener_new (
    const GstVideoInfo *layout, GstVloopWorkers *workers, GError **error);
void gst_vloop_inbetweener_free (GstVloopInbetweener *inbetweener);

/* Does the work that all frames between the middle two of @frames share. Their
 * bytes must stay for as long as those are drawn. */
void gst_vloop_inbetweener_set_frames (GstVloopInbetweener *inbetweener,
    guint8 *const frames[GST_VLOOP_INBETWEEN_FRAMES]);

/* Draws the frame at @share of the way. A sample that is the same in all four
 * frames keeps its value. */
void gst_vloop_inbetweener_draw (
    GstVloopInbetweener *inbetweener, gfloat share, guint8 *pixels);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopInbetweener, gst_vloop_inbetweener_free)
