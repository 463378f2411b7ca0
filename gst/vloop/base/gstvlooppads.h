/* What the elements offer on their pads, and ask of their peers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

/* Adds "sink" and "src", for all formats that a clip can hold. */
void gst_vloop_add_pad_templates (GstElementClass *klass);

gboolean gst_vloop_peer_is_live (GstPad *sinkpad);

/* The same, but a source that cannot answer yet, or is not linked yet, counts
 * as live if the pipeline is. */
gboolean gst_vloop_peer_may_be_live (GstPad *sinkpad);

/* What the segment on @sinkpad adds to a timestamp to make it a stream time
 * and a running time. Either may be %NULL. */
void gst_vloop_pad_get_offsets (
    GstPad *sinkpad, GstClockTimeDiff *stream, GstClockTimeDiff *running);

/* For a source pad that has no sound to take them from. */
GstCaps *gst_vloop_make_up_audio_caps (GstPad *pad);

/* 0 unless @pad, which may be %NULL, has a live source. */
GstClockTime gst_vloop_peer_get_latency (GstPad *pad);

/* That of @buffer, or the present if it has no timestamp. */
GstClockTime gst_vloop_pad_get_running_time (
    GstPad *pad, const GstBuffer *buffer);

/* The order of inputs: sink_9 comes before sink_10. */
gint gst_vloop_compare_pad_names (const gchar *first, const gchar *second);

G_END_DECLS
