/* Shares one source's packets between a thread for the video and one for the
 * audio. SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

#include "packet-source.h"

typedef struct _GstVloopDemuxer GstVloopDemuxer;

/* Only @video and @audio, which may be %NULL, are read from now on. @source and
 * @cancellable must outlive the result. */
GstVloopDemuxer *gst_vloop_demuxer_new (GstVloopPacketSource *source,
    const AVStream *video, const AVStream *audio, GCancellable *cancellable);
void gst_vloop_demuxer_free (GstVloopDemuxer *demuxer);

/* The next packet of @stream; or %NULL at the end, with @error set if that is a
 * failure. Waits while the other stream is too far behind. */
AVPacket *gst_vloop_demuxer_read (
    GstVloopDemuxer *demuxer, const AVStream *stream, GError **error);

/* Drops the rest of @stream, so that the other does not wait for it. */
void gst_vloop_demuxer_close_stream (
    GstVloopDemuxer *demuxer, const AVStream *stream);
