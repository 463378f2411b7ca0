/* Encodes an element's output into a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <gst/vloop/core/i18n.h>
#include <gst/vloop/core/timing.h>

#include "elements.h"
#include "failure.h"
#include "messages.h"
#include "y4m.h"

/* Enough for rendering and encoding to overlap. */
#define QUEUED_FRAMES 2

struct _VloopOutput
{
  const VloopFormat *format;
  VloopStream stream;
  GstElement *bin;

  /* The bin's. The muxer may be %NULL. */
  GstElement *crop, *encoder, *muxer;
};

static gboolean
configure (VloopOutput *self, GstPad *pad, const GstCaps *caps)
{
  const VloopCodec *codec = self->format->codec;
  GstVideoInfo *info = &self->stream.info;
  gint64 duration;

  if (!gst_video_info_from_caps (info, caps) ||
      !gst_pad_query_duration (pad, GST_FORMAT_TIME, &duration) ||
      duration < 0) {
    vloop_post_failure (
        self->bin, _ ("The size or length of the loop is not known."));
    return FALSE;
  }
  self->stream.n_frames = gst_vloop_duration_to_frames (info, duration);

  if (codec->needs_even_size) {
    if (MIN (info->width, info->height) < 2) {
      vloop_post_failure (self->bin,
          _ ("Frames of %dx%d pixels are too small for this format."),
          info->width, info->height);
      return FALSE;
    }
    g_object_set (
        self->crop, "right", info->width % 2, "bottom", info->height % 2, NULL);
    info->width = GST_ROUND_DOWN_2 (info->width);
    info->height = GST_ROUND_DOWN_2 (info->height);
  }
  if (codec->configure != NULL)
    codec->configure (self->encoder, &self->stream);
  if (self->format->configure != NULL)
    self->format->configure (self->muxer, &self->stream);
  return TRUE;
}

/* The settings depend on the loop, and a running encoder takes no new ones. So
 * the bin is started and linked only when the loop's caps appear. */
static GstPadProbeReturn
start_on_caps (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  VloopOutput *self = data;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (probe);
  GstCaps *caps;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;

  gst_event_parse_caps (event, &caps);
  if (configure (self, pad, caps)) {
    g_autoptr (GstPad) sink = gst_element_get_static_pad (self->bin, "sink");

    gst_element_set_locked_state (self->bin, FALSE);
    gst_element_sync_state_with_parent (self->bin);
    gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING);
  }
  return GST_PAD_PROBE_REMOVE;
}

/* Adds an element and links it after @last, which then points to it. */
static gboolean
append (
    VloopOutput *self, GstElement **last, const gchar *factory, GError **error)
{
  g_autoptr (GstElement) element = vloop_make_element (factory, error);

  if (element == NULL)
    return FALSE;
  gst_bin_add (GST_BIN (self->bin), element);
  if (*last == NULL)
    vloop_expose_pad (self->bin, element, "sink");
  else
    gst_element_link (*last, element);
  *last = element;
  return TRUE;
}

static gboolean
build (VloopOutput *self, VloopOutfile *file, GError **error)
{
  const VloopFormat *format = self->format;
  g_autoptr (GstCaps) caps = gst_caps_from_string (format->codec->caps);
  GstElement *last = NULL;

  if (!append (self, &last, "queue", error))
    return FALSE;
  g_object_set (last, "max-size-buffers", QUEUED_FRAMES, "max-size-bytes", 0,
      "max-size-time", (guint64) 0, NULL);

  if (format->codec->needs_even_size) {
    if (!append (self, &last, "videocrop", error))
      return FALSE;
    self->crop = last;
  }

  if (!append (self, &last, "videoconvert", error) ||
      !append (self, &last, format->codec->encoder, error))
    return FALSE;
  self->encoder = last;

  if (!append (self, &last, "capsfilter", error))
    return FALSE;
  g_object_set (last, "caps", caps, NULL);

  if (format->muxer != NULL) {
    if (!append (self, &last, format->muxer, error))
      return FALSE;
    self->muxer = last;
  }
  if (format->spool_property != NULL) {
    const gchar *spool = vloop_outfile_get_spool (file, error);

    if (spool == NULL)
      return FALSE;
    g_object_set (self->muxer, format->spool_property, spool, NULL);
  }

  if (!append (self, &last, "fdsink", error))
    return FALSE;
  g_object_set (last, "fd", vloop_outfile_get_fd (file), "sync", FALSE, "async",
      FALSE, NULL);
  return TRUE;
}

VloopOutput *
vloop_output_new (GstElement *source, const VloopFormat *format,
    VloopOutfile *file, GError **error)
{
  g_autoptr (VloopOutput) self = g_new0 (VloopOutput, 1);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");

  GST_ELEMENT_REGISTER (vloopy4menc, NULL);
  self->format = format;
  self->bin = gst_object_ref_sink (gst_bin_new (NULL));
  g_object_get (source, "n-threads", &self->stream.n_threads, NULL);
  if (!build (self, file, error))
    return NULL;

  vloop_set_subject (self->bin, vloop_outfile_get_path (file));
  gst_element_set_locked_state (self->bin, TRUE);
  gst_bin_add (GST_BIN (GST_ELEMENT_PARENT (source)), self->bin);
  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, start_on_caps, self, NULL);
  return g_steal_pointer (&self);
}

void
vloop_output_free (VloopOutput *self)
{
  /* It may have started just as the pipeline stopped. */
  gst_element_set_state (self->bin, GST_STATE_NULL);
  gst_object_unref (self->bin);
  g_free (self);
}

GstStructure *
vloop_output_describe (const VloopOutput *self)
{
  const GstVideoInfo *info = &self->stream.info;

  return gst_structure_new ("vloop-output", "width", G_TYPE_INT, info->width,
      "height", G_TYPE_INT, info->height, "framerate", GST_TYPE_FRACTION,
      info->fps_n, info->fps_d, NULL);
}
