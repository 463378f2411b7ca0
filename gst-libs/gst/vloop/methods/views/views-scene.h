/* An endless texture at any place on the cameras' path.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "course.h"
#include "views-plan.h"

/* It keeps a reference to @clips, which are those of the plan. */
GstVloopScene *gst_vloop_views_scene_new (GstVloopPlan *plan, GPtrArray *clips,
    const GstVloopRandomParams *random, GstVloopJob *job, GError **error);

/* @course counts from the next frame on; @steering after the jumps that are
 * under way, or that the audio has reached. */
void gst_vloop_views_scene_steer (GstVloopScene *scene,
    const GstVloopCourse *course, const GstVloopSteering *steering);
