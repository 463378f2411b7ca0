/* Turns clips into a scene, on a thread that can be cancelled.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopsolvetask.h"

#include <gst/vloop/base/timing.h>

#include "gstvlooppads.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

void
gst_vloop_solve_task_init (GstVloopSolveTask *self, GstVloopOwner *owner)
{
  *self = (GstVloopSolveTask){ .owner = owner,
    .cancellable = g_cancellable_new (),
    .stats = gst_structure_new_empty ("vloop-stats") };
  g_mutex_init (&self->lock);
}

void
gst_vloop_solve_task_clear (GstVloopSolveTask *self)
{
  gst_structure_free (self->stats);
  g_object_unref (self->cancellable);
  g_mutex_clear (&self->lock);
}

static void
report_progress (gdouble done, gpointer progress)
{
  gst_vloop_progress_solving (progress, done);
}

static void
post_stats (GstVloopSolveTask *self, const GPtrArray *clips,
    GstClockTime collect_time, GstVloopJob *job, const GstVloopScene *scene)
{
  GstElement *element = self->owner->element;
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

GstVloopScene *
gst_vloop_solve_task_solve (GstVloopSolveTask *self, GPtrArray *taken,
    GstClockTime collect_time, GCancellable *cancellable, GError **error)
{
  const GstVloopBaseClass *klass = self->owner->klass;
  GstVloopBase *base = (GstVloopBase *) self->owner->element;
  const GstVloopPrepareParams params =
      gst_vloop_owner_get_settings (self->owner).capture.prepare;
  g_autoptr (GstVloopJob)
      job = gst_vloop_job_new (params.n_threads, cancellable);
  /* After this the scene alone holds the frames, and can free them. */
  g_autoptr (GPtrArray) clips = taken;

  gst_vloop_job_set_progress_func (
      job, report_progress, &self->owner->lifecycle.progress);
  if (klass->arrange != NULL && !klass->arrange (base, clips, job, error))
    return NULL;
  for (guint i = 0; i < clips->len; i++) {
    GstVloopClip *clip = g_ptr_array_index (clips, i);

    clip->may_pan = klass->takes_pans;
    if (!gst_vloop_clip_prepare_in_job (clip, &params, job, error))
      return NULL;
    gst_vloop_agree_on_rate (self->owner->element, &clip->stream);
    gst_vloop_pager_page_out (clip->pager);
  }

  GstVloopScene *scene = klass->solve (base, clips, job, error);
  if (scene != NULL)
    post_stats (self, clips, collect_time, job, scene);
  return scene;
}

GstStructure *
gst_vloop_solve_task_get_stats (GstVloopSolveTask *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return gst_structure_copy (self->stats);
}

static gpointer
run (gpointer task)
{
  GstVloopSolveTask *self = task;

  g_mutex_lock (&self->lock);
  g_autoptr (GCancellable) cancellable = g_object_ref (self->cancellable);
  g_mutex_unlock (&self->lock);

  self->func (self->data, cancellable);

  g_mutex_lock (&self->lock);
  self->func = NULL;
  g_mutex_unlock (&self->lock);
  return NULL;
}

gboolean
gst_vloop_solve_task_start (GstVloopSolveTask *self, GstVloopSolveFunc func,
    gpointer data, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->thread = g_thread_try_new ("vloop-solver", run, self, error);
  self->func = self->thread != NULL ? func : NULL;
  self->data = data;
  return self->thread != NULL;
}

gboolean
gst_vloop_solve_task_is_running (GstVloopSolveTask *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->func != NULL;
}

void
gst_vloop_solve_task_cancel (GstVloopSolveTask *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_cancellable_cancel (self->cancellable);
}

void
gst_vloop_solve_task_reset (GstVloopSolveTask *self)
{
  g_mutex_lock (&self->lock);
  GThread *thread = g_steal_pointer (&self->thread);
  g_cancellable_cancel (self->cancellable);
  g_mutex_unlock (&self->lock);

  if (thread != NULL)
    g_thread_join (thread);

  g_mutex_lock (&self->lock);
  g_object_unref (self->cancellable);
  self->cancellable = g_cancellable_new ();
  g_mutex_unlock (&self->lock);
}
