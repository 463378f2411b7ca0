/* FFmpeg's pixel formats and colours, in GStreamer's terms.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <libavutil/mastering_display_metadata.h>

/* The units of GstVideoMasteringDisplayInfo, in one. */
#define CHROMATICITY_SCALE 50000
#define LUMINANCE_SCALE 10000

#define FORMAT(av, gst) \
  { \
    AV_PIX_FMT_##av, GST_VIDEO_FORMAT_##gst \
  }

static const struct
{
  enum AVPixelFormat av;
  GstVideoFormat gst;
} formats[] = {
  FORMAT (YUV420P, I420),
  FORMAT (YUV422P, Y42B),
  FORMAT (YUV444P, Y444),
  FORMAT (YUV411P, Y41B),
  FORMAT (NV12, NV12),
  FORMAT (NV21, NV21),
  FORMAT (YUYV422, YUY2),
  FORMAT (UYVY422, UYVY),
  FORMAT (YVYU422, YVYU),
  FORMAT (GRAY8, GRAY8),
  FORMAT (YUVA420P, A420),
  FORMAT (RGBA, RGBA),
  FORMAT (BGRA, BGRA),
  FORMAT (ARGB, ARGB),
  FORMAT (ABGR, ABGR),
  FORMAT (RGB0, RGBx),
  FORMAT (BGR0, BGRx),
  FORMAT (0RGB, xRGB),
  FORMAT (0BGR, xBGR),
  FORMAT (RGB24, RGB),
  FORMAT (BGR24, BGR),
  FORMAT (GBRP, GBR),
  FORMAT (GBRAP, GBRA),
  FORMAT (YUV420P10LE, I420_10LE),
  FORMAT (YUV422P10LE, I422_10LE),
  FORMAT (YUV444P10LE, Y444_10LE),
  FORMAT (YUV420P12LE, I420_12LE),
  FORMAT (YUV422P12LE, I422_12LE),
  FORMAT (YUV444P12LE, Y444_12LE),
  FORMAT (YUVA420P10LE, A420_10LE),
  FORMAT (YUVA422P10LE, A422_10LE),
  FORMAT (YUVA444P10LE, A444_10LE),
  FORMAT (GBRP10LE, GBR_10LE),
  FORMAT (GBRP12LE, GBR_12LE),
  FORMAT (GBRAP10LE, GBRA_10LE),
  FORMAT (GBRAP12LE, GBRA_12LE),
};

GstVideoFormat
gst_vloop_video_format_from_av (enum AVPixelFormat format)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i].av == format)
      return formats[i].gst;
  }
  return GST_VIDEO_FORMAT_UNKNOWN;
}

enum AVPixelFormat
gst_vloop_video_format_to_av (GstVideoFormat format)
{
  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i].gst == format)
      return formats[i].av;
  }
  return AV_PIX_FMT_NONE;
}

static gboolean
is_rgb (enum AVPixelFormat format)
{
  return (av_pix_fmt_desc_get (format)->flags &
             (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)) ||
      format == AV_PIX_FMT_XYZ12LE || format == AV_PIX_FMT_XYZ12BE;
}

static gboolean
is_grey (enum AVPixelFormat format)
{
  return !is_rgb (format) && av_pix_fmt_desc_get (format)->nb_components <= 2;
}

enum AVPixelFormat
gst_vloop_find_nearest_format (enum AVPixelFormat format, gboolean is_444)
{
  static const enum AVPixelFormat yuv[][3] = {
    { AV_PIX_FMT_YUV444P, AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUV420P },
    { AV_PIX_FMT_YUV444P10LE, AV_PIX_FMT_YUV422P10LE, AV_PIX_FMT_YUV420P10LE },
    { AV_PIX_FMT_YUV444P12LE, AV_PIX_FMT_YUV422P12LE, AV_PIX_FMT_YUV420P12LE },
    { AV_PIX_FMT_YUVA444P10LE, AV_PIX_FMT_YUVA422P10LE,
        AV_PIX_FMT_YUVA420P10LE },
  };
  const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get (format);
  const gboolean has_alpha = (layout->flags & AV_PIX_FMT_FLAG_ALPHA) != 0;
  const gint depth = layout->comp[0].depth;
  const gint row = has_alpha ? 3 : (depth > 8) + (depth > 10);

  if (is_rgb (format) || (is_grey (format) && has_alpha)) {
    if (depth > 8)
      return has_alpha ? AV_PIX_FMT_GBRAP12LE : AV_PIX_FMT_GBRP12LE;
    return has_alpha ? AV_PIX_FMT_RGBA : AV_PIX_FMT_RGB24;
  }
  if (is_grey (format))
    return depth > 8 ? yuv[row][2] : AV_PIX_FMT_GRAY8;
  if (is_444 || layout->log2_chroma_w == 0)
    return yuv[row][0];
  return yuv[row][layout->log2_chroma_h == 0 ? 1 : 2];
}

static enum AVPixelFormat
drop_range (enum AVPixelFormat format)
{
  switch (format) {
    case AV_PIX_FMT_YUVJ420P:
      return AV_PIX_FMT_YUV420P;
    case AV_PIX_FMT_YUVJ422P:
      return AV_PIX_FMT_YUV422P;
    case AV_PIX_FMT_YUVJ444P:
      return AV_PIX_FMT_YUV444P;
    case AV_PIX_FMT_YUVJ440P:
      return AV_PIX_FMT_YUV440P;
    case AV_PIX_FMT_YUVJ411P:
      return AV_PIX_FMT_YUV411P;
    default:
      return format;
  }
}

/* Converters from RGB leave that as the matrix of what they make. */
static gboolean
is_yuv_matrix (enum AVColorSpace matrix)
{
  const GstVideoColorMatrix known = gst_video_color_matrix_from_iso (matrix);

  return known != GST_VIDEO_COLOR_MATRIX_UNKNOWN &&
      known != GST_VIDEO_COLOR_MATRIX_RGB;
}

gboolean
gst_vloop_complete_colors (AVFrame *frame, const AVStream *stream)
{
  const AVCodecParameters *stated = stream->codecpar;

  if (frame->color_trc == AVCOL_TRC_UNSPECIFIED)
    frame->color_trc = stated->color_trc;
  if (frame->color_primaries == AVCOL_PRI_UNSPECIFIED)
    frame->color_primaries = stated->color_primaries;
  if (frame->chroma_location == AVCHROMA_LOC_UNSPECIFIED)
    frame->chroma_location = stated->chroma_location;
  if (!is_yuv_matrix (frame->colorspace))
    frame->colorspace = stated->color_space;
  if (frame->colorspace == AVCOL_SPC_BT2020_CL)
    frame->colorspace = AVCOL_SPC_BT2020_NCL;
  if (!is_yuv_matrix (frame->colorspace))
    frame->colorspace = AVCOL_SPC_UNSPECIFIED;

  if (frame->color_range == AVCOL_RANGE_UNSPECIFIED)
    frame->color_range = stated->color_range;
  if (is_rgb (frame->format) ||
      (is_grey (frame->format) && frame->color_range != AVCOL_RANGE_MPEG) ||
      (frame->color_range == AVCOL_RANGE_UNSPECIFIED &&
          drop_range (frame->format) != frame->format))
    frame->color_range = AVCOL_RANGE_JPEG;
  frame->format = drop_range (frame->format);

  if (frame->colorspace != AVCOL_SPC_UNSPECIFIED || is_rgb (frame->format))
    return FALSE;

  /* Told now, before the frame is turned. */
  const gboolean is_hd = frame->height > GST_VLOOP_MAX_SD_HEIGHT;
  if (frame->color_primaries == AVCOL_PRI_BT2020)
    frame->colorspace = AVCOL_SPC_BT2020_NCL;
  else
    frame->colorspace = is_hd ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
  if (frame->color_primaries == AVCOL_PRI_UNSPECIFIED)
    frame->color_primaries = is_hd ? AVCOL_PRI_BT709 : AVCOL_PRI_SMPTE170M;
  if (frame->color_trc == AVCOL_TRC_UNSPECIFIED)
    frame->color_trc = is_hd ? AVCOL_TRC_BT709 : AVCOL_TRC_SMPTE170M;
  return frame->colorspace != AVCOL_SPC_SMPTE170M;
}

void
gst_vloop_video_info_set_colors (GstVideoInfo *info, const AVFrame *frame)
{
  static const GstVideoChromaSite sites[AVCHROMA_LOC_NB] = {
    [AVCHROMA_LOC_LEFT] = GST_VIDEO_CHROMA_SITE_MPEG2,
    [AVCHROMA_LOC_CENTER] = GST_VIDEO_CHROMA_SITE_JPEG,
    [AVCHROMA_LOC_TOPLEFT] = GST_VIDEO_CHROMA_SITE_COSITED,
    [AVCHROMA_LOC_TOP] = GST_VIDEO_CHROMA_SITE_V_COSITED,
  };
  GstVideoColorimetry *colors = &info->colorimetry;
  const GstVideoTransferFunction transfer =
      gst_video_transfer_function_from_iso (frame->color_trc);
  const GstVideoColorPrimaries primaries = gst_video_color_primaries_from_iso (
      frame->color_primaries);

  colors->range = frame->color_range == AVCOL_RANGE_JPEG ||
          GST_VIDEO_INFO_IS_RGB (info)
      ? GST_VIDEO_COLOR_RANGE_0_255
      : GST_VIDEO_COLOR_RANGE_16_235;
  if (GST_VIDEO_INFO_IS_GRAY (info))
    return;

  /* RGB that says nothing is sRGB, as @info has it. */
  if (GST_VIDEO_INFO_IS_YUV (info) || transfer != GST_VIDEO_TRANSFER_UNKNOWN)
    colors->transfer = transfer;
  if (GST_VIDEO_INFO_IS_YUV (info) ||
      primaries != GST_VIDEO_COLOR_PRIMARIES_UNKNOWN)
    colors->primaries = primaries;
  if (GST_VIDEO_INFO_IS_YUV (info)) {
    colors->matrix = gst_video_color_matrix_from_iso (frame->colorspace);
    if ((guint) frame->chroma_location < G_N_ELEMENTS (sites) &&
        sites[frame->chroma_location] != GST_VIDEO_CHROMA_SITE_UNKNOWN)
      info->chroma_site = sites[frame->chroma_location];
  }
}

static guint32
scale (AVRational value, gint one)
{
  return value.den > 0 ? av_rescale (value.num, one, value.den) : 0;
}

void
gst_vloop_caps_add_hdr (
    GstCaps *caps, const AVFrame *frame, const AVStream *stream)
{
  const AVMasteringDisplayMetadata *display = gst_vloop_av_get_side_data (frame,
      AV_FRAME_DATA_MASTERING_DISPLAY_METADATA, stream,
      AV_PKT_DATA_MASTERING_DISPLAY_METADATA);
  const AVContentLightMetadata *light = gst_vloop_av_get_side_data (frame,
      AV_FRAME_DATA_CONTENT_LIGHT_LEVEL, stream,
      AV_PKT_DATA_CONTENT_LIGHT_LEVEL);

  if (display != NULL && display->has_primaries && display->has_luminance) {
    GstVideoMasteringDisplayInfo info;

    gst_video_mastering_display_info_init (&info);
    for (gint c = 0; c < 4; c++) {
      const AVRational *point = c < 3 ? display->display_primaries[c]
                                      : display->white_point;

      *(c < 3 ? &info.display_primaries[c] : &info.white_point) =
          (GstVideoMasteringDisplayInfoCoordinates){ scale (point[0],
                                                         CHROMATICITY_SCALE),
            scale (point[1], CHROMATICITY_SCALE) };
    }
    info.max_display_mastering_luminance = scale (
        display->max_luminance, LUMINANCE_SCALE);
    info.min_display_mastering_luminance = scale (
        display->min_luminance, LUMINANCE_SCALE);
    gst_video_mastering_display_info_add_to_caps (&info, caps);
  }
  if (light != NULL)
    gst_video_content_light_level_add_to_caps (
        &(GstVideoContentLightLevel){ .max_content_light_level = light->MaxCLL,
            .max_frame_average_light_level = light->MaxFALL },
        caps);
}
