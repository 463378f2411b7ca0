/* Plays a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/scene-private.h>

GstVloopScene *gst_vloop_loop_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);
