/* A video texture for each part of the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture-plan.h"

#include <gst/vloop/base/timing.h>

#include "compound.h"

static void
texture_plan_clear (GstVloopPlan *plan)
{
  GstVloopTexturePlan *self = (GstVloopTexturePlan *) plan;

  for (guint i = 0; i < GST_VLOOP_MAX_PARTS; i++) {
    g_clear_pointer (&self->textures[i], gst_vloop_texture_free);
    g_free (self->loops[i]);
  }
  g_clear_pointer (&self->parts, gst_vloop_parts_free);
}

static GstVloopScene *
texture_plan_new_scene (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  const GstVloopTexturePlay play = GST_VLOOP_TEXTURE_PLAY_INIT;

  return gst_vloop_texture_scene_new (plan, clip, &play, job, error);
}

static void
texture_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const GstVloopTexturePlan *self = (const GstVloopTexturePlan *) plan;
  const GstVloopTexture *main = self->textures[0];
  guint n_jumps = 0;

  for (guint i = 0; i < self->parts->n_parts; i++)
    n_jumps += gst_vloop_transitions_count (self->textures[i]->links);
  gst_structure_set (stats, "n-jumps", G_TYPE_UINT, n_jumps, "n-regions",
      G_TYPE_UINT, self->parts->n_parts, "used-share", G_TYPE_DOUBLE,
      (gdouble) (main->last - main->first + 1) / main->n_frames, NULL);
}

const GstVloopPlanClass gst_vloop_texture_plan_class = {
  .clear = texture_plan_clear,
  .new_scene = texture_plan_new_scene,
  .describe = texture_plan_describe,
  .kind = "texture",
  .size = sizeof (GstVloopTexturePlan),
  .archive = gst_vloop_texture_plan_archive,
};

static gboolean
add_texture (GstVloopTexturePlan *self, const GstVloopProxy *proxy, guint part,
    gdouble rate, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopSignatures)
      signatures = gst_vloop_parts_sign (self->parts, proxy, part, job, error);

  if (signatures == NULL)
    return FALSE;
  self->textures[part] = gst_vloop_texture_new (signatures, rate, job, error);
  if (self->textures[part] == NULL)
    return FALSE;
  if (self->parent.length > 0 &&
      gst_vloop_texture_is_good (self->textures[part]))
    self->loops[part] = gst_vloop_compound_new (
        self->textures[part], signatures, self->parent.length);
  return TRUE;
}

GstVloopPlan *
gst_vloop_texture_plan_new (const GstVloopClip *clip,
    const GstVloopTextureParams *params, GstVloopJob *job, GError **error)
{
  GstVloopTexturePlan *self = gst_vloop_plan_alloc (
      &gst_vloop_texture_plan_class, sizeof *self, clip);
  g_autoptr (GstVloopPlan) plan = &self->parent;
  const gdouble rate = 1 / gst_vloop_frames_to_seconds (&clip->info, 1);

  if (!gst_vloop_plan_get_loop_length (
          &clip->info, params->loop_duration, &plan->length, error))
    return NULL;

  gst_vloop_job_begin_stage (job, "regions", 0.1);
  self->parts = gst_vloop_parts_new (
      clip, params->mask, params->max_parts, job, error);
  if (self->parts == NULL)
    return NULL;

  gst_vloop_job_begin_stage (job, "transitions", 0.95);
  for (guint part = 0; part < self->parts->n_parts; part++) {
    if (!add_texture (self, clip->proxy, part, rate, job, error))
      return NULL;
    gst_vloop_job_report (job, (part + 1.0) / self->parts->n_parts);
  }
  return g_steal_pointer (&plan);
}

gboolean
gst_vloop_texture_plan_is_good (const GstVloopPlan *plan)
{
  return gst_vloop_texture_is_good (
      ((const GstVloopTexturePlan *) plan)->textures[0]);
}
