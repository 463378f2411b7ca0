/* Draws a picture with a depth map from a viewpoint nearby.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/workers.h>
#include <gst/vloop/frame/mask.h>
#include <gst/vloop/render/warp.h>

typedef struct _GstVloopRelief GstVloopRelief;

/* For pictures in @layout. In @depth white is near. */
GstVloopRelief *gst_vloop_relief_new (const GstVideoInfo *layout,
    const GstVloopMask *depth, GstVloopWorkers *workers, GError **error);
void gst_vloop_relief_free (GstVloopRelief *relief);

/* Draws @picture with what is white moved by @parallax pixels against what is
 * black; mid-grey stays. What comes out from behind a thing is taken from
 * @plate, or if that is %NULL is the background next to it, mirrored. */
void gst_vloop_relief_draw (GstVloopRelief *relief, GstVloopOffset parallax,
    const guint8 *picture, const guint8 *plate, guint8 *pixels);
