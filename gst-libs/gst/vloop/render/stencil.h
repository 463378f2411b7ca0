/* Mixes a still picture into frames, under a mask.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/base/workers.h>
#include <gst/vloop/frame/mask.h>

typedef struct _GstVloopStencil GstVloopStencil;

/* For frames in @layout, which go out as @stream. @mask has their size. A
 * sample that several pixels share goes by the darkest of them. Greys mix in
 * proportion if @blends, and else count as white. Free it with g_free(). */
GstVloopStencil *gst_vloop_stencil_new (const GstVloopMask *mask,
    const GstVideoInfo *layout, const GstVideoInfo *stream, gboolean blends,
    GError **error);

/* Leaves @pixels as they are under white, and makes them exactly @still under
 * black. */
void gst_vloop_stencil_apply (const GstVloopStencil *stencil,
    const guint8 *still, guint8 *pixels, GstVloopWorkers *workers);
