/* Decodes a URI that only GStreamer has a source for, such as RTSP or HLS.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "uri-decoder.h"

#include <gst/video/video.h>
#include <gst/vloop/base/elements.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <stdatomic.h>

/* Minutes of sound, so that it never holds up the picture. */
#define MAX_QUEUED_AUDIO (128 * 1024 * 1024)

G_DECLARE_FINAL_TYPE (
    GstVloopUriDecoder, gst_vloop_uri_decoder, GST, VLOOP_URI_DECODER, GstBin)

struct _GstVloopUriDecoder
{
  GstBin parent;

  GstVloopDecoderParams params; /* Without the names. */
  GstPad *video, *audio; /* Where the decoded streams go. Not owned. */
  gint n_tracks;
  _Atomic GstClockTime origin; /* The running time of the first buffer. */
};

G_DEFINE_TYPE (GstVloopUriDecoder, gst_vloop_uri_decoder, GST_TYPE_BIN)

/* These sources are live as a rule, so nothing is sought. */
static GstPadProbeReturn
cut (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstVloopUriDecoder *self = data;
  GstClockTime none = GST_CLOCK_TIME_NONE;
  g_autoptr (GstEvent)
      event = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  const GstSegment *segment = NULL;

  if (event != NULL)
    gst_event_parse_segment (event, &segment);
  if (segment == NULL || segment->format != GST_FORMAT_TIME)
    return GST_PAD_PROBE_OK;

  const GstClockTime time = gst_segment_to_running_time (
      segment, GST_FORMAT_TIME, GST_BUFFER_PTS (probe->data));
  if (!GST_CLOCK_TIME_IS_VALID (time))
    return GST_PAD_PROBE_OK;

  atomic_compare_exchange_strong (&self->origin, &none, time);
  const GstClockTime elapsed = time - MIN (time, self->origin);
  if (elapsed < self->params.stop)
    return elapsed < self->params.start ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;

  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  if (peer != NULL)
    gst_pad_send_event (peer, gst_event_new_eos ());
  gst_buffer_unref (probe->data);
  GST_PAD_PROBE_INFO_FLOW_RETURN (probe) = GST_FLOW_EOS;
  return GST_PAD_PROBE_HANDLED;
}

static void
on_pad_added (GstElement *decoder, GstPad *pad, GstVloopUriDecoder *self)
{
  g_autoptr (GstCaps) caps = gst_pad_query_caps (pad, NULL);
  const gchar *type = gst_caps_get_size (caps) > 0
      ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
      : "";
  GstPad *sink = NULL;

  if (g_str_equal (type, "audio/x-raw"))
    sink = self->audio;
  else if (g_str_equal (type, "video/x-raw") &&
      g_atomic_int_add (&self->n_tracks, 1) ==
          MAX (self->params.video_track, 0))
    sink = self->video;

  if (sink != NULL &&
      gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING) ==
          GST_PAD_LINK_OK)
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, cut, self, NULL);
}

static void
end_at_once (GstVloopUriDecoder *self, GstPad *sink)
{
  g_autoptr (GstPad)
      src = gst_element_get_static_pad (GST_ELEMENT (self), "audio");
  g_autofree gchar *id = gst_pad_create_stream_id (
      src, GST_ELEMENT (self), "silence");
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_pad_send_event (sink, gst_event_new_stream_start (id));
  gst_pad_send_event (sink, gst_event_new_segment (&segment));
  gst_pad_send_event (sink, gst_event_new_eos ());
}

static void
on_no_more_pads (GstElement *decoder, GstVloopUriDecoder *self)
{
  const gint n_tracks = g_atomic_int_get (&self->n_tracks);

  if (n_tracks == 0)
    GST_ELEMENT_ERROR (
        self, STREAM, DEMUX, ("%s", _ ("The file has no video.")), (NULL));
  else if (!gst_pad_is_linked (self->video))
    GST_ELEMENT_ERROR (self, STREAM, DEMUX,
        (_ ("There is no video track %u; the last is number %u."),
            self->params.video_track, n_tracks - 1),
        (NULL));
  else if (self->audio != NULL && !gst_pad_is_linked (self->audio))
    end_at_once (self, self->audio);
}

/* Returns the pad that leads to the bin's pad @name. */
static GstPad *
add_branch (GstVloopUriDecoder *self, GstElement *first, GstElement *last,
    const gchar *name)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (first, "sink");
  g_autoptr (GstPad) src = gst_element_get_static_pad (last, "src");
  GstPad *ghost = gst_ghost_pad_new (name, src);

  if (first != last)
    gst_element_link (first, last);
  gst_pad_set_offset (ghost, -(gint64) self->params.start);
  gst_element_add_pad (GST_ELEMENT (self), ghost);
  return sink;
}

static gboolean
check_uri (const gchar *uri, GError **error)
{
  g_autofree gchar *protocol =
      gst_uri_is_valid (uri) ? gst_uri_get_protocol (uri) : NULL;

  if (protocol == NULL)
    return gst_vloop_fail_in (error, GST_RESOURCE_ERROR,
        GST_RESOURCE_ERROR_NOT_FOUND, _ ("This is not a valid URI."));
  /* imagesequencesrc would take the rest of the URI as a format string. */
  if (g_str_equal (protocol, "imagesequence") ||
      !gst_uri_protocol_is_supported (GST_URI_SRC, protocol))
    return gst_vloop_fail_in (error, GST_RESOURCE_ERROR,
        GST_RESOURCE_ERROR_NOT_FOUND,
        _ ("URIs that start with \"%s:\" cannot be read."), protocol);
  return TRUE;
}

GstElement *
gst_vloop_uri_decoder_new (const GstVloopDecoderParams *params, GError **error)
{
  g_autofree gchar *uri = params->location
      ? gst_filename_to_uri (params->location, error)
      : g_strdup (params->uri);

  if (uri == NULL || !check_uri (uri, error))
    return NULL;

  g_autoptr (GstVloopUriDecoder) self = gst_object_ref_sink (
      g_object_new (gst_vloop_uri_decoder_get_type (), NULL));
  GstBin *bin = GST_BIN (self);
  GstElement *decoder, *convert, *last, *queue = NULL;
  if (!(decoder = gst_vloop_bin_add_new (bin, "uridecodebin", error)) ||
      !(last = convert = gst_vloop_bin_add_new (bin, "videoconvert", error)) ||
      (params->auto_rotate &&
          !(last = gst_vloop_bin_add_new (bin, "videoflip", error))) ||
      (params->wants_audio &&
          !(queue = gst_vloop_bin_add_new (bin, "queue", error))))
    return NULL;

  self->params = *params;
  self->params.location = self->params.uri = NULL;
  self->video = add_branch (self, convert, last, "video");
  if (params->auto_rotate)
    g_object_set (last, "video-direction", GST_VIDEO_ORIENTATION_AUTO, NULL);
  if (queue != NULL) {
    g_object_set (queue, "max-size-buffers", 0, "max-size-time", (guint64) 0,
        "max-size-bytes", MAX_QUEUED_AUDIO, "silent", TRUE, NULL);
    self->audio = add_branch (self, queue, queue, "audio");
  }
  g_object_set (decoder, "uri", uri, NULL);
  g_object_connect (decoder, "signal::pad-added", on_pad_added, self,
      "signal::no-more-pads", on_no_more_pads, self, NULL);

  g_object_force_floating (G_OBJECT (self));
  return GST_ELEMENT (g_steal_pointer (&self));
}

static void
gst_vloop_uri_decoder_class_init (GstVloopUriDecoderClass *klass)
{
}

static void
gst_vloop_uri_decoder_init (GstVloopUriDecoder *self)
{
  self->origin = GST_CLOCK_TIME_NONE;
}
