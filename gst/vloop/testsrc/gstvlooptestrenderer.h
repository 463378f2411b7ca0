/* Turns a painter's rows into video frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "gstvlooptestpainter.h"

typedef struct _GstVloopTestRenderer GstVloopTestRenderer;

/* A renderer for frames of @info, which is 8-bit 4:2:0 YUV in any layout. Each
 * shows a part of a picture of @width by @height, which is no smaller. Returns
 * NULL if memory is short. */
GstVloopTestRenderer *gst_vloop_test_renderer_new (
    const GstVloopTestPainter *painter, const GstVideoInfo *info, gint width,
    gint height, guint32 seed);

void gst_vloop_test_renderer_free (GstVloopTestRenderer *self);

/* Draws @moment into @frame, from @left and @top of the picture on, then moves
 * each luma sample by up to @noise levels. @frame_number selects the noise. */
void gst_vloop_test_renderer_render (GstVloopTestRenderer *self,
    const GstVloopTestMoment *moment, gint left, gint top, guint64 frame_number,
    guint noise, GstVideoFrame *frame);
