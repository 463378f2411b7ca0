/* What the readers of Y4M and GIF share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Adds "sink" and "src". Returns the latter, unowned. */
GstPad *gst_vloop_add_reader_pads (GstElement *element,
    GstPadChainFunction chain, GstPadEventFunction sink_event,
    GstPadQueryFunction src_query);

/* Answers a query on the src @pad. @duration is guarded by its parent's lock,
 * and 0 while unknown. */
gboolean gst_vloop_query_with_duration (
    GstPad *pad, GstQuery *query, const GstClockTime *duration);

/* An event function for "sink": upstream's caps and segment are those of bytes.
 */
gboolean gst_vloop_drop_caps_and_segment (
    GstPad *pad, GstObject *parent, GstEvent *event);

/* Begins the stream of frames, at time 0. */
void gst_vloop_push_caps_and_segment (GstPad *srcpad, GstCaps *caps);

G_END_DECLS
