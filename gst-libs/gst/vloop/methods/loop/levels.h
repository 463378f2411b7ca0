/* Progressive dynamism: what lies between a loop and a still (Liao et al.
 * 2013). SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"

/* Plain data, with an entry for each cell of the plan's grid. It never changes
 * once made. */
struct _GstVloopLevels
{
  GstVloopStillMap *still_map; /* s': what a frozen cell shows. */
  /* a: the cell loops at any higher dynamism than this many 65536ths. */
  guint16 *thresholds;
  /* The same, for a level that is given to its region alone. */
  guint16 *own_thresholds;
  /* From 1 up, the one that moves most first; 0 where nothing ever moves. */
  guint16 *regions;
  guint n_regions;
};

/* Zeroed, and with no still. */
GstVloopLevels *gst_vloop_levels_alloc (const GstVloopGrid *grid);
GstVloopLevels *gst_vloop_levels_new (const GstVloopLoopPlan *plan,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);
GstVloopLevels *gst_vloop_levels_ref (GstVloopLevels *levels);
void gst_vloop_levels_unref (GstVloopLevels *levels);

/* Sets the list "regions" of @structure. */
void gst_vloop_levels_describe (const GstVloopLevels *levels,
    const GstVloopLoopPlan *plan, GstStructure *structure);

/* The steps of gst_vloop_levels_new(), in order. @variances holds that of each
 * cell over its loop, and @apart its mean squared difference from its still.
 * The cells that subjects cross make regions of their own. */
void gst_vloop_levels_find_regions (GstVloopLevels *levels,
    const GstVloopLoopPlan *plan, const guint8 *is_crossed,
    const gfloat *variances);
gboolean gst_vloop_levels_order (GstVloopLevels *levels,
    const GstVloopLoopPlan *plan, const gfloat *variances, const gfloat *apart,
    GstVloopJob *job, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopLevels, gst_vloop_levels_unref)
