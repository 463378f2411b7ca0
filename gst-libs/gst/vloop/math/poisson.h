/* The screened Poisson equation over a looping video, by multigrid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>

/* Finds the u that, at every node, satisfies
 *
 *   screening * u + sum over neighbours of weight * (u - their u) = rhs
 *
 * (Liao et al. 2015, eq. 3). Neighbours in space weigh 1. Time is periodic.
 * Arrays run [frame][y][x]. */
typedef struct _GstVloopPoisson GstVloopPoisson;

/* @screening is one frame of positive values, used for all frames. */
GstVloopPoisson *gst_vloop_poisson_new (gint width, gint height, gint length,
    gfloat time_weight, const gfloat *screening, GError **error);
void gst_vloop_poisson_free (GstVloopPoisson *poisson);

/* What the solver takes at most for each node. */
#define GST_VLOOP_POISSON_NODE_BYTES (4 * sizeof (gfloat))

/* The array to fill in before solving. */
gfloat *gst_vloop_poisson_get_rhs (GstVloopPoisson *poisson);

/* Runs @n_cycles V-cycles from zero. The result belongs to @poisson. */
const gfloat *gst_vloop_poisson_solve (
    GstVloopPoisson *poisson, guint n_cycles, GstVloopJob *job, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPoisson, gst_vloop_poisson_free)
