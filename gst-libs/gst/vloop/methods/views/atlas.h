/* The parallax between neighbouring views, worked out once where it can be.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "take.h"

/* What never moves gets one fine map for each gap, and so cannot flicker. What
 * does move gets a coarser one for each pair of frames, and those are kept. */
typedef struct _GstVloopAtlas GstVloopAtlas;

/* @plan must outlive it. */
GstVloopAtlas *gst_vloop_atlas_new (const GstVloopViewsPlan *plan,
    const GPtrArray *clips, GstVloopJob *job, GError **error);
void gst_vloop_atlas_free (GstVloopAtlas *atlas);

/* A map of the shape that all have. */
const GstVloopParallax *gst_vloop_atlas_get_shape (const GstVloopAtlas *atlas);

/* The map between the two @takes of @gap, until the next call; %NULL if they
 * have nothing in common. */
const GstVloopParallax *gst_vloop_atlas_get (GstVloopAtlas *atlas, guint gap,
    GstVloopTake *const takes[2], GstVloopWorkers *workers);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopAtlas, gst_vloop_atlas_free)
