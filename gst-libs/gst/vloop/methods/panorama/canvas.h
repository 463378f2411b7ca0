/* The cylinder that a pan is projected onto, unrolled.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/picture.h>
#include <gst/vloop/render/composite.h>

#include "pan.h"

/* A cell is this many proxy pixels on a side. */
#define GST_VLOOP_CANVAS_CELL 8
#define GST_VLOOP_MAX_CANVAS_SIDE 32000

/* The world's y is the cylinder's axis, or for a vertical pan its x. With the
 * lens of a slide, the cylinder is a plane. Lengths are in proxy pixels. */
typedef struct
{
  GstVloopGrid grid;
  gboolean is_vertical;
  gboolean is_closed; /* Its two ends meet. */
  gdouble radius;
  gdouble left, top; /* Its corner, from the point straight ahead. */
} GstVloopCanvas;

/* Turns @pan's world so that the horizon is level and the middle of the pan
 * straight ahead, and returns a canvas that takes in all of its frames. */
GstVloopCanvas gst_vloop_canvas_fit (
    GstVloopPan *pan, const GstVloopProxy *proxy);

/* In cells, along the pan. */
static inline gint
gst_vloop_canvas_get_length (const GstVloopCanvas *canvas)
{
  return canvas->is_vertical ? canvas->grid.height : canvas->grid.width;
}

/* The direction of a place, counted from the canvas's corner. Not normalised.
 */
GstVloopVec3 gst_vloop_canvas_look (
    const GstVloopCanvas *canvas, gdouble x, gdouble y);

/* Its inverse; along the pan, within half a turn of straight ahead. */
GstVloopPoint gst_vloop_canvas_find (
    const GstVloopCanvas *canvas, GstVloopVec3 direction);

/* crop.c */

/* Shrinks @canvas to the largest box that @pan saw well. %FALSE if there is
 * none. */
gboolean gst_vloop_canvas_crop (
    GstVloopCanvas *canvas, const GstVloopPan *pan, const GstVloopProxy *proxy);
