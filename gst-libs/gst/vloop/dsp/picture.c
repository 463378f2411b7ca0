/* The samples of one frame, whatever its format.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "picture.h"

static GstVloopPicture
describe (const GstVideoInfo *info, gpointer const planes[])
{
  const GstVideoFormatInfo *format = info->finfo;
  GstVloopPicture picture = { .n_components = format->n_components,
    .is_rgb = GST_VIDEO_INFO_IS_RGB (info) };

  for (gint c = 0; c < picture.n_components; c++) {
    picture.components[c] = (GstVloopComponent){
      .data = GST_VIDEO_INFO_COMP_DATA (info, planes, c),
      .width = GST_VIDEO_INFO_COMP_WIDTH (info, c),
      .height = GST_VIDEO_INFO_COMP_HEIGHT (info, c),
      .stride = GST_VIDEO_INFO_COMP_STRIDE (info, c),
      .step = format->pixel_stride[c] >> (format->depth[c] > 8),
      .depth = format->depth[c],
      .shift_x = format->w_sub[c],
      .shift_y = format->h_sub[c],
    };
  }
  return picture;
}

GstVloopPicture
gst_vloop_picture_wrap (const GstVideoInfo *layout, guint8 *data)
{
  gpointer planes[GST_VIDEO_MAX_PLANES];

  for (gint p = 0; p < GST_VIDEO_MAX_PLANES; p++)
    planes[p] = data + layout->offset[p];
  return describe (layout, planes);
}

GstVloopPicture
gst_vloop_picture_from_frame (const GstVideoFrame *frame)
{
  return describe (&frame->info, frame->data);
}
