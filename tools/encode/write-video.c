/* Writes what libavformat has a muxer for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <gst/vloop/base/temporary.h>
#include <libavcodec/bsf.h>
#include <math.h>
#include <unistd.h>

#include "encoder.h"
#include "metadata.h"
#include "soundtrack.h"

#define MIN_TIMESCALE 10000

typedef struct _Writer Writer;

typedef struct
{
  Writer *writer;
  AVStream *stream;
  GArray *sizes; /* Of its packets. */
  gint64 n_written;
} Track;

struct _Writer
{
  VloopEncoding *encoding;
  VloopEncoder *picture_encoder, *alpha_encoder;
  VloopSoundtrack *soundtrack;
  Track picture, alpha, audio;

  /* A level is known only once all is encoded, and goes into the header. So the
   * packets of a codec that has levels wait in a file. */
  gint spool;
  GByteArray *key_flags;
  AVBSFContext *filter;

  AVFormatContext *out;
};

/* In bit/s, over any one second of the file as it plays in a loop. */
static gint64
find_peak_rate (const Track *track)
{
  const GArray *sizes = track->sizes;
  const gdouble packet_rate = (gdouble) sizes->len * GST_SECOND /
      (gdouble) vloop_encoding_get_duration (track->writer->encoding);
  const guint window = (guint) CLAMP (round (packet_rate), 1, sizes->len);
  guint64 sum = 0, peak = 0;

  for (guint i = 0; sizes->len > 0 && i < sizes->len + window; i++) {
    sum += g_array_index (sizes, gint, i % sizes->len);
    if (i >= window)
      sum -= g_array_index (sizes, gint, i - window);
    peak = MAX (peak, sum);
  }
  return (gint64) ceil (8 * peak * packet_rate / MAX (window, 1));
}

static gboolean
write_packet (
    Track *track, AVPacket *packet, AVRational time_base, GError **error)
{
  if (track->n_written++ == track->sizes->len)
    g_array_append_val (track->sizes, packet->size);
  packet->stream_index = track->stream->index;
  av_packet_rescale_ts (packet, time_base, track->stream->time_base);
  return vloop_encoding_check (
      av_interleaved_write_frame (track->writer->out, packet), error);
}

static gboolean
write_audio (AVPacket *packet, gpointer data, GError **error)
{
  Track *track = data;
  const AVCodecContext *context = vloop_soundtrack_get_context (
      track->writer->soundtrack);

#if LIBAVFORMAT_VERSION_MAJOR < 60
  /* WebM's timestamps include the priming. Left to itself, this muxer delays
   * the picture instead, and Chromium then stops for good at the first wrap. */
  if (context->codec_id == AV_CODEC_ID_OPUS)
    packet->dts = packet->pts += context->initial_padding;
#endif
  return write_packet (track, packet, context->time_base, error);
}

static gboolean
write_audio_until (Writer *self, GstClockTime time, GError **error)
{
  return self->soundtrack == NULL ||
      vloop_soundtrack_encode (
          self->soundtrack, time, write_audio, &self->audio, error);
}

/* No encoder reorders frames. */
static gboolean
write_frame (AVPacket *packet, gpointer data, GError **error)
{
  Track *track = data;
  const AVRational duration = av_inv_q (track->writer->encoding->rate);
  const GstClockTime time = av_rescale_q (
      track->n_written, duration, GST_VLOOP_NANOSECONDS);

  packet->pts = packet->dts = track->n_written;
  packet->duration = 1;
  return write_packet (track, packet, duration, error) &&
      write_audio_until (track->writer, time, error);
}

static gboolean
spool_frame (AVPacket *packet, gpointer data, GError **error)
{
  Track *track = data;
  const guint8 key_flag = packet->flags & AV_PKT_FLAG_KEY;

  g_array_append_val (track->sizes, packet->size);
  g_byte_array_append (track->writer->key_flags, &key_flag, 1);
  return gst_vloop_write_all (
             track->writer->spool, packet->data, packet->size) ||
      vloop_encoding_fail (errno, error);
}

static gboolean
encode_frames (Writer *self, VloopPacketFunc func, GError **error)
{
  VloopEncoding *encoding = self->encoding;

  for (guint64 n = 0; n <= encoding->n_frames; n++) {
    const AVFrame *frame = NULL;

    if (n < encoding->n_frames &&
        (frame = vloop_encoding_get_frame (encoding, n, error)) == NULL)
      return FALSE;
    if (!vloop_encoder_encode (
            self->picture_encoder, frame, func, &self->picture, error) ||
        (self->alpha_encoder != NULL &&
            !vloop_encoder_encode (
                self->alpha_encoder, frame, func, &self->alpha, error)))
      return FALSE;
  }
  return TRUE;
}

static int
read_spool (Writer *self, guint n, gint64 offset, AVPacket *packet)
{
  const gint size = g_array_index (self->picture.sizes, gint, n);

  if (av_new_packet (packet, size) < 0)
    return AVERROR (ENOMEM);
  packet->flags = self->key_flags->data[n];
  return pread (self->spool, packet->data, size, offset) == size
      ? 0
      : AVERROR (EIO);
}

static int
start_filter (Writer *self)
{
  const AVCodecContext *context = self->picture_encoder->context;
  g_autoptr (AVPacket) first = av_packet_alloc ();
  int status = first ? read_spool (self, 0, 0, first) : AVERROR (ENOMEM);

  if (status < 0)
    return status;

  g_autofree gchar *filter = vloop_levels_get_filter (
      self->encoding->codec->levels, context, first,
      find_peak_rate (&self->picture));
  status = av_bsf_list_parse_str (filter, &self->filter);
  if (status >= 0)
    status = avcodec_parameters_from_context (self->filter->par_in, context);
  return status < 0 ? status : av_bsf_init (self->filter);
}

static gboolean
copy_spool (Writer *self, GError **error)
{
  g_autoptr (AVPacket) packet = av_packet_alloc ();
  gint64 offset = 0;

  if (packet == NULL)
    return vloop_encoding_fail (ENOMEM, error);
  for (guint n = 0; n < self->picture.sizes->len; n++) {
    int status = read_spool (self, n, offset, packet);

    offset += g_array_index (self->picture.sizes, gint, n);
    if (status >= 0)
      status = av_bsf_send_packet (self->filter, packet);
    if (status >= 0)
      status = av_bsf_receive_packet (self->filter, packet);
    if (!vloop_encoding_check (status, error) ||
        !write_frame (packet, &self->picture, error))
      return FALSE;
  }
  return TRUE;
}

static int
add_track (Writer *self, Track *track, const AVCodecContext *context)
{
  AVStream *stream = track->stream = avformat_new_stream (self->out, NULL);

  if (stream == NULL)
    return AVERROR (ENOMEM);
  stream->time_base = context->time_base;
  stream->disposition = AV_DISPOSITION_DEFAULT;
  if (context->codec_type == AVMEDIA_TYPE_VIDEO) {
    stream->avg_frame_rate = context->framerate;
    stream->sample_aspect_ratio = context->sample_aspect_ratio;
  }
  return track == &self->picture && self->filter != NULL
      ? avcodec_parameters_copy (stream->codecpar, self->filter->par_out)
      : avcodec_parameters_from_context (stream->codecpar, context);
}

static int
start_file (Writer *self)
{
  const VloopEncoding *encoding = self->encoding;
  g_autofree gchar *url = g_strconcat (
      "file:", vloop_outfile_get_temporary (encoding->file), NULL);
  /* Every frame lasts a whole number of ticks, so the rate and the length are
   * exact. */
  const gint64 fps_n = encoding->rate.num;
  const gint64 timescale = fps_n * ((MIN_TIMESCALE + fps_n - 1) / fps_n);
  AVDictionary *options = NULL;
  int status = avformat_alloc_output_context2 (
      &self->out, NULL, encoding->format->muxer, url);

  if (status >= 0)
    status = add_track (self, &self->picture, self->picture_encoder->context);
  if (status >= 0 && self->alpha_encoder != NULL)
    status = add_track (self, &self->alpha, self->alpha_encoder->context);
  if (status >= 0 && self->soundtrack != NULL)
    status = add_track (
        self, &self->audio, vloop_soundtrack_get_context (self->soundtrack));
  if (status >= 0 && encoding->is_hdr)
    status = vloop_metadata_add_hdr (encoding->caps, self->picture.stream);
  if (status >= 0)
    status = avio_open (&self->out->pb, url, AVIO_FLAG_WRITE);
  if (status < 0)
    return status;

  vloop_metadata_fill (encoding->tags, &self->out->metadata);
  /* A muxer passes over the options that it does not have. */
  av_dict_parse_string (&options, encoding->format->muxer_options, "=", ",", 0);
  av_dict_set (&options, "fflags", "bitexact", 0);
  av_dict_set_int (&options, "movie_timescale", timescale, 0);
  av_dict_set_int (&options, "video_track_timescale", timescale, 0);
  status = avformat_write_header (self->out, &options);
  av_dict_free (&options);
  return status;
}

static int
end_file (Writer *self)
{
  /* The muxer takes this for the maximum, and works out the average. */
  self->picture.stream->codecpar->bit_rate = find_peak_rate (&self->picture);
  if (self->soundtrack != NULL)
    self->audio.stream->codecpar->bit_rate = find_peak_rate (&self->audio);

  const int status = av_write_trailer (self->out);
  return status < 0 ? status : avio_closep (&self->out->pb);
}

static gboolean
start_encoders (Writer *self, GError **error)
{
  const VloopEncoding *encoding = self->encoding;
  /* libavcodec's encoders see to alpha themselves. */
  const gboolean splits_alpha = encoding->has_alpha &&
      encoding->codec->own_encoder != NULL;

  return (self->picture_encoder = vloop_encoder_new (encoding, FALSE, error)) &&
      (!splits_alpha ||
          (self->alpha_encoder = vloop_encoder_new (encoding, TRUE, error))) &&
      (encoding->audio == NULL ||
          (self->soundtrack = vloop_soundtrack_new (encoding, error)));
}

static gboolean
write_frames (Writer *self, GError **error)
{
  if (self->encoding->codec->levels == NULL)
    return vloop_encoding_check (start_file (self), error) &&
        encode_frames (self, write_frame, error);

  self->spool = vloop_outfile_open_spool (self->encoding->file);
  return (self->spool >= 0 || vloop_encoding_fail (errno, error)) &&
      encode_frames (self, spool_frame, error) &&
      vloop_encoding_check (start_filter (self), error) &&
      vloop_encoding_check (start_file (self), error) &&
      copy_spool (self, error);
}

gboolean
vloop_write_video (VloopEncoding *encoding, GError **error)
{
  g_autoptr (GByteArray) key_flags = g_byte_array_new ();
  Writer self = { .encoding = encoding, .spool = -1, .key_flags = key_flags };
  Track *tracks[] = { &self.picture, &self.alpha, &self.audio };

  for (guint i = 0; i < G_N_ELEMENTS (tracks); i++)
    *tracks[i] = (Track){ .writer = &self,
      .sizes = g_array_new (FALSE, FALSE, sizeof (gint)) };

  const gboolean is_ok = start_encoders (&self, error) &&
      write_frames (&self, error) &&
      write_audio_until (&self, G_MAXINT64, error) &&
      vloop_encoding_check (end_file (&self), error);

  if (self.out != NULL)
    avio_closep (&self.out->pb);
  avformat_free_context (self.out);
  av_bsf_free (&self.filter);
  if (self.spool >= 0)
    close (self.spool);
  g_clear_pointer (&self.soundtrack, vloop_soundtrack_free);
  g_clear_pointer (&self.alpha_encoder, vloop_encoder_free);
  g_clear_pointer (&self.picture_encoder, vloop_encoder_free);
  for (guint i = 0; i < G_N_ELEMENTS (tracks); i++)
    g_array_unref (tracks[i]->sizes);
  return is_ok;
}
