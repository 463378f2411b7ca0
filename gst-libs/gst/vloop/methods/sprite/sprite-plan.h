/* Makes a sprite's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "sprite-plan-data.h"

typedef struct
{
  GstVloopMatte matte;
  /* As an analysis numbers them. With none, the sprite is the largest thing. */
  guint subjects[GST_VLOOP_MAX_SPRITES], n_subjects;
} GstVloopSpriteParams;

/* Reads "1,3" into @params. @text may be %NULL. */
gboolean gst_vloop_sprite_parse_subjects (
    const gchar *text, GstVloopSpriteParams *params, GError **error);

GstVloopPlan *gst_vloop_sprite_plan_new (const GstVloopClip *clip,
    const GstVloopSpriteParams *params, GstVloopJob *job, GError **error);

extern const GstVloopPlanClass gst_vloop_sprite_plan_class;

void gst_vloop_sprite_plan_archive (
    GstVloopPlan *plan, GstVloopArchive *archive);

/* Finds the subjects that @params list, and paints those that stay out of the
 * plate. */
gboolean gst_vloop_sprite_plan_take_subjects (GstVloopSpritePlan *plan,
    const GstVloopClip *clip, const GstVloopSpriteParams *params,
    GstVloopJob *job, GError **error);

/* Fills in the matte's contrast, and all from the poses to the speed. Returns
 * what the subject looks like in each frame. */
GstVloopSignatures *gst_vloop_sprite_track (GstVloopSprite *sprite,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

/* Fills in the rest. */
gboolean gst_vloop_sprite_find_moves (GstVloopSprite *sprite,
    const GstVloopSignatures *signatures, GstVloopJob *job, GError **error);
