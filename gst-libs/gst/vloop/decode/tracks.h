/* Chooses the tracks to decode.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "libav.h"

/* Video track @number; or with -1, the one that a player would show. */
AVStream *gst_vloop_choose_video_track (
    const AVFormatContext *format, gint number, GError **error);

/* Whether the transparency of @video is a track of its own, as in AVIF. */
gboolean gst_vloop_has_alpha_track (
    const AVFormatContext *format, const AVStream *video);

/* The one that a player would play with @video, or %NULL. */
AVStream *gst_vloop_choose_audio_track (
    AVFormatContext *format, const AVStream *video);
