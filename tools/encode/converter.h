/* Turns the frames of a session into those that an encoder takes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/decode/libav.h>

typedef struct
{
  enum AVPixelFormat pixels;
  gint width, height;
  AVRational aspect; /* Of a pixel. */
  GstVideoColorimetry colors;
  GstVideoChromaSite chroma_site;
} VloopPicture;

typedef struct
{
  GstVideoInfo from;
  /* A size that is one less than the frame's is cropped to, not scaled to. A
   * YUV matrix may differ from that of YUV frames only if the format is planar.
   */
  VloopPicture to;
  gboolean tone_map;
  gdouble peak; /* In cd/m²; 0 if it is not known. */
  gboolean flatten;
  guint32 background;
  gboolean is_quick; /* Softer, and not the same on every CPU. */
  guint n_threads;
} VloopConversion;

typedef struct _VloopConverter VloopConverter;

VloopConverter *vloop_converter_new (const VloopConversion *conversion);
void vloop_converter_free (VloopConverter *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopConverter, vloop_converter_free)

/* The result belongs to @self, and lasts until the next call. It is %NULL if
 * memory is short. */
AVFrame *vloop_converter_run (VloopConverter *self, GstBuffer *buffer);

/* What the samples of a pixel format are. */
gboolean vloop_pixels_are_rgb (enum AVPixelFormat pixels);
gboolean vloop_pixels_have_alpha (enum AVPixelFormat pixels);
guint vloop_pixels_get_depth (enum AVPixelFormat pixels);
/* 420, 422 or 444, whichever holds all of its colour. */
guint vloop_pixels_get_chroma (enum AVPixelFormat pixels);
