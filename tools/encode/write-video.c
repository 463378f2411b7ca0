/* Writes the formats that GStreamer encodes, in a pipeline of their own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/app/gstappsrc.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>
#include <unistd.h>

#include "../cli/elements.h"
#include "../cli/failure.h"
#include "../cli/messages.h"
#include "encoding.h"
#include "remux.h"

/* Enough for converting and encoding to overlap. */
#define QUEUED_FRAMES 2
#define AUDIO_BUFFER_DURATION (100 * GST_MSECOND)

typedef struct
{
  const VloopEncoding *encoding;
  GstElement *pipeline;
  GstElement *last; /* What the next element is linked to, if anything. */
  GError *error; /* Once set, no more elements are added. */
  guint64 n_frames; /* These two: what has been fed. */
  GstClockTime audio_time;
  GstElement *mixer, *audio_filter, *audio_encoder;
  GstElement *picture_filter;
  gchar *level; /* As the encoder states it, once the pipeline has ended. */
} Writer;

/* Returns the element, unowned. Takes properties as g_object_set() does. */
static G_GNUC_NULL_TERMINATED GstElement *
append (Writer *self, const gchar *factory, const gchar *property, ...)
{
  g_autoptr (GstElement) element = NULL;
  va_list values;

  if (factory != NULL && self->error == NULL)
    element = vloop_make_element (factory, &self->error);
  if (element == NULL)
    return NULL;

  va_start (values, property);
  g_object_set_valist (G_OBJECT (element), property, values);
  va_end (values);
  gst_object_set_name (GST_OBJECT (element), NULL);
  gst_bin_add (GST_BIN (self->pipeline), element);
  if (self->last != NULL)
    gst_element_link_pads_full (
        self->last, NULL, element, NULL, GST_PAD_LINK_CHECK_NOTHING);
  self->last = element;
  return element;
}

static GstElement *
append_filter (Writer *self, const gchar *text)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (text ? text : "ANY");

  return append (self, "capsfilter", "caps", caps, NULL);
}

static void
feed_picture (GstAppSrc *source, guint length, gpointer data)
{
  Writer *self = data;
  g_autoptr (GError) error = NULL;

  if (self->n_frames == self->encoding->n_frames) {
    gst_app_src_end_of_stream (source);
    return;
  }

  GstBuffer *buffer = vloop_encoding_get_frame (
      self->encoding, self->n_frames++, &error);
  if (buffer != NULL)
    gst_app_src_push_buffer (source, buffer);
  else
    vloop_post_failure (GST_ELEMENT (source), "%s", error->message);
}

static void
keep_first_pair (GstElement *mixer, gint n_channels)
{
  g_autoptr (GString) zeros = g_string_new (NULL);

  for (gint i = 2; i < n_channels; i++)
    g_string_append (zeros, ", (float) 0");

  g_autofree gchar *matrix = g_strdup_printf (
      "<<(float) 1, (float) 0%s>, <(float) 0, (float) 1%s>>", zeros->str,
      zeros->str);
  gst_util_set_object_arg (G_OBJECT (mixer), "mix-matrix", matrix);
}

static void
start_audio (Writer *self, GstAppSrc *source, const GstCaps *given)
{
  const VloopAudioCodec *codec = self->encoding->format->audio;
  g_autoptr (GstCaps) caps = gst_caps_copy (given);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (codec->caps);
  GstAudioInfo info;

  gst_audio_info_from_caps (&info, caps);
  gint n_channels = MIN (info.channels, codec->max_channels);

  /* Channels without positions can be neither mixed nor encoded. */
  if (GST_AUDIO_INFO_IS_UNPOSITIONED (&info) && info.channels > 1) {
    const guint64 mask = gst_audio_channel_get_fallback_mask (info.channels);

    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, mask, NULL);
    if (mask == 0) {
      n_channels = 2;
      keep_first_pair (self->mixer, info.channels);
    }
  }
  gst_caps_set_simple (wanted, "channels", G_TYPE_INT, n_channels, NULL);
  if (n_channels == 2)
    gst_caps_set_simple (wanted, "channel-mask", GST_TYPE_BITMASK,
        gst_audio_channel_get_fallback_mask (2), NULL);
  g_object_set (self->audio_filter, "caps", wanted, NULL);
  codec->configure (self->audio_encoder, self->encoding, &info);
  gst_app_src_set_caps (source, caps);
}

static void
feed_audio (GstAppSrc *source, guint length, gpointer data)
{
  Writer *self = data;
  const VloopEncoding *encoding = self->encoding;
  const GstClockTime start = self->audio_time;
  g_autoptr (GstCaps) caps = gst_app_src_get_caps (source);

  self->audio_time = MIN (start + AUDIO_BUFFER_DURATION,
      gst_vloop_frame_to_time (&encoding->info, encoding->n_frames));

  g_autoptr (GstSample) sample = gst_vloop_session_get_audio (
      encoding->session, start, self->audio_time);
  if (sample == NULL) {
    vloop_post_failure (
        GST_ELEMENT (source), "%s", _ ("The system is out of memory."));
    return;
  }
  if (gst_buffer_get_size (gst_sample_get_buffer (sample)) == 0) {
    gst_app_src_end_of_stream (source);
    return;
  }
  if (caps == NULL)
    start_audio (self, source, gst_sample_get_caps (sample));
  gst_app_src_push_buffer (
      source, gst_buffer_ref (gst_sample_get_buffer (sample)));
}

static void
start_branch (Writer *self, GstCaps *caps, GstAppSrcCallbacks callbacks)
{
  self->last = NULL;
  if (append (self, "appsrc", "caps", caps, "format", GST_FORMAT_TIME, NULL))
    gst_app_src_set_callbacks (
        GST_APP_SRC (self->last), &callbacks, self, NULL);
}

static void
end_branch (Writer *self, GstElement *muxer, const gchar *pad)
{
  if (self->error == NULL)
    gst_element_link_pads_full (
        self->last, "src", muxer, pad, GST_PAD_LINK_CHECK_NOTHING);
}

static void
add_picture (Writer *self, GstElement *muxer)
{
  const VloopEncoding *encoding = self->encoding;
  const VloopCodec *codec = encoding->codec;

  start_branch (
      self, encoding->caps, (GstAppSrcCallbacks){ .need_data = feed_picture });
  append (self, "queue", "max-size-buffers", QUEUED_FRAMES, "max-size-bytes", 0,
      "max-size-time", (guint64) 0, NULL);
  if (append (self, codec->encoder, NULL, NULL) && codec->configure != NULL)
    codec->configure (self->last, encoding);
  append (self, codec->parser, NULL, NULL);
  self->picture_filter = append_filter (self, codec->caps);
  end_branch (self, muxer, "video_%u");
}

static void
add_audio (Writer *self, GstElement *muxer)
{
  const VloopAudioCodec *codec = self->encoding->format->audio;

  start_branch (self, NULL, (GstAppSrcCallbacks){ .need_data = feed_audio });
  append (self, "audioresample", "quality", 8, NULL);
  self->mixer = append (self, "audioconvert", NULL, NULL);
  self->audio_filter = append (self, "capsfilter", NULL, NULL);
  self->audio_encoder = append (self, codec->encoder, NULL, NULL);
  end_branch (self, muxer, "audio_%u");
}

static void
build (Writer *self, gint fd)
{
  const VloopEncoding *encoding = self->encoding;
  GstElement *muxer = append (self, encoding->format->muxer, NULL, NULL);

  append (self, "fdsink", "fd", fd, "sync", FALSE, "async", FALSE, NULL);
  add_picture (self, muxer);
  if (encoding->has_audio)
    add_audio (self, muxer);
}

static gchar *
get_level (GstElement *filter)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (filter->srcpads->data);

  return caps ? g_strdup (gst_structure_get_string (
                    gst_caps_get_structure (caps, 0), "level"))
              : NULL;
}

static void
play (Writer *self)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (self->pipeline);
  const gboolean has_started = gst_element_set_state (
                                   self->pipeline, GST_STATE_PLAYING) !=
      GST_STATE_CHANGE_FAILURE;
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (bus,
      has_started ? GST_CLOCK_TIME_NONE : 0,
      GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  if (message == NULL) {
    vloop_encoding_fail (EIO, &self->error);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    g_autofree gchar *cause = vloop_explain_message (message);

    g_set_error_literal (&self->error, VLOOP_FAILURE, 0, cause);
  } else {
    self->level = get_level (self->picture_filter);
  }
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
}

gboolean
vloop_write_video (const VloopEncoding *encoding, GError **error)
{
  g_autoptr (GstElement)
      pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  Writer self = { .encoding = encoding, .pipeline = pipeline };
  const gint fd = encoding->spool
      ? open (encoding->spool, O_WRONLY | O_TRUNC | O_CLOEXEC)
      : encoding->fd;

  if (fd < 0)
    return vloop_encoding_fail (errno, error);
  build (&self, fd);
  if (self.error == NULL)
    play (&self);
  if (encoding->spool != NULL && close (fd) != 0 && self.error == NULL)
    vloop_encoding_fail (errno, &self.error);

  g_autofree gchar *level = self.level;
  if (self.error != NULL) {
    g_propagate_error (error, self.error);
    return FALSE;
  }
  return encoding->spool == NULL || vloop_remux (encoding, level, error);
}
