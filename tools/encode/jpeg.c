/* Makes frames into JPEGs for a page.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "jpeg.h"

#include <gst/vloop/base/memory.h>
#include <math.h>
#include <turbojpeg.h>

#include "formats.h"
#include "target.h"

#define QUALITY 88
/* What shows through a transparent clip. */
#define BACKGROUND 0x202020

struct _VloopJpeg
{
  VloopConverter *converter;
  tjhandle compressor;
};

static gint
make_even (gdouble side)
{
  return 2 * (gint) MAX (lround (side / 2), 1);
}

VloopJpeg *
vloop_jpeg_new (const GstCaps *caps, guint max_pixels)
{
  /* Y4M has the same matrix, and no more room for HDR or alpha. */
  const VloopOutputOptions options = {
    .format = vloop_format_find (".y4m", FALSE, NULL), .background = BACKGROUND
  };
  VloopJpeg *self = g_new (VloopJpeg, 1);
  VloopTarget target;
  GstVideoInfo info;

  gst_video_info_from_caps (&info, caps);
  vloop_target_init (&target, &options, caps, GST_VIDEO_INFO_HAS_ALPHA (&info));

  VloopPicture *to = &target.conversion.to;
  const gdouble width = vloop_get_shown_width (info.width, &info);
  const gdouble scale = MIN (sqrt (max_pixels / (width * info.height)), 1);
  to->width = make_even (width * scale);
  to->height = make_even (info.height * scale);
  to->colors.range = GST_VIDEO_COLOR_RANGE_0_255;
  to->chroma_site = GST_VIDEO_CHROMA_SITE_JPEG;
  target.conversion.is_quick = TRUE;
  *self = (VloopJpeg){ vloop_converter_new (&target.conversion),
    tjInitCompress () };
  return self;
}

void
vloop_jpeg_free (VloopJpeg *self)
{
  vloop_converter_free (self->converter);
  g_clear_pointer (&self->compressor, tjDestroy);
  g_free (self);
}

GBytes *
vloop_jpeg_encode (
    VloopJpeg *self, GstBuffer *frame, const AVFrame **picture, GError **error)
{
  const AVFrame *small = vloop_converter_run (self->converter, frame);
  unsigned char *data = NULL;
  unsigned long size = 0;
  GBytes *jpeg = NULL;

  if (gst_vloop_memory_check (small != NULL && self->compressor != NULL &&
              tjCompressFromYUVPlanes (self->compressor,
                  (const unsigned char **) small->data, small->width,
                  small->linesize, small->height, TJSAMP_420, &data, &size,
                  QUALITY, 0) == 0,
          error))
    jpeg = g_bytes_new (data, size);
  tjFree (data);
  if (picture != NULL)
    *picture = small;
  return jpeg;
}
