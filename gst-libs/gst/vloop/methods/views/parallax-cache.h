/* The parallax between neighbouring views, worked out once where it can be.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "view-frame.h"

/* What never moves gets one fine map for each gap, and so cannot flicker. What
 * does move gets a coarser one for each pair of frames, and those are kept. */
typedef struct _GstVloopParallaxCache GstVloopParallaxCache;

/* @plan must outlive it. */
GstVloopParallaxCache *gst_vloop_parallax_cache_new (
    const GstVloopViewsPlan *plan, const GPtrArray *clips, GstVloopJob *job,
    GError **error);
void gst_vloop_parallax_cache_free (GstVloopParallaxCache *cache);

/* A map of the shape that all have. */
const GstVloopParallax *gst_vloop_parallax_cache_get_shape (
    const GstVloopParallaxCache *cache);

/* The map between the two @frames of @gap, until the next call; %NULL if
 * they have nothing in common. */
const GstVloopParallax *gst_vloop_parallax_cache_get (
    GstVloopParallaxCache *cache, guint gap, GstVloopViewFrame *const frames[2],
    GstVloopWorkers *workers);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopParallaxCache, gst_vloop_parallax_cache_free)
