/* What the elements offer on their pads, and ask of their peers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooppads.h"

#include <gst/vloop/model/clip-private.h>
#include <string.h>

/* Any size, so that frames past the limit get a message that names it, where
 * the pipeline would only say "not negotiated". */
#define CAPS GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS))

void
gst_vloop_add_pad_templates (GstElementClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      "sink", GST_PAD_SINK, GST_PAD_ALWAYS, CAPS);
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE (
      "src", GST_PAD_SRC, GST_PAD_ALWAYS, CAPS);

  gst_element_class_add_static_pad_template (klass, &sink);
  gst_element_class_add_static_pad_template (klass, &src);
}

/* Returns %FALSE if there is no answer. */
static gboolean
query_live (GstPad *sinkpad, gboolean *live)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();

  if (!gst_pad_peer_query (sinkpad, query))
    return FALSE;
  gst_query_parse_latency (query, live, NULL, NULL);
  return TRUE;
}

gboolean
gst_vloop_peer_is_live (GstPad *sinkpad)
{
  gboolean live;

  return query_live (sinkpad, &live) && live;
}

gboolean
gst_vloop_peer_may_be_live (GstPad *sinkpad)
{
  gboolean live;

  if (query_live (sinkpad, &live))
    return live;

  g_autoptr (GstObject) top = gst_object_ref (sinkpad);
  for (GstObject *parent; (parent = gst_object_get_parent (top)) != NULL;) {
    gst_object_unref (top);
    top = parent;
  }
  return GST_IS_ELEMENT (top) &&
      gst_element_get_state (GST_ELEMENT (top), NULL, NULL, 0) ==
      GST_STATE_CHANGE_NO_PREROLL;
}

void
gst_vloop_pad_get_offsets (
    GstPad *sinkpad, GstClockTimeDiff *stream, GstClockTimeDiff *running)
{
  g_autoptr (GstEvent)
      event = gst_pad_get_sticky_event (sinkpad, GST_EVENT_SEGMENT, 0);
  GstSegment segment;

  if (event != NULL)
    gst_event_copy_segment (event, &segment);
  if (event == NULL || segment.format != GST_FORMAT_TIME)
    gst_segment_init (&segment, GST_FORMAT_TIME);
  if (stream != NULL)
    *stream = GST_CLOCK_DIFF (segment.start, segment.time);
  if (running != NULL)
    *running = GST_CLOCK_DIFF (segment.start + segment.offset, segment.base);
}

/* Audio sinks refuse an end that no caps came before. */
GstCaps *
gst_vloop_make_up_audio_caps (GstPad *pad)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);
  GstCaps *caps = gst_caps_make_writable (
      gst_pad_peer_query_caps (pad, allowed));

  if (gst_caps_is_empty (caps))
    gst_caps_take (&caps, gst_caps_copy (allowed));
  gst_structure_fixate_field_nearest_int (
      gst_caps_get_structure (caps, 0), "rate", 48000);
  gst_structure_fixate_field_nearest_int (
      gst_caps_get_structure (caps, 0), "channels", 1);
  return gst_caps_fixate (caps);
}

GstClockTime
gst_vloop_peer_get_latency (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime least = 0;
  gboolean is_live = FALSE;

  if (pad != NULL && gst_pad_peer_query (pad, query))
    gst_query_parse_latency (query, &is_live, &least, NULL);
  return is_live && GST_CLOCK_TIME_IS_VALID (least) ? least : 0;
}

GstClockTime
gst_vloop_pad_get_running_time (GstPad *pad, const GstBuffer *buffer)
{
  GstClockTimeDiff offset;

  if (!GST_BUFFER_PTS_IS_VALID (buffer)) {
    const GstClockTime now = gst_element_get_current_running_time (
        GST_PAD_PARENT (pad));

    return GST_CLOCK_TIME_IS_VALID (now) ? now : 0;
  }
  gst_vloop_pad_get_offsets (pad, NULL, &offset);
  return MAX ((GstClockTimeDiff) GST_BUFFER_PTS (buffer) + offset, 0);
}

gint
gst_vloop_compare_pad_names (const gchar *first, const gchar *second)
{
  const gint longer = (gint) strlen (first) - (gint) strlen (second);

  return longer != 0 ? longer : strcmp (first, second);
}
