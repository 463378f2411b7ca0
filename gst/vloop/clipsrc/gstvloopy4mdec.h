/* Reads YUV4MPEG2.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_VLOOP_Y4M_TYPE "application/x-yuv4mpeg"
#define GST_VLOOP_Y4M_MAGIC "YUV4MPEG2 "
#define GST_VLOOP_Y4M_FRAME "FRAME"

/* Stands in for y4mdec, which fails on the long headers that FFmpeg writes,
 * ignores the colour range, and misreads grey and deep frames. */
GstElement *gst_vloop_y4m_dec_new (void);

/* The bytes of pixels in each frame of the file that starts with @header, or 0
 * if that is not known. */
guint64 gst_vloop_y4m_get_frame_size (const gchar *header);

G_END_DECLS
