/* How frames of each pixel format are stored while they are worked on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "layout.h"

#include <gst/vloop/base/timing.h>
#include <string.h>

#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define NATIVE(format) GST_VIDEO_FORMAT_##format##LE
#else
#define NATIVE(format) GST_VIDEO_FORMAT_##format##BE
#endif

/* A converter does not forget the rows it has cached from one frame to the
 * next, and of a picture this low that can be all. */
#define CACHED_ROWS 8

/* Smallest first. Mixing is done in 16 bits, which leaves room for 12. */
static const GstVideoFormat layouts[] = { GST_VIDEO_FORMAT_GRAY8,
  GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_YV12, GST_VIDEO_FORMAT_NV12,
  GST_VIDEO_FORMAT_NV21, GST_VIDEO_FORMAT_Y42B, GST_VIDEO_FORMAT_Y444,
  GST_VIDEO_FORMAT_A420, GST_VIDEO_FORMAT_GBR, GST_VIDEO_FORMAT_GBRA,
  NATIVE (I420_10), NATIVE (I422_10), NATIVE (Y444_10), NATIVE (I420_12),
  NATIVE (I422_12), NATIVE (Y444_12), NATIVE (A420_10), NATIVE (A422_10),
  NATIVE (A444_10), NATIVE (GBR_10), NATIVE (GBR_12), NATIVE (GBRA_10),
  NATIVE (GBRA_12) };

static gboolean
is_listed (const GstVideoFormatInfo *format)
{
  g_auto (GStrv) names = g_strsplit_set (GST_VLOOP_FORMATS, "{, }", -1);

  return g_strv_contains ((const gchar *const *) names, format->name);
}

static gboolean
can_hold (const GstVideoFormatInfo *layout, const GstVideoFormatInfo *stream)
{
  return layout->n_components == stream->n_components &&
      GST_VIDEO_FORMAT_INFO_IS_RGB (layout) ==
      GST_VIDEO_FORMAT_INFO_IS_RGB (stream) &&
      layout->depth[0] >= stream->depth[0] &&
      layout->w_sub[1] <= stream->w_sub[1] &&
      layout->h_sub[1] <= stream->h_sub[1];
}

/* Gives @info the default strides of @format, and keeps all else. */
static gboolean
set_planes (GstVideoInfo *info, GstVideoFormat format)
{
  GstVideoInfo packed;

  if (!gst_video_info_set_format (&packed, format, info->width, info->height))
    return FALSE;
  info->finfo = packed.finfo;
  info->size = packed.size;
  memcpy (info->offset, packed.offset, sizeof packed.offset);
  memcpy (info->stride, packed.stride, sizeof packed.stride);
  return TRUE;
}

gboolean
gst_vloop_layout_init (GstVideoInfo *layout, const GstVideoInfo *stream)
{
  GstVideoFormat format = GST_VIDEO_FORMAT_UNKNOWN;

  if (stream->finfo == NULL || !is_listed (stream->finfo))
    return FALSE;

  for (guint i = 0; i < G_N_ELEMENTS (layouts); i++) {
    if (layouts[i] == stream->finfo->format ||
        (format == GST_VIDEO_FORMAT_UNKNOWN &&
            can_hold (gst_video_format_get_info (layouts[i]), stream->finfo)))
      format = layouts[i];
  }
  *layout = *stream;
  return set_planes (layout, format);
}

gboolean
gst_vloop_layout_is_plain (
    const GstVideoInfo *layout, const GstVideoInfo *stream)
{
  return layout->finfo == stream->finfo && !GST_VIDEO_INFO_HAS_ALPHA (layout);
}

GstVideoFrame
gst_vloop_frame_wrap (const GstVideoInfo *info, guint8 *data)
{
  GstVideoFrame frame = { .info = *info };

  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES (info); p++)
    frame.data[p] = data + info->offset[p];
  return frame;
}

static void
apply_alpha (const GstVideoInfo *layout, guint8 *data, gboolean undo)
{
  const GstVloopPicture picture = gst_vloop_picture_wrap (layout, data);
  const GstVloopComponent *alpha = &picture.components[GST_VIDEO_COMP_A];
  const gint opaque = (1 << alpha->depth) - 1, grey = (opaque + 1) / 2;

  for (gint c = 0; c < GST_VIDEO_COMP_A; c++) {
    const GstVloopComponent *colour = &picture.components[c];

    for (gint y = 0; y < colour->height; y++) {
      for (gint x = 0; x < colour->width; x++) {
        const gint a = (gst_vloop_sum_alpha (alpha, colour, x, y) + 3) / 4;
        gint value = 0;

        if (a >= opaque)
          continue;
        if (a > 0) {
          const gint times = undo ? opaque : a, by = undo ? a : opaque;

          value = (gst_vloop_component_get (colour, x, y) - grey) * times;
          value = (value + (value < 0 ? -by : by) / 2) / by;
        }
        gst_vloop_component_set (colour, x, y, CLAMP (grey + value, 0, opaque));
      }
    }
  }
}

void
gst_vloop_layout_apply_alpha (const GstVideoInfo *layout, guint8 *data)
{
  if (GST_VIDEO_INFO_HAS_ALPHA (layout))
    apply_alpha (layout, data, FALSE);
}

static gboolean
has_same_picture (const GstVideoInfo *a, const GstVideoInfo *b)
{
  return a->width == b->width && a->height == b->height &&
      gst_video_colorimetry_is_equal (&a->colorimetry, &b->colorimetry);
}

gboolean
gst_vloop_layout_fits (const GstVideoInfo *layout, const GstVideoFrame *frame)
{
  return gst_vloop_layout_is_plain (layout, &frame->info) &&
      has_same_picture (layout, &frame->info);
}

GstVideoRectangle
gst_vloop_find_fit (const GstVideoInfo *from, const GstVideoInfo *to)
{
  const gdouble widening = (gdouble) from->width * from->par_n * to->height *
      to->par_d /
      ((gdouble) from->height * from->par_d * to->width * to->par_n);

  /* Streams that adapt their size round it, and mean the same picture. */
  if (!(widening < 0.95 || widening > 1.05))
    return (GstVideoRectangle){ 0, 0, to->width, to->height };

  const gint width = MAX (to->width * MIN (widening, 1), 1);
  const gint height = MAX (to->height / MAX (widening, 1), 1);
  return (GstVideoRectangle){ (to->width - width) / 2,
    (to->height - height) / 2, width, height };
}

/* A picture of another shape gets borders, unless the packer @crops it. */
static void
keep_shape (GstStructure *config, const GstVideoInfo *from,
    const GstVideoInfo *to, gboolean crops)
{
  const GstVideoRectangle box = crops ? gst_vloop_find_fit (to, from)
                                      : gst_vloop_find_fit (from, to);

  gst_structure_set (config,
      crops ? GST_VIDEO_CONVERTER_OPT_SRC_X : GST_VIDEO_CONVERTER_OPT_DEST_X,
      G_TYPE_INT, box.x,
      crops ? GST_VIDEO_CONVERTER_OPT_SRC_Y : GST_VIDEO_CONVERTER_OPT_DEST_Y,
      G_TYPE_INT, box.y,
      crops ? GST_VIDEO_CONVERTER_OPT_SRC_WIDTH
            : GST_VIDEO_CONVERTER_OPT_DEST_WIDTH,
      G_TYPE_INT, box.w,
      crops ? GST_VIDEO_CONVERTER_OPT_SRC_HEIGHT
            : GST_VIDEO_CONVERTER_OPT_DEST_HEIGHT,
      G_TYPE_INT, box.h, NULL);
}

static void
convert (GstVloopPacker *self, const GstVideoFrame *frame, GstVideoFrame *dest)
{
  GstVideoFrame source = *frame;

  /* The converter refuses to change these. */
  gst_vloop_info_copy_rate (&source.info, &dest->info);
  source.info.interlace_mode = dest->info.interlace_mode;
  source.flags = GST_VIDEO_FRAME_FLAG_NONE;

  if (self->converter == NULL ||
      MIN (source.info.height, dest->info.height) <= CACHED_ROWS ||
      source.info.finfo != self->from.finfo ||
      !has_same_picture (&source.info, &self->from)) {
    /* Without these, a frame would not come back as it went in. */
    GstStructure *config = gst_structure_new ("GstVideoConverter",
        GST_VIDEO_CONVERTER_OPT_DITHER_METHOD, GST_TYPE_VIDEO_DITHER_METHOD,
        GST_VIDEO_DITHER_NONE, GST_VIDEO_CONVERTER_OPT_CHROMA_MODE,
        GST_TYPE_VIDEO_CHROMA_MODE, GST_VIDEO_CHROMA_MODE_NONE, NULL);

    if (source.info.width == dest->info.width &&
        source.info.height == dest->info.height)
      gst_structure_set (config,
          GST_VIDEO_CONVERTER_OPT_CHROMA_RESAMPLER_METHOD,
          GST_TYPE_VIDEO_RESAMPLER_METHOD, GST_VIDEO_RESAMPLER_METHOD_NEAREST,
          NULL);
    keep_shape (config, &source.info, &dest->info, self->crops);
    gst_structure_set (config, GST_VIDEO_CONVERTER_OPT_BORDER_ARGB, G_TYPE_UINT,
        0xff000000 | self->background, NULL);
    gst_vloop_packer_clear (self);
    self->from = source.info;
    self->converter = gst_video_converter_new (
        &self->from, &dest->info, config);
  }
  gst_video_converter_frame (self->converter, &source, dest);
}

void
gst_vloop_packer_clear (GstVloopPacker *self)
{
  g_clear_pointer (&self->converter, gst_video_converter_free);
}

void
gst_vloop_packer_fit (GstVloopPacker *self, const GstVideoFrame *frame,
    const GstVideoInfo *stream, guint8 *data)
{
  GstVideoFrame dest = gst_vloop_frame_wrap (stream, data);

  if (frame->info.finfo == stream->finfo &&
      has_same_picture (&frame->info, stream) &&
      frame->info.par_n == stream->par_n && frame->info.par_d == stream->par_d)
    gst_video_frame_copy (&dest, frame);
  else
    convert (self, frame, &dest);
}

void
gst_vloop_packer_store (GstVloopPacker *self, const GstVideoFrame *frame,
    const GstVideoInfo *layout, guint8 *data)
{
  GstVideoFrame dest = gst_vloop_frame_wrap (layout, data);

  if (frame->info.finfo == layout->finfo &&
      has_same_picture (&frame->info, layout))
    gst_video_frame_copy (&dest, frame);
  else
    convert (self, frame, &dest);
  gst_vloop_layout_apply_alpha (layout, data);
}

void
gst_vloop_packer_restore (GstVloopPacker *self, const GstVideoInfo *layout,
    guint8 *data, const GstVideoInfo *stream, guint8 *dest)
{
  const GstVideoFrame source = gst_vloop_frame_wrap (layout, data);
  GstVideoFrame frame = gst_vloop_frame_wrap (stream, dest);

  if (GST_VIDEO_INFO_HAS_ALPHA (layout))
    apply_alpha (layout, data, TRUE);
  if (layout->finfo == stream->finfo)
    memcpy (dest, data, stream->size);
  else
    convert (self, &source, &frame);
}

GstVideoInfo
gst_vloop_info_resize (const GstVideoInfo *info, gint width, gint height)
{
  GstVideoInfo result = *info;

  result.width = width;
  result.height = height;
  set_planes (&result, GST_VIDEO_INFO_FORMAT (info));
  return result;
}
