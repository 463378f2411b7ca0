/* Chooses the codec, size and colours that a loop is written with.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "target.h"

#include <gst/vloop/session/collect.h>
#include <gst/vloop/render/tonemap.h>
#include <math.h>

#include "codecs.h"

/* Players take an unmarked picture up to this height for BT.601. */
#define MAX_SD_HEIGHT 576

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

/* The others are taken for sRGB, or for what is usual at their size. */
static gboolean
holds_colorimetry (const VloopFormat *format)
{
  return format->muxer != NULL;
}

void
vloop_target_init (VloopTarget *self, const VloopOutputOptions *options,
    const GstCaps *caps, gboolean is_transparent)
{
  const VloopFormat *format = options->format;
  VloopConversion *conversion = &self->conversion;
  const GstVideoColorimetry *colors = &conversion->from.colorimetry;

  *self = (VloopTarget){ .codec = format->codec };
  gst_video_info_from_caps (&conversion->from, caps);
  /* What is still marked as interlaced has been looped as whole frames. */
  conversion->from.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;

  const gboolean is_hdr = gst_vloop_colorimetry_is_hdr (colors);
  self->is_hdr = is_hdr && format->hdr_codec != NULL &&
      options->hdr != VLOOP_HDR_MAP &&
      (options->hdr == VLOOP_HDR_KEEP || !format->prefers_sdr);
  self->has_alpha = is_transparent && !options->flatten && !self->is_hdr &&
      format->alpha_codec != NULL;
  if (self->is_hdr)
    self->codec = format->hdr_codec;
  else if (self->has_alpha)
    self->codec = format->alpha_codec;

  conversion->tone_map = is_hdr ? !self->is_hdr
                                : gst_vloop_colorimetry_is_wide (colors) &&
          (!holds_colorimetry (format) || options->hdr == VLOOP_HDR_MAP);
  conversion->peak = get_peak (caps);
  conversion->flatten = is_transparent && !self->has_alpha;
  conversion->background = options->background;
}

static GstVideoColorimetry
choose_colorimetry (const VloopTarget *self, const VloopFormat *format)
{
  const GstVideoInfo *from = &self->conversion.from, *to = &self->conversion.to;
  GstVideoColorimetry colors = from->colorimetry;

  if (GST_VIDEO_INFO_IS_RGB (to))
    return to->colorimetry;
  if (self->conversion.tone_map || GST_VIDEO_INFO_IS_GRAY (from) ||
      colors.primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN) {
    colors.primaries = GST_VIDEO_COLOR_PRIMARIES_BT709;
    if (!self->is_hdr)
      colors.transfer = GST_VIDEO_TRANSFER_BT709;
  }
  if (self->conversion.tone_map || !GST_VIDEO_INFO_IS_YUV (from)) {
    colors.range = GST_VIDEO_COLOR_RANGE_16_235;
    if (self->is_hdr)
      colors.matrix = GST_VIDEO_COLOR_MATRIX_BT2020;
    else if (holds_colorimetry (format) || to->height > MAX_SD_HEIGHT)
      colors.matrix = GST_VIDEO_COLOR_MATRIX_BT709;
    else
      colors.matrix = GST_VIDEO_COLOR_MATRIX_BT601;
  }
  return colors;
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
      MAX (from->width, from->height) > VLOOP_MAX_SIDE;
}

void
vloop_target_set_scale (
    VloopTarget *self, const VloopOutputOptions *options, gdouble scale)
{
  const VloopCodec *codec = self->codec;
  const GstVideoInfo *from = &self->conversion.from;
  GstVideoInfo *to = &self->conversion.to;
  const gboolean has_box = options->box_width + options->box_height > 0;
  const gboolean is_scaled = has_box || scale < 1 ||
      vloop_target_is_too_large (self) ||
      (codec->is_image && from->par_n != from->par_d);
  gint width = from->width, height = from->height;

  if (is_scaled) {
    const gdouble shown = (gdouble) width * from->par_n / from->par_d;
    const gint across = options->box_width ? options->box_width
                                           : VLOOP_MAX_SIDE;
    const gint down = options->box_height ? options->box_height
                                          : VLOOP_MAX_SIDE;
    const gdouble fit = MIN (across / shown, (gdouble) down / height);

    scale *= has_box ? fit : MIN (fit, 1);
    width = round_side (codec, shown * scale, across);
    height = round_side (codec, height * scale, down);
  } else if (codec->needs_even_size && MIN (width, height) > 1) {
    width = GST_ROUND_DOWN_2 (width);
    height = GST_ROUND_DOWN_2 (height);
  }

  gst_video_info_set_format (to, codec->pixels, width, height);
  to->fps_n = from->fps_n;
  to->fps_d = from->fps_d;
  to->par_n = is_scaled ? 1 : from->par_n;
  to->par_d = is_scaled ? 1 : from->par_d;
  to->colorimetry = choose_colorimetry (self, options->format);
  if (GST_VIDEO_INFO_IS_YUV (to))
    to->chroma_site = from->chroma_site != GST_VIDEO_CHROMA_SITE_UNKNOWN
        ? from->chroma_site
        : GST_VIDEO_CHROMA_SITE_MPEG2;
}

GstCaps *
vloop_target_get_caps (const VloopTarget *self, const GstCaps *source)
{
  return gst_vloop_info_to_caps (
      &self->conversion.to, self->is_hdr ? source : NULL);
}

guint64
vloop_target_count_memory (const VloopTarget *self, guint n_threads)
{
  const GstVideoInfo *to = &self->conversion.to;
  const guint n_cores = n_threads > 0 ? n_threads : g_get_num_processors ();

  return (guint64) to->width * to->height *
      (self->codec->memory + self->codec->memory_per_core * n_cores);
}
