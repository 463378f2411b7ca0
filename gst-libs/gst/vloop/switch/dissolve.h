/* Mixing two frames in the format in which they go out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#define GST_VLOOP_DISSOLVE_ONE 256

/* All three are whole frames laid out as @info says, in any of
 * GST_VLOOP_FORMATS. @weight is that of @b, and less than one. */
void gst_vloop_dissolve (const GstVideoInfo *info, guint8 *dest,
    const guint8 *a, const guint8 *b, guint weight);
