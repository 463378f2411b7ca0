/* Morphing a loop across its wraps, and between frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"

/* Finds the cells in which a fade would double an edge that flow can follow,
 * and makes each such region wrap as one. @jumps holds the mean squared
 * difference across each cell's wrap. */
gboolean gst_vloop_loop_plan_add_morphs (GstVloopLoopPlan *plan,
    const GstVloopProxy *proxy, const gfloat *jumps, GstVloopJob *job,
    GError **error);

/* The flow for those wraps, and for cells that are scaled in time. */
typedef struct _GstVloopMorphs GstVloopMorphs;

GstVloopMorphs *gst_vloop_morphs_new (const GstVloopLoopPlan *plan,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);
void gst_vloop_morphs_free (GstVloopMorphs *morphs);
guint64 gst_vloop_morphs_get_size (const GstVloopMorphs *morphs);

/* The shifts for @taps, which are those of frame @n; %NULL if there are none.
 * They are valid until the next call. */
GstVloopShifts *gst_vloop_morphs_get_shifts (
    GstVloopMorphs *morphs, guint64 n, const GstVloopTaps *taps);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMorphs, gst_vloop_morphs_free)
