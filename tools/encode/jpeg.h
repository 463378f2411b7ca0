/* Makes frames into JPEGs for a page.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "converter.h"

typedef struct _VloopJpeg VloopJpeg;

/* For frames with @caps, which are scaled down to @max_pixels. */
VloopJpeg *vloop_jpeg_new (const GstCaps *caps, guint max_pixels);
void vloop_jpeg_free (VloopJpeg *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopJpeg, vloop_jpeg_free)

/* @picture, which may be %NULL, gets what was compressed, until the next call.
 */
GBytes *vloop_jpeg_encode (
    VloopJpeg *self, GstBuffer *frame, const AVFrame **picture, GError **error);

/* In square pixels. */
static inline gint
vloop_get_shown_width (gint width, const GstVideoInfo *info)
{
  return MAX (
      (gint) gst_util_uint64_scale_int_round (width, info->par_n, info->par_d),
      1);
}
