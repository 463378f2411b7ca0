/* The animations that libavcodec does not read: WebP and JPEG XL.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "byte-source.h"

typedef struct _GstVloopAnimation GstVloopAnimation;

/* The decoder of one format. */
typedef struct
{
  gboolean (*takes) (const GstVloopByteSource *source);
  /* Sets the size, adds each frame's delay, and may make @decoder. */
  gboolean (*open) (GstVloopAnimation *animation, GError **error);
  /* Draws the next frame, whole, in RGBA. */
  gboolean (*draw) (GstVloopAnimation *animation, guint8 *pixels, gsize size);
  GDestroyNotify free_decoder;
} GstVloopAnimationClass;

struct _GstVloopAnimation
{
  const guint8 *data; /* The whole file. */
  gsize size;
  gpointer decoder;
  gint width, height;
  GArray *delays; /* gint64, in microseconds. */

  /*< private >*/
  const GstVloopAnimationClass *klass;
  guint n_read;
  gint64 time;
};

extern const GstVloopAnimationClass gst_vloop_webp_class, gst_vloop_jxl_class;

/* Whether the head of @source is that of such a file. */
gboolean gst_vloop_is_animation (const GstVloopByteSource *source);

/* @source is a file. @format is set to describe one stream of raw frames. */
GstVloopAnimation *gst_vloop_animation_new (
    const GstVloopByteSource *source, AVFormatContext **format, GError **error);
void gst_vloop_animation_free (GstVloopAnimation *animation);

/* Returns %FALSE at the end, with @error set if that is a failure. */
gboolean gst_vloop_animation_read (
    GstVloopAnimation *animation, AVPacket *packet, GError **error);

gboolean gst_vloop_fail_as_damaged_image (GError **error);
