/* Plays a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

GstVloopScene *gst_vloop_loop_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* gst_vloop_scene_new_in_job() for a loop's plan. Unless it is %NULL, @still is
 * a frame in the clip's layout, which shows under the plan's mask and wherever
 * nothing moves. */
GstVloopScene *gst_vloop_loop_scene_new_with_still (GstVloopPlan *plan,
    const GstVloopClip *clip, GBytes *still, GstVloopJob *job, GError **error);
