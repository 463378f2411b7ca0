/* Turns the loop's frames into those that a codec takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

typedef struct
{
  /* A size that is one less than the frame's is cropped to, not scaled to. */
  GstVideoInfo from, to;
  gboolean tone_map;
  gdouble peak; /* In cd/m²; 0 if it is not known. */
  gboolean flatten;
  guint32 background;
  guint n_threads;
} VloopConversion;

typedef struct _VloopConverter VloopConverter;

VloopConverter *vloop_converter_new (const VloopConversion *conversion);
void vloop_converter_free (VloopConverter *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopConverter, vloop_converter_free)

/* Returns a frame with the default strides and the times of @buffer, or %NULL
 * if that cannot be read. */
GstBuffer *vloop_converter_run (VloopConverter *self, GstBuffer *buffer);
