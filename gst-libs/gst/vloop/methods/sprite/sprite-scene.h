/* Drawing a sprite on a transparent stage.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

#include "sprite-walk.h"

#define GST_VLOOP_SPRITE_FORMATS "{ BGRA, RGBA, ARGB, ABGR, GBRA }"

/* The stage starts out as BGRA of the clip's size. */
GstVloopScene *gst_vloop_sprite_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* Before the first frame. Fails if the subject does not fit. */
gboolean gst_vloop_sprite_scene_set_stage (GstVloopScene *scene,
    GstVideoFormat format, gint width, gint height, GError **error);

/* The sprite carries on from the last frame that was drawn. An earlier frame is
 * drawn as if @controls had held from the start. */
void gst_vloop_sprite_scene_steer (
    GstVloopScene *scene, const GstVloopSpriteControls *controls);

/* The sprite's centre in the last frame, from 0 to 1. */
GstVloopOffset gst_vloop_sprite_scene_get_position (const GstVloopScene *scene);
