/* Makes a sprite's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sprite-plan.h"

#include "sprite-scene.h"

static void
sprite_plan_clear (GstVloopPlan *plan)
{
  GstVloopSpritePlan *self = (GstVloopSpritePlan *) plan;

  g_free (self->backdrop.plate);
  g_clear_pointer (&self->subjects, gst_vloop_subjects_free);
  for (guint k = 0; k < GST_VLOOP_MAX_SPRITES; k++) {
    g_free (self->sprites[k].poses);
    g_free (self->sprites[k].futures);
    g_clear_pointer (&self->sprites[k].transitions, gst_vloop_transitions_free);
  }
}

/* Of the first sprite. */
static void
sprite_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  static const gchar *const mattes[] = { "auto", "alpha", "difference", "key" };
  const GstVloopSpritePlan *self = (const GstVloopSpritePlan *) plan;
  const GstVloopSprite *sprite = &self->sprites[0];
  guint n_whole = 0, n_played = 0;

  for (guint t = 0; t < plan->clip_frames; t++) {
    n_whole += sprite->poses[t].is_whole;
    n_played += !isinf (sprite->futures[t]);
  }
  gst_structure_set (stats, "matte", G_TYPE_STRING,
      mattes[self->backdrop.matte], "n-subject-frames", G_TYPE_UINT, n_whole,
      "n-usable-frames", G_TYPE_UINT, n_played, "n-jumps", G_TYPE_UINT,
      gst_vloop_transitions_count (sprite->transitions), "subject-size",
      G_TYPE_DOUBLE, 2.0 * sprite->radius, "subject-length", G_TYPE_DOUBLE,
      (gdouble) sprite->length, "subject-speed", G_TYPE_DOUBLE,
      (gdouble) sprite->speed * sprite->rate, NULL);
}

const GstVloopPlanClass gst_vloop_sprite_plan_class = {
  .clear = sprite_plan_clear,
  .new_scene = gst_vloop_sprite_scene_new,
  .describe = sprite_plan_describe,
  .kind = "sprite",
  .size = sizeof (GstVloopSpritePlan),
  .archive = gst_vloop_sprite_plan_archive,
};

static gboolean
make_sprite (GstVloopSpritePlan *self, guint index, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  GstVloopSprite *sprite = gst_vloop_sprite_plan_init_sprite (self, index);

  gst_vloop_job_begin_stage (job, "track", 0.55);
  g_autoptr (GstVloopSignatures)
      signatures = gst_vloop_sprite_track (sprite, clip, job, error);
  if (signatures == NULL)
    return FALSE;

  gst_vloop_job_begin_stage (job, "transitions", 0.95);
  return gst_vloop_sprite_find_moves (sprite, signatures, job, error);
}

GstVloopPlan *
gst_vloop_sprite_plan_new (const GstVloopClip *clip,
    const GstVloopSpriteParams *params, GstVloopJob *job, GError **error)
{
  GstVloopSpritePlan *self = gst_vloop_plan_alloc (
      &gst_vloop_sprite_plan_class, sizeof *self, clip);
  g_autoptr (GstVloopPlan) plan = &self->parent;
  /* A listed subject that stays is told from any background by its outline. */
  const GstVloopMatte matte = params->matte == GST_VLOOP_MATTE_AUTO &&
          params->n_subjects > 0 && gst_vloop_clip_is_opaque (clip)
      ? GST_VLOOP_MATTE_DIFFERENCE
      : params->matte;

  self->looks_ahead = TRUE;
  self->n_sprites = MAX (params->n_subjects, 1);
  gst_vloop_job_begin_stage (job, "background", 0.1);
  if (!gst_vloop_backdrop_init (&self->backdrop, clip, matte, job, error) ||
      (params->n_subjects > 0 &&
          !gst_vloop_sprite_plan_take_subjects (
              self, clip, params, job, error)))
    return NULL;
  for (guint k = 0; k < self->n_sprites; k++) {
    if (!make_sprite (self, k, clip, job, error))
      return NULL;
  }
  return g_steal_pointer (&plan);
}
