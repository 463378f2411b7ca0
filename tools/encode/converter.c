/* Turns the frames of a session into those that an encoder takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "converter.h"

#include <gst/vloop/decode/output.h>
#include <gst/vloop/render/tonemap.h>
#include <libavutil/imgutils.h>
#include <libavutil/opt.h>
#include <libswscale/swscale.h>

#include "colors.h"

/* The same bytes on every CPU, and white stays white. */
#define EXACT \
  (SWS_BITEXACT | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP)

/* A frame, and how it is made from the one before. */
typedef struct
{
  VloopPicture picture;
  struct SwsContext *scaler;
  AVFrame *frame;
} Step;

struct _VloopConverter
{
  VloopConversion conversion;

  /* libswscale reads past the end of a row, so it needs a padded copy. */
  Step copy;
  /* Tone mapping and flattening happen in AYUV64, and so does the scaling of
   * colours that are multiplied by alpha. These steps have no scaler if they
   * are not needed. */
  Step unpacked, scaled, packed;
  GstVloopToneMap *tone_map;
  GstVloopWorkers *workers;
  gboolean is_broken;
};

gboolean
vloop_pixels_are_rgb (enum AVPixelFormat pixels)
{
  return (av_pix_fmt_desc_get (pixels)->flags & AV_PIX_FMT_FLAG_RGB) != 0;
}

gboolean
vloop_pixels_have_alpha (enum AVPixelFormat pixels)
{
  return (av_pix_fmt_desc_get (pixels)->flags & AV_PIX_FMT_FLAG_ALPHA) != 0;
}

guint
vloop_pixels_get_depth (enum AVPixelFormat pixels)
{
  return av_pix_fmt_desc_get (pixels)->comp[0].depth;
}

guint
vloop_pixels_get_chroma (enum AVPixelFormat pixels)
{
  const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get (pixels);

  if (layout->log2_chroma_h > 0 || layout->nb_components < 3)
    return 420;
  return layout->log2_chroma_w > 0 ? 422 : 444;
}

static void
describe_side (struct SwsContext *scaler, const VloopPicture *picture,
    const gchar *const names[6])
{
  const gint values[] = { picture->width, picture->height, picture->pixels,
    !vloop_pixels_are_rgb (picture->pixels) &&
        picture->colors.range == GST_VIDEO_COLOR_RANGE_0_255 };

  for (guint i = 0; i < G_N_ELEMENTS (values); i++)
    av_opt_set_int (scaler, names[i], values[i], 0);
  if (picture->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED)
    av_opt_set_int (scaler, names[4], 0, 0);
  if (picture->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED)
    av_opt_set_int (scaler, names[5], 0, 0);
}

static void
init_scaler (VloopConverter *self, Step *step, const VloopPicture *from)
{
  static const gchar *const names[][6] = {
    { "srcw", "srch", "src_format", "src_range", "src_h_chr_pos",
        "src_v_chr_pos" },
    { "dstw", "dsth", "dst_format", "dst_range", "dst_h_chr_pos",
        "dst_v_chr_pos" },
  };
  const VloopPicture *to = &step->picture;
  const gboolean scales = from->width != to->width ||
      from->height != to->height;
  const gint *matrix = sws_getCoefficients (
      (gint) gst_video_color_matrix_to_iso (
          (vloop_pixels_are_rgb (from->pixels) ? to : from)->colors.matrix));

  step->scaler = sws_alloc_context ();
  self->is_broken |= step->scaler == NULL;
  if (self->is_broken)
    return;
  describe_side (step->scaler, from, names[0]);
  describe_side (step->scaler, to, names[1]);
  av_opt_set_int (step->scaler, "sws_flags",
      self->conversion.is_quick ? SWS_BILINEAR
                                : EXACT | (scales ? SWS_LANCZOS : SWS_BICUBIC),
      0);
  av_opt_set_int (step->scaler, "threads",
      self->conversion.n_threads ? self->conversion.n_threads
                                 : g_get_num_processors (),
      0);
  self->is_broken = sws_init_context (step->scaler, NULL, NULL) < 0;
  if (!self->is_broken)
    sws_setColorspaceDetails (step->scaler, matrix,
        from->colors.range == GST_VIDEO_COLOR_RANGE_0_255, matrix,
        to->colors.range == GST_VIDEO_COLOR_RANGE_0_255, 0, 1 << 16, 1 << 16);
}

static void
init_copy (VloopConverter *self)
{
  const GstVideoInfo *from = &self->conversion.from;
  const VloopPicture *to = &self->conversion.to;
  const gboolean crops = (guint) (from->width - to->width) <= 1 &&
      (guint) (from->height - to->height) <= 1;
  VloopPicture *copy = &self->copy.picture;

  *copy = (VloopPicture){
    .pixels = gst_vloop_video_format_to_av (GST_VIDEO_INFO_FORMAT (from)),
    .width = crops ? to->width : from->width,
    .height = crops ? to->height : from->height,
    .colors = from->colorimetry,
    .chroma_site = from->chroma_site,
  };
  /* libswscale takes all grey for full range. */
  if (GST_VIDEO_INFO_IS_GRAY (from)) {
    copy->pixels = AV_PIX_FMT_YUV420P;
    copy->colors.matrix = vloop_pixels_are_rgb (to->pixels)
        ? GST_VIDEO_COLOR_MATRIX_BT709
        : to->colors.matrix;
  }
}

static gboolean
scales_alpha (const VloopConverter *self)
{
  const VloopPicture *from = &self->copy.picture, *to = &self->conversion.to;

  return vloop_pixels_have_alpha (from->pixels) &&
      vloop_pixels_have_alpha (to->pixels) && !self->conversion.flatten &&
      (from->width != to->width || from->height != to->height);
}

/* Returns what the steps leave. */
static VloopPicture
init_unpacked (VloopConverter *self)
{
  const VloopConversion *conversion = &self->conversion;
  VloopPicture *unpacked = &self->unpacked.picture;

  *unpacked = self->copy.picture;
  unpacked->pixels = AV_PIX_FMT_AYUV64;
  /* The colours under clear pixels must be gone before scaling spreads them. */
  if (!conversion->flatten && !scales_alpha (self)) {
    unpacked->width = conversion->to.width;
    unpacked->height = conversion->to.height;
  }
  if (GST_VIDEO_INFO_IS_RGB (&conversion->from)) {
    unpacked->colors.matrix = vloop_pixels_are_rgb (conversion->to.pixels)
        ? GST_VIDEO_COLOR_MATRIX_BT709
        : conversion->to.colors.matrix;
    unpacked->colors.range = GST_VIDEO_COLOR_RANGE_16_235;
  }
  init_scaler (self, &self->unpacked, &self->copy.picture);

  VloopPicture result = *unpacked;
  if (conversion->tone_map) {
    self->tone_map = gst_vloop_tone_map_new (
        &unpacked->colors, conversion->peak);
    self->workers = gst_vloop_workers_new (conversion->n_threads);
    gst_video_colorimetry_from_string (
        &result.colors, GST_VIDEO_COLORIMETRY_BT709);
  }
  if (!scales_alpha (self))
    return result;

  self->scaled.picture = result;
  self->scaled.picture.width = conversion->to.width;
  self->scaled.picture.height = conversion->to.height;
  init_scaler (self, &self->scaled, &result);
  return self->scaled.picture;
}

VloopConverter *
vloop_converter_new (const VloopConversion *conversion)
{
  VloopConverter *self = g_new0 (VloopConverter, 1);
  VloopPicture *packed = &self->packed.picture;

  self->conversion = *conversion;
  init_copy (self);
  self->is_broken = self->copy.picture.pixels == AV_PIX_FMT_NONE;
  if (self->is_broken)
    return self;

  const VloopPicture from = conversion->tone_map || conversion->flatten ||
          scales_alpha (self)
      ? init_unpacked (self)
      : self->copy.picture;
  *packed = conversion->to;
  /* What libswscale would do badly is left for finish(). */
  if (!vloop_pixels_are_rgb (from.pixels)) {
    if (!vloop_pixels_are_rgb (packed->pixels)) {
      packed->colors.matrix = from.colors.matrix;
    } else if (vloop_pixels_get_depth (packed->pixels) == 16) {
      packed->pixels = AV_PIX_FMT_AYUV64;
      packed->colors = from.colors;
    }
  }
  if (self->unpacked.scaler != NULL || from.pixels != packed->pixels ||
      from.width != packed->width || from.height != packed->height ||
      from.colors.range != packed->colors.range)
    init_scaler (self, &self->packed, &from);
  return self;
}

void
vloop_converter_free (VloopConverter *self)
{
  Step *steps[] = { &self->copy, &self->unpacked, &self->scaled,
    &self->packed };

  for (guint i = 0; i < G_N_ELEMENTS (steps); i++) {
    sws_freeContext (steps[i]->scaler);
    av_frame_free (&steps[i]->frame);
  }
  g_clear_pointer (&self->tone_map, gst_vloop_tone_map_free);
  g_clear_pointer (&self->workers, gst_vloop_workers_free);
  g_free (self);
}

/* An encoder may still hold the last frame. */
static gboolean
make_room (Step *step)
{
  const gboolean is_free = step->frame != NULL &&
      av_frame_is_writable (step->frame);

  if (!is_free) {
    av_frame_free (&step->frame);
    step->frame = av_frame_alloc ();
    if (step->frame == NULL)
      return FALSE;
  }
  step->frame->format = step->picture.pixels;
  step->frame->width = step->picture.width;
  step->frame->height = step->picture.height;
  return is_free || av_frame_get_buffer (step->frame, 0) >= 0;
}

static AVFrame *
copy_frame (VloopConverter *self, GstBuffer *buffer)
{
  const GstVideoInfo *info = &self->conversion.from;
  GstVideoFrame from;

  if (self->is_broken || !make_room (&self->copy) ||
      !gst_video_frame_map (&from, info, buffer, GST_MAP_READ))
    return NULL;

  AVFrame *to = self->copy.frame;
  av_image_copy (to->data, to->linesize, (const uint8_t **) from.data,
      from.info.stride,
      gst_vloop_video_format_to_av (GST_VIDEO_INFO_FORMAT (info)), to->width,
      to->height);
  for (gint p = 1; GST_VIDEO_INFO_IS_GRAY (info) && p < 3; p++)
    memset (to->data[p], 128, (gsize) to->linesize[p] * ((to->height + 1) / 2));
  gst_video_frame_unmap (&from);
  return to;
}

static AVFrame *
run_step (Step *step, AVFrame *from)
{
  if (from == NULL || step->scaler == NULL)
    return from;
  return make_room (step) &&
          sws_scale_frame (step->scaler, step->frame, from) >= 0
      ? step->frame
      : NULL;
}

static void
tone_map (VloopConverter *self, AVFrame *frame)
{
  GstVideoFrame wrapped = { .data = { frame->data[0] } };

  gst_video_info_set_format (
      &wrapped.info, GST_VIDEO_FORMAT_AYUV64, frame->width, frame->height);
  wrapped.info.stride[0] = frame->linesize[0];
  gst_vloop_tone_map_apply (self->tone_map, &wrapped, self->workers);
}

static void
finish (VloopConverter *self, AVFrame *frame)
{
  const VloopPicture *packed = &self->packed.picture;
  const VloopPicture *to = &self->conversion.to;
  const guint depth = vloop_pixels_get_depth (self->copy.picture.pixels);

  if (packed->pixels != to->pixels)
    vloop_frame_make_rgb (frame, &packed->colors, depth, to->pixels);
  else if (packed->colors.matrix != to->colors.matrix)
    vloop_frame_change_matrix (frame, &packed->colors, to->colors.matrix);
  if (!GST_VIDEO_INFO_IS_RGB (&self->conversion.from))
    vloop_frame_widen_alpha (frame, depth);

  frame->color_range = to->colors.range == GST_VIDEO_COLOR_RANGE_0_255
      ? AVCOL_RANGE_JPEG
      : AVCOL_RANGE_MPEG;
  frame->colorspace = gst_video_color_matrix_to_iso (to->colors.matrix);
  frame->color_trc = gst_video_transfer_function_to_iso (to->colors.transfer);
  frame->color_primaries = gst_video_color_primaries_to_iso (
      to->colors.primaries);
  frame->sample_aspect_ratio = to->aspect;
}

AVFrame *
vloop_converter_run (VloopConverter *self, GstBuffer *buffer)
{
  const VloopConversion *conversion = &self->conversion;
  GstVideoColorimetry colors = self->unpacked.picture.colors;
  AVFrame *frame = run_step (&self->unpacked, copy_frame (self, buffer));

  if (frame == NULL)
    return NULL;
  if (self->tone_map != NULL) {
    tone_map (self, frame);
    gst_video_colorimetry_from_string (&colors, GST_VIDEO_COLORIMETRY_BT709);
  }
  if (conversion->flatten)
    vloop_frame_flatten (frame, &colors, conversion->background);
  if (self->scaled.scaler != NULL) {
    vloop_frame_multiply_alpha (frame);
    frame = run_step (&self->scaled, frame);
    if (frame != NULL)
      vloop_frame_divide_alpha (frame);
  }

  frame = run_step (&self->packed, frame);
  if (frame != NULL)
    finish (self, frame);
  return frame;
}
