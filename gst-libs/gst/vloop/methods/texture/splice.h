/* A jump that is morphed by the flow of each of its frames (Schödl et al. 2000,
 * section 5).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/math/expansion.h>
#include "mesh-flow.h"
#include "parts.h"

/* Times count in frames from the one that a cut would show first. Both sides
 * are warped towards each other, and broad differences of colour are evened
 * out, for the reach before and after. Detail that is then still unlike would
 * show double, so it changes over quickly, where and when that is seen least.
 */
typedef struct _GstVloopSplice GstVloopSplice;

typedef struct
{
  gint from, to;
  gint reach;
  gint first, end; /* The times at which both sides may be shown. */
  gint fade; /* A plain crossfade would go from minus this time up to it. */
  gboolean is_plain; /* It has that fade, and no seams or evening out. */
} GstVloopSpliceSpec;

/* How one cell is drawn at one time. */
typedef struct
{
  gfloat fade; /* The share of the second side. */
  GstVloopOffset motion; /* In the clip's pixels. */
  gfloat correction[3]; /* Grey levels to add to Y, U and V. */
} GstVloopSpliceCell;

/* For the cells of @part. */
GstVloopSplice *gst_vloop_splice_new (const GstVloopProxy *proxy,
    const GstVloopParts *parts, guint part, const GstVloopSpliceSpec *spec,
    GstVloopJob *job);
void gst_vloop_splice_free (GstVloopSplice *splice);

gsize gst_vloop_splice_get_size (const GstVloopSplice *splice);

/* It has no effect before minus this time, nor from it on. */
gint gst_vloop_splice_get_span (const GstVloopSplice *splice);

/* Fills an entry for each cell of @grid. @time is within the span. */
void gst_vloop_splice_get_cells (const GstVloopSplice *splice,
    const GstVloopGrid *grid, gint time, GstVloopSpliceCell *cells);

/* How far shapes have gone from the first side to the second. */
static inline gfloat
gst_vloop_splice_get_share (gint time, gint reach)
{
  const gfloat at = 0.5f + (time + 0.5f) / (2 * reach);

  return at * at * (3 - 2 * at);
}

/* A mean squared difference, as a cost for the search for seams. */
static inline gint32
gst_vloop_error_to_cost (gfloat error)
{
  return CLAMP (error * 16, 0, GST_VLOOP_MAX_COST);
}
