/* Encodes a session's sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "soundtrack.h"

#include <errno.h>
#include <gst/audio/audio.h>
#include <gst/vloop/base/memory.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>

#define READ_DURATION (100 * GST_MSECOND)
#define MAX_CHANNELS 8
#define MIN_BITRATE 12000 /* For each channel. */
/* For an encoder that takes any number. */
#define FRAME_SIZE 4096

struct _VloopSoundtrack
{
  const VloopEncoding *encoding;
  VloopEncoder *encoder;
  SwrContext *converter;
  gint bytes_per_frame;
  GstClockTime read_time;
  gint64 n_sent, n_samples;
  gboolean has_ended;
};

/* Channels without positions can be neither mixed nor encoded. */
static void
get_layout (const GstAudioInfo *info, AVChannelLayout *layout)
{
  /* Both number the usual speakers alike, but for GStreamer's second LFE. */
  const guint64 sides = (AV_CH_SIDE_LEFT | AV_CH_SIDE_RIGHT) << 1;
  guint64 mask = 0;

  gst_audio_channel_positions_to_mask (
      info->position, info->channels, FALSE, &mask);
  mask = (mask & (AV_CH_SIDE_LEFT - 1)) | (mask & sides) >> 1;
  if (av_popcount64 (mask) == info->channels)
    av_channel_layout_from_mask (layout, mask);
  else
    av_channel_layout_default (layout, info->channels);
}

static void
choose_layout (const VloopAudioCodec *codec, const AVChannelLayout *given,
    AVChannelLayout *layout)
{
  const gint n_given = given->nb_channels > MAX_CHANNELS ? 2
                                                         : given->nb_channels;
  gint n = 0;

  while (codec->layouts != NULL && n < n_given && codec->layouts[n] != 0)
    n++;
  if (n > 0)
    av_channel_layout_from_mask (layout, codec->layouts[n - 1]);
  else if (n_given == given->nb_channels)
    *layout = *given;
  else
    av_channel_layout_default (layout, n_given);
}

static AVCodecContext *
make_context (const VloopEncoding *encoding, const GstAudioInfo *info,
    const AVChannelLayout *layout)
{
  const VloopAudioCodec *codec = encoding->audio;
  AVCodecContext *context = avcodec_alloc_context3 (
      avcodec_find_encoder_by_name (codec->encoder));

  if (context == NULL)
    return NULL;
  choose_layout (codec, layout, &context->ch_layout);
  context->sample_fmt = codec->samples;
  context->sample_rate = codec->rates[0] == 0 || info->rate == codec->rates[1]
      ? info->rate
      : codec->rates[0];
  context->time_base = av_make_q (1, context->sample_rate);
  context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;

  const guint n = context->ch_layout.nb_channels;
  if (codec->bitrate > 0)
    context->bit_rate = CLAMP (
        encoding->max_audio_bitrate, n * MIN_BITRATE, n * codec->bitrate);
  else
    context->bits_per_raw_sample = 24;
  return context;
}

static int
start_converter (
    VloopSoundtrack *self, const GstAudioInfo *info, AVChannelLayout *layout)
{
  AVCodecContext *to = self->encoder->context;
  int status = swr_alloc_set_opts2 (&self->converter, &to->ch_layout,
      to->sample_fmt, to->sample_rate, layout, AV_SAMPLE_FMT_FLT, info->rate, 0,
      NULL);

  if (status < 0)
    return status;
  /* A mix that cannot clip. */
  av_opt_set_double (self->converter, "rematrix_maxval", 1, 0);
  if (info->channels > MAX_CHANNELS) {
    g_autofree gdouble *matrix = g_new0 (gdouble, 2 * (gsize) info->channels);

    matrix[0] = matrix[info->channels + 1] = 1;
    status = swr_set_matrix (self->converter, matrix, info->channels);
  }
  return status < 0 ? status : swr_init (self->converter);
}

VloopSoundtrack *
vloop_soundtrack_new (const VloopEncoding *encoding, GError **error)
{
  g_autoptr (GstSample)
      sample = gst_vloop_session_get_audio (encoding->session, 0, 0);
  AVCodecContext *context = NULL;
  AVChannelLayout layout;
  GstAudioInfo info;

  if (sample != NULL &&
      gst_audio_info_from_caps (&info, gst_sample_get_caps (sample))) {
    get_layout (&info, &layout);
    context = make_context (encoding, &info, &layout);
  }
  if (context == NULL) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }

  VloopSoundtrack *self = g_new0 (VloopSoundtrack, 1);
  self->encoding = encoding;
  self->bytes_per_frame = info.bpf;
  self->n_samples = (gint64) gst_util_uint64_scale_int_round (
      vloop_encoding_get_duration (encoding), context->sample_rate, GST_SECOND);
  self->encoder = vloop_encoder_new_for_context (context, error);
  if (self->encoder == NULL ||
      !vloop_encoding_check (start_converter (self, &info, &layout), error))
    g_clear_pointer (&self, vloop_soundtrack_free);
  return self;
}

void
vloop_soundtrack_free (VloopSoundtrack *self)
{
  g_clear_pointer (&self->encoder, vloop_encoder_free);
  swr_free (&self->converter);
  g_free (self);
}

const AVCodecContext *
vloop_soundtrack_get_context (const VloopSoundtrack *self)
{
  return self->encoder->context;
}

/* Past the end, the resampler gets what follows in the loop. Returns how many
 * samples of @frame from @first on were filled. */
static int
read_more (VloopSoundtrack *self, AVFrame *frame, gint first)
{
  const gboolean is_planar = av_sample_fmt_is_planar (frame->format);
  const gint n_channels = frame->ch_layout.nb_channels;
  const gsize offset = (gsize) first * av_get_bytes_per_sample (frame->format) *
      (is_planar ? 1 : n_channels);
  const guint8 nothing = 0, *in = &nothing;
  guint8 *out[MAX_CHANNELS] = { NULL };
  GstMapInfo map;

  for (gint p = 0; p < (is_planar ? n_channels : 1); p++)
    out[p] = frame->data[p] + offset;

  /* First what the converter has kept back. */
  int n = swr_convert (self->converter, out, frame->nb_samples - first, &in, 0);
  if (n != 0)
    return n;

  g_autoptr (GstSample)
      sample = gst_vloop_session_get_audio (self->encoding->session,
          self->read_time, self->read_time + READ_DURATION);
  if (sample == NULL ||
      !gst_buffer_map (gst_sample_get_buffer (sample), &map, GST_MAP_READ))
    return AVERROR (ENOMEM);
  self->read_time += READ_DURATION;
  in = map.data ? map.data : in;
  n = swr_convert (self->converter, out, frame->nb_samples - first, &in,
      (gint) (map.size / self->bytes_per_frame));
  gst_buffer_unmap (gst_sample_get_buffer (sample), &map);
  return n;
}

static int
fill_frame (VloopSoundtrack *self, AVFrame *frame)
{
  const AVCodecContext *context = self->encoder->context;

  frame->format = context->sample_fmt;
  frame->sample_rate = context->sample_rate;
  frame->ch_layout = context->ch_layout;
  frame->nb_samples = (gint) MIN (self->n_samples - self->n_sent,
      context->frame_size > 0 ? context->frame_size : FRAME_SIZE);
  frame->pts = self->n_sent;
  self->n_sent += frame->nb_samples;

  int status = av_frame_get_buffer (frame, 0);
  for (gint n = 0; status >= 0 && n < frame->nb_samples; n += status)
    status = read_more (self, frame, n);
  return status;
}

gboolean
vloop_soundtrack_encode (VloopSoundtrack *self, GstClockTime time,
    VloopPacketFunc func, gpointer data, GError **error)
{
  const gint rate = self->encoder->context->sample_rate;
  const guint64 end = gst_util_uint64_scale_int (time, rate, GST_SECOND);

  while (!self->has_ended && (guint64) self->n_sent <= end) {
    g_autoptr (AVFrame) frame = NULL;

    self->has_ended = self->n_sent == self->n_samples;
    if (!self->has_ended &&
        !vloop_encoding_check ((frame = av_frame_alloc ()) != NULL
                ? fill_frame (self, frame)
                : AVERROR (ENOMEM),
            error))
      return FALSE;
    if (!vloop_encoder_encode (self->encoder, frame, func, data, error))
      return FALSE;
  }
  return TRUE;
}
