/* What each candidate loop costs in each cell, and at each seam.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/math/expansion.h>

#include "analysis.h"
#include "timemap.h"

/* What a label's seams depend on, in one cell. */
typedef struct
{
  /* The squared differences between frames a period apart, summed up to the
   * start frame. Two labels of one period disagree between their starts, so
   * their seam is a difference of these (Liao et al. 2013, 3.2, case 3). */
  gfloat position;
  /* The mean squared difference from the still frame, and the mean of the
   * difference in luma: all that cases 2 and 4 need. */
  gfloat apart, offset;
} GstVloopSeamTerms;

/* The objective E* of Liao et al. 2015, section 5.2. */
typedef struct
{
  GstVloopGrid grid;
  /* Those of one period come together, by rising start; the still is last. */
  const GstVloopCellLoop *labels;
  guint n_labels;

  gfloat
      *own; /* [label][cell]: the temporal cost, or that of standing still. */
  gfloat *wrap_size; /* [label][cell]: the jump at the wrap, in usual steps. */
  gfloat *jumps; /* [label][cell]: the same as a mean squared difference. */
  GstVloopSeamTerms *terms; /* [cell][label] */
  gfloat *seam_weights; /* [cell][right, down] */
  gfloat *blurs; /* [cell]: what it adds to be scaled in time. */
  guint8 *fixed; /* Cells that are not loopable. */
} GstVloopCosts;

/* @labels must outlive the result. @length is that of the pass, or 0, and @beta
 * weighs seams against wraps. */
GstVloopCosts *gst_vloop_costs_new (const GstVloopProxy *proxy,
    const GstVloopAnalysis *analysis, const GstVloopGrid *grid,
    const GstVloopCellLoop *labels, guint n_labels, guint length, gfloat beta,
    GstVloopJob *job, GError **error);
/* The same with its tables zeroed, for the caller to fill. */
GstVloopCosts *gst_vloop_costs_alloc (const GstVloopGrid *grid,
    const GstVloopCellLoop *labels, guint n_labels, GError **error);
void gst_vloop_costs_free (GstVloopCosts *costs);

/* Does nothing if @edge is %NULL. Otherwise the cells that its mask hides are
 * fixed, the others must loop if they can, and they pay for what they would
 * show crossing the edge. */
void gst_vloop_costs_apply_mask (
    GstVloopCosts *costs, const GstVloopMaskEdge *edge);

/* How many times its own a wrap of @period costs, beside one of @main. */
gfloat gst_vloop_costs_get_allowance (
    const GstVloopAnalysis *analysis, guint period, guint main, guint length);

/* A cost in the integers that the graph cut uses. */
static inline gint32
gst_vloop_cost_to_int (gfloat cost)
{
  return CLAMP (cost * 1024, 0, GST_VLOOP_MAX_COST);
}

/* A #GstVloopSeamFunc; @costs is the #GstVloopCosts. */
gint32 gst_vloop_costs_get_seam (gint cell, gboolean down, guint label,
    guint other_label, gconstpointer costs);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopCosts, gst_vloop_costs_free)
