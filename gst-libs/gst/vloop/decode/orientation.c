/* Turns and flips a frame upright.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <libavutil/imgutils.h>

/* Columns; the rows that they are read from stay in the cache. */
#define STRIP 64

/* Whether rows become columns, and which axes of the source are read backwards.
 */
static const struct
{
  const gchar *name;
  gboolean transposes, flips_x, flips_y;
} methods[] = {
  [GST_VIDEO_ORIENTATION_IDENTITY] = { "rotate-0", FALSE, FALSE, FALSE },
  [GST_VIDEO_ORIENTATION_90R] = { "rotate-90", TRUE, FALSE, TRUE },
  [GST_VIDEO_ORIENTATION_180] = { "rotate-180", FALSE, TRUE, TRUE },
  [GST_VIDEO_ORIENTATION_90L] = { "rotate-270", TRUE, TRUE, FALSE },
  [GST_VIDEO_ORIENTATION_HORIZ] = { "flip-rotate-0", FALSE, TRUE, FALSE },
  [GST_VIDEO_ORIENTATION_VERT] = { "flip-rotate-180", FALSE, FALSE, TRUE },
  [GST_VIDEO_ORIENTATION_UL_LR] = { "flip-rotate-270", TRUE, FALSE, FALSE },
  [GST_VIDEO_ORIENTATION_UR_LL] = { "flip-rotate-90", TRUE, TRUE, TRUE },
};

/* (x, y) is shown at (a x + c y, b x + d y). ISO/IEC 14496-12, 6.2.2. */
GstVideoOrientationMethod
gst_vloop_get_orientation (const AVFrame *frame, const AVStream *stream)
{
  const gint32 *matrix = gst_vloop_av_get_side_data (
      frame, AV_FRAME_DATA_DISPLAYMATRIX, stream, AV_PKT_DATA_DISPLAYMATRIX);

  if (matrix == NULL)
    return GST_VIDEO_ORIENTATION_IDENTITY;

  const gint64 a = matrix[0], b = matrix[1], c = matrix[3], d = matrix[4];
  const gboolean transposes = ABS (b) > ABS (a);
  guint i = 0;
  while (methods[i].transposes != transposes ||
      methods[i].flips_x != ((transposes ? b : a) < 0) ||
      methods[i].flips_y != ((transposes ? c : d) < 0))
    i++;
  return i;
}

const gchar *
gst_vloop_orientation_to_string (GstVideoOrientationMethod method)
{
  return methods[method].name;
}

gboolean
gst_vloop_orientation_transposes (GstVideoOrientationMethod method)
{
  return methods[method].transposes;
}

gboolean
gst_vloop_can_orient (
    enum AVPixelFormat format, GstVideoOrientationMethod method)
{
  const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get (format);

  return method == GST_VIDEO_ORIENTATION_IDENTITY ||
      layout->log2_chroma_w == layout->log2_chroma_h ||
      ((layout->flags & AV_PIX_FMT_FLAG_PLANAR) && !methods[method].transposes);
}

typedef struct
{
  const guint8 *from;
  gssize step_x, step_y; /* In the source, for one pixel of the result. */
  guint8 *to;
  gssize stride;
  gint width, height;
} Plane;

static inline void
copy_plane (const Plane plane, const gsize pixel_size)
{
  for (gint left = 0; left < plane.width; left += STRIP) {
    const gint n = MIN (STRIP, plane.width - left);

    for (gint y = 0; y < plane.height; y++) {
      const guint8 *from = plane.from + y * plane.step_y + left * plane.step_x;
      guint8 *to = plane.to + y * plane.stride + left * pixel_size;

      for (gint x = 0; x < n; x++)
        memcpy (to + x * pixel_size, from + x * plane.step_x, pixel_size);
    }
  }
}

void
gst_vloop_orient (
    const AVFrame *from, AVFrame *to, GstVideoOrientationMethod method)
{
  const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get (from->format);
  gint sizes[4];

  av_image_fill_max_pixsteps (sizes, NULL, layout);
  for (gint p = 0; p < av_pix_fmt_count_planes (from->format); p++) {
    const gboolean is_chroma = p == 1 || p == 2;
    const gint width = AV_CEIL_RSHIFT (
        from->width, is_chroma ? layout->log2_chroma_w : 0);
    const gint height = AV_CEIL_RSHIFT (
        from->height, is_chroma ? layout->log2_chroma_h : 0);
    const gssize right = methods[method].flips_x ? -sizes[p] : sizes[p];
    const gssize down = methods[method].flips_y ? -from->linesize[p]
                                                : from->linesize[p];
    const guint8 *first = from->data[p] -
        (methods[method].flips_x ? right * (width - 1) : 0) -
        (methods[method].flips_y ? down * (height - 1) : 0);
    const Plane plane = methods[method].transposes
        ? (Plane){ first, down, right, to->data[p], to->linesize[p], height,
            width }
        : (Plane){ first, right, down, to->data[p], to->linesize[p], width,
            height };

    /* With a constant size, each copy is one instruction. */
    if (sizes[p] == 1)
      copy_plane (plane, 1);
    else if (sizes[p] == 2)
      copy_plane (plane, 2);
    else if (sizes[p] == 3)
      copy_plane (plane, 3);
    else
      copy_plane (plane, 4);
  }
}
