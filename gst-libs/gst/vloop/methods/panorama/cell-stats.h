/* Which cells of a panorama move (Agarwala et al. 2005, 3.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "volume.h"

/* What is known of each cell by itself. */
typedef struct
{
  gfloat *change; /* Its usual mean square over a short time. */
  guint16 *stay; /* The most frames in a row that see its scenery. */
  guint8 *medians; /* A block for each. */
} GstVloopCellStats;

GstVloopCellStats *gst_vloop_cell_stats_new (const GstVloopVolume *volume,
    gdouble rate, GstVloopJob *job, GError **error);

/* Fills @motion with each cell's change, over what noise and jitter explain; 1
 * is the limit. @anchors are those of a #GstVloopPan. @is_rigid says which have
 * a clear pattern that hardly changes, as where a rock stands out against
 * water. Any jitter would show there, so they must not loop along with their
 * neighbours. */
void gst_vloop_cell_stats_rate_motion (const GstVloopCellStats *stats,
    const GstVloopCanvas *canvas, const GArray *anchors, gfloat *motion,
    guint8 *is_rigid);

void gst_vloop_cell_stats_free (GstVloopCellStats *stats);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopCellStats, gst_vloop_cell_stats_free)
