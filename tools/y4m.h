/* The YUV4MPEG2 format, where the stock elements fall short.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#define VLOOP_Y4M_MAGIC "YUV4MPEG2 "
#define VLOOP_Y4M_FRAME "FRAME"
#define VLOOP_Y4M_FULL_RANGE " XCOLORRANGE=FULL"

/* The bytes of pixels in each frame of the file that starts with @header, or 0
 * if that is not known. */
guint64 vloop_y4m_get_frame_size (const gchar *header);

/* Lets a y4mdec read the headers that FFmpeg writes: it fails on one of 80
 * bytes or more, and ignores the colour range. */
void vloop_y4m_assist_decoder (GstElement *y4mdec);

/* Registers "vloopy4menc" in this process. y4menc writes the padding of each
 * row into the file, which spoils any width that is not a multiple of 8. */
GST_ELEMENT_REGISTER_DECLARE (vloopy4menc);
