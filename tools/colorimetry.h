/* Takes a stream's colorimetry from the stream itself.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Makes an H.264 or H.265 @parser use the container's colorimetry only where
 * the stream has none. By itself it prefers the container's, and the qtdemux of
 * GStreamer 1.22.0 reports full range as limited. */
void vloop_prefer_stream_colorimetry (GstElement *parser);
