/* The still panorama (Agarwala et al. 2005, 3.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "cell-stats.h"
#include "seams.h"

/* Fills @frames with the frame that each cell shows in the still: near to its
 * median, which leaves out passers-by, sharp, and with seams that do not show.
 */
gboolean gst_vloop_mosaic_solve (const GstVloopVolume *volume,
    const GstVloopCellStats *stats, gboolean has_subjects, guint16 *frames,
    GstVloopJob *job, GError **error);
