/* The per-pixel loop of Liao et al. 2015.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"
#include "periods.h"

/* As gst_vloop_choose_period(), leaving room to stagger the wraps. */
guint gst_vloop_choose_main_period (const GstVloopAnalysis *analysis,
    const GstVloopPeriodRange *range, gfloat *score);

/* Fills in @plan. @range must allow a period of 2 or more; @edge may be %NULL.
 */
gboolean gst_vloop_solve_pixels (GstVloopLoopPlan *plan,
    const GstVloopClip *clip, const GstVloopPeriodRange *range,
    const GstVloopParams *params, const GstVloopMaskEdge *edge,
    GstVloopJob *job, GError **error);
