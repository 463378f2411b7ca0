/* The samples of one frame, whatever its format.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#define GST_VLOOP_MAX_SIDE 8192

typedef struct
{
  guint8 *data;
  gint width, height;
  gint stride; /* In bytes. */
  gint step; /* From one sample to the next, in samples. */
  gint depth; /* Samples of more than 8 bits take 16, in native order. */
  gint shift_x, shift_y; /* A sample covers 2^shift of the clip's pixels. */
} GstVloopComponent;

/* Owns nothing. Components are Y, U, V or R, G, B, and then alpha; or Y. */
typedef struct
{
  gint n_components;
  gboolean is_rgb;
  GstVloopComponent components[GST_VIDEO_MAX_COMPONENTS];
} GstVloopPicture;

/* @layout comes from gst_vloop_layout_init(). */
GstVloopPicture gst_vloop_picture_wrap (
    const GstVideoInfo *layout, guint8 *data);

/* @frame has a layout's format, and any strides. */
GstVloopPicture gst_vloop_picture_from_frame (const GstVideoFrame *frame);

static inline guint8 *
gst_vloop_component_get_row (const GstVloopComponent *component, gint y)
{
  return component->data + (gssize) y * component->stride;
}

/* With @is_deep constant, loops over these two vectorise. */
static inline gint
gst_vloop_sample_get (const guint8 *row, gint i, gboolean is_deep)
{
  return is_deep ? ((const guint16 *) row)[i] : row[i];
}

static inline void
gst_vloop_sample_set (guint8 *row, gint i, gboolean is_deep, gint value)
{
  if (is_deep)
    ((guint16 *) row)[i] = value;
  else
    row[i] = value;
}

static inline gint
gst_vloop_component_get (const GstVloopComponent *component, gint x, gint y)
{
  return gst_vloop_sample_get (gst_vloop_component_get_row (component, y),
      x * component->step, component->depth > 8);
}

static inline void
gst_vloop_component_set (
    const GstVloopComponent *component, gint x, gint y, gint value)
{
  gst_vloop_sample_set (gst_vloop_component_get_row (component, y),
      x * component->step, component->depth > 8, value);
}
