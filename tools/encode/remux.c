/* Copies the encoded streams from the spool into the file, with libavformat.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "remux.h"

#include <gst/vloop/base/i18n.h>
#include <libavcodec/bsf.h>
#include <libavformat/avformat.h>
#include <math.h>

#include "../cli/failure.h"

#define MIN_TIMESCALE 10000

enum
{
  PICTURE,
  AUDIO,
  N_TRACKS,
};

/* Functions that return an int return a negative AVERROR on failure. */
typedef struct
{
  const VloopEncoding *encoding;
  AVRational frame_duration;
  guint n_tracks;
  guint64 peak_rates[N_TRACKS];

  AVFormatContext *in, *out;
  AVBSFContext *filter; /* Of the picture. */
  AVPacket *packet;
  gint64 n_frames;
} Remuxer;

static int
open_spool (Remuxer *self)
{
  g_autofree gchar *url = g_strconcat ("file:", self->encoding->spool, NULL);
  AVDictionary *options = NULL;

  avformat_close_input (&self->in);
  av_dict_set (&options, "ignore_editlist", "1", 0);
  av_dict_set (&options, "fflags", "noparse+nofillin", 0);

  const int status = avformat_open_input (&self->in, url,
      av_find_input_format (self->encoding->format->remuxer), &options);
  av_dict_free (&options);
  return status < 0 || self->in->nb_streams == self->n_tracks
      ? status
      : AVERROR_INVALIDDATA;
}

/* In bit/s, over any one second of the file as it plays in a loop. */
static guint64
find_peak_rate (const GArray *sizes, gdouble duration)
{
  const gdouble packet_rate = sizes->len / duration;
  const guint window = (guint) CLAMP (round (packet_rate), 1, sizes->len);
  guint64 sum = 0, peak = 0;

  for (guint i = 0; sizes->len > 0 && i < sizes->len + window; i++) {
    sum += g_array_index (sizes, gint, i % sizes->len);
    if (i >= window)
      sum -= g_array_index (sizes, gint, i - window);
    peak = MAX (peak, sum);
  }
  return (guint64) ceil (8 * peak * packet_rate / MAX (window, 1));
}

static int
measure (Remuxer *self)
{
  const gdouble duration = self->encoding->n_frames *
      av_q2d (self->frame_duration);
  GArray *sizes[N_TRACKS];
  int status = open_spool (self);

  for (guint i = 0; i < N_TRACKS; i++)
    sizes[i] = g_array_new (FALSE, FALSE, sizeof (gint));
  while (
      status >= 0 && (status = av_read_frame (self->in, self->packet)) >= 0) {
    g_array_append_val (sizes[self->packet->stream_index], self->packet->size);
    av_packet_unref (self->packet);
  }
  for (guint i = 0; i < N_TRACKS; i++) {
    self->peak_rates[i] = find_peak_rate (sizes[i], duration);
    g_array_unref (sizes[i]);
  }
  return status == AVERROR_EOF ? 0 : status;
}

static int
start_filter (Remuxer *self, const gchar *level)
{
  const VloopLevels *levels = self->encoding->codec->levels;
  g_autofree gchar *filter = levels
      ? vloop_levels_get_filter (levels, level, self->peak_rates[PICTURE])
      : NULL;
  int status = av_bsf_list_parse_str (filter, &self->filter);

  if (status >= 0)
    status = avcodec_parameters_copy (
        self->filter->par_in, self->in->streams[PICTURE]->codecpar);
  return status < 0 ? status : av_bsf_init (self->filter);
}

static int
add_track (Remuxer *self, guint track)
{
  const GstVideoInfo *info = &self->encoding->info;
  const AVStream *from = self->in->streams[track];
  AVStream *to = avformat_new_stream (self->out, NULL);

  if (to == NULL ||
      avcodec_parameters_copy (to->codecpar,
          track == PICTURE ? self->filter->par_out : from->codecpar) < 0)
    return AVERROR (ENOMEM);
  /* The muxer takes this for the maximum, and works out the average. */
  to->codecpar->bit_rate = (gint64) self->peak_rates[track];
  to->disposition = AV_DISPOSITION_DEFAULT;
  if (track == PICTURE) {
    to->avg_frame_rate = av_inv_q (self->frame_duration);
    to->sample_aspect_ratio = av_make_q (info->par_n, info->par_d);
    to->codecpar->sample_aspect_ratio = to->sample_aspect_ratio;
  }

  /* HDR metadata. From FFmpeg 6.1 on, it is part of the parameters. */
#if LIBAVFORMAT_VERSION_INT < AV_VERSION_INT(60, 15, 100)
  for (gint i = 0; i < from->nb_side_data; i++) {
    const AVPacketSideData *side = &from->side_data[i];
    guint8 *copy = av_stream_new_side_data (to, side->type, side->size);

    if (copy == NULL)
      return AVERROR (ENOMEM);
    memcpy (copy, side->data, side->size);
  }
#endif
  return 0;
}

static int
start_file (Remuxer *self)
{
  const VloopEncoding *encoding = self->encoding;
  g_autofree gchar *url = g_strconcat ("file:", encoding->path, NULL);
  /* Every frame lasts a whole number of ticks, so the rate and the length are
   * exact. */
  const gint64 fps_n = encoding->info.fps_n;
  const gint64 timescale = fps_n * ((MIN_TIMESCALE + fps_n - 1) / fps_n);
  AVDictionary *options = NULL;
  int status = avformat_alloc_output_context2 (
      &self->out, NULL, encoding->format->remuxer, url);

  for (guint i = 0; status >= 0 && i < self->n_tracks; i++)
    status = add_track (self, i);
  if (status >= 0)
    status = avio_open (&self->out->pb, url, AVIO_FLAG_WRITE);
  if (status < 0)
    return status;

  /* A muxer passes over the options that it does not have. */
  av_dict_set (&options, "fflags", "bitexact", 0);
  av_dict_set (&options, "movflags", "faststart", 0);
  av_dict_set_int (&options, "movie_timescale", timescale, 0);
  av_dict_set_int (&options, "video_track_timescale", timescale, 0);
  status = avformat_write_header (self->out, &options);
  av_dict_free (&options);
  return status;
}

static int
write_packet (Remuxer *self, AVRational time_base)
{
  AVPacket *packet = self->packet;

  packet->dts = packet->pts;
  av_packet_rescale_ts (
      packet, time_base, self->out->streams[packet->stream_index]->time_base);
  return av_interleaved_write_frame (self->out, packet);
}

static int
copy_frame (Remuxer *self)
{
  int status = av_bsf_send_packet (self->filter, self->packet);

  if (status >= 0)
    status = av_bsf_receive_packet (self->filter, self->packet);
  self->packet->pts = self->n_frames++;
  self->packet->duration = 1;
  return status < 0 ? status : write_packet (self, self->frame_duration);
}

/* The muxer's edit list skips what comes before zero, and ends with the last
 * packet. */
static int
copy_audio (Remuxer *self)
{
  const guint priming = self->encoding->format->audio->priming;
  const AVStream *stream = self->in->streams[AUDIO];
  AVPacket *packet = self->packet;

  if (priming > 0) {
    const gint64 end = av_rescale_q_rnd ((gint64) self->encoding->n_frames,
        self->frame_duration, stream->time_base, AV_ROUND_DOWN);

    packet->pts -= av_rescale_q (priming,
        av_make_q (1, stream->codecpar->sample_rate), stream->time_base);
    packet->duration = MIN (packet->duration, end - packet->pts);
    if (packet->pts >= end)
      return 0;
  }
  return write_packet (self, stream->time_base);
}

static int
copy_packets (Remuxer *self)
{
  int status = 0;

  while (
      status >= 0 && (status = av_read_frame (self->in, self->packet)) >= 0) {
    status = self->packet->stream_index == PICTURE ? copy_frame (self)
                                                   : copy_audio (self);
    av_packet_unref (self->packet);
  }
  return status == AVERROR_EOF ? av_write_trailer (self->out) : status;
}

gboolean
vloop_remux (const VloopEncoding *encoding, const gchar *level, GError **error)
{
  Remuxer self = { .encoding = encoding,
    .frame_duration = { encoding->info.fps_d, encoding->info.fps_n },
    .n_tracks = encoding->has_audio ? 2 : 1,
    .packet = av_packet_alloc () };

  av_log_set_level (AV_LOG_QUIET);
  int status = self.packet ? measure (&self) : AVERROR (ENOMEM);
  if (status >= 0)
    status = open_spool (&self);
  if (status >= 0)
    status = start_filter (&self, level);
  if (status >= 0)
    status = start_file (&self);
  if (status >= 0)
    status = copy_packets (&self);

  const int closed = self.out ? avio_closep (&self.out->pb) : 0;
  if (status >= 0)
    status = closed;
  avformat_free_context (self.out);
  avformat_close_input (&self.in);
  av_bsf_free (&self.filter);
  av_packet_free (&self.packet);
  if (status < 0)
    g_set_error (
        error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."), av_err2str (status));
  return status >= 0;
}
