/* Plays a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-scene.h"

#include <gst/vloop/sound/repeat.h>

#include "blend.h"
#include "morphing.h"

typedef struct
{
  GstVloopScene parent;

  const GstVloopLoopPlan *plan;
  GstVloopCompositor *compositor;
  gint16 *correction; /* %NULL if the plan is not blended. */
  GstVloopMorphs *morphs;
  GstVloopTaps *taps;
} LoopScene;

static void
loop_scene_clear (GstVloopScene *scene)
{
  LoopScene *self = (LoopScene *) scene;

  g_clear_pointer (&self->compositor, gst_vloop_compositor_free);
  g_clear_pointer (&self->morphs, gst_vloop_morphs_free);
  g_free (self->correction);
  g_free (self->taps);
}

static gboolean
loop_scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  LoopScene *self = (LoopScene *) scene;

  gst_vloop_loop_plan_get_taps (self->plan, n, self->taps);
  gst_vloop_taps_list_frames (self->taps, &self->plan->grid, sources);
  return sources->len == 1 && self->correction == NULL &&
      self->plan->morphs == NULL;
}

static void
loop_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  LoopScene *self = (LoopScene *) scene;
  const gsize frame_size = (gsize) 3 *
      gst_vloop_grid_get_size (&self->plan->grid);

  gst_vloop_loop_plan_get_taps (self->plan, n, self->taps);
  gst_vloop_compositor_draw (self->compositor, scene->sources, self->taps,
      gst_vloop_morphs_get_shifts (self->morphs, n, self->taps),
      self->correction ? self->correction + n * frame_size : NULL, pixels);
}

static const GstVloopSceneClass loop_scene_class = {
  .clear = loop_scene_clear,
  .list_sources = loop_scene_list_sources,
  .render = loop_scene_render,
};

/* The mean start frame of the cells that move. */
static guint
find_usual_start (const GstVloopLoopPlan *plan)
{
  guint64 sum = 0, n = 0;

  for (gint i = 0; i < gst_vloop_grid_get_size (&plan->grid); i++) {
    if (plan->cells[i].period > 1) {
      sum += plan->cells[i].start;
      n++;
    }
  }
  return n > 0 ? sum / n : 0;
}

GstVloopScene *
gst_vloop_loop_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  LoopScene *self = gst_vloop_scene_alloc (
      &loop_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  gst_vloop_job_begin_stage (job, "blend", 1);
  self->plan = (const GstVloopLoopPlan *) plan;
  self->taps = g_new (
      GstVloopTaps, gst_vloop_grid_get_size (&self->plan->grid));
  self->compositor = gst_vloop_compositor_new (
      &scene->layout, &self->plan->grid, scene->workers, error);
  if (self->compositor == NULL)
    return NULL;

  if (self->plan->method == GST_VLOOP_METHOD_PIXEL && plan->length > 1) {
    self->correction = gst_vloop_blend_solve (self->plan, clip, job, error);
    if (self->correction == NULL)
      return NULL;
    scene->own_bytes = gst_vloop_blend_get_size (self->plan);
  }

  self->morphs = gst_vloop_morphs_new (self->plan, clip->proxy, job, error);
  if (self->morphs == NULL)
    return NULL;
  scene->own_bytes += gst_vloop_morphs_get_size (self->morphs);

  if (clip->sound != NULL)
    scene->track = gst_vloop_track_new_repeating (clip,
        plan->length > 0 ? plan->length : self->plan->period,
        find_usual_start (self->plan));
  return g_steal_pointer (&scene);
}
