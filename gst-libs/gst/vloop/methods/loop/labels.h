/* Candidate loops, and choosing one of them for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "costs.h"

/* Appends @n_starts loops of @period to @labels (#GstVloopCellLoop). */
void gst_vloop_labels_add (GArray *labels, const GstVloopAnalysis *analysis,
    guint period, guint n_starts);

/* A first choice for each cell. */
void gst_vloop_labels_start (const GstVloopCosts *costs, guint16 *choices);

/* Improves @choices by alpha expansion. */
gboolean gst_vloop_labels_improve (const GstVloopCosts *costs, guint n_sweeps,
    guint16 *choices, GstVloopJob *job, GError **error);

/* Gives each of @cells the fade that its wrap needs; @sizes are those of the
 * wraps, and are blurred on the way. */
void gst_vloop_labels_fit_fades (GstVloopCellLoop *cells,
    const GstVloopGrid *grid, gfloat *sizes, gint n_frames);
