/* Dense optical flow by inverse search, after Kroeger et al. 2016.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/workers.h>
#include <gst/vloop/dsp/image.h>

#define GST_VLOOP_FLOW_MAX_SIDE 16384

typedef enum
{
  GST_VLOOP_FLOW_FAST, /* A vector for 4x4 pixels, to compare many pairs. */
  GST_VLOOP_FLOW_MEDIUM, /* For each pixel, to morph between video frames. */
  GST_VLOOP_FLOW_FINE, /* The same, for views that are far apart. */
} GstVloopFlowQuality;

/* One vector for each block of 1 << @shift pixels a side, taken at the
 * block's centre, such that a (x, y) is like b (x + u, y + v). Small images
 * get a smaller @shift than their quality promises. */
typedef struct
{
  gint width, height; /* In vectors. Rows are not padded. */
  gint shift;
  gfloat *u, *v; /* In pixels of the input. */
} GstVloopFlowField;

/* The memory for one pair of images at a time. */
typedef struct _GstVloopFlow GstVloopFlow;

/* Sides are from 1 to %GST_VLOOP_FLOW_MAX_SIDE. Fails for lack of memory. */
GstVloopFlow *gst_vloop_flow_new (
    gint width, gint height, GstVloopFlowQuality quality, GError **error);
void gst_vloop_flow_free (GstVloopFlow *flow);

/* @n of them: one for each worker. */
GPtrArray *gst_vloop_flows_new (guint n, gint width, gint height,
    GstVloopFlowQuality quality, GError **error);

/* The flow from @a to @b, which have the size that @flow was made for. It is
 * valid until the next call, and owes nothing to earlier ones. Without
 * @workers, the calling thread does everything. */
const GstVloopFlowField *gst_vloop_flow_compute (GstVloopFlow *flow,
    const GstVloopImage *a, const GstVloopImage *b, GstVloopWorkers *workers);

/* The vector at a place in the input, whose first pixel is at (0, 0).
 * Outside, it is that of the nearest border. */
static inline void
gst_vloop_flow_field_sample (
    const GstVloopFlowField *field, gfloat x, gfloat y, gfloat *u, gfloat *v)
{
  gfloat scale = 1.0f / (1 << field->shift);

  x = (x + 0.5f) * scale - 0.5f;
  y = (y + 0.5f) * scale - 0.5f;
  x = x > 0 ? MIN (x, field->width - 1) : 0;
  y = y > 0 ? MIN (y, field->height - 1) : 0;

  gint column = (gint) x, row = (gint) y;
  gint top = row * field->width + column;
  gint bottom = row + 1 < field->height ? top + field->width : top;
  gint right = column + 1 < field->width;
  gfloat fx = x - column, fy = y - row;
  const gfloat *planes[] = { field->u, field->v };
  gfloat *results[] = { u, v };

  for (gint i = 0; i < 2; i++) {
    const gfloat *p = planes[i];
    gfloat above = p[top] + (p[top + right] - p[top]) * fx;
    gfloat below = p[bottom] + (p[bottom + right] - p[bottom]) * fx;

    *results[i] = above + (below - above) * fy;
  }
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopFlow, gst_vloop_flow_free)
