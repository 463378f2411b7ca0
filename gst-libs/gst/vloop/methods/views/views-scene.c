/* An endless texture at any place on the cameras' path.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "views-scene.h"

#include <gst/vloop/base/timing.h>

#include "parallax-cache.h"
#include "views-audio.h"

/* What only the nearer view shows passes to the next in this time, and within
 * the middle half of their gap. */
#define HANDOVER (GST_SECOND / 4)

typedef struct
{
  GstVloopScene parent;

  GPtrArray *clips;
  GstVloopViewSync *sync;
  GstVloopViewFrame *view_frames[2];
  GstVloopParallaxCache *maps;
  GstVloopInterpolator *interpolator;

  gint lookahead; /* Steps. */

  GstVloopCourse course;
  gint last_view; /* The first of the last frame's gap, or -1. */
  gfloat lead; /* The second view's share of what only one can show. */
} ViewsScene;

static void
views_scene_clear (GstVloopScene *scene)
{
  ViewsScene *self = (ViewsScene *) scene;

  g_clear_pointer (&self->interpolator, gst_vloop_interpolator_free);
  g_clear_pointer (&self->maps, gst_vloop_parallax_cache_free);
  g_clear_pointer (&self->view_frames[0], gst_vloop_view_frame_free);
  g_clear_pointer (&self->view_frames[1], gst_vloop_view_frame_free);
  g_clear_pointer (&self->sync, gst_vloop_view_sync_unref);
  g_clear_pointer (&self->clips, g_ptr_array_unref);
}

static gint
locate (const ViewsScene *self, gint64 n, gfloat *share)
{
  return gst_vloop_views_plan_locate (
      (const GstVloopViewsPlan *) self->parent.plan,
      gst_vloop_course_get_position (&self->course,
          gst_vloop_frame_to_time (&self->parent.info, MAX (n, 0))),
      share);
}

/* In a sweep the lead follows from the time, so that a seek finds it. */
static void
move_lead (ViewsScene *self, gint64 n, gint view, gfloat share)
{
  const gint reach = MIN (
      gst_vloop_duration_to_frames (&self->parent.info, HANDOVER / 2), 64);
  const gfloat step = 1.0f / (2 * reach + 1);
  const gboolean is_past = share > 0.5f;

  if (self->course.sweep > 0) {
    gint n_past = 0;

    for (gint64 k = n - reach; k <= n + reach; k++) {
      gfloat then;

      n_past += locate (self, k, &then) == view ? then > 0.5f : is_past;
    }
    self->lead = n_past * step;
  } else if (view == self->last_view) {
    self->lead += is_past ? step : -step;
  } else {
    self->lead = is_past;
  }
  self->lead = CLAMP (self->lead, 4 * share - 2, 4 * share - 1);
  self->lead = CLAMP (self->lead, 0, 1);
  self->last_view = view;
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
  const gint view = locate (self, n, &share);
  const gint views[] = { view, (view + 1) % plan->n_views };
  gint unused;

  /* As far as the audio will ask, so that it is never that thread, with its own
   * timing, that settles a step. */
  gst_vloop_view_sync_read (self->sync, 0, 0, n, 1, &unused);
  gst_vloop_view_sync_read (self->sync, 0, 0, n + self->lookahead, 1, &unused);
  move_lead (self, n, view, share);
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
      share, self->lead, pixels);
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
  GstVloopViewsPlan *views = (GstVloopViewsPlan *) plan;
  const GstVloopClip *clip = clips->pdata[0];
  ViewsScene *self = gst_vloop_scene_alloc (
      &views_scene_class, sizeof *self, plan, clip, job);
  g_autoptr (GstVloopScene) scene = &self->parent;

  /* So that what goes out is not drawn in the clip's memory, on the disk. */
  gst_vloop_scene_set_output (scene, &clip->stream);
  self->clips = g_ptr_array_ref (clips);
  self->last_view = -1;
  self->sync = gst_vloop_view_sync_new (views, random);
  for (gint side = 0; side < 2; side++) {
    self->view_frames[side] = gst_vloop_view_frame_new (
        views, clips, scene->workers, error);
    if (self->view_frames[side] == NULL)
      return NULL;
  }

  const gint reach = self->view_frames[0]->reach;
  scene->track = gst_vloop_views_audio_new (self->sync, views, clips, reach);
  self->lookahead = 2 * reach;
  if (scene->track != NULL)
    self->lookahead += MIN (gst_vloop_duration_to_frames (&clip->info,
                                GST_VLOOP_AUDIO_LEAD + GST_SECOND / 5),
        2000);

  gst_vloop_job_begin_stage (job, "parallax", 1);
  self->maps = gst_vloop_parallax_cache_new (views, clips, job, error);
  if (self->maps == NULL)
    return NULL;
  self->interpolator = gst_vloop_interpolator_new (&clip->info,
      gst_vloop_parallax_cache_get_shape (self->maps), scene->workers, error);
  return self->interpolator != NULL ? g_steal_pointer (&scene) : NULL;
}

void
gst_vloop_views_scene_steer (GstVloopScene *scene, const GstVloopCourse *course,
    const GstVloopSteering *steering)
{
  ViewsScene *self = (ViewsScene *) scene;

  self->course = *course;
  gst_vloop_view_sync_steer (self->sync, course, steering);
}
