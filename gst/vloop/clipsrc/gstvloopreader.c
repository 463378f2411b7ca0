/* What the readers of Y4M and GIF share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopreader.h"

GstPad *
gst_vloop_add_reader_pads (GstElement *element, GstPadChainFunction chain,
    GstPadEventFunction sink_event, GstPadQueryFunction src_query)
{
  GstPad *sink = gst_pad_new ("sink", GST_PAD_SINK);
  GstPad *src = gst_pad_new ("src", GST_PAD_SRC);

  gst_pad_set_chain_function (sink, chain);
  gst_pad_set_event_function (sink, sink_event);
  gst_pad_set_query_function (src, src_query);
  gst_pad_use_fixed_caps (src);
  gst_element_add_pad (element, sink);
  gst_element_add_pad (element, src);
  return src;
}

gboolean
gst_vloop_query_with_duration (
    GstPad *pad, GstQuery *query, const GstClockTime *duration)
{
  GstObject *parent = GST_OBJECT_PARENT (pad);
  GstFormat format;

  if (GST_QUERY_TYPE (query) != GST_QUERY_DURATION)
    return gst_pad_query_default (pad, parent, query);

  GST_OBJECT_LOCK (parent);
  const GstClockTime known = *duration;
  GST_OBJECT_UNLOCK (parent);
  gst_query_parse_duration (query, &format, NULL);
  if (format != GST_FORMAT_TIME || known == 0)
    return FALSE;
  gst_query_set_duration (query, format, (gint64) known);
  return TRUE;
}

gboolean
gst_vloop_drop_caps_and_segment (
    GstPad *pad, GstObject *parent, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS &&
      GST_EVENT_TYPE (event) != GST_EVENT_SEGMENT)
    return gst_pad_event_default (pad, parent, event);
  gst_event_unref (event);
  return TRUE;
}

void
gst_vloop_push_caps_and_segment (GstPad *srcpad, GstCaps *caps)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_push_event (srcpad, gst_event_new_caps (caps));
  gst_pad_push_event (srcpad, gst_event_new_segment (&segment));
}
