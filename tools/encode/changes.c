/* Says what a format does to the picture unasked.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/decode/output.h>

#include "output.h"

/* The share of a --size that may be left empty without a word. */
#define MAX_UNUSED 0.02

void
vloop_output_note_change (
    const VloopOutput *self, const gchar *code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *text = g_strdup_vprintf (format, args);
  va_end (args);
  self->listener->note_change (self->path, code, text, self->listener->data);
}

static void
report_size (const VloopOutput *self)
{
  const VloopOutputOptions *options = &self->options;
  const GstVideoInfo *from = &self->target.conversion.from;
  const VloopPicture *to = &self->target.conversion.to;
  const gint across = options->box_width, down = options->box_height;

  if (options->box_has_shape &&
      (to->width + 1.0) * (to->height + 1) < (1 - MAX_UNUSED) * across * down) {
    const gint unit = gst_util_greatest_common_divisor (across, down);

    if (options->may_crop)
      vloop_output_note_change (self, "shape-kept",
          _ ("The picture keeps its shape, so it is %dx%d. To fill %dx%d, add "
             "--crop %d:%d."),
          to->width, to->height, across, down, across / unit, down / unit);
    else
      vloop_output_note_change (self, "shape-kept",
          _ ("The picture keeps its shape, so it is %dx%d."), to->width,
          to->height);
  }
  if (across + down > 0 ||
      (to->width == from->width && to->height == from->height))
    return;

  if (vloop_target_is_too_large (&self->target)) {
    g_autofree gchar *text = g_strdup_printf (
        _ ("The picture is %dx%d, and is scaled down to the %d pixels on a "
           "side that this format can take. A .y4m or .png file keeps the "
           "full size."),
        from->width, from->height, VLOOP_MAX_SIDE);

    self->listener->warn (self->path, text, self->listener->data);
  } else {
    vloop_output_note_change (self, "resized",
        to->aspect.num != from->par_n || to->aspect.den != from->par_d
            ? _ ("%dx%d became %dx%d, as this format has square pixels.")
            : _ ("%dx%d became %dx%d, as this codec needs even sizes."),
        from->width, from->height, to->width, to->height);
  }
}

static void
report_samples (const VloopOutput *self)
{
  const VloopConversion *conversion = &self->target.conversion;
  const enum AVPixelFormat from = gst_vloop_video_format_to_av (
      GST_VIDEO_INFO_FORMAT (&conversion->from));
  const enum AVPixelFormat to = conversion->to.pixels;

  if (from == AV_PIX_FMT_NONE || self->options.is_exact)
    return;
  if ((self->options.depth != 0 &&
          self->options.depth != vloop_pixels_get_depth (to)) ||
      (self->options.chroma != 0 &&
          self->options.chroma != vloop_pixels_get_chroma (to)))
    vloop_output_note_change (self, "codec-limited",
        _ ("The clip needs %s, which cannot have that --depth or --chroma."),
        self->target.codec->title);
  if (self->options.depth == 0 && !conversion->tone_map &&
      vloop_pixels_get_depth (to) < vloop_pixels_get_depth (from))
    vloop_output_note_change (self, "depth-lowered",
        _ ("The clip's %u bits became %u. Choose with --depth or --codec."),
        vloop_pixels_get_depth (from), vloop_pixels_get_depth (to));
  if (self->options.chroma == 0 && !vloop_pixels_are_rgb (from) &&
      vloop_pixels_get_chroma (to) < vloop_pixels_get_chroma (from))
    vloop_output_note_change (self, "chroma-lowered",
        _ ("The colour has less detail than in the clip. Keep it with --chroma "
           "%u."),
        vloop_pixels_get_chroma (from));
  if (!conversion->tone_map && GST_VIDEO_INFO_IS_YUV (&conversion->from) &&
      !vloop_pixels_are_rgb (to) &&
      conversion->to.colors.matrix != conversion->from.colorimetry.matrix)
    vloop_output_note_change (self, "matrix-changed", "%s",
        _ ("The colours are stored as BT.601, which is how FFmpeg reads Y4M."));
}

void
vloop_output_report_changes (const VloopOutput *self)
{
  const VloopEncoding *encoding = &self->encoding;
  const VloopConversion *conversion = &self->target.conversion;

  if (conversion->flatten && !self->options.flatten)
    self->listener->warn (self->path,
        encoding->format->alpha_codec != NULL
            ? _ ("What is transparent has been filled with black, as this "
                 "codec "
                 "has no alpha at that depth and chroma. Choose a colour with "
                 "--background, or write .mkv with --codec ffv1.")
            : _ ("What is transparent has been filled with black. Choose a "
                 "colour with --background, or write .webp, .gif, .mov or "
                 ".mkv."),
        self->listener->data);
  if (self->video != NULL)
    return;

  report_size (self);
  if (conversion->tone_map && self->options.hdr == VLOOP_HDR_AUTO)
    vloop_output_note_change (self, "tone-mapped", "%s",
        _ ("The clip's HDR or wide colours are mapped to ordinary ones."));
  if (encoding->format->kind == VLOOP_KIND_VIDEO)
    report_samples (self);
  if (encoding->n_frames < encoding->n_source_frames)
    vloop_output_note_change (self, "rate-lowered",
        _ ("Frames are left out, as browsers show at most %u a second of this "
           "format."),
        encoding->format->max_rate);
}
