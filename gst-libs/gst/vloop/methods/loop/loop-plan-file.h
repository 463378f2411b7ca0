/* A loop's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-store.h>

#include "loop-plan.h"

/* For what gst_vloop_loop_plan_new() makes. @extras may be %NULL. */
void gst_vloop_loop_recipe_init (GstVloopRecipe *recipe,
    const GstVloopClip *const *clip, const GstVloopParams *params,
    const GstVloopLoopExtras *extras);

/* From "cell-shift". Its cells always cover @proxy exactly. */
GstVloopGrid gst_vloop_loop_load_grid (
    const GstVloopProxy *proxy, GstVloopReader *reader);
