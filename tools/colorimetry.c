/* Takes a stream's colorimetry from the stream itself.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "colorimetry.h"

#define FIELD "colorimetry"
#define CONTAINER_KEY "vloop-container-colorimetry"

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

void
vloop_prefer_stream_colorimetry (GstElement *parser)
{
  gst_element_foreach_pad (parser, watch_pad, NULL);
}
