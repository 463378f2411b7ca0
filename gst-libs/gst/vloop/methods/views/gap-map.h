/* The parallax of one gap: what holds for all its frames, and where.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "views-plan.h"

/* The size of a map for one pair of frames. */
#define GST_VLOOP_COARSE_PIXELS (352 * 288)

typedef struct
{
  GstVloopParallax *fine; /* %NULL if the views are not related. */
  guint8 *moving[2]; /* Where it does not hold; %NULL if it does everywhere. */
} GstVloopGapMap;

/* Fills @map, which is zeroed. Returns %FALSE without memory. */
gboolean gst_vloop_gap_map_find (GstVloopGapMap *map,
    const GstVloopViewsPlan *plan, const GPtrArray *clips, guint gap);
void gst_vloop_gap_map_clear (GstVloopGapMap *map);

/* Sets one @side of @merged to the fine map, with @coarse where that does not
 * hold. */
void gst_vloop_gap_map_merge (const GstVloopGapMap *map,
    const GstVloopParallax *coarse, gint side, GstVloopParallax *merged);

/* gap-unlike.c */

/* Finds what moves and seldom looks the same in both views, as a flag's folds
 * do. Marks that in the fine map, and takes it out of what moves. Returns
 * %FALSE without memory. */
gboolean gst_vloop_gap_map_find_unlike (GstVloopGapMap *map,
    const GstVloopViewsPlan *plan, const GstVloopClip *const clips[2],
    guint gap);
