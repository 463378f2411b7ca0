/* A sprite's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-store.h>

#include "sprite-plan.h"

extern const GstVloopPlanClass gst_vloop_sprite_plan_class;

/* For what gst_vloop_sprite_plan_new() makes. */
void gst_vloop_sprite_recipe_init (GstVloopRecipe *recipe,
    const GstVloopClip *const *clip, GstVloopMatte matte);

void gst_vloop_sprite_plan_save (const GstVloopPlan *plan, GVariantDict *data);
void gst_vloop_sprite_plan_load (GstVloopPlan *plan, GstVloopReader *reader,
    const GstVloopClip *const *clips, guint n_clips);
