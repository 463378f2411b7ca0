/* Encodes AV1 with libaom, whose quantiser libavcodec cannot set for each
 * frame. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <aom/aom_encoder.h>
#include <aom/aomcx.h>
#include <errno.h>

#include "codecs.h"
#include "converter.h"

#define SPEED 7
/* At the other, libaom 3.6 reads the chroma that a grey picture lacks. */
#define GREY_SPEED 8
#define MAX_THREADS 64

typedef struct
{
  aom_codec_ctx_t codec;
  aom_codec_iter_t packets;
  aom_image_t image;
  guint8 *neutral; /* A row of chroma for a picture that has none. */
  gboolean has_sent_header;
} Aom;

static int
check (AVCodecContext *context, aom_codec_err_t result)
{
  Aom *self = context->opaque;

  if (result == AOM_CODEC_OK)
    return 0;

  const gchar *detail = aom_codec_error_detail (&self->codec);
  av_log (context, AV_LOG_ERROR, "%s\n",
      detail ? detail : aom_codec_err_to_string (result));
  return result == AOM_CODEC_MEM_ERROR ? AVERROR (ENOMEM) : AVERROR_EXTERNAL;
}

static gboolean
is_grey (const AVCodecContext *context)
{
  return av_pix_fmt_desc_get (context->pix_fmt)->nb_components == 1;
}

static void
configure (aom_codec_enc_cfg_t *config, const AVCodecContext *context)
{
  const guint depth = vloop_pixels_get_depth (context->pix_fmt);
  const guint chroma = vloop_pixels_get_chroma (context->pix_fmt);

  config->g_w = context->width;
  config->g_h = context->height;
  config->g_timebase.num = context->time_base.num;
  config->g_timebase.den = context->time_base.den;
  config->g_threads = MIN (context->thread_count, MAX_THREADS);
  config->g_bit_depth = config->g_input_bit_depth = depth;
  config->g_profile = depth == 12 || chroma == 422 ? 2 : chroma == 444;
  config->monochrome = is_grey (context);
  config->g_lag_in_frames = 0;
  config->kf_min_dist = config->kf_max_dist = context->gop_size;
  /* Each frame has just the quantiser that it is given. */
  config->rc_end_usage = AOM_Q;
  config->use_fixed_qp_offsets = TRUE;
  config->rc_min_quantizer = 0;
}

static void
init_image (Aom *self, const AVCodecContext *context)
{
  const guint depth = vloop_pixels_get_depth (context->pix_fmt);
  const guint chroma = vloop_pixels_get_chroma (context->pix_fmt);
  aom_img_fmt_t format = AOM_IMG_FMT_I420;

  if (chroma != 420)
    format = chroma == 422 ? AOM_IMG_FMT_I422 : AOM_IMG_FMT_I444;
  /* The encoder ignores its values. */
  self->neutral = g_malloc0_n (context->width + 1, 2);
  aom_img_wrap (&self->image,
      depth > 8 ? format | AOM_IMG_FMT_HIGHBITDEPTH : format, context->width,
      context->height, 1, self->neutral);
  self->image.bit_depth = depth;
  self->image.monochrome = is_grey (context);
}

static int
open_encoder (AVCodecContext *context)
{
  const enum AVChromaLocation site = context->chroma_sample_location;
  const gint controls[][2] = {
    { AOME_SET_CPUUSED, is_grey (context) ? GREY_SPEED : SPEED },
    { AV1E_SET_ROW_MT, TRUE },
    { AV1E_SET_AQ_MODE, 0 },
    { AV1E_SET_COLOR_PRIMARIES, context->color_primaries },
    { AV1E_SET_TRANSFER_CHARACTERISTICS, context->color_trc },
    { AV1E_SET_MATRIX_COEFFICIENTS, context->colorspace },
    { AV1E_SET_COLOR_RANGE, context->color_range == AVCOL_RANGE_JPEG },
    { AV1E_SET_CHROMA_SAMPLE_POSITION,
        site == AVCHROMA_LOC_LEFT
            ? AOM_CSP_VERTICAL
            : AOM_CSP_COLOCATED * (site == AVCHROMA_LOC_TOPLEFT) },
  };
  Aom *self = context->opaque = g_new0 (Aom, 1);
  aom_codec_enc_cfg_t config;
  aom_codec_err_t result = aom_codec_enc_config_default (
      aom_codec_av1_cx (), &config, AOM_USAGE_REALTIME);

  context->codec_id = AV_CODEC_ID_AV1;
  configure (&config, context);
  init_image (self, context);
  if (result == AOM_CODEC_OK)
    result = aom_codec_enc_init (&self->codec, aom_codec_av1_cx (), &config,
        config.g_bit_depth > 8 ? AOM_CODEC_USE_HIGHBITDEPTH : 0);
  for (guint i = 0; result == AOM_CODEC_OK && i < G_N_ELEMENTS (controls); i++)
    result = aom_codec_control (&self->codec, controls[i][0], controls[i][1]);
  return check (context, result);
}

/* Without lag, each frame gives its packet at once. */
static int
send_frame (AVCodecContext *context, const AVFrame *frame)
{
  Aom *self = context->opaque;
  aom_image_t *image = &self->image;

  if (frame == NULL)
    return AVERROR_EOF;
  for (gint p = 0; p < 3; p++) {
    const gint from = image->monochrome ? 3 : p;
    const gboolean is_used = p == 0 || !image->monochrome;

    image->planes[p] = is_used ? frame->data[from] : self->neutral;
    image->stride[p] = is_used ? frame->linesize[from] : 0;
  }
  self->packets = NULL;

  const aom_codec_err_t result = aom_codec_control (
      &self->codec, AOME_SET_CQ_LEVEL, context->qmax);
  return check (context,
      result != AOM_CODEC_OK
          ? result
          : aom_codec_encode (&self->codec, image, frame->pts, 1, 0));
}

/* The sequence header is settled only once a frame has been encoded. Muxers
 * pick it out of the rest. */
static int
add_header (Aom *self, AVPacket *packet)
{
  guint8 *copy = av_packet_new_side_data (
      packet, AV_PKT_DATA_NEW_EXTRADATA, packet->size);

  if (copy == NULL)
    return AVERROR (ENOMEM);
  memcpy (copy, packet->data, packet->size);
  self->has_sent_header = TRUE;
  return 0;
}

static int
receive_packet (AVCodecContext *context, AVPacket *packet)
{
  Aom *self = context->opaque;
  const aom_codec_cx_pkt_t *made;

  do
    made = aom_codec_get_cx_data (&self->codec, &self->packets);
  while (made != NULL && made->kind != AOM_CODEC_CX_FRAME_PKT);
  if (made == NULL)
    return AVERROR (EAGAIN);
  if (av_new_packet (packet, (gint) made->data.frame.sz) < 0)
    return AVERROR (ENOMEM);
  memcpy (packet->data, made->data.frame.buf, packet->size);
  if (made->data.frame.flags & AOM_FRAME_IS_KEY)
    packet->flags |= AV_PKT_FLAG_KEY;
  return self->has_sent_header ? 0 : add_header (self, packet);
}

static void
close_encoder (AVCodecContext *context)
{
  Aom *self = context->opaque;

  aom_codec_destroy (&self->codec);
  g_free (self->neutral);
  g_free (self);
}

const VloopEncoderClass vloop_aom_encoder = { .open = open_encoder,
  .send = send_frame,
  .receive = receive_packet,
  .close = close_encoder };
