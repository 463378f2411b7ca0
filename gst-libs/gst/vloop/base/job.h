/* One run of a solver: its threads, progress, timing and cancelling.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/gst.h>

#include "workers.h"

typedef struct _GstVloopJob GstVloopJob;

/* @done runs from 0 to 1. Called on the thread that runs the job. */
typedef void (*GstVloopProgressFunc) (gdouble done, gpointer data);

GstVloopJob *gst_vloop_job_new (guint n_threads, GCancellable *cancellable);
void gst_vloop_job_free (GstVloopJob *job);
void gst_vloop_job_set_progress_func (
    GstVloopJob *job, GstVloopProgressFunc func, gpointer data);
GCancellable *gst_vloop_job_get_cancellable (const GstVloopJob *job);
GstVloopWorkers *gst_vloop_job_get_workers (const GstVloopJob *job);
guint gst_vloop_job_get_n_workers (const GstVloopJob *job);

/* Ends the stage before, and starts one that takes the job's progress up to
 * @until. @name is a static string; %NULL only ends the stage before. */
void gst_vloop_job_begin_stage (
    GstVloopJob *job, const gchar *name, gdouble until);

/* Reports how much of the current stage is done, from 0 to 1. */
void gst_vloop_job_report (GstVloopJob *job, gdouble done);

/* A field "NAME-time" for each ended stage, in nanoseconds. Stages of one name
 * add up. */
const GstStructure *gst_vloop_job_get_times (const GstVloopJob *job);

/* Returns %FALSE with @error set if the job is cancelled or has failed. */
gboolean gst_vloop_job_check (GstVloopJob *job, GError **error);

/* Runs tasks on the workers. Once the job is cancelled or has failed, the
 * remaining tasks are skipped and this returns %FALSE with @error set. */
gboolean gst_vloop_job_run (GstVloopJob *job, guint n_tasks,
    GstVloopTaskFunc func, gpointer data, GError **error);

/* For use inside tasks, which have no other way to report. The last fails the
 * job unless @is_allocated, which it returns. */
gboolean gst_vloop_job_should_stop (GstVloopJob *job);
void gst_vloop_job_fail_for_memory (GstVloopJob *job);

static inline gboolean
gst_vloop_job_check_memory (GstVloopJob *job, gboolean is_allocated)
{
  if (!is_allocated)
    gst_vloop_job_fail_for_memory (job);
  return is_allocated;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopJob, gst_vloop_job_free)
