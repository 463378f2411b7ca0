/* FFmpeg's pixel formats and colours, in GStreamer's terms.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "libav.h"

/* Unknown for a format that no clip takes. */
GstVideoFormat gst_vloop_video_format_from_av (enum AVPixelFormat format);

/* A format that a clip takes, and that loses as little of @format as can be.
 * With @is_444, it has no subsampling. */
enum AVPixelFormat gst_vloop_find_nearest_format (
    enum AVPixelFormat format, gboolean is_444);

/* Fills in what @frame does not say of its colours: from @stream, or as players
 * guess. Gives the formats that imply full range their usual names. */
void gst_vloop_complete_colors (AVFrame *frame, const AVStream *stream);

/* Sets the colorimetry and chroma site of @info to those of such a frame. */
void gst_vloop_video_info_set_colors (GstVideoInfo *info, const AVFrame *frame);

/* Adds the HDR metadata of @frame or @stream to @caps. */
void gst_vloop_caps_add_hdr (
    GstCaps *caps, const AVFrame *frame, const AVStream *stream);
