/* Reads any source to its end: with a decoder, or else with GStreamer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "decoder.h"

typedef struct _GstVloopSourceReader GstVloopSourceReader;

/* Makes @params read @location, which is a path or a URI, and is borrowed. */
void gst_vloop_decoder_params_locate (
    GstVloopDecoderParams *params, const gchar *location);

/* These are as the decoder's, but that sound comes as interleaved floats. */
GstVloopSourceReader *gst_vloop_source_reader_new (
    const GstVloopDecoderParams *params, GCancellable *cancellable,
    GError **error);
void gst_vloop_source_reader_free (GstVloopSourceReader *reader);
GstSample *gst_vloop_source_reader_read (
    GstVloopSourceReader *reader, GstStreamType type, GError **error);
void gst_vloop_source_reader_close (
    GstVloopSourceReader *reader, GstStreamType type);
GstClockTime gst_vloop_source_reader_get_duration (
    GstVloopSourceReader *reader);

/* These are known once there has been a frame. A source that GStreamer reads
 * has no tags, and is not scaled, so @width and @height are left alone. */
void gst_vloop_source_reader_get_size (
    GstVloopSourceReader *reader, gint *width, gint *height);
GstTagList *gst_vloop_source_reader_get_tags (GstVloopSourceReader *reader);
gboolean gst_vloop_source_reader_is_live (GstVloopSourceReader *reader);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopSourceReader, gst_vloop_source_reader_free)
