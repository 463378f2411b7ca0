/* Small pictures, to find the moment at which two streams look alike.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "thumbnail.h"

#include <gst/vloop/dsp/kernels.h>
#include <string.h>

#define WIDTH GST_VLOOP_THUMBNAIL_WIDTH
#define HEIGHT GST_VLOOP_THUMBNAIL_HEIGHT
#define ROWS_IN_CELL 2
/* Some formats are unpacked in groups of up to this many pixels. */
#define GROUP 6

static void
add_row (guint sums[WIDTH][4], const guint8 *row, gint width, gboolean is_deep)
{
  for (gint cell = 0; cell < WIDTH; cell++) {
    const gint left = cell * width / WIDTH;
    const gint n = MAX ((cell + 1) * width / WIDTH - left, 1);
    guint sum[4] = { 0 };

    for (gint x = left; x < left + n; x++) {
      for (gint c = 0; c < 4; c++)
        sum[c] += gst_vloop_sample_get (row, 4 * x + c, is_deep);
    }
    for (gint c = 0; c < 4; c++)
      sums[cell][c] += (is_deep ? sum[c] : sum[c] << 8) / n;
  }
}

void
gst_vloop_thumbnail_init (
    GstVloopThumbnail *self, const GstVideoInfo *info, GstBuffer *buffer)
{
  const GstVideoFormatInfo *format = info->finfo;
  const gboolean is_deep =
      gst_video_format_get_info (format->unpack_format)->bits > 8;
  GstVideoFrame frame;

  memset (self, 0, sizeof *self);
  if (!gst_video_frame_map (&frame, info, buffer, GST_MAP_READ))
    return;

  g_autofree guint8 *row = g_malloc_n (info->width + GROUP, 8);
  for (gint y = 0; y < HEIGHT; y++) {
    guint sums[WIDTH][4] = { { 0 } };

    for (gint k = y * ROWS_IN_CELL; k < (y + 1) * ROWS_IN_CELL; k++) {
      format->unpack_func (format, GST_VIDEO_PACK_FLAG_NONE, row, frame.data,
          frame.info.stride, 0,
          (2 * k + 1) * info->height / (2 * HEIGHT * ROWS_IN_CELL),
          info->width);
      add_row (sums, row, info->width, is_deep);
    }
    for (gint x = 0; x < WIDTH; x++) {
      for (gint c = 0; c < 4; c++)
        self->cells[y][x][c] = sums[x][c] / ROWS_IN_CELL >> 8;
    }
  }
  gst_video_frame_unmap (&frame);
}

guint64
gst_vloop_thumbnail_compare (
    const GstVloopThumbnail *a, const GstVloopThumbnail *b)
{
  guint32 sum = 0;

  gst_vloop_kernels_get ()->sum_ssd (
      &sum, (const guint8 *) a, (const guint8 *) b, sizeof *a);
  return sum;
}

guint
gst_vloop_thumbnails_match (const GstVloopThumbnail *run, guint n,
    const GstVloopThumbnail *before, const GstVloopThumbnail *after, guint gap)
{
  guint64 least = G_MAXUINT64;
  guint best = 0;

  for (guint i = 0; i + gap < n; i++) {
    const guint64 cost = gst_vloop_thumbnail_compare (&run[i], before) +
        gst_vloop_thumbnail_compare (&run[i + gap], after);

    if (cost < least) {
      least = cost;
      best = i;
    }
  }
  return best;
}
