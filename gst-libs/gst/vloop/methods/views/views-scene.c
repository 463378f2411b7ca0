/* An endless texture at any place on the cameras' path.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-scene.h"

#include "parallax-cache.h"

typedef struct
{
  GstVloopScene parent;

  GPtrArray *clips;
  GstVloopViewSync *sync;
  GstVloopViewFrame *view_frames[2];
  GstVloopParallaxCache *maps;
  GstVloopInterpolator *interpolator;

  gdouble position;
  gboolean is_sweeping;
  GstVloopSteering steering;
} ViewsScene;

static void
views_scene_clear (GstVloopScene *scene)
{
  ViewsScene *self = (ViewsScene *) scene;

  g_clear_pointer (&self->interpolator, gst_vloop_interpolator_free);
  g_clear_pointer (&self->maps, gst_vloop_parallax_cache_free);
  g_clear_pointer (&self->view_frames[0], gst_vloop_view_frame_free);
  g_clear_pointer (&self->view_frames[1], gst_vloop_view_frame_free);
  g_clear_pointer (&self->sync, gst_vloop_view_sync_free);
  g_clear_pointer (&self->clips, g_ptr_array_unref);
}

/* The four frames of section 3.3 are the two sides of a jump in each of the two
 * views. They are morphed in time first, so that a frame without a jump needs
 * only the morph in space, and stays sharp. */
static void
views_scene_render (GstVloopScene *scene, guint64 n, guint8 *pixels)
{
  ViewsScene *self = (ViewsScene *) scene;
  const GstVloopViewsPlan *plan = (const GstVloopViewsPlan *) scene->plan;
  GstVloopViewFrame **view_frames = self->view_frames;
  GstVloopFrame *frames[2] = { NULL, NULL };
  GstVloopEnd ends[2] = { 0 };
  gfloat share;
  const gint view = gst_vloop_views_plan_locate (plan, self->position, &share);
  const gint views[] = { view, (view + 1) % plan->n_views };
  /* If a sweep handed the lead on, a seek would have to replay all of it. */
  const guint leader = self->is_sweeping ? plan->n_views / 2
                                         : (guint) views[share > 0.5f];

  gst_vloop_view_sync_settle (
      self->sync, n, n + 2 * view_frames[0]->reach, leader, &self->steering);
  if (view_frames[0]->view != view &&
      (view_frames[1]->view == view || view_frames[0]->view == views[1])) {
    GstVloopViewFrame *other = view_frames[0];

    view_frames[0] = view_frames[1];
    view_frames[1] = other;
  }
  for (gint side = 0; side < (share > 0 ? 2 : 1); side++) {
    frames[side] = gst_vloop_view_frame_draw (
        view_frames[side], self->sync, views[side], n);
    ends[side] = (GstVloopEnd){ frames[side] ? frames[side]->data
                                             : view_frames[side]->canvas,
      plan->views[views[side]].tone };
  }
  gst_vloop_interpolator_draw (self->interpolator, ends,
      share > 0 ? gst_vloop_parallax_cache_get (
                      self->maps, view, view_frames, scene->workers)
                : NULL,
      share, pixels);
  gst_vloop_frame_release (frames[0]);
  gst_vloop_frame_release (frames[1]);
}

static const GstVloopSceneClass views_scene_class = {
  .clear = views_scene_clear,
  .render = views_scene_render,
};

GstVloopScene *
gst_vloop_views_scene_new (GstVloopPlan *plan, GPtrArray *clips,
    const GstVloopRandomParams *random, GstVloopJob *job, GError **error)
{
  const GstVloopViewsPlan *views = (const GstVloopViewsPlan *) plan;
  const GstVloopClip *clip = clips->pdata[0];
  ViewsScene *self = gst_vloop_scene_alloc (
      &views_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  /* So that what goes out is not drawn in the clip's memory, on the disk. */
  gst_vloop_scene_set_output (scene, &clip->stream);
  self->clips = g_ptr_array_ref (clips);
  self->steering = (GstVloopSteering) GST_VLOOP_STEERING_INIT;
  self->sync = gst_vloop_view_sync_new (views, random);
  for (gint side = 0; side < 2; side++) {
    self->view_frames[side] = gst_vloop_view_frame_new (
        views, clips, scene->workers, error);
    if (self->view_frames[side] == NULL)
      return NULL;
  }

  gst_vloop_job_begin_stage (job, "parallax", 1);
  self->maps = gst_vloop_parallax_cache_new (views, clips, job, error);
  if (self->maps == NULL)
    return NULL;
  self->interpolator = gst_vloop_interpolator_new (&clip->info,
      gst_vloop_parallax_cache_get_shape (self->maps), scene->workers, error);
  return self->interpolator != NULL ? g_steal_pointer (&scene) : NULL;
}

void
gst_vloop_views_scene_steer (
    GstVloopScene *scene, gdouble position, const GstVloopSteering *steering)
{
  ViewsScene *self = (ViewsScene *) scene;

  self->position = position;
  self->steering = *steering;
}

void
gst_vloop_views_scene_set_sweeping (GstVloopScene *scene, gboolean is_sweeping)
{
  ((ViewsScene *) scene)->is_sweeping = is_sweeping;
}
