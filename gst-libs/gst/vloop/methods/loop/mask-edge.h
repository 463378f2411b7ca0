/* What moves across the edge of a mask, and so is cut off there.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/clip-private.h>

#include "still.h"
#include "timemap.h"

/* It borrows all that it is made from. */
typedef struct
{
  const GstVloopMask *mask; /* Of the clip's size. */

  /*< private >*/
  const GstVloopProxy *proxy;
  GArray *points;
  gdouble *sums; /* Frame t has the sum of the mean squared steps before t. */
} GstVloopMaskEdge;

GstVloopMaskEdge *gst_vloop_mask_edge_new (const GstVloopMask *mask,
    const GstVloopStillMap *still, const GstVloopProxy *proxy);
void gst_vloop_mask_edge_free (GstVloopMaskEdge *edge);

/* The step from the still to the clip along the whole edge, in grey levels
 * (RMS), over @n frames from @start on. */
gfloat gst_vloop_mask_edge_get_step (
    const GstVloopMaskEdge *edge, guint start, guint n);

/* Adds @weight times the mean squared step in each cell of @grid, for each of
 * @n_labels loops, to @costs, which runs [label][cell]. */
void gst_vloop_mask_edge_add_costs (const GstVloopMaskEdge *edge,
    const GstVloopGrid *grid, const GstVloopCellLoop *labels, guint n_labels,
    gfloat weight, gfloat *costs);

/* Whether the edge will be plain to see when @cells play. @x and @y then get
 * the worst place, in the clip's pixels. */
gboolean gst_vloop_mask_edge_find_cut (const GstVloopMaskEdge *edge,
    const GstVloopGrid *grid, const GstVloopCellLoop *cells, gint *x, gint *y);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMaskEdge, gst_vloop_mask_edge_free)
