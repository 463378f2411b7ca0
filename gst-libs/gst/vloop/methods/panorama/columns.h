/* One dynamic region's loop (Agarwala et al. 2005, sections 3.3 to 3.6).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "seams.h"

typedef struct
{
  gint length;
  gint n_cells;
  gint *cells; /* In rising order. */
  gint32 *offsets; /* As in #GstVloopSeams. */
} GstVloopPanoramaLoop;

/* Fills @costs, from 0 to @longest, with how badly @cells loop at each length
 * from
 * @shortest on, where 1 is usual. */
void gst_vloop_rate_lengths (const GstVloopVolume *volume, const gint *cells,
    gint n_cells, gint shortest, gint longest, gfloat *costs);

/* Fills in the offsets of @loop. Each of its cells must have been seen. @stills
 * has each cell's frame in the still; @is_moving says which are in a loop. */
gboolean gst_vloop_panorama_loop_solve (GstVloopPanoramaLoop *loop,
    const GstVloopVolume *volume, gboolean is_vertical, const guint16 *stills,
    const guint8 *is_moving, GstVloopJob *job, GError **error);
