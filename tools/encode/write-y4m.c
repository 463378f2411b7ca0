/* Writes YUV4MPEG2. y4menc would write the padding of each row into the file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <libavutil/imgutils.h>
#include <string.h>

#include "encoding.h"

#define FRAME_HEAD "FRAME\n"

static gchar *
get_layout (const VloopPicture *picture)
{
  const guint depth = vloop_pixels_get_depth (picture->pixels);
  const guint chroma = vloop_pixels_get_chroma (picture->pixels);

  if (depth > 8)
    return g_strdup_printf ("%up%u", chroma, depth);
  if (chroma != 420)
    return g_strdup_printf ("%u", chroma);
  if (picture->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED)
    return g_strdup ("420paldv");
  return g_strdup (picture->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED
          ? "420mpeg2"
          : "420jpeg");
}

gboolean
vloop_write_y4m (VloopEncoding *encoding, GError **error)
{
  const VloopPicture *to = &encoding->conversion.to;
  g_autofree gchar *layout = get_layout (to);
  g_autofree gchar *header = g_strdup_printf (
      "YUV4MPEG2 W%d H%d F%d:%d Ip A%d:%d C%s%s%s\n", to->width, to->height,
      encoding->rate.num, encoding->rate.den, to->aspect.num, to->aspect.den,
      layout,
      to->colors.range == GST_VIDEO_COLOR_RANGE_0_255 ? " XCOLORRANGE=FULL"
                                                      : "",
      to->colors.matrix == GST_VIDEO_COLOR_MATRIX_BT601 &&
              to->height > GST_VLOOP_MAX_SD_HEIGHT
          ? GST_VLOOP_Y4M_BT601
          : "");
  const gsize offset = strlen (FRAME_HEAD);
  const gint size = av_image_get_buffer_size (
      to->pixels, to->width, to->height, 1);
  g_autofree guint8 *record = size > 0 ? g_try_malloc (offset + size) : NULL;

  if (record == NULL)
    return vloop_encoding_fail (ENOMEM, error);
  memcpy (record, FRAME_HEAD, sizeof FRAME_HEAD);

  gboolean is_ok = vloop_encoding_write (
      encoding, (const guint8 *) header, strlen (header), error);
  for (guint64 n = 0; is_ok && n < encoding->n_frames; n++) {
    const AVFrame *frame = vloop_encoding_get_frame (encoding, n, error);

    if (frame == NULL)
      return FALSE;
    av_image_copy_to_buffer (record + offset, size,
        (const uint8_t *const *) frame->data, frame->linesize, to->pixels,
        to->width, to->height, 1);
    is_ok = vloop_encoding_write (encoding, record, offset + size, error);
  }
  return is_ok;
}
