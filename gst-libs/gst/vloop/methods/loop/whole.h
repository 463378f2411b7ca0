/* Loops in which the whole picture does the same.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"
#include "periods.h"

/* Fills in @plan for a cut, a crossfade or a bounce, or as a still if @range
 * allows no more than one frame. */
void gst_vloop_solve_whole (GstVloopLoopPlan *plan, const GstVloopProxy *proxy,
    const GstVloopPeriodRange *range);
