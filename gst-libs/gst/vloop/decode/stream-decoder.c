/* Decodes one stream, and gives each frame its time in the file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stream-decoder.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/model/clip-private.h>

/* Times that go back by more start again, as where two streams were joined. */
#define MAX_STEP_BACK (GST_SECOND / 2)
/* The same forwards, in a format whose times may jump. */
#define MAX_STEP (10 * GST_SECOND)
/* A century, so that sums of times cannot overflow. */
#define MAX_TIME (100LL * 365 * 24 * 3600 * GST_SECOND)

/* libavcodec's own decoders leave out WebM's transparency. */
static const AVCodec *
find_codec (const AVStream *stream)
{
  const enum AVCodecID id = stream->codecpar->codec_id;
  const AVDictionaryEntry *alpha = av_dict_get (
      stream->metadata, "alpha_mode", NULL, 0);
  const AVCodec *codec = NULL;

  if (alpha != NULL && g_str_equal (alpha->value, "1") &&
      (id == AV_CODEC_ID_VP8 || id == AV_CODEC_ID_VP9))
    codec = avcodec_find_decoder_by_name (
        id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9");
  return codec ? codec : avcodec_find_decoder (id);
}

static gboolean
fail_without_codec (const AVCodecParameters *stream, GError **error)
{
  gchar tag[AV_FOURCC_MAX_STRING_SIZE];

  return gst_vloop_fail_stream (error, GST_STREAM_ERROR_CODEC_NOT_FOUND,
      _ ("The installed FFmpeg libraries have no decoder for the codec "
         "\"%s\"."),
      stream->codec_id != AV_CODEC_ID_NONE
          ? avcodec_get_name (stream->codec_id)
          : av_fourcc_make_string (tag, stream->codec_tag));
}

gboolean
gst_vloop_stream_decoder_open (
    GstVloopStreamDecoder *self, guint n_threads, GError **error)
{
  const AVCodec *kind = find_codec (self->stream);

  if (kind == NULL)
    return fail_without_codec (self->stream->codecpar, error);
  self->codec = avcodec_alloc_context3 (kind);
  if (self->codec == NULL ||
      avcodec_parameters_to_context (self->codec, self->stream->codecpar) < 0) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }

  self->next_key = G_MININT64;
  self->codec->pkt_timebase = self->stream->time_base;
  self->codec->thread_count = n_threads;
  self->codec->max_pixels = (gint64) GST_VLOOP_MAX_SIDE * GST_VLOOP_MAX_SIDE;
  /* Else it fills in what is missing of a JPEG. */
  if (self->is_strict && kind->id == AV_CODEC_ID_MJPEG)
    self->codec->err_recognition = AV_EF_EXPLODE;

  gst_vloop_av_begin ();
  const gint code = avcodec_open2 (self->codec, kind, NULL);
  return code >= 0 ||
      gst_vloop_fail_stream (error, GST_STREAM_ERROR_DECODE,
          _ ("It cannot be decoded: %s."), gst_vloop_av_get_cause (code));
}

void
gst_vloop_stream_decoder_close (GstVloopStreamDecoder *self)
{
  if (self->demuxer != NULL && self->stream != NULL)
    gst_vloop_demuxer_close_stream (self->demuxer, self->stream);
  avcodec_free_context (&self->codec);
  av_frame_free (&self->first_jpeg);
  g_clear_pointer (&self->damage, g_free);
  self->stream = NULL;
}

static GstClockTimeDiff
to_nanoseconds (const GstVloopStreamDecoder *self, gint64 ticks)
{
  return av_clip64 (
      av_rescale_q (ticks, self->stream->time_base, GST_VLOOP_NANOSECONDS),
      -MAX_TIME, MAX_TIME);
}

static gboolean
is_skipped (GstVloopStreamDecoder *self, const AVPacket *packet)
{
  const gint64 ticks = packet->dts != AV_NOPTS_VALUE ? packet->dts
                                                     : packet->pts;

  /* To libavcodec, an empty packet is the end. Theora's repeats a frame. */
  if (packet->size == 0)
    return TRUE;
  if (self->key_interval == 0)
    return FALSE;
  if (!(packet->flags & AV_PKT_FLAG_KEY) || ticks == AV_NOPTS_VALUE ||
      to_nanoseconds (self, ticks) < self->next_key)
    return TRUE;
  self->next_key = to_nanoseconds (self, ticks) + self->key_interval;
  return FALSE;
}

static void
set_times (GstVloopStreamDecoder *self, const AVFrame *frame)
{
  const GstClockTimeDiff expected = MIN (
      self->time + (GstClockTimeDiff) self->duration, MAX_TIME);
  const gint64 ticks = frame->best_effort_timestamp;
  GstClockTimeDiff time = ticks == AV_NOPTS_VALUE
      ? expected
      : to_nanoseconds (self, ticks) - self->origin;

  if (self->n_frames++ > 0 &&
      (time < self->time - MAX_STEP_BACK ||
          (self->may_jump && time > expected + MAX_STEP))) {
    self->origin -= expected - time;
    time = expected;
  }
  self->time = time;

  if (frame->sample_rate > 0)
    self->duration = gst_util_uint64_scale_int (
        frame->nb_samples, GST_SECOND, frame->sample_rate);
  else if (GST_VLOOP_AV_DURATION (frame) > 0)
    self->duration = to_nanoseconds (self, GST_VLOOP_AV_DURATION (frame));
  else
    self->duration = self->usual_duration;
}

static AVPacket *
read_packet (GstVloopStreamDecoder *self, GError **error)
{
  AVPacket *packet;

  while ((packet = gst_vloop_demuxer_read (
              self->demuxer, self->stream, error)) != NULL &&
      is_skipped (self, packet))
    av_packet_free (&packet);
  return packet;
}

/* JPEG has no delay: a packet gives its frame at once. */
static gint
decode_jpeg (
    GstVloopStreamDecoder *self, const AVPacket *packet, AVFrame *frame)
{
  g_autoptr (AVFrame) result = self->first_jpeg
      ? gst_vloop_decode_jpeg (packet, self->first_jpeg)
      : NULL;

  if (result == NULL) {
    gint code = avcodec_send_packet (self->codec, packet);

    if (code < 0 || (code = avcodec_receive_frame (self->codec, frame)) < 0 ||
        self->first_jpeg != NULL)
      return code;
    self->first_jpeg = av_frame_clone (frame);
    result = gst_vloop_decode_jpeg (packet, frame);
  }
  if (result != NULL) {
    av_frame_unref (frame);
    av_frame_move_ref (frame, result);
  }
  return 0;
}

/* Returns libavcodec's code; what else goes wrong sets @error. */
static gint
decode (GstVloopStreamDecoder *self, AVFrame *frame, GError **error)
{
  gint code = avcodec_receive_frame (self->codec, frame);

  if (code != AVERROR (EAGAIN))
    return code;

  g_autoptr (AVPacket) packet = read_packet (self, error);
  gst_vloop_av_begin ();
  if (packet != NULL && self->codec->codec_id == AV_CODEC_ID_MJPEG)
    return decode_jpeg (self, packet, frame);
  code = avcodec_send_packet (self->codec, packet);
  return code < 0 ? code : AVERROR (EAGAIN);
}

AVFrame *
gst_vloop_stream_decoder_read (GstVloopStreamDecoder *self, GError **error)
{
  g_autoptr (AVFrame) frame = av_frame_alloc ();
  GError *failure = NULL;

  while (failure == NULL) {
    const gint code = frame ? decode (self, frame, &failure) : AVERROR (ENOMEM);

    if (code >= 0) {
      /* A stream that was cut from a longer one starts between key frames. */
      if (self->n_frames == 0)
        g_clear_pointer (&self->damage, g_free);
      set_times (self, frame);
      return g_steal_pointer (&frame);
    }
    if (code == AVERROR_EOF || failure != NULL)
      break;

    if (code == AVERROR (ENOMEM))
      gst_vloop_memory_set_error (&failure);
    else if (code != AVERROR (EAGAIN) && self->damage == NULL)
      self->damage = g_strdup (gst_vloop_av_get_cause (code));
    if (self->damage != NULL && self->is_strict)
      break;
  }

  if (failure != NULL)
    g_propagate_error (error, failure);
  else if (self->damage != NULL && (self->is_strict || self->n_frames == 0))
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_DECODE,
        _ ("It cannot be decoded: %s."), self->damage);
  return NULL;
}
