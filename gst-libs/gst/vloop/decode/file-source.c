/* The packets of one file, pipe or download.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "packet-source.h"

#include "animation.h"
#include "container.h"

/* Frames that are shown before a key frame may need the one before it, and
 * audio needs a packet to begin with. */
#define SEEK_MARGIN (GST_SECOND / 2)
/* Without an index, a seek may land after the key frame that it needs. */
#define UNINDEXED_MARGIN (12 * GST_SECOND)

typedef struct
{
  GstVloopPacketSource parent;

  GstVloopByteSource *bytes;
  GstVloopAnimation *animation;
  gboolean is_one_image;
  guint64 n_packets;
} FileSource;

/* Beside its video, a Motion Photo may have a track of a few larger stills. */
static void
prefer_most_frames (AVFormatContext *format)
{
  AVStream *best = NULL;

  for (guint i = 0; i < format->nb_streams; i++) {
    AVStream *stream = format->streams[i];

    if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO)
      continue;
    stream->disposition &= ~AV_DISPOSITION_DEFAULT;
    if (best == NULL || stream->nb_frames > best->nb_frames)
      best = stream;
  }
  if (best != NULL)
    best->disposition |= AV_DISPOSITION_DEFAULT;
}

static gboolean
open_file (GstVloopPacketSource *source, GError **error)
{
  FileSource *self = (FileSource *) source;

  if (!gst_vloop_container_prepare (self->bytes, &source->exif, error))
    return FALSE;
  if (gst_vloop_is_animation (self->bytes)) {
    self->animation = gst_vloop_animation_new (
        self->bytes, &source->format, error);
    return self->animation != NULL;
  }

  source->format = gst_vloop_container_open (self->bytes, TRUE, error);
  if (source->format != NULL && self->bytes->is_narrowed)
    prefer_most_frames (source->format);
  /* A second picture in it is a gain map or a preview. */
  self->is_one_image = source->are_images = source->format != NULL &&
      av_match_ext (self->bytes->extension, GST_VLOOP_JPEG_EXTENSIONS) &&
      av_match_name (source->format->iformat->name, "jpeg_pipe,mjpeg,image2");
  return source->format != NULL;
}

static gboolean
read_packet (GstVloopPacketSource *source, AVPacket *packet, GError **error)
{
  FileSource *self = (FileSource *) source;
  gint code;

  if (self->animation != NULL)
    return gst_vloop_animation_read (self->animation, packet, error);
  if (self->is_one_image && self->n_packets > 0)
    return FALSE;

  do
    code = av_read_frame (source->format, packet);
  while (code == AVERROR (EAGAIN) &&
      !gst_vloop_byte_source_has_failed (self->bytes, NULL));
  if (gst_vloop_byte_source_has_failed (self->bytes, error))
    return FALSE;
  self->n_packets += code >= 0;

  /* Cameras leave notes of their own after the last frame. */
  if (code < 0 && code != AVERROR_EOF && !avio_feof (self->bytes->io))
    gst_vloop_fail_as_damaged (error, code);
  return code >= 0;
}

static void
seek (GstVloopPacketSource *source, const AVStream *video, gint64 time)
{
  FileSource *self = (FileSource *) source;
  const AVInputFormat *kind = source->format->iformat;

  /* The frames of an animation are drawn over those before them. */
  if (self->animation != NULL || !self->bytes->io->seekable ||
      (kind->flags & AVFMT_NOTIMESTAMPS) ||
      av_match_name (kind->name, "gif,apng,image2") ||
      g_str_has_suffix (kind->name, "_pipe"))
    return;

  time -= av_rescale_q (
      kind->flags & AVFMT_TS_DISCONT ? UNINDEXED_MARGIN : SEEK_MARGIN,
      GST_VLOOP_NANOSECONDS, video->time_base);
  if (time > MAX (video->start_time, 0))
    av_seek_frame (source->format, video->index, time, AVSEEK_FLAG_BACKWARD);
}

static void
free_source (GstVloopPacketSource *source)
{
  FileSource *self = (FileSource *) source;

  avformat_close_input (&source->format);
  g_clear_pointer (&self->animation, gst_vloop_animation_free);
  g_clear_pointer (&source->exif, g_bytes_unref);
  gst_vloop_byte_source_free (self->bytes);
  g_free (self);
}

GstVloopPacketSource *
gst_vloop_file_source_new (GstVloopByteSource *bytes)
{
  FileSource *self = g_new0 (FileSource, 1);

  self->parent = (GstVloopPacketSource){ .n_bytes_read = &bytes->n_read,
    .open = open_file,
    .read = read_packet,
    .seek = seek,
    .free = free_source };
  self->bytes = bytes;
  return &self->parent;
}
