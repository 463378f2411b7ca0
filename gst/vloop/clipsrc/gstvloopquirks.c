/* Works round faults of GStreamer's parsers and decoders.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopclipsrc-private.h"

#define MAX_RATE 1001
#define FIELD "colorimetry"
#define CONTAINER_KEY "vloop-container-colorimetry"

static const gchar *
get_factory_name (GstElement *element)
{
  GstElementFactory *factory = gst_element_get_factory (element);

  return factory ? GST_OBJECT_NAME (factory) : "";
}

/* Hides the container's value on the way in, and fills it in on the way out. */
static GstPadProbeReturn
edit_caps (GstPad *pad, GstPadProbeInfo *probe, gpointer parser)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (probe);
  GstCaps *original;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (event, &original);

  g_autoptr (GstCaps) caps = gst_caps_copy (original);
  GstStructure *structure = gst_caps_get_structure (caps, 0);
  const gchar *given = gst_structure_get_string (structure, FIELD);
  const gchar *hidden = g_object_get_data (parser, CONTAINER_KEY);

  if (GST_PAD_IS_SINK (pad) && given != NULL) {
    g_object_set_data_full (parser, CONTAINER_KEY, g_strdup (given), g_free);
    gst_structure_remove_field (structure, FIELD);
  } else if (GST_PAD_IS_SRC (pad) && given == NULL && hidden != NULL) {
    gst_structure_set (structure, FIELD, G_TYPE_STRING, hidden, NULL);
  } else {
    return GST_PAD_PROBE_OK;
  }
  GST_PAD_PROBE_INFO_DATA (probe) = gst_event_new_caps (caps);
  gst_event_unref (event);
  return GST_PAD_PROBE_OK;
}

static gboolean
watch_pad (GstElement *parser, GstPad *pad, gpointer unused)
{
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, edit_caps, parser, NULL);
  return TRUE;
}

/* Makes an H.264 or H.265 @parser use the container's colorimetry only where
 * the stream has none. By itself it prefers the container's, and the qtdemux of
 * GStreamer 1.22.0 reports full range as limited. */
static void
prefer_stream_colorimetry (GstElement *parser)
{
  gst_element_foreach_pad (parser, watch_pad, NULL);
}

typedef struct
{
  GstClockTime pts, duration;
} Timing;

/* The decoder gives one frame for each packet, in the same thread. */
static GstPadProbeReturn
carry_timing (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GArray *timings = data;
  GstBuffer *buffer = probe->data;

  if (GST_PAD_IS_SINK (pad)) {
    g_array_append_vals (
        timings, &(Timing){ buffer->pts, buffer->duration }, 1);
  } else if (timings->len > 0) {
    probe->data = buffer = gst_buffer_make_writable (buffer);
    buffer->pts = g_array_index (timings, Timing, 0).pts;
    buffer->duration = g_array_index (timings, Timing, 0).duration;
    g_array_remove_index (timings, 0);
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
watch_timing (GstElement *decoder, GstPad *pad, gpointer timings)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, carry_timing,
      g_array_ref (timings), (GDestroyNotify) g_array_unref);
  return TRUE;
}

/* avdec_gif gives every frame the time and the delay of the first. */
static void
keep_gif_delays (GstElement *decoder)
{
  g_autoptr (GArray) timings = g_array_new (FALSE, FALSE, sizeof (Timing));

  gst_element_foreach_pad (decoder, watch_timing, timings);
}

/* Where the container has no rate, a parser offers that of the stream's clock,
 * such as 30000, and durations to match. */
static GstPadProbeReturn
forget_absurd_rate (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  GstCaps *caps;
  gint n, d;

  if (GST_IS_BUFFER (probe->data)) {
    if (GST_BUFFER_DURATION (probe->data) < GST_SECOND / MAX_RATE) {
      probe->data = gst_buffer_make_writable (probe->data);
      GST_BUFFER_DURATION (probe->data) = GST_CLOCK_TIME_NONE;
    }
    return GST_PAD_PROBE_OK;
  }
  if (GST_EVENT_TYPE (probe->data) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;

  gst_event_parse_caps (probe->data, &caps);
  if (gst_structure_get_fraction (
          gst_caps_get_structure (caps, 0), "framerate", &n, &d) &&
      n / d >= MAX_RATE) {
    g_autoptr (GstCaps) unknown = gst_caps_copy (caps);

    gst_caps_set_simple (unknown, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
    gst_event_unref (probe->data);
    probe->data = gst_event_new_caps (unknown);
  }
  return GST_PAD_PROBE_OK;
}

/* On both sides, as a decoder may read the rate from the stream itself. */
static gboolean
watch_rate (GstElement *decoder, GstPad *pad, gpointer unused)
{
  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      forget_absurd_rate, NULL, NULL);
  return TRUE;
}

/* decodebin swallows an element's errors until just after it has started it, so
 * a demuxer that fails at once would leave the pipeline waiting for ever. All
 * that time, the typefind before it holds its stream lock. */
static GstPadProbeReturn
wait_until_plugged (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  g_autoptr (GstElement) before = peer ? gst_pad_get_parent_element (peer)
                                       : NULL;

  if (before != NULL && g_str_equal (get_factory_name (before), "typefind")) {
    g_autoptr (GstPad) sink = gst_element_get_static_pad (before, "sink");

    GST_PAD_STREAM_LOCK (sink);
    GST_PAD_STREAM_UNLOCK (sink);
  }
  return GST_PAD_PROBE_REMOVE;
}

static gboolean
watch_first_pull (GstElement *element, GstPad *pad, gpointer unused)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BUFFER,
      wait_until_plugged, NULL, NULL);
  return TRUE;
}

void
gst_vloop_mend_element (GstElement *element)
{
  const gchar *name = get_factory_name (element);

  gst_element_foreach_sink_pad (element, watch_first_pull, NULL);
  if (GST_IS_VIDEO_DECODER (element))
    gst_element_foreach_pad (element, watch_rate, NULL);
  if (g_str_equal (name, "h264parse") || g_str_equal (name, "h265parse"))
    prefer_stream_colorimetry (element);
  else if (g_str_equal (name, "avdec_gif"))
    keep_gif_delays (element);
}
