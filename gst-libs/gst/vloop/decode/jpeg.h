/* Decodes ordinary JPEG to the very pixels that GStreamer's jpegdec gives.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "libav.h"

/* libavcodec rounds differently, and a saved plan fits only the frames that it
 * was made from. This is also the faster of the two.
 *
 * @model is an earlier frame of the stream from libavcodec, and gives all but
 * the pixels and times. Returns %NULL if @packet is damaged, or is of a kind
 * that is better left to libavcodec. */
AVFrame *gst_vloop_decode_jpeg (const AVPacket *packet, const AVFrame *model);
