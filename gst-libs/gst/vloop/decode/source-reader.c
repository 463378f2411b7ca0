/* Reads any source to its end: with a decoder, or else with GStreamer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "source-reader.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/elements.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/frame/layout.h>

#include "uri-decoder.h"

#define POLL_INTERVAL (50 * GST_MSECOND)
#define QUEUED_BUFFERS 4

struct _GstVloopSourceReader
{
  GstVloopDecoderParams params; /* Without the names. */
  GCancellable *cancellable;
  GstVloopDecoder *decoder;

  /* If there is no decoder. */
  GstElement *pipeline, *video_sink, *audio_sink;
};

void
gst_vloop_decoder_params_locate (
    GstVloopDecoderParams *params, const gchar *location)
{
  const gboolean is_uri = gst_uri_is_valid (location) &&
      (strstr (location, "://") != NULL ||
          g_str_has_prefix (location, "file:/")) &&
      !g_file_test (location, G_FILE_TEST_EXISTS);

  params->uri = is_uri ? location : NULL;
  params->location = is_uri ? NULL : location;
}

static GstElement *
add_sink (GstVloopSourceReader *self, GstElement *source, const gchar *pad,
    const gchar *converter, const gchar *formats, GError **error)
{
  GstBin *bin = GST_BIN (self->pipeline);
  GstElement *convert = gst_vloop_bin_add_new (bin, converter, error);
  GstElement *sink = convert ? gst_vloop_bin_add_new (bin, "appsink", error)
                             : NULL;
  g_autoptr (GstCaps) caps = gst_caps_from_string (formats);

  if (sink == NULL)
    return NULL;
  g_object_set (sink, "caps", caps, "sync", FALSE, "async", FALSE,
      "max-buffers", QUEUED_BUFFERS, "enable-last-sample", FALSE, NULL);
  gst_element_link_pads_full (
      source, pad, convert, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_element_link (convert, sink);
  return sink;
}

static gboolean
start_pipeline (GstVloopSourceReader *self, const GstVloopDecoderParams *params,
    GError **error)
{
  GstElement *source = gst_vloop_uri_decoder_new (params, error);

  if (source == NULL)
    return FALSE;
  self->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  gst_bin_add (GST_BIN (self->pipeline), source);
  self->video_sink = add_sink (self, source, "video", "videoconvert",
      GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS), error);
  if (self->video_sink != NULL && params->wants_audio)
    self->audio_sink = add_sink (self, source, "audio", "audioconvert",
        GST_AUDIO_CAPS_MAKE (GST_AUDIO_NE (F32)) ", layout=interleaved", error);
  if (self->video_sink == NULL || (params->wants_audio && !self->audio_sink))
    return FALSE;
  /* The first read tells of a failure. */
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  return TRUE;
}

GstVloopSourceReader *
gst_vloop_source_reader_new (const GstVloopDecoderParams *params,
    GCancellable *cancellable, GError **error)
{
  g_autoptr (GstVloopSourceReader) self = g_new0 (GstVloopSourceReader, 1);

  self->params = *params;
  self->params.location = self->params.uri = NULL;
  g_set_object (&self->cancellable, cancellable);
  if (!gst_vloop_decoder_takes (params))
    return start_pipeline (self, params, error) ? g_steal_pointer (&self)
                                                : NULL;
  self->decoder = gst_vloop_decoder_new (params, cancellable, error);
  return self->decoder != NULL ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_source_reader_free (GstVloopSourceReader *self)
{
  if (self->pipeline != NULL)
    gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_clear_object (&self->pipeline);
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  g_clear_object (&self->cancellable);
  g_free (self);
}

static gboolean
check_bus (GstVloopSourceReader *self, GError **error)
{
  GstMessage *message;

  while ((message = gst_bus_pop_filtered (GST_ELEMENT_BUS (self->pipeline),
              GST_MESSAGE_ERROR | GST_MESSAGE_WARNING)) != NULL) {
    const gboolean is_error = GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR;
    g_autoptr (GError) problem = gst_vloop_message_get_error (message);

    gst_message_unref (message);
    if (is_error) {
      g_propagate_error (error, g_steal_pointer (&problem));
      return FALSE;
    }
    if (self->params.warn != NULL)
      self->params.warn (problem, self->params.data);
  }
  return TRUE;
}

/* Each stream has a segment of its own, so only running times go together. */
static GstSample *
restamp (const GstVloopSourceReader *self, GstSample *sample)
{
  g_autoptr (GstBuffer)
      buffer = gst_buffer_copy (gst_sample_get_buffer (sample));
  const GstSegment *segment = gst_sample_get_segment (sample);

  if (segment->format == GST_FORMAT_TIME)
    GST_BUFFER_PTS (buffer) = gst_segment_to_running_time (
        segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
  if (GST_BUFFER_PTS_IS_VALID (buffer))
    GST_BUFFER_PTS (buffer) += self->params.start;
  return gst_sample_new (buffer, gst_sample_get_caps (sample), NULL, NULL);
}

static GstSample *
pull (GstVloopSourceReader *self, GstElement *sink, GError **error)
{
  gboolean has_ended = FALSE;

  while (!g_cancellable_set_error_if_cancelled (self->cancellable, error) &&
      (sink != self->video_sink || check_bus (self, error)) && !has_ended) {
    g_autoptr (GstSample) sample = NULL;

    g_signal_emit_by_name (sink, "try-pull-sample", POLL_INTERVAL, &sample);
    if (sample != NULL)
      return restamp (self, sample);
    g_object_get (sink, "eos", &has_ended, NULL);
  }
  return NULL;
}

/* Takes @sample. */
static GstSample *
to_floats (GstSample *sample)
{
  g_autoptr (GstSample) given = sample;
  GstBuffer *buffer = gst_sample_get_buffer (given);
  gpointer samples = NULL;
  GstAudioInfo from, to;
  GstMapInfo map;
  gsize size = 0;

  gst_audio_info_from_caps (&from, gst_sample_get_caps (given));
  if (GST_AUDIO_INFO_FORMAT (&from) == GST_AUDIO_FORMAT_F32)
    return g_steal_pointer (&given);

  g_autoptr (GstCaps) caps = gst_caps_copy (gst_sample_get_caps (given));
  gst_caps_set_simple (caps, "format", G_TYPE_STRING, GST_AUDIO_NE (F32), NULL);
  gst_audio_info_from_caps (&to, caps);

  GstAudioConverter *converter = gst_audio_converter_new (0, &from, &to, NULL);
  if (converter != NULL && gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    gst_audio_converter_convert (
        converter, 0, map.data, map.size, &samples, &size);
    gst_buffer_unmap (buffer, &map);
  }
  g_clear_pointer (&converter, gst_audio_converter_free);
  if (samples == NULL)
    return NULL;

  g_autoptr (GstBuffer) floats = gst_buffer_new_wrapped (samples, size);
  GST_BUFFER_PTS (floats) = GST_BUFFER_PTS (buffer);
  return gst_sample_new (floats, caps, NULL, NULL);
}

GstSample *
gst_vloop_source_reader_read (
    GstVloopSourceReader *self, GstStreamType type, GError **error)
{
  const gboolean is_video = type == GST_STREAM_TYPE_VIDEO;

  if (self->decoder == NULL)
    return pull (self, is_video ? self->video_sink : self->audio_sink, error);

  GstSample *sample = gst_vloop_decoder_read (self->decoder, type, error);
  return is_video || sample == NULL ? sample : to_floats (sample);
}

void
gst_vloop_source_reader_close (GstVloopSourceReader *self, GstStreamType type)
{
  if (self->decoder != NULL)
    gst_vloop_decoder_close (self->decoder, type);
  else
    g_object_set (
        type == GST_STREAM_TYPE_VIDEO ? self->video_sink : self->audio_sink,
        "drop", TRUE, NULL);
}

GstClockTime
gst_vloop_source_reader_get_duration (GstVloopSourceReader *self)
{
  return self->decoder != NULL ? gst_vloop_decoder_get_duration (self->decoder)
                               : GST_CLOCK_TIME_NONE;
}

void
gst_vloop_source_reader_get_size (
    GstVloopSourceReader *self, gint *width, gint *height)
{
  if (self->decoder != NULL)
    gst_vloop_decoder_get_size (self->decoder, width, height);
}

GstTagList *
gst_vloop_source_reader_get_tags (GstVloopSourceReader *self)
{
  return self->decoder != NULL ? gst_vloop_decoder_get_tags (self->decoder)
                               : gst_tag_list_new_empty ();
}

gboolean
gst_vloop_source_reader_is_live (GstVloopSourceReader *self)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean is_live = FALSE;

  if (self->decoder == NULL &&
      gst_pad_peer_query (self->video_sink->sinkpads->data, query))
    gst_query_parse_latency (query, &is_live, NULL, NULL);
  return is_live;
}
