/* Lays a transparent frame on a colour.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "flatten.h"

GstVideoFrame
gst_vloop_flatten (
    GstVloopFlattener *self, const GstVideoFrame *frame, guint32 rgb)
{
  GstVideoInfo info;

  gst_video_info_set_format (
      &info, GST_VIDEO_FORMAT_BGRA, frame->info.width, frame->info.height);
  info.par_n = frame->info.par_n;
  info.par_d = frame->info.par_d;
  self->data = g_realloc (self->data, info.size);
  gst_vloop_packer_fit (&self->packer, frame, &info, self->data);

  for (guint8 *pixel = self->data; pixel < self->data + info.size; pixel += 4) {
    const guint alpha = pixel[3];

    for (guint c = 0; c < 3 && alpha < 255; c++)
      pixel[c] =
          (pixel[c] * alpha + (rgb >> 8 * c & 255) * (255 - alpha) + 127) / 255;
  }
  info.finfo = gst_video_format_get_info (GST_VIDEO_FORMAT_BGRx);
  return gst_vloop_frame_wrap (&info, self->data);
}

void
gst_vloop_flattener_clear (GstVloopFlattener *self)
{
  gst_vloop_packer_clear (&self->packer);
  g_clear_pointer (&self->data, g_free);
}
