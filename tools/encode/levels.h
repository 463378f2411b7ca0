/* The bit rates that the levels of H.264 and H.265 allow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>
#include <libavcodec/avcodec.h>

typedef struct _VloopLevels VloopLevels;

extern const VloopLevels vloop_h264_levels, vloop_h265_levels;

/* At a constant quantiser, encoders choose the level from size and frame rate
 * alone. Returns the bitstream filter that raises the level of what @encoder
 * made, from the @first packet on, to one that allows @bitrate; or %NULL if
 * there is no need. */
gchar *vloop_levels_get_filter (const VloopLevels *levels,
    const AVCodecContext *encoder, const AVPacket *first, guint64 bitrate);
