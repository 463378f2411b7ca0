/* A sprite's plan in a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-store.h>

#include "sprite-plan.h"

/* For what gst_vloop_sprite_plan_new() makes. */
void gst_vloop_sprite_plan_key_init (GstVloopPlanKey *plan_key,
    const GstVloopClip *const *clip, const GstVloopSpriteParams *params);
