/* A video texture for each part of the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/scene-private.h>

#include "jump.h"
#include "parts.h"
#include "walker.h"

typedef struct
{
  GstClockTime loop_duration; /* 0 for random play. */
  gboolean
      shuffles; /* That loop is played for ever, each time in a new order. */
  guint max_parts;
  gboolean finds_small_subjects; /* As a loop does, which takes longer. */
  const GstVloopMask *mask; /* May be %NULL. */
} GstVloopTextureParams;

typedef struct
{
  GstVloopPlan parent;

  GstVloopParts *parts;
  /* May be %NULL. Of the clip's size, and black where each pixel is still. */
  GstVloopMask *mask;
  GstVloopTexture *textures[GST_VLOOP_MAX_PARTS];
  guint16 *loops[GST_VLOOP_MAX_PARTS];
  guint loop_length; /* Of those: the plan's, unless they are shuffled. 0 if
                        there are none. */
} GstVloopTexturePlan;

GstVloopPlan *gst_vloop_texture_plan_new (const GstVloopClip *clip,
    const GstVloopTextureParams *params, GstVloopJob *job, GError **error);

extern const GstVloopPlanClass gst_vloop_texture_plan_class;

void gst_vloop_texture_plan_archive (
    GstVloopPlan *plan, GstVloopArchive *archive);

/* Whether the liveliest part has jumps that can be hidden. If not, the plan can
 * only be played with steering. Other parts that have none stand still. */
gboolean gst_vloop_texture_plan_is_good (const GstVloopPlan *plan);

/* How one plan is played. */
typedef struct
{
  GstVloopRandomParams random;
  GstVloopTransition transition;
  GstVloopSteering steering; /* At the start. */
} GstVloopTexturePlay;

#define GST_VLOOP_TEXTURE_PLAY_INIT \
  { \
    .random = { .sigma = 1, .variety = 1 }, \
    .steering = GST_VLOOP_STEERING_INIT \
  }

GstVloopScene *gst_vloop_texture_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, const GstVloopTexturePlay *play, GstVloopJob *job,
    GError **error);

/* Does nothing to a scene that is not a texture in random play. Takes effect
 * after the jumps that are already under way, and the audio that was already
 * sent. */
void gst_vloop_texture_scene_steer (
    GstVloopScene *scene, const GstVloopSteering *steering);
