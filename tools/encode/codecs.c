/* The codecs, and how their encoders are set.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "codecs.h"

#include <libavutil/opt.h>
#include <math.h>

#include "encoding.h"

/* Quantisers at the lowest, the usual and the highest quality; then by how much
 * they are finer on each step of the ramp. docs/inside/methods.md has the
 * measurements.
 */
#define H264_QUANTIZERS 50, 20, 8
#define VP9_QUANTIZERS 63, 14, 2 /* AV1 has the same scale. */
static const gint h264_ramp[VLOOP_RAMP_LENGTH + 1] = { 10, 6, 3, 0 };
/* As shares, since this scale is nearly linear in the step size. */
static const gdouble vp9_ramp[VLOOP_RAMP_LENGTH + 1] = { 0.15, 0.36, 0.64, 1 };

#define VP9_MAX_THREADS 16
#define MIN_SIDE 16

enum
{
  PRORES_PROXY,
  PRORES_LT,
  PRORES_STANDARD,
  PRORES_HQ,
  PRORES_4444,
  PRORES_4444_XQ,
};

static void
set_options (AVCodecContext *context, const gchar *options)
{
  av_opt_set_from_string (context->priv_data, options, NULL, "=", ",");
}

/* The options that x264 and x265 share, except that zones count frames from
 * @first, and that quantisers have an @offset. */
static GString *
make_ramp (const VloopEncoding *encoding, guint first, gint offset)
{
  const gint usual = offset +
      (gint) lround (vloop_encoding_pick (encoding, H264_QUANTIZERS));
  const guint interval = vloop_encoding_get_key_interval (encoding);
  const gchar *separator = ":zones=";
  GString *options = g_string_new (NULL);
  gchar ratio[G_ASCII_DTOSTR_BUF_SIZE];

  /* The key frame's quantiser is set by this ratio, and no zone may be finer.
   * The step size doubles with every six. */
  g_ascii_formatd (
      ratio, sizeof ratio, "%.2f", exp2 (MIN (h264_ramp[0], usual - 1) / 6.0));
  g_string_printf (
      options, "qp=%d:scenecut=0:open-gop=0:ipratio=%s", usual, ratio);

  for (guint64 n = 1; n < encoding->n_frames; n++) {
    const guint step = vloop_encoding_get_ramp_step (encoding, n);

    if (step < VLOOP_RAMP_LENGTH && n % interval != 0) {
      g_string_append_printf (options, "%s%u,%u,q=%d", separator,
          (guint) n + first, (guint) n + first,
          MAX (usual - h264_ramp[step], 1));
      separator = "/";
    }
  }
  return options;
}

static void
configure_h264 (AVCodecContext *context, const VloopEncoding *encoding)
{
  g_autoptr (GString) options = make_ramp (
      encoding, 0, 6 * ((gint) vloop_pixels_get_depth (context->pix_fmt) - 8));

  set_options (context, "preset=veryfast");
  av_opt_set (context->priv_data, "x264-params", options->str, 0);
}

static void
configure_h265 (AVCodecContext *context, const VloopEncoding *encoding)
{
  g_autoptr (GString) options = make_ramp (encoding, 1, 0);
  GstVideoMasteringDisplayInfo display;
  GstVideoContentLightLevel light;

  g_string_append (options, ":info=0:log-level=none:frame-threads=0");
  if (encoding->n_threads > 0)
    g_string_append_printf (options, ":pools=%u", encoding->n_threads);
  if (encoding->is_hdr &&
      gst_video_mastering_display_info_from_caps (&display, encoding->caps)) {
    const GstVideoMasteringDisplayInfoCoordinates *rgb =
        display.display_primaries;

    g_string_append_printf (options,
        ":master-display=G(%u,%u)B(%u,%u)R(%u,%u)WP(%u,%u)L(%u,%u)", rgb[1].x,
        rgb[1].y, rgb[2].x, rgb[2].y, rgb[0].x, rgb[0].y, display.white_point.x,
        display.white_point.y, display.max_display_mastering_luminance,
        display.min_display_mastering_luminance);
  }
  if (encoding->is_hdr &&
      gst_video_content_light_level_from_caps (&light, encoding->caps))
    g_string_append_printf (options, ":max-cll=%u,%u",
        light.max_content_light_level, light.max_frame_average_light_level);
  set_options (context, "preset=superfast");
  av_opt_set (context->priv_data, "x265-params", options->str, 0);
  /* Apple's players take no other. */
  if (!g_str_equal (encoding->format->muxer, "matroska"))
    context->codec_tag = MKTAG ('h', 'v', 'c', '1');
}

static gint
get_vp9_quantizer (const VloopEncoding *encoding, guint64 n)
{
  const gdouble usual = vloop_encoding_pick (encoding, VP9_QUANTIZERS);

  /* 0 would switch to lossless coding. */
  return (gint) MAX (
      lround (usual * vp9_ramp[vloop_encoding_get_ramp_step (encoding, n)]), 1);
}

static void
configure_vp9 (AVCodecContext *context, const VloopEncoding *encoding)
{
  /* libavcodec can change only the highest quantiser from frame to frame. At a
   * bit rate that cannot be met, that is the one used. Without lag, the change
   * applies to the very next frame. */
  context->bit_rate = 1000;
  context->qmin = 1;
  context->qmax = (gint) lround (
      vloop_encoding_pick (encoding, VP9_QUANTIZERS));
  context->thread_count = MIN (context->thread_count, VP9_MAX_THREADS);
  set_options (context,
      "deadline=realtime,cpu-used=4,lag-in-frames=0,auto-alt-ref=0,row-mt=1,"
      "aq-mode=0");
  /* VP9 has no code for FCC, which is within 1% of BT.601. Nor does a player
   * need the two names of that. */
  if (context->colorspace == AVCOL_SPC_FCC ||
      context->colorspace == AVCOL_SPC_SMPTE170M)
    context->colorspace = AVCOL_SPC_BT470BG;
}

static void
configure_prores (AVCodecContext *context, const VloopEncoding *encoding)
{
  const gdouble quality = encoding->quality;
  gint profile = (gint) CLAMP (quality / 25, PRORES_PROXY, PRORES_HQ);

  if (vloop_pixels_get_chroma (context->pix_fmt) == 444)
    profile = quality < 100 ? PRORES_4444 : PRORES_4444_XQ;
  /* Each of the two encoders reads one of these. */
  context->profile = profile;
  av_opt_set_int (context->priv_data, "profile", profile, 0);
}

static void
configure_ffv1 (AVCodecContext *context, const VloopEncoding *encoding)
{
  /* What archives ask for: slices with checksums, and only key frames. */
  context->level = 3;
  context->gop_size = 1;
}

static void
configure_png (AVCodecContext *context, const VloopEncoding *encoding)
{
  /* zlib's default takes several times as long, to save a few percent. */
  context->compression_level = 3;
  set_options (context, "pred=paeth");
}

#define PIXELS(...) \
  (const enum AVPixelFormat[]) \
  { \
    __VA_ARGS__, AV_PIX_FMT_NONE \
  }
#define YUV(bits) \
  AV_PIX_FMT_YUV420P##bits, AV_PIX_FMT_YUV422P##bits, AV_PIX_FMT_YUV444P##bits
#define YUVA(bits) \
  AV_PIX_FMT_YUVA420P##bits, AV_PIX_FMT_YUVA422P##bits, \
      AV_PIX_FMT_YUVA444P##bits
#define PNG \
  .pixels = PIXELS (AV_PIX_FMT_RGB24, AV_PIX_FMT_RGBA, AV_PIX_FMT_RGB48BE, \
      AV_PIX_FMT_RGBA64BE), \
  .is_lossless = TRUE, .configure = configure_png

#ifdef HAVE_AV1
#define AOM (&vloop_aom_encoder)
#define AOM_MISSING NULL
#else
#define AOM NULL
#define AOM_MISSING "libaom"
#endif
#define AV1 \
  .name = "av1", .title = "AV1", .usual_depth = 10, .n_halvings = 2, \
  .memory = 100, .memory_per_core = 4, .get_quantizer = get_vp9_quantizer, \
  .own_encoder = AOM, .missing = AOM_MISSING

const VloopCodec vloop_h264 = { .name = "h264",
  .title = "H.264",
  .pixels = PIXELS (YUV (), YUV (10)),
  .memory = 14,
  .memory_per_core = 18,
  .needs_even_size = TRUE,
  .min_side = MIN_SIDE,
  .n_halvings = 2.5,
  .encoder = "libx264",
  .configure = configure_h264,
  .levels = &vloop_h264_levels };
const VloopCodec vloop_h265 = { .name = "h265",
  .title = "H.265",
  .pixels = PIXELS (YUV (), YUV (10), YUV (12)),
  .usual_depth = 10,
  .memory = 100,
  .memory_per_core = 4,
  .needs_even_size = TRUE,
  .min_side = 64,
  .n_halvings = 2.5,
  .encoder = "libx265",
  .configure = configure_h265,
  .levels = &vloop_h265_levels };
const VloopCodec vloop_vp9 = { .name = "vp9",
  .title = "VP9",
  .pixels = PIXELS (YUV (), YUV (10), YUV (12), AV_PIX_FMT_YUVA420P),
  .usual_depth = 10,
  .memory = 90,
  .memory_per_core = 3,
  .min_side = MIN_SIDE,
  .n_halvings = 2,
  .encoder = "libvpx-vp9",
  .configure = configure_vp9,
  .get_quantizer = get_vp9_quantizer };
const VloopCodec vloop_av1 = { AV1,
  .pixels = PIXELS (YUV (), YUV (10), YUV (12)), .min_side = MIN_SIDE };
const VloopCodec vloop_avif = { AV1,
  .pixels = PIXELS (YUV (), YUV (10), YUV (12), YUVA (), YUVA (10)) };
const VloopCodec vloop_prores = { .name = "prores",
  .title = "ProRes",
  .pixels = PIXELS (
      AV_PIX_FMT_YUV422P10, AV_PIX_FMT_YUV444P10, AV_PIX_FMT_YUVA444P10),
  .usual_depth = 10,
  .usual_chroma = 444,
  .memory = 30,
  .memory_per_core = 12,
  .min_side = MIN_SIDE,
  .n_halvings = 1,
  .encoder = "prores_aw",
  .odd_encoder = "prores_ks",
  .configure = configure_prores };
const VloopCodec vloop_ffv1 = { .name = "ffv1",
  .title = "FFV1",
  .pixels = PIXELS (YUV (), YUV (10), YUV (12), YUV (16), YUVA (), YUVA (10),
      YUVA (16), AV_PIX_FMT_0RGB32, AV_PIX_FMT_RGB32, AV_PIX_FMT_GBRP10,
      AV_PIX_FMT_GBRP12, AV_PIX_FMT_GBRAP10, AV_PIX_FMT_GBRAP12),
  .usual_depth = 16,
  .usual_chroma = 444,
  .is_lossless = TRUE,
  .memory = 175, /* It clears a packet of the worst size. */
  .min_side = MIN_SIDE,
  .encoder = "ffv1",
  .configure = configure_ffv1 };
const VloopCodec vloop_y4m = { .name = "raw",
  .title = "Y4M",
  .pixels = PIXELS (YUV (), YUV (10), YUV (12)),
  .memory = 6 };
const VloopCodec vloop_gif = { .name = "gif",
  .title = "GIF",
  .pixels = PIXELS (AV_PIX_FMT_RGBA),
#ifndef HAVE_GIF
  .missing = "cgif, libimagequant",
#endif
  .memory = 44,
  .n_halvings = 1.5 };
const VloopCodec vloop_webp = { .name = "webp",
  .title = "WebP",
  .pixels = PIXELS (AV_PIX_FMT_RGBA),
#ifndef HAVE_WEBP
  .missing = "libwebp",
#endif
  .memory = 42,
  .n_halvings = 1 };
const VloopCodec vloop_apng = { PNG, .name = "apng", .title = "APNG",
  .memory = 30, .encoder = "apng" };
const VloopCodec vloop_png = { PNG, .name = "png", .title = "PNG",
  .usual_depth = 16, .memory = 12, .memory_per_core = 7, .encoder = "png" };
const VloopCodec vloop_jpeg = { .name = "jpeg",
  .title = "JPEG",
  .pixels = PIXELS (AV_PIX_FMT_RGB24),
  .memory = 12,
  .n_halvings = 1.3 };

/* Browsers do not all play AAC at other rates, or in other layouts. */
const VloopAudioCodec vloop_aac = { .encoder = "aac",
  .samples = AV_SAMPLE_FMT_FLTP,
  .rates = { 48000, 44100 },
  .layouts = (const guint64[]){ AV_CH_LAYOUT_MONO, AV_CH_LAYOUT_STEREO,
      AV_CH_LAYOUT_SURROUND, AV_CH_LAYOUT_4POINT0, AV_CH_LAYOUT_5POINT0_BACK,
      AV_CH_LAYOUT_5POINT1_BACK, 0 },
  .bitrate = 96000 };
const VloopAudioCodec vloop_opus = { .encoder = "libopus",
  .samples = AV_SAMPLE_FMT_FLT,
  .rates = { 48000 },
  .layouts = (const guint64[]){ AV_CH_LAYOUT_MONO, AV_CH_LAYOUT_STEREO,
      AV_CH_LAYOUT_SURROUND, AV_CH_LAYOUT_QUAD, AV_CH_LAYOUT_5POINT0_BACK,
      AV_CH_LAYOUT_5POINT1_BACK, AV_CH_LAYOUT_5POINT1 | AV_CH_BACK_CENTER,
      AV_CH_LAYOUT_7POINT1, 0 },
  .bitrate = 64000 };
const VloopAudioCodec vloop_flac = { .encoder = "flac",
  .samples = AV_SAMPLE_FMT_S32 };
/* What editors expect beside ProRes. */
const VloopAudioCodec vloop_pcm = {
  .encoder = "pcm_s24le", .samples = AV_SAMPLE_FMT_S32, .rates = { 48000 }
};
