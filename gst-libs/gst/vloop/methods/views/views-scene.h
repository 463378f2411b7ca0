/* An endless texture at any place on the cameras' path.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "views-plan.h"

/* It keeps a reference to @clips, which are those of the plan. */
GstVloopScene *gst_vloop_views_scene_new (GstVloopPlan *plan, GPtrArray *clips,
    const GstVloopRandomParams *random, GstVloopJob *job, GError **error);

/* @position, from 0 to 1, counts from the next frame on; @steering after the
 * jumps that are under way. */
void gst_vloop_views_scene_steer (
    GstVloopScene *scene, gdouble position, const GstVloopSteering *steering);

/* Whether the position follows from the time. The frames then do too. */
void gst_vloop_views_scene_set_sweeping (
    GstVloopScene *scene, gboolean is_sweeping);
