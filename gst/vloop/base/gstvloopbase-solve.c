/* The base class's solver thread.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* Not the source pad's task, so that a seek need not wait for the solver or
 * throw its work away. */
typedef struct
{
  GstVloopBasePrivate *self;
  GPtrArray *clips;
  GCancellable *cancellable;
  GstClockTime collect_time;
  GstClockTimeDiff running_offset; /* Of the first input. */
} Solver;

static void
solver_free (Solver *solver)
{
  g_clear_pointer (&solver->clips, g_ptr_array_unref);
  g_object_unref (solver->cancellable);
  g_free (solver);
}

static void
report_progress (gdouble done, gpointer progress)
{
  gst_vloop_progress_solving (progress, done);
}

static void
post_stats (GstVloopBasePrivate *self, const GPtrArray *clips,
    GstClockTime collect_time, GstVloopJob *job, const GstVloopScene *scene)
{
  GstElement *element = GST_ELEMENT (self->base);
  guint n_frames = 0;

  for (guint i = 0; i < clips->len; i++)
    n_frames += gst_vloop_clip_get_n_frames (g_ptr_array_index (clips, i));

  gst_vloop_job_begin_stage (job, NULL, 1);
  GstStructure *stats = gst_structure_copy (gst_vloop_job_get_times (job));
  gst_structure_set_name (stats, "vloop-stats");
  gst_structure_set (stats, "collect-time", G_TYPE_UINT64, collect_time,
      "n-clip-frames", G_TYPE_UINT, n_frames, "has-sound", G_TYPE_BOOLEAN,
      scene->track != NULL, "is-plan-loaded", G_TYPE_BOOLEAN,
      self->plan_was_loaded, NULL);
  gst_vloop_clip_describe (g_ptr_array_index (clips, 0), stats);
  gst_vloop_plan_describe (scene->plan, stats);
  if (scene->n_turns > 1) {
    const guint length = scene->n_turns * scene->plan->length;

    gst_structure_set (stats, "n-frames", G_TYPE_UINT, length, "duration",
        G_TYPE_UINT64, gst_vloop_frame_to_time (&scene->layout, length), NULL);
  }

  GST_INFO_OBJECT (element, "solved: %" GST_PTR_FORMAT, stats);
  g_mutex_lock (&self->lock);
  gst_structure_take (&self->stats, gst_structure_copy (stats));
  g_mutex_unlock (&self->lock);
  gst_element_post_message (
      element, gst_message_new_element (GST_OBJECT (element), stats));
}

/* The messages come first, so that an application has them before preroll. */
static void
publish (GstVloopBasePrivate *self, GstVloopScene *scene)
{
  GstElement *element = GST_ELEMENT (self->base);

  gst_vloop_progress_close (&self->progress, GST_PROGRESS_TYPE_COMPLETE);

  g_mutex_lock (&self->lock);
  self->scene = scene;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_element_post_message (
      element, gst_message_new_duration_changed (GST_OBJECT (element)));
  if (self->driver != NULL) {
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_PLAYING);
    self->driver (self->base);
  }
}

/* Scenes repeat or skip frames where downstream insists on another rate. */
void
gst_vloop_base_agree_on_rate (GstVloopBasePrivate *self, GstVideoInfo *info)
{
  g_autoptr (GstCaps) filter = gst_caps_new_simple ("video/x-raw", "framerate",
      GST_TYPE_FRACTION_RANGE, 1, G_MAXINT, G_MAXINT, 1, NULL);
  g_autoptr (GstCaps) wanted = gst_pad_peer_query_caps (self->srcpad, filter);
  g_autoptr (GstCaps) own = gst_caps_new_simple ("video/x-raw", "framerate",
      GST_TYPE_FRACTION, info->fps_n, info->fps_d, NULL);

  if (gst_caps_is_empty (wanted) || gst_caps_can_intersect (wanted, own))
    return;

  g_autoptr (GstStructure)
      first = gst_structure_copy (gst_caps_get_structure (wanted, 0));
  gst_structure_fixate_field_nearest_fraction (
      first, "framerate", info->fps_n, info->fps_d);
  gst_structure_get_fraction (first, "framerate", &info->fps_n, &info->fps_d);
}

GstVloopScene *
gst_vloop_base_solve (GstVloopBasePrivate *self, GPtrArray *taken,
    GstClockTime collect_time, GCancellable *cancellable, GError **error)
{
  const GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (self->base);
  const GstVloopPrepareParams params =
      gst_vloop_base_get_settings (self).capture.prepare;
  g_autoptr (GstVloopJob)
      job = gst_vloop_job_new (params.n_threads, cancellable);
  /* After this the scene alone holds the frames, and can free them. */
  g_autoptr (GPtrArray) clips = taken;

  gst_vloop_job_set_progress_func (job, report_progress, &self->progress);
  if (klass->arrange != NULL && !klass->arrange (self->base, clips, job, error))
    return NULL;
  for (guint i = 0; i < clips->len; i++) {
    GstVloopClip *clip = g_ptr_array_index (clips, i);

    clip->may_pan = GST_VLOOP_BASE_GET_CLASS (self->base)->takes_pans;
    if (!gst_vloop_clip_prepare_in_job (clip, &params, job, error))
      return NULL;
    gst_vloop_base_agree_on_rate (self, &clip->stream);
    gst_vloop_pager_page_out (clip->pager);
  }

  GstVloopScene *scene = klass->solve (self->base, clips, job, error);
  if (scene != NULL)
    post_stats (self, clips, collect_time, job, scene);
  return scene;
}

static gpointer
solver_main (gpointer data)
{
  Solver *solver = data;
  GstVloopBasePrivate *self = solver->self;
  g_autoptr (GError) error = NULL;

  gst_vloop_base_take_audio (self, g_ptr_array_index (solver->clips, 0),
      solver->running_offset, solver->cancellable);

  GstVloopScene *scene = gst_vloop_base_solve (self,
      g_steal_pointer (&solver->clips), solver->collect_time,
      solver->cancellable, &error);
  if (scene != NULL) {
    publish (self, scene);
  } else if (!g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
    gst_vloop_post_error (GST_ELEMENT (self->base), error);
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
  }
  solver_free (solver);
  return NULL;
}

void
gst_vloop_base_start_solving (GstVloopBasePrivate *self, GPtrArray *clips)
{
  g_autoptr (GError) error = NULL;
  Solver *solver = g_new (Solver, 1);

  gst_vloop_base_set_status (self, GST_VLOOP_STATUS_SOLVING);
  g_mutex_lock (&self->lock);
  *solver = (Solver){ self, clips, g_object_ref (self->cancellable),
    gst_util_get_timestamp () - self->collect_began,
    self->inputs->len == 0
        ? 0
        : ((GstVloopInput *) g_ptr_array_index (self->inputs, 0))
              ->capture.running_offset };
  self->solver = g_thread_try_new ("vloop-solver", solver_main, solver, &error);
  g_mutex_unlock (&self->lock);

  if (error != NULL) {
    solver_free (solver);
    gst_vloop_post_error (GST_ELEMENT (self->base), error);
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
  }
}

void
gst_vloop_base_cancel_solving (GstVloopBasePrivate *self)
{
  g_mutex_lock (&self->lock);
  g_cancellable_cancel (self->cancellable);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_base_discard_scene (GstVloopBasePrivate *self)
{
  g_mutex_lock (&self->lock);
  GThread *solver = g_steal_pointer (&self->solver);
  g_cancellable_cancel (self->cancellable);
  g_cond_broadcast (&self->changed);
  g_object_unref (self->cancellable);
  self->cancellable = g_cancellable_new ();
  g_mutex_unlock (&self->lock);

  if (solver != NULL)
    g_thread_join (solver);

  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->scene, gst_vloop_scene_unref);
  gst_clear_caps (&self->audio_caps);
  g_mutex_unlock (&self->lock);
  gst_vloop_base_set_status (self, GST_VLOOP_STATUS_IDLE);
}
