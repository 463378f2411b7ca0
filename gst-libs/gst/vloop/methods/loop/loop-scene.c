/* Plays a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-scene.h"

#include <gst/vloop/audio/repeat.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/render/stencil.h>
#include <gst/vloop/subject/fill.h>
#include <gst/vloop/subject/layers.h>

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

  /* Both are %NULL without subjects. */
  GstVloopFill *fill;
  GstVloopLayers *subjects;

  /* With neither a mask nor a given still, these are %NULL, and cells that
   * never move show a frame of the clip. */
  GBytes *still;
  guint8 *still_pixels; /* The compositor's frame after the clip's last. */
  GstVloopStencil *stencil; /* Only with a mask. */
} LoopScene;

static void
loop_scene_clear (GstVloopScene *scene)
{
  LoopScene *self = (LoopScene *) scene;

  g_clear_pointer (&self->compositor, gst_vloop_compositor_free);
  g_clear_pointer (&self->morphs, gst_vloop_morphs_free);
  gst_vloop_table_free (self->correction);
  g_free (self->taps);
  g_clear_pointer (&self->fill, gst_vloop_fill_free);
  g_clear_pointer (&self->subjects, gst_vloop_layers_free);
  g_clear_pointer (&self->still, g_bytes_unref);
  g_free (self->stencil);
}

static gboolean
loop_scene_list_sources (GstVloopScene *scene, guint64 n, GArray *sources)
{
  LoopScene *self = (LoopScene *) scene;

  gst_vloop_loop_plan_get_taps (self->plan, n, self->taps);
  if (self->fill != NULL)
    gst_vloop_fill_apply (self->fill, self->taps, NULL);
  gst_vloop_taps_list_frames (self->taps, &self->plan->grid, sources);
  if (self->subjects != NULL)
    gst_vloop_layers_list_frames (self->subjects, n, sources);
  return sources->len == 1 && self->correction == NULL &&
      self->plan->morphs == NULL && self->still == NULL;
}

/* Points the taps of the cells that never move at the still, if there is one.
 */
static void
tap_still (LoopScene *self)
{
  const guint still = self->plan->parent.clip_frames;

  if (self->still == NULL)
    return;
  for (gint i = 0; i < gst_vloop_grid_get_size (&self->plan->grid); i++) {
    if (self->plan->cells[i].period == 1)
      self->taps[i] = (GstVloopTaps){ { still }, { GST_VLOOP_WEIGHT_ONE } };
  }
}

static void
loop_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  LoopScene *self = (LoopScene *) scene;
  const gsize frame_size = (gsize) 3 *
      gst_vloop_grid_get_size (&self->plan->grid);

  gst_vloop_loop_plan_get_taps (self->plan, n, self->taps);
  GstVloopShifts *shifts = gst_vloop_morphs_get_shifts (
      self->morphs, n, self->taps);
  if (self->fill != NULL)
    gst_vloop_fill_apply (self->fill, self->taps, shifts);

  tap_still (self);
  gst_vloop_compositor_draw (self->compositor, scene->sources, self->taps,
      shifts, self->correction ? self->correction + n * frame_size : NULL,
      pixels);
  if (self->subjects != NULL)
    gst_vloop_layers_draw (self->subjects, n, scene->sources, &scene->layout,
        pixels, scene->workers);
  if (self->stencil != NULL)
    gst_vloop_stencil_apply (
        self->stencil, self->still_pixels, pixels, scene->workers);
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

static gboolean
prepare_still (
    LoopScene *self, const GstVloopClip *clip, GBytes *given, GError **error)
{
  GstVloopScene *scene = &self->parent;
  const GstVloopLoopPlan *plan = self->plan;
  const guint n_frames = plan->parent.clip_frames;

  if (given == NULL && plan->mask == NULL)
    return TRUE;

  self->still = given != NULL
      ? g_bytes_ref (given)
      : gst_vloop_still_draw (plan->still_map,
            gst_vloop_loop_plan_get_still_subjects (plan), &scene->layout,
            clip->frames, scene->workers, error);
  if (self->still == NULL)
    return FALSE;
  self->still_pixels = (guint8 *) g_bytes_get_data (self->still, NULL);
  gst_vloop_compositor_set_pictures (
      self->compositor, n_frames, &self->still_pixels);
  scene->own_bytes += scene->layout.size;
  if (plan->mask == NULL)
    return TRUE;

  self->stencil = gst_vloop_stencil_new (
      plan->mask, &scene->layout, &scene->info, TRUE, error);
  scene->own_bytes += scene->layout.size;
  return self->stencil != NULL;
}

static gboolean
prepare_scenery (
    LoopScene *self, const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  GstVloopScene *scene = &self->parent;
  const GstVloopLoopPlan *plan = self->plan;
  g_autoptr (GstVloopProxy)
      proxy = gst_vloop_fill_proxy (plan->subjects, clip->proxy, job, error);

  if (proxy == NULL)
    return FALSE;
  if (plan->method == GST_VLOOP_METHOD_PIXEL && plan->parent.length > 1) {
    self->correction = gst_vloop_blend_solve (plan, proxy, job, error);
    if (self->correction == NULL)
      return FALSE;
    scene->own_bytes = gst_vloop_blend_get_size (plan);
  }

  self->morphs = gst_vloop_morphs_new (plan, proxy, job, error);
  if (self->morphs == NULL)
    return FALSE;
  scene->own_bytes += gst_vloop_morphs_get_size (self->morphs);
  g_clear_pointer (&proxy, gst_vloop_proxy_free);
  gst_vloop_clip_trim_memory (clip);
  return TRUE;
}

/* Whether all that moves has the subjects' cycle, at its own speed. */
static gboolean
is_in_step (const GstVloopLoopPlan *plan)
{
  const gint cycle = plan->subjects->cycle;

  for (gint i = 0; i < gst_vloop_grid_get_size (&plan->grid); i++) {
    if (plan->cells[i].period > 1 && plan->cells[i].period != cycle)
      return FALSE;
  }
  return plan->method != GST_VLOOP_METHOD_BOUNCE &&
      plan->parent.length % cycle == 0;
}

static gboolean
prepare_subjects (
    LoopScene *self, const GstVloopClip *clip, GstVloopJob *job, GError **error)
{
  const GstVloopLoopPlan *plan = self->plan;

  if (plan->subjects == NULL)
    return TRUE;
  self->fill = gst_vloop_fill_new (plan->subjects, &plan->grid,
      is_in_step (plan), self->parent.workers, error);
  if (self->fill == NULL)
    return FALSE;
  self->parent.own_bytes += gst_vloop_fill_get_size (self->fill);
  self->subjects = gst_vloop_layers_new (
      plan->subjects, clip->proxy, job, error);
  return self->subjects != NULL;
}

static GstVloopScene *
make_scene (GstVloopPlan *plan, const GstVloopClip *clip, GBytes *still,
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
  if (self->compositor == NULL || !prepare_scenery (self, clip, job, error) ||
      !prepare_subjects (self, clip, job, error) ||
      !prepare_still (self, clip, still, error))
    return NULL;

  if (clip->audio != NULL && self->plan->is_whole_clip)
    scene->track = gst_vloop_audio_track_new_whole (clip);
  else if (clip->audio != NULL)
    scene->track = gst_vloop_audio_track_new_repeating (clip,
        plan->length > 0 ? plan->length : self->plan->period,
        find_usual_start (self->plan));
  return g_steal_pointer (&scene);
}

GstVloopScene *
gst_vloop_loop_scene_new (GstVloopPlan *plan, const GstVloopClip *clip,
    GstVloopJob *job, GError **error)
{
  return make_scene (plan, clip, NULL, job, error);
}

GstVloopScene *
gst_vloop_loop_scene_new_with_still (GstVloopPlan *plan,
    const GstVloopClip *clip, GBytes *still, GstVloopJob *job, GError **error)
{
  g_return_val_if_fail (
      still == NULL || g_bytes_get_size (still) == clip->info.size, NULL);

  if (!gst_vloop_plan_check_clip (plan, clip, error))
    return NULL;

  g_autoptr (GstVloopScene) scene = make_scene (plan, clip, still, job, error);
  if (scene == NULL || !gst_vloop_scene_take_sources (scene, clip, job, error))
    return NULL;
  return g_steal_pointer (&scene);
}
