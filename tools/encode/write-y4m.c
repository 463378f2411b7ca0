/* Writes YUV4MPEG2. y4menc would write the padding of each row into the file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <string.h>

#include "encoding.h"

static const gchar *
get_layout (const GstVideoInfo *info)
{
  if (info->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED)
    return "420paldv";
  return info->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED ? "420mpeg2"
                                                             : "420jpeg";
}

static gboolean
write_text (const VloopEncoding *encoding, const gchar *text, GError **error)
{
  return vloop_encoding_write (
      encoding, (const guint8 *) text, strlen (text), error);
}

static gboolean
write_plane (const VloopEncoding *encoding, const GstVideoFrame *frame,
    guint plane, GError **error)
{
  const gsize width = GST_VIDEO_FRAME_COMP_WIDTH (frame, plane);
  const gsize height = GST_VIDEO_FRAME_COMP_HEIGHT (frame, plane);
  const gsize stride = GST_VIDEO_FRAME_PLANE_STRIDE (frame, plane);
  const guint8 *rows = GST_VIDEO_FRAME_PLANE_DATA (frame, plane);
  g_autofree guint8 *packed = stride != width ? g_malloc_n (width, height)
                                              : NULL;

  for (gsize y = 0; packed != NULL && y < height; y++)
    memcpy (packed + y * width, rows + y * stride, width);
  return vloop_encoding_write (
      encoding, packed ? packed : rows, width * height, error);
}

gboolean
vloop_write_y4m (const VloopEncoding *encoding, GError **error)
{
  const GstVideoInfo *info = &encoding->info;
  g_autofree gchar *header = g_strdup_printf (
      "YUV4MPEG2 W%d H%d F%d:%d Ip A%d:%d C%s%s\n", info->width, info->height,
      info->fps_n, info->fps_d, info->par_n, info->par_d, get_layout (info),
      info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255
          ? " XCOLORRANGE=FULL"
          : "");
  gboolean is_ok = write_text (encoding, header, error);

  for (guint64 n = 0; is_ok && n < encoding->n_frames; n++) {
    g_autoptr (GstBuffer)
        buffer = vloop_encoding_get_frame (encoding, n, error);
    GstVideoFrame frame;

    if (buffer == NULL)
      return FALSE;
    if (!gst_video_frame_map (&frame, info, buffer, GST_MAP_READ))
      return vloop_encoding_fail (ENOMEM, error);
    is_ok = write_text (encoding, "FRAME\n", error);
    for (guint plane = 0; is_ok && plane < 3; plane++)
      is_ok = write_plane (encoding, &frame, plane, error);
    gst_video_frame_unmap (&frame);
  }
  return is_ok;
}
