/* Encodes the frames of one track.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "encoder.h"

#include <errno.h>

static int
open_context (AVCodecContext *context)
{
  return avcodec_open2 (context, NULL, NULL);
}

static const VloopEncoderClass libav_encoder = { .open = open_context,
  .send = avcodec_send_frame,
  .receive = avcodec_receive_packet };

static VloopEncoder *
start (AVCodecContext *context, const VloopEncoderClass *klass,
    const VloopEncoding *encoding, GError **error)
{
  g_autoptr (VloopEncoder) self = g_new (VloopEncoder, 1);

  *self = (VloopEncoder){ context, encoding, klass };
  gst_vloop_av_begin ();
  return vloop_encoding_check (klass->open (context), error)
      ? g_steal_pointer (&self)
      : NULL;
}

VloopEncoder *
vloop_encoder_new_for_context (AVCodecContext *context, GError **error)
{
  return start (context, &libav_encoder, NULL, error);
}

static void
set_colors (AVCodecContext *context, const VloopPicture *picture)
{
  const GstVideoColorimetry *colors = &picture->colors;
  const gboolean is_left = picture->chroma_site &
      GST_VIDEO_CHROMA_SITE_H_COSITED;

  context->color_range = colors->range == GST_VIDEO_COLOR_RANGE_0_255
      ? AVCOL_RANGE_JPEG
      : AVCOL_RANGE_MPEG;
  context->colorspace = gst_video_color_matrix_to_iso (colors->matrix);
  context->color_trc = gst_video_transfer_function_to_iso (colors->transfer);
  context->color_primaries = gst_video_color_primaries_to_iso (
      colors->primaries);
  if (vloop_pixels_get_chroma (picture->pixels) != 420)
    return;
  if (picture->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED)
    context->chroma_sample_location = is_left ? AVCHROMA_LOC_TOPLEFT
                                              : AVCHROMA_LOC_TOP;
  else
    context->chroma_sample_location = is_left ? AVCHROMA_LOC_LEFT
                                              : AVCHROMA_LOC_CENTER;
}

VloopEncoder *
vloop_encoder_new (
    const VloopEncoding *encoding, gboolean is_alpha, GError **error)
{
  const VloopCodec *codec = encoding->codec;
  const VloopPicture *picture = &encoding->conversion.to;
  const gchar *name = picture->width % 2 != 0 && codec->odd_encoder != NULL
      ? codec->odd_encoder
      : codec->encoder;
  AVCodecContext *context = avcodec_alloc_context3 (
      name ? avcodec_find_encoder_by_name (name) : NULL);

  if (context == NULL) {
    vloop_encoding_fail (ENOMEM, error);
    return NULL;
  }
  context->codec_type = AVMEDIA_TYPE_VIDEO;
  context->width = picture->width;
  context->height = picture->height;
  context->sample_aspect_ratio = picture->aspect;
  context->framerate = encoding->rate;
  context->time_base = av_inv_q (encoding->rate);
  context->field_order = AV_FIELD_PROGRESSIVE;
  context->gop_size = (gint) vloop_encoding_get_key_interval (encoding);
  context->keyint_min = context->gop_size;
  context->max_b_frames = 0;
  context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  context->thread_count = (gint) (encoding->n_threads
          ? encoding->n_threads
          : g_get_num_processors ());
  if (is_alpha) {
    context->pix_fmt = vloop_pixels_get_depth (picture->pixels) > 8
        ? AV_PIX_FMT_GRAY10
        : AV_PIX_FMT_GRAY8;
    context->color_range = AVCOL_RANGE_JPEG;
  } else {
    context->pix_fmt = picture->pixels;
    set_colors (context, picture);
  }
  if (codec->configure != NULL)
    codec->configure (context, encoding);
  return start (context,
      codec->own_encoder ? codec->own_encoder : &libav_encoder, encoding,
      error);
}

void
vloop_encoder_free (VloopEncoder *self)
{
  if (self->klass->close != NULL)
    self->klass->close (self->context);
  avcodec_free_context (&self->context);
  g_free (self);
}

gboolean
vloop_encoder_encode (VloopEncoder *self, const AVFrame *frame,
    VloopPacketFunc func, gpointer data, GError **error)
{
  const VloopEncoding *encoding = self->encoding;
  g_autoptr (AVPacket) packet = av_packet_alloc ();

  if (frame != NULL && encoding != NULL && encoding->codec->get_quantizer)
    self->context->qmax = encoding->codec->get_quantizer (encoding, frame->pts);

  int status = packet ? self->klass->send (self->context, frame)
                      : AVERROR (ENOMEM);
  while (status >= 0 &&
      (status = self->klass->receive (self->context, packet)) >= 0) {
    if (!func (packet, data, error))
      return FALSE;
    av_packet_unref (packet);
  }
  return status == AVERROR (EAGAIN) || status == AVERROR_EOF ||
      vloop_encoding_check (status, error);
}
