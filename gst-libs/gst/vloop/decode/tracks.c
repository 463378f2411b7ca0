/* Chooses the tracks to decode.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tracks.h"

#include <gst/vloop/base/i18n.h>

#define MAX_RATE 1000
#define NOT_THE_VIDEO \
  (AV_DISPOSITION_ATTACHED_PIC | AV_DISPOSITION_TIMED_THUMBNAILS | \
      AV_DISPOSITION_STILL_IMAGE)

static gboolean
is_video (const AVStream *stream)
{
  return stream->codecpar->codec_type == AVMEDIA_TYPE_VIDEO;
}

static gboolean
has_image_codec (const AVStream *stream)
{
  return stream->codecpar->codec_id == AV_CODEC_ID_MJPEG ||
      stream->codecpar->codec_id == AV_CODEC_ID_PNG;
}

static gboolean
is_cover_art (const AVStream *stream)
{
  const gdouble rate = av_q2d (stream->avg_frame_rate);

  return (stream->disposition & NOT_THE_VIDEO) ||
      (has_image_codec (stream) && !(rate > 1 && rate < MAX_RATE));
}

/* Motion JPEG differs from a cover only in its length, which Matroska does not
 * give. Muxers make the first track the default, even if it is a cover. */
static gint
rank_video (const AVStream *stream)
{
  const gboolean is_still = is_cover_art (stream) || stream->nb_frames == 1;
  const gboolean may_be_still = has_image_codec (stream) &&
      stream->nb_frames <= 1;

  return 4 * !is_still + 2 * !may_be_still +
      !!(stream->disposition & AV_DISPOSITION_DEFAULT);
}

AVStream *
gst_vloop_choose_video_track (
    const AVFormatContext *format, gint number, GError **error)
{
  AVStream *best = NULL;
  gint n_tracks = 0;

  for (guint i = 0; i < format->nb_streams; i++) {
    AVStream *stream = format->streams[i];

    if (!is_video (stream))
      continue;
    if (!is_cover_art (stream) && n_tracks++ == number)
      return stream;
    if (best == NULL || rank_video (stream) > rank_video (best))
      best = stream;
  }

  if (best == NULL)
    gst_vloop_fail_stream (
        error, GST_STREAM_ERROR_DEMUX, _ ("The file has no video."));
  else if (number > 0)
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_DEMUX,
        _ ("There is no video track %u; the last is number %u."), number,
        MAX (n_tracks, 1) - 1);
  return number > 0 ? NULL : best;
}

gboolean
gst_vloop_has_alpha_track (const AVFormatContext *format, const AVStream *video)
{
  const AVDictionaryEntry *brand = av_dict_get (
      format->metadata, "major_brand", NULL, 0);
  const AVPixFmtDescriptor *last = av_pix_fmt_desc_get (
      format->streams[format->nb_streams - 1]->codecpar->format);

  return brand != NULL && g_str_has_prefix (brand->value, "avi") &&
      video->index + 1 < (gint) format->nb_streams && last != NULL &&
      last->nb_components == 1;
}

/* A transport stream may carry several programmes. */
static gint
rank_audio (
    AVFormatContext *format, const AVStream *stream, const AVStream *video)
{
  return 2 *
      (av_find_program_from_stream (format, NULL, stream->index) ==
          av_find_program_from_stream (format, NULL, video->index)) +
      !!(stream->disposition & AV_DISPOSITION_DEFAULT);
}

AVStream *
gst_vloop_choose_audio_track (AVFormatContext *format, const AVStream *video)
{
  AVStream *best = NULL;

  for (guint i = 0; i < format->nb_streams; i++) {
    AVStream *stream = format->streams[i];

    if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO &&
        (best == NULL ||
            rank_audio (format, stream, video) >
                rank_audio (format, best, video)))
      best = stream;
  }
  return best;
}
