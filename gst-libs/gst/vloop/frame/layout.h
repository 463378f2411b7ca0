/* How frames of each pixel format are stored while they are worked on.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/picture.h>

/* clang-format off */
#define GST_VLOOP_FORMATS "{ I420, YV12, NV12, NV21, Y42B, Y444, NV16, NV24, " \
    "YUY2, UYVY, YVYU, Y41B, GRAY8, A420, AV12, AYUV, VUYA, " \
    "RGBA, BGRA, ARGB, ABGR, GBRA, RGBx, BGRx, xRGB, xBGR, RGB, BGR, GBR, " \
    "I420_10LE, I422_10LE, Y444_10LE, P010_10LE, v210, " \
    "I420_12LE, I422_12LE, Y444_12LE, P012_LE, " \
    "A420_10LE, A422_10LE, A444_10LE, " \
    "GBR_10LE, GBR_12LE, GBRA_10LE, GBRA_12LE }"
/* clang-format on */

/* A layout is a planar format, or NV12 or NV21, that holds every sample of the
 * stream's format; most formats are their own. Where there is alpha, colours
 * are stored faded towards mid-grey by it, so that frames can be mixed and
 * compared with no further regard for alpha.
 *
 * Returns %FALSE if @stream's format is not one of GST_VLOOP_FORMATS. */
gboolean gst_vloop_layout_init (
    GstVideoInfo *layout, const GstVideoInfo *stream);

/* Whether a stored frame is a frame of the stream as it stands. */
gboolean gst_vloop_layout_is_plain (
    const GstVideoInfo *layout, const GstVideoInfo *stream);

/* Whether storing @frame would only copy it. */
gboolean gst_vloop_layout_fits (
    const GstVideoInfo *layout, const GstVideoFrame *frame);

/* Four times the mean alpha of the pixels that sample (@x, @y) of @colour
 * covers. */
static inline gint
gst_vloop_sum_alpha (const GstVloopComponent *alpha,
    const GstVloopComponent *colour, gint x, gint y)
{
  const gint left = x << colour->shift_x, top = y << colour->shift_y;

  if (colour->shift_x == 0)
    return 4 * gst_vloop_component_get (alpha, left, top);

  const gint right = MIN (left + 1, alpha->width - 1);
  const gint bottom = MIN (top + colour->shift_y, alpha->height - 1);
  return gst_vloop_component_get (alpha, left, top) +
      gst_vloop_component_get (alpha, right, top) +
      gst_vloop_component_get (alpha, left, bottom) +
      gst_vloop_component_get (alpha, right, bottom);
}

/* Makes a picture in @layout a stored frame, by fading its colours in place. */
void gst_vloop_layout_apply_alpha (const GstVideoInfo *layout, guint8 *data);

/* Carries frames one way between a layout and a stream. Starts zeroed. */
typedef struct
{
  GstVideoConverter *converter;
  GstVideoInfo from;
  gboolean crops; /* A picture of another shape; else it gets borders. */
  guint32 background; /* Their colour, as 0xRRGGBB. */
} GstVloopPacker;

void gst_vloop_packer_clear (GstVloopPacker *packer);

/* Where in a frame of @to one of @from ends up, when it is scaled to fit. */
GstVideoRectangle gst_vloop_find_fit (
    const GstVideoInfo *from, const GstVideoInfo *to);

/* Writes @frame to @data as a frame of @stream, scaled to fit. */
void gst_vloop_packer_fit (GstVloopPacker *packer, const GstVideoFrame *frame,
    const GstVideoInfo *stream, guint8 *data);

/* Stores @frame in @data. One of another size or shape is scaled to fit. */
void gst_vloop_packer_store (GstVloopPacker *packer, const GstVideoFrame *frame,
    const GstVideoInfo *layout, guint8 *data);

/* Writes the frame stored in @data to @dest, laid out as @stream says. What is
 * in @data is defective. */
void gst_vloop_packer_restore (GstVloopPacker *packer,
    const GstVideoInfo *layout, guint8 *data, const GstVideoInfo *stream,
    guint8 *dest);

/* A frame that needs no unmapping. */
GstVideoFrame gst_vloop_frame_wrap (const GstVideoInfo *info, guint8 *data);

/* @info at another size, with the default strides. */
GstVideoInfo gst_vloop_info_resize (
    const GstVideoInfo *info, gint width, gint height);

/* The luma weights of @info's matrix, or else those of BT.601. */
static inline void
gst_vloop_info_get_kr_kb (const GstVideoInfo *info, gdouble *kr, gdouble *kb)
{
  if (!gst_video_color_matrix_get_Kr_Kb (info->colorimetry.matrix, kr, kb))
    gst_video_color_matrix_get_Kr_Kb (GST_VIDEO_COLOR_MATRIX_BT601, kr, kb);
}

/* The level of black, in 8 bits. */
static inline gint
gst_vloop_get_black (const GstVideoInfo *info)
{
  return info->colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235 ? 16 : 0;
}
