/* The frames of a WebP file. libavcodec does not read an animated one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"

typedef struct _GstVloopWebp GstVloopWebp;

gboolean gst_vloop_is_webp (const GstVloopByteSource *source);

/* @source is a file. @format is set to describe one stream of raw frames. */
GstVloopWebp *gst_vloop_webp_new (
    const GstVloopByteSource *source, AVFormatContext **format, GError **error);
void gst_vloop_webp_free (GstVloopWebp *webp);

/* Returns %FALSE at the end, with @error set if that is a failure. */
gboolean gst_vloop_webp_read (
    GstVloopWebp *webp, AVPacket *packet, GError **error);
