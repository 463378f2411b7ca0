/* Chooses the codec, size and colours that a loop is written with.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "target.h"

#include <gst/vloop/decode/output.h>
#include <gst/vloop/render/tonemap.h>
#include <math.h>

#include "codecs.h"

/* A crop to a shape is off by less than this many pixels, being even. */
#define SHAPE_TOLERANCE 2

static gdouble
get_peak (const GstCaps *caps)
{
  GstVideoContentLightLevel level;
  GstVideoMasteringDisplayInfo display;

  if (gst_video_content_light_level_from_caps (&level, caps) &&
      level.max_content_light_level > 0)
    return level.max_content_light_level;
  if (gst_video_mastering_display_info_from_caps (&display, caps))
    return display.max_display_mastering_luminance / 10000.0;
  return 0;
}

/* The others are taken for sRGB, or for BT.601. */
static gboolean
holds_colorimetry (const VloopFormat *format)
{
  return format->hdr_codec != NULL;
}

static gboolean
keeps_hdr (const VloopOutputOptions *options)
{
  if (options->format->hdr_codec == NULL || options->hdr != VLOOP_HDR_AUTO)
    return options->hdr == VLOOP_HDR_KEEP;
  if (options->depth != 0)
    return options->depth > 8;
  return options->codec != NULL ? options->codec->usual_depth > 8
                                : !options->format->prefers_sdr;
}

static const VloopCodec *
choose_codec (
    const VloopOutputOptions *options, gboolean is_hdr, gboolean wants_alpha)
{
  const VloopFormat *format = options->format;

  if (options->codec != NULL)
    return options->codec;
  if (wants_alpha && !is_hdr)
    return format->alpha_codec;
  return (is_hdr || options->depth > 8) && format->hdr_codec != NULL
      ? format->hdr_codec
      : format->codecs[0];
}

/* What falls short costs @price, and more the further it does; a surplus costs
 * little. */
static guint
get_cost (guint value, guint wanted, guint price)
{
  return value < wanted ? price + (wanted - value) : value - wanted;
}

/* The codec's format that comes nearest: to the options first, then in alpha,
 * and then to what the clip has. */
static enum AVPixelFormat
choose_pixels (const VloopTarget *self, const VloopOutputOptions *options,
    gboolean wants_alpha)
{
  const VloopCodec *codec = self->codec;
  const enum AVPixelFormat given = gst_vloop_video_format_to_av (
      GST_VIDEO_INFO_FORMAT (&self->conversion.from));
  const gboolean follows_clip = given != AV_PIX_FMT_NONE &&
      !options->is_exact &&
      (options->codec != NULL || codec != options->format->codecs[0] ||
          options->format->kind == VLOOP_KIND_NUMBERED);
  guint depth = self->is_hdr ? 10 : 8, chroma = 420, lowest = G_MAXUINT;
  enum AVPixelFormat best = AV_PIX_FMT_NONE;

  if (follows_clip) {
    depth = MAX (
        depth, MIN (vloop_pixels_get_depth (given), codec->usual_depth));
    chroma = MAX (
        chroma, MIN (vloop_pixels_get_chroma (given), codec->usual_chroma));
  }
  for (const enum AVPixelFormat *pixels = codec->pixels;
       *pixels != AV_PIX_FMT_NONE; pixels++) {
    const guint bits = vloop_pixels_get_depth (*pixels);
    const guint sampling = vloop_pixels_get_chroma (*pixels);
    const guint n_misses = (options->depth != 0 && bits != options->depth) +
        (options->chroma != 0 && sampling != options->chroma) +
        (self->is_hdr && bits == 8);
    const guint cost = 100000 * n_misses +
        10000 * (vloop_pixels_have_alpha (*pixels) != wants_alpha) +
        get_cost (bits, depth, 1000) + get_cost (sampling, chroma, 1000) +
        100 *
            (vloop_pixels_are_rgb (*pixels) !=
                (follows_clip && vloop_pixels_are_rgb (given)));

    if (cost < lowest) {
      lowest = cost;
      best = *pixels;
    }
  }
  return best;
}

static GstVideoColorimetry
choose_colors (const VloopTarget *self, const VloopOutputOptions *options)
{
  const GstVideoInfo *from = &self->conversion.from;
  const gboolean is_new = self->conversion.tone_map ||
      GST_VIDEO_INFO_IS_RGB (from);
  GstVideoColorimetry colors = from->colorimetry;

  if (self->conversion.tone_map || GST_VIDEO_INFO_IS_GRAY (from) ||
      colors.primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN) {
    colors.primaries = GST_VIDEO_COLOR_PRIMARIES_BT709;
    if (!self->is_hdr)
      colors.transfer = GST_VIDEO_TRANSFER_BT709;
  }
  if (vloop_pixels_are_rgb (self->conversion.to.pixels)) {
    if (!holds_colorimetry (options->format))
      gst_video_colorimetry_from_string (&colors, GST_VIDEO_COLORIMETRY_SRGB);
    colors.range = GST_VIDEO_COLOR_RANGE_0_255;
    colors.matrix = GST_VIDEO_COLOR_MATRIX_RGB;
    return colors;
  }

  if (is_new || (GST_VIDEO_INFO_IS_GRAY (from) && !self->codec->is_lossless))
    colors.range = GST_VIDEO_COLOR_RANGE_16_235;
  if (is_new || GST_VIDEO_INFO_IS_GRAY (from))
    colors.matrix = self->is_hdr ? GST_VIDEO_COLOR_MATRIX_BT2020
                                 : GST_VIDEO_COLOR_MATRIX_BT709;
  if (!holds_colorimetry (options->format) &&
      (!GST_VIDEO_INFO_IS_YUV (from) || is_new ||
          !(options->is_exact || options->keeps_matrix)))
    colors.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  return colors;
}

void
vloop_target_init (VloopTarget *self, const VloopOutputOptions *options,
    const GstCaps *caps, gboolean is_transparent)
{
  const VloopFormat *format = options->format;
  const gboolean wants_alpha = is_transparent && !options->flatten &&
      format->alpha_codec != NULL;
  VloopConversion *conversion = &self->conversion;
  const GstVideoInfo *from = &conversion->from;
  VloopPicture *to = &conversion->to;

  *self = (VloopTarget){ 0 };
  gst_video_info_from_caps (&conversion->from, caps);
  /* What is still marked as interlaced has been looped as whole frames. */
  conversion->from.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;

  const gboolean is_hdr = gst_vloop_colorimetry_is_hdr (&from->colorimetry);
  self->is_hdr = is_hdr && keeps_hdr (options);
  self->codec = choose_codec (options, self->is_hdr, wants_alpha);
  to->pixels = choose_pixels (self, options, wants_alpha);
  self->has_alpha = wants_alpha && vloop_pixels_have_alpha (to->pixels);

  conversion->tone_map = is_hdr
      ? !self->is_hdr
      : gst_vloop_colorimetry_is_wide (&from->colorimetry) &&
          (!holds_colorimetry (format) || options->hdr == VLOOP_HDR_MAP);
  conversion->peak = get_peak (caps);
  conversion->flatten = is_transparent && !self->has_alpha;
  conversion->background = options->background;
  to->colors = choose_colors (self, options);
  to->chroma_site = from->chroma_site != GST_VIDEO_CHROMA_SITE_UNKNOWN
      ? from->chroma_site
      : GST_VIDEO_CHROMA_SITE_MPEG2;
  vloop_target_set_scale (self, options, 1);
}

void
vloop_conversion_make_still (VloopConversion *self)
{
  self->tone_map = gst_vloop_colorimetry_is_hdr (&self->from.colorimetry) ||
      gst_vloop_colorimetry_is_wide (&self->from.colorimetry);
  self->to.pixels = vloop_jpeg.pixels[0];
  gst_video_colorimetry_from_string (
      &self->to.colors, GST_VIDEO_COLORIMETRY_SRGB);
}

static gint
round_side (const VloopCodec *codec, gdouble side, gint limit)
{
  const gint unit = codec->needs_even_size ? 2 : 1;
  const gint n_units = (gint) lround (side / unit);

  return unit * CLAMP (n_units, 1, limit / unit);
}

gboolean
vloop_target_is_too_large (const VloopTarget *self)
{
  const GstVideoInfo *from = &self->conversion.from;

  return self->codec != &vloop_y4m && self->codec != &vloop_png &&
      self->codec != &vloop_jpeg &&
      MAX (from->width, from->height) > VLOOP_MAX_SIDE;
}

void
vloop_target_set_scale (
    VloopTarget *self, const VloopOutputOptions *options, gdouble scale)
{
  const VloopCodec *codec = self->codec;
  const GstVideoInfo *from = &self->conversion.from;
  VloopPicture *to = &self->conversion.to;
  const gboolean has_box = options->box_width + options->box_height > 0;
  const gboolean is_scaled = has_box || scale < 1 ||
      vloop_target_is_too_large (self) ||
      (options->format->kind != VLOOP_KIND_VIDEO && from->par_n != from->par_d);

  to->width = from->width;
  to->height = from->height;
  to->aspect = is_scaled ? av_make_q (1, 1)
                         : av_make_q (from->par_n, from->par_d);
  if (is_scaled) {
    const gdouble pixel = (gdouble) from->par_n / from->par_d;
    const gint across = options->box_width ? options->box_width
                                           : VLOOP_MAX_SIDE;
    const gint down = options->box_height ? options->box_height
                                          : VLOOP_MAX_SIDE;
    gdouble width = from->width * pixel, height = from->height;

    if (options->box_is_exact ||
        (options->box_has_shape &&
            (fabs (width - height * across / down) < SHAPE_TOLERANCE * pixel ||
                fabs (height - width * down / across) < SHAPE_TOLERANCE)))
      width = height * across / down;

    const gdouble fit = MIN (across / width, down / height);
    scale *= has_box ? fit : MIN (fit, 1);
    to->width = round_side (codec, width * scale, across);
    to->height = round_side (codec, height * scale, down);
  } else if (codec->needs_even_size && MIN (to->width, to->height) > 1) {
    to->width = GST_ROUND_DOWN_2 (to->width);
    to->height = GST_ROUND_DOWN_2 (to->height);
  }
}

static gint
count_bits (enum AVPixelFormat pixels)
{
  return av_get_padded_bits_per_pixel (av_pix_fmt_desc_get (pixels));
}

guint64
vloop_target_count_memory (const VloopTarget *self, guint n_threads)
{
  const VloopCodec *codec = self->codec;
  const VloopPicture *to = &self->conversion.to;
  const guint n_cores = n_threads > 0 ? n_threads : g_get_num_processors ();

  return (guint64) to->width * to->height *
      (codec->memory + codec->memory_per_core * n_cores) *
      count_bits (to->pixels) / count_bits (codec->pixels[0]);
}
