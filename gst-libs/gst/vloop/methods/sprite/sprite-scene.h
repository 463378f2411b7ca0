/* Plays sprites on a stage.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

#include "sprite-walk.h"

#define GST_VLOOP_SPRITE_FORMATS "{ BGRA, RGBA, ARGB, ABGR, GBRA }"

/* The stage starts out as BGRA of the clip's size. */
GstVloopScene *gst_vloop_sprite_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* What is on the stage. */
typedef struct
{
  GstVideoFormat format;
  gint width, height;
  guint n_copies; /* Of each of the plan's sprites. */
  gfloat scale; /* Of the sprites. */
  /* May be %NULL. It fills the stage, and plays over and over. */
  GstVloopScene *background;
  gboolean shows_plate; /* In place of that. */
} GstVloopStageParams;

#define GST_VLOOP_STAGE_PARAMS(width, height) \
  ((GstVloopStageParams){ \
      GST_VIDEO_FORMAT_BGRA, (width), (height), 1, 1, NULL, FALSE })

/* Before the first frame. Fails if a subject does not fit. */
gboolean gst_vloop_sprite_scene_set_stage (
    GstVloopScene *scene, const GstVloopStageParams *params, GError **error);

/* The sprite carries on from the last frame that was drawn. An earlier frame is
 * drawn as if @controls had held from the start. */
void gst_vloop_sprite_scene_steer (
    GstVloopScene *scene, const GstVloopSpriteControls *controls);

/* The first sprite's centre in the last frame, from 0 to 1. */
GstVloopOffset gst_vloop_sprite_scene_get_position (const GstVloopScene *scene);
