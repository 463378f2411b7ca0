/* The frames of a WebP file. libavcodec does not read an animated one.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "webp.h"

#include <gst/vloop/core/clip-private.h>
#include <gst/vloop/core/i18n.h>
#include <gst/vloop/core/memory.h>
#include <webp/demux.h>

#include "container.h"

/* In milliseconds. Browsers show a frame with a shorter delay for longer. */
#define MIN_DELAY 11
#define DEFAULT_DELAY 100

struct _GstVloopWebp
{
  WebPData file;
  WebPAnimDecoder *decoder;
  gint frame_size;
  gint n_read;
  gint64 time;
};

gboolean
gst_vloop_is_webp (const GstVloopByteSource *source)
{
  return memcmp (source->head, "RIFF", 4) == 0 &&
      memcmp (source->head + 8, "WEBP", 4) == 0;
}

void
gst_vloop_webp_free (GstVloopWebp *self)
{
  WebPAnimDecoderDelete (self->decoder);
  g_free ((gpointer) self->file.bytes);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopWebp, gst_vloop_webp_free)

static gint
get_delay (const GstVloopWebp *self, gint index)
{
  WebPIterator frame = { 0 };

  WebPDemuxGetFrame (
      WebPAnimDecoderGetDemuxer (self->decoder), index + 1, &frame);
  WebPDemuxReleaseIterator (&frame);
  return frame.duration < MIN_DELAY ? DEFAULT_DELAY : frame.duration;
}

static gboolean
fail_as_damaged (GError **error)
{
  return gst_vloop_fail_stream (
      error, GST_STREAM_ERROR_DECODE, _ ("This WebP file is damaged."));
}

static gboolean
load (GstVloopWebp *self, const GstVloopByteSource *source, GError **error)
{
  const gint64 size = 8 + (gint64) GST_READ_UINT32_LE (source->head + 4);
  WebPBitstreamFeatures features;

  if (size > source->size)
    return gst_vloop_fail_as_truncated (size - source->size, error);
  self->file.bytes = g_try_malloc (size);
  if (self->file.bytes == NULL) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }
  self->file.size = gst_vloop_byte_source_peek (
      source, 0, (gpointer) self->file.bytes, size);

  if (WebPGetFeatures (self->file.bytes, self->file.size, &features) !=
      VP8_STATUS_OK)
    return fail_as_damaged (error);
  if (!gst_vloop_clip_check_size (features.width, features.height, error))
    return FALSE;
  self->decoder = WebPAnimDecoderNew (&self->file, NULL);
  return self->decoder != NULL || fail_as_damaged (error);
}

GstVloopWebp *
gst_vloop_webp_new (
    const GstVloopByteSource *source, AVFormatContext **format, GError **error)
{
  g_autoptr (GstVloopWebp) self = g_new0 (GstVloopWebp, 1);
  WebPAnimInfo info;

  if (!load (self, source, error))
    return NULL;

  *format = avformat_alloc_context ();
  AVStream *stream = *format ? avformat_new_stream (*format, NULL) : NULL;
  if (stream == NULL) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }

  WebPAnimDecoderGetInfo (self->decoder, &info);
  stream->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
  stream->codecpar->codec_id = AV_CODEC_ID_RAWVIDEO;
  stream->codecpar->format = AV_PIX_FMT_RGBA;
  stream->codecpar->width = info.canvas_width;
  stream->codecpar->height = info.canvas_height;
  self->frame_size = 4 * info.canvas_width * info.canvas_height;

  stream->time_base = (AVRational){ 1, 1000 };
  stream->duration = 0;
  for (guint i = 0; i < info.frame_count; i++)
    stream->duration += get_delay (self, i);
  stream->avg_frame_rate = av_d2q (
      1000.0 * info.frame_count / MAX (stream->duration, 1), 1001000);
  return g_steal_pointer (&self);
}

gboolean
gst_vloop_webp_read (GstVloopWebp *self, AVPacket *packet, GError **error)
{
  guint8 *pixels;
  gint end;

  if (!WebPAnimDecoderHasMoreFrames (self->decoder))
    return FALSE;
  if (!WebPAnimDecoderGetNext (self->decoder, &pixels, &end))
    return fail_as_damaged (error);
  if (av_new_packet (packet, self->frame_size) < 0) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }

  memcpy (packet->data, pixels, self->frame_size);
  packet->flags = AV_PKT_FLAG_KEY;
  packet->pts = packet->dts = self->time;
  packet->duration = get_delay (self, self->n_read++);
  self->time += packet->duration;
  return TRUE;
}
