/* Makes a sprite's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "sprite-plan-data.h"

GstVloopPlan *gst_vloop_sprite_plan_new (const GstVloopClip *clip,
    GstVloopMatte matte, GstVloopJob *job, GError **error);

extern const GstVloopPlanClass gst_vloop_sprite_plan_class;

void gst_vloop_sprite_plan_archive (
    GstVloopPlan *plan, GstVloopArchive *archive);

/* Fills in what @plan says of the subject: the backdrop's contrast, and all
 * from the poses to the speed. Returns what it looks like in each frame. */
GstVloopSignatures *gst_vloop_sprite_plan_track (GstVloopSpritePlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);
