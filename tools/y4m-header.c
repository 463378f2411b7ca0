/* Reads the header of a YUV4MPEG2 file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "y4m.h"

#include <gst/video/video.h>
#include <string.h>

#define MAX_HEADER_SIZE 1024

guint64
vloop_y4m_get_frame_size (const gchar *header)
{
  static const struct
  {
    const gchar *name;
    guint x_step, y_step;
  } layouts[] = {
    { "420", 2, 2 },
    { "420jpeg", 2, 2 },
    { "420mpeg2", 2, 2 },
    { "420paldv", 2, 2 },
    { "422", 2, 1 },
    { "444", 1, 1 },
  };
  g_autofree gchar *line = g_strndup (header, strcspn (header, "\n"));
  g_auto (GStrv) words = g_strsplit (line, " ", -1);
  const gchar *layout = "420";
  guint64 width = 0, height = 0;

  for (gchar **word = words; *word != NULL; word++) {
    if (**word == 'W' || **word == 'H')
      g_ascii_string_to_unsigned (
          *word + 1, 10, 1, G_MAXINT, **word == 'W' ? &width : &height, NULL);
    else if (**word == 'C')
      layout = *word + 1;
  }

  for (guint i = 0; i < G_N_ELEMENTS (layouts); i++) {
    const guint x = layouts[i].x_step, y = layouts[i].y_step;

    if (g_str_equal (layout, layouts[i].name))
      return width * height +
          2 * ((width + x - 1) / x) * ((height + y - 1) / y);
  }
  return 0;
}

static GstPadProbeReturn
mark_full_range (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (probe);
  GstVideoInfo info;
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (event, &caps);
  if (gst_video_info_from_caps (&info, caps)) {
    info.colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;

    g_autoptr (GstCaps) full = gst_video_info_to_caps (&info);
    GST_PAD_PROBE_INFO_DATA (probe) = gst_event_new_caps (full);
    gst_event_unref (event);
  }
  return GST_PAD_PROBE_OK;
}

/* Drops the extensions, which start with an X and come last. */
static GstPadProbeReturn
shorten_header (GstPad *pad, GstPadProbeInfo *probe, gpointer y4mdec)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (probe);
  gchar line[MAX_HEADER_SIZE + 1] = "";

  gst_buffer_extract (buffer, 0, line, MAX_HEADER_SIZE);
  gchar *end = strchr (line, '\n');
  if (end == NULL)
    return GST_PAD_PROBE_REMOVE;
  *end = '\0';

  if (strstr (line, VLOOP_Y4M_FULL_RANGE) != NULL) {
    g_autoptr (GstPad) src = gst_element_get_static_pad (y4mdec, "src");

    gst_pad_add_probe (
        src, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, mark_full_range, NULL, NULL);
  }

  const gchar *extensions = strstr (line, " X");
  if (extensions != NULL) {
    GstBuffer *start = gst_buffer_copy_region (
        buffer, GST_BUFFER_COPY_ALL, 0, extensions - line);

    GST_PAD_PROBE_INFO_DATA (probe) = gst_buffer_append_region (
        start, buffer, end - line, -1);
  }
  return GST_PAD_PROBE_REMOVE;
}

void
vloop_y4m_assist_decoder (GstElement *y4mdec)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (y4mdec, "sink");

  gst_pad_add_probe (
      sink, GST_PAD_PROBE_TYPE_BUFFER, shorten_header, y4mdec, NULL);
}
