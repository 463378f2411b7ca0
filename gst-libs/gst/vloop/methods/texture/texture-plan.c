/* A video texture for each part of the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "texture-plan.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <string.h>

#include "compound.h"
#include "texture-subjects.h"

static void
texture_plan_clear (GstVloopPlan *plan)
{
  GstVloopTexturePlan *self = (GstVloopTexturePlan *) plan;

  for (guint i = 0; i < GST_VLOOP_MAX_PARTS; i++) {
    g_clear_pointer (&self->textures[i], gst_vloop_texture_free);
    g_free (self->loops[i]);
  }
  g_clear_pointer (&self->mask, gst_vloop_mask_unref);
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
add_texture (GstVloopTexturePlan *self, const GstVloopProxy *proxy,
    const GstVloopSubjects *subjects, guint part, gdouble rate,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopSignatures)
      signatures = gst_vloop_parts_sign (self->parts, proxy, part, job, error);

  if (signatures == NULL)
    return FALSE;

  const GstVloopJudgeInput input = { proxy, self->parts, part, signatures };
  GstVloopTransitionSpec spec = gst_vloop_texture_get_spec (rate);
  g_autoptr (GstVloopTextureSubjects)
      own = gst_vloop_texture_subjects_new (subjects, proxy, self->parts, part,
          gst_vloop_signatures_get_step (signatures), job, error);
  if (own == NULL)
    return FALSE;
  gst_vloop_texture_subjects_add_cost (own, &spec);
  self->textures[part] = gst_vloop_texture_new_judged (
      &input, &spec, rate, job, error);
  if (self->textures[part] == NULL)
    return FALSE;
  if (self->loop_length > 0 && gst_vloop_texture_is_good (self->textures[part]))
    self->loops[part] = gst_vloop_compound_new (
        self->textures[part], signatures, &spec, self->loop_length);
  return TRUE;
}

/* The parts follow a mask only to the nearest cell. */
static gboolean
keep_mask (GstVloopTexturePlan *self, const GstVloopMask *mask,
    const GstVideoInfo *info, GError **error)
{
  /* A feather of one pixel keeps the shades, and blurs nothing. */
  self->mask = gst_vloop_mask_fit (mask, info->width, info->height, 1);
  if (!gst_vloop_memory_check (self->mask != NULL, error))
    return FALSE;
  gst_vloop_mask_harden (self->mask, GST_VLOOP_DARKEST_SHADE);
  if (!memchr (self->mask->data, 0, (gsize) info->width * info->height))
    g_clear_pointer (&self->mask, gst_vloop_mask_unref);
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
          &clip->info, params->loop_duration, &self->loop_length, error))
    return NULL;
  plan->length = params->shuffles ? 0 : self->loop_length;

  gst_vloop_job_begin_stage (job, "subjects", 0.2);
  g_autoptr (GstVloopSubjects) subjects = params->finds_small_subjects
      ? gst_vloop_subjects_find (clip, job, error)
      : gst_vloop_texture_subjects_find (clip, job, error);
  if (subjects == NULL)
    return NULL;

  gst_vloop_job_begin_stage (job, "regions", 0.25);
  self->parts = gst_vloop_parts_new (
      clip, params->mask, params->max_parts, job, error);
  if (self->parts == NULL)
    return NULL;

  gst_vloop_texture_subjects_mark (subjects, self->parts);
  /* Painted regions are as the user wants them. */
  if (params->mask == NULL)
    gst_vloop_texture_subjects_join_parts (subjects, self->parts);
  else if (!keep_mask (self, params->mask, &clip->info, error))
    return NULL;

  gst_vloop_job_begin_stage (job, "transitions", 0.95);
  for (guint part = 0; part < self->parts->n_parts; part++) {
    if (!add_texture (self, clip->proxy, subjects, part, rate, job, error))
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
