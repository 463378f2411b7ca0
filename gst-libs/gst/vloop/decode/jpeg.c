/* Decodes ordinary JPEG to the very pixels that GStreamer's jpegdec gives.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stream-decoder.h"

#include <turbojpeg.h>

typedef void Decompressor;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Decompressor, tjDestroy)

/* Makes 4:2:2 or 4:4:4 into 4:2:0, by leaving samples out. */
static void
subsample (AVFrame *frame, gboolean is_444)
{
  const gint width = (frame->width + 1) / 2;

  for (gint p = 1; p < 3; p++) {
    for (gint y = 0; y < frame->height; y += 2) {
      const gint row = MIN (y + 1, frame->height - 1);
      const guint8 *from = frame->data[p] + (gsize) row * frame->linesize[p];
      guint8 *to = frame->data[p] + (gsize) y / 2 * frame->linesize[p];

      for (gint x = 0; x < width; x++)
        to[x] = from[x << is_444];
    }
  }
}

static enum AVPixelFormat
get_format (gint sampling, gint colors)
{
  if (colors == TJCS_GRAY)
    return AV_PIX_FMT_GRAY8;
  return colors == TJCS_YCbCr &&
          (sampling == TJSAMP_420 || sampling == TJSAMP_422 ||
              sampling == TJSAMP_444)
      ? AV_PIX_FMT_YUV444P
      : AV_PIX_FMT_NONE;
}

AVFrame *
gst_vloop_decode_jpeg (const AVPacket *packet, const AVFrame *model)
{
  g_autoptr (Decompressor) decompressor = tjInitDecompress ();
  g_autoptr (AVFrame) frame = av_frame_alloc ();
  gint sampling, colors;

  /* Interlaced Motion JPEG has two pictures of half the height in a packet. */
  if (decompressor == NULL || frame == NULL ||
      tjDecompressHeader3 (decompressor, packet->data, packet->size,
          &frame->width, &frame->height, &sampling, &colors) != 0 ||
      frame->width != model->width || frame->height != model->height ||
      model->linesize[0] < 0)
    return NULL;

  /* The library writes whole pairs of rows and columns. */
  frame->format = get_format (sampling, colors);
  frame->width += frame->width % 2;
  frame->height += frame->height % 2;
  if (frame->format == AV_PIX_FMT_NONE || av_frame_get_buffer (frame, 0) < 0 ||
      av_frame_copy_props (frame, model) < 0 ||
      tjDecompressToYUVPlanes (decompressor, packet->data, packet->size,
          frame->data, model->width, frame->linesize, model->height,
          TJFLAG_FASTDCT) != 0)
    return NULL;

  frame->width = model->width;
  frame->height = model->height;
  if (frame->format != AV_PIX_FMT_GRAY8) {
    if (sampling != TJSAMP_420)
      subsample (frame, sampling == TJSAMP_444);
    frame->format = AV_PIX_FMT_YUV420P;
  }
  frame->best_effort_timestamp = packet->pts;
  GST_VLOOP_AV_DURATION (frame) = packet->duration;
  return g_steal_pointer (&frame);
}
