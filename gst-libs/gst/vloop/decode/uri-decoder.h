/* Decodes a URI that only GStreamer has a source for, such as RTSP or HLS.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "decoder.h"

/* A bin with the pads "video" and, if @params want it, "audio". Serves once. */
GstElement *gst_vloop_uri_decoder_new (
    const GstVloopDecoderParams *params, GError **error);
