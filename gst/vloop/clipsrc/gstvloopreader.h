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

G_END_DECLS
