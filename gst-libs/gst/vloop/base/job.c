/* One run of a solver: its threads, progress, timing and cancelling.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "job.h"

#include "memory.h"
#include "pager.h"

struct _GstVloopJob
{
  GstVloopWorkers *workers;
  GCancellable *cancellable;
  gint out_of_memory; /* atomic */
  gboolean is_watched; /* By the pager. */

  GstVloopProgressFunc progress_func;
  gpointer progress_data;

  GstStructure *times;
  const gchar *stage;
  GstClockTime stage_began;
  gdouble stage_from, stage_until;

  GstVloopTaskFunc task_func;
  gpointer task_data;
};

GstVloopJob *
gst_vloop_job_new (guint n_threads, GCancellable *cancellable)
{
  GstVloopJob *self = g_new0 (GstVloopJob, 1);

  self->workers = gst_vloop_workers_new (n_threads);
  g_set_object (&self->cancellable, cancellable);
  self->times = gst_structure_new_empty ("times");
  return self;
}

void
gst_vloop_job_free (GstVloopJob *self)
{
  gst_vloop_workers_free (self->workers);
  if (self->is_watched)
    gst_vloop_pager_end_job ();
  g_clear_object (&self->cancellable);
  gst_structure_free (self->times);
  g_free (self);
}

void
gst_vloop_job_set_progress_func (
    GstVloopJob *self, GstVloopProgressFunc func, gpointer data)
{
  self->progress_func = func;
  self->progress_data = data;
}

GCancellable *
gst_vloop_job_get_cancellable (const GstVloopJob *self)
{
  return self->cancellable;
}

GstVloopWorkers *
gst_vloop_job_get_workers (const GstVloopJob *self)
{
  return self->workers;
}

guint
gst_vloop_job_get_n_workers (const GstVloopJob *self)
{
  return gst_vloop_workers_get_count (self->workers);
}

void
gst_vloop_job_begin_stage (GstVloopJob *self, const gchar *name, gdouble until)
{
  GstClockTime now = gst_util_get_timestamp ();

  /* A job without stages does a little now and then, for as long as a scene
   * plays. */
  if (!self->is_watched)
    gst_vloop_pager_begin_job ();
  self->is_watched = TRUE;

  if (self->stage != NULL) {
    g_autofree gchar *field = g_strconcat (self->stage, "-time", NULL);
    GstClockTime before = 0;

    gst_structure_get_clock_time (self->times, field, &before);
    gst_structure_set (self->times, field, G_TYPE_UINT64,
        before + now - self->stage_began, NULL);
  }
  self->stage = name;
  self->stage_began = now;
  self->stage_from = self->stage_until;
  self->stage_until = until;
  gst_vloop_job_report (self, 0);
}

void
gst_vloop_job_report (GstVloopJob *self, gdouble done)
{
  if (self->progress_func != NULL)
    self->progress_func (
        self->stage_from + done * (self->stage_until - self->stage_from),
        self->progress_data);
}

const GstStructure *
gst_vloop_job_get_times (const GstVloopJob *self)
{
  return self->times;
}

gboolean
gst_vloop_job_should_stop (GstVloopJob *self)
{
  gst_vloop_pager_check ();
  return g_cancellable_is_cancelled (self->cancellable) ||
      g_atomic_int_get (&self->out_of_memory);
}

void
gst_vloop_job_fail_for_memory (GstVloopJob *self)
{
  g_atomic_int_set (&self->out_of_memory, TRUE);
}

static void
run_task (guint task, guint worker, gpointer data)
{
  GstVloopJob *self = data;

  if (!gst_vloop_job_should_stop (self))
    self->task_func (task, worker, self->task_data);
}

gboolean
gst_vloop_job_run (GstVloopJob *self, guint n_tasks, GstVloopTaskFunc func,
    gpointer data, GError **error)
{
  self->task_func = func;
  self->task_data = data;
  gst_vloop_workers_run (self->workers, n_tasks, run_task, self);
  return gst_vloop_job_check (self, error);
}

gboolean
gst_vloop_job_check (GstVloopJob *self, GError **error)
{
  return gst_vloop_memory_check (
             !g_atomic_int_get (&self->out_of_memory), error) &&
      !g_cancellable_set_error_if_cancelled (self->cancellable, error);
}
