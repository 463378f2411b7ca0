/* Mixing two frames in the format in which they go out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#define GST_VLOOP_DISSOLVE_ONE 256

/* @a and @b are whole frames laid out as @info says, in any of
 * GST_VLOOP_FORMATS; @dest_info differs at most in offsets and larger strides.
 * @weight is that of @b, and less than one. */
void gst_vloop_dissolve (const GstVideoInfo *dest_info, guint8 *dest,
    const GstVideoInfo *info, const guint8 *a, const guint8 *b, guint weight);
