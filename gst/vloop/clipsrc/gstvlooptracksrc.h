/* A source for one stream of a decoder.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/base/gstpushsrc.h>
#include <gst/vloop/decode/decoder.h>

G_BEGIN_DECLS

/* Serves once, from the start in @params. @decoder must outlive its streaming.
 * @cancellable is the decoder's, and is cancelled to stop. @prepare is called
 * on its thread before the first read. */
GstElement *gst_vloop_track_src_new (GstVloopDecoder *decoder,
    const GstVloopDecoderParams *params, GCancellable *cancellable,
    GstStreamType type, void (*prepare) (gpointer data), gpointer data);

G_END_DECLS
