/* The sums on colours that libswscale lacks, or gets slightly wrong.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <libavutil/frame.h>

/* All work in place. @colors are those of @frame. */

/* Lays an AYUV64 @frame over 0xRRGGBB. */
void vloop_frame_flatten (
    AVFrame *frame, const GstVideoColorimetry *colors, guint32 background);

/* Turns an AYUV64 @frame, whose samples once had @depth bits, into RGB48BE or
 * RGBA64BE. libswscale would leave white at 99.6%. */
void vloop_frame_make_rgb (AVFrame *frame, const GstVideoColorimetry *colors,
    guint depth, enum AVPixelFormat format);

/* Of planar YUV. libswscale would go by way of RGB of 8 bits. */
void vloop_frame_change_matrix (
    AVFrame *frame, const GstVideoColorimetry *colors, GstVideoColorMatrix to);

/* libswscale gives a plane of alpha more than its @depth bits by adding zeros,
 * so that nothing is quite opaque. Does nothing to other frames. */
void vloop_frame_widen_alpha (AVFrame *frame, guint depth);

/* Before and after an AYUV64 frame is scaled, so that the colours under clear
 * pixels do not spread. Between them its samples are of use for nothing else.
 */
void vloop_frame_multiply_alpha (AVFrame *frame);
void vloop_frame_divide_alpha (AVFrame *frame);
