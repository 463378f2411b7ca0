/* A pool of threads for parallel loops.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

#define GST_VLOOP_MAX_THREADS 256

typedef struct _GstVloopWorkers GstVloopWorkers;

/* @worker is below gst_vloop_workers_get_count(), and no two tasks with the
 * same one run at once, so it can index scratch memory. Which worker gets
 * which task is left to chance: results must not depend on it. */
typedef void (*GstVloopTaskFunc) (guint task, guint worker, gpointer data);

/* 0 is one per core. The calling thread counts as one, and the pool makes do
 * with fewer if the system refuses to start them. */
GstVloopWorkers *gst_vloop_workers_new (guint n_threads);
void gst_vloop_workers_free (GstVloopWorkers *workers);
guint gst_vloop_workers_get_count (const GstVloopWorkers *workers);

/* Runs tasks 0 to @n_tasks - 1 and waits for them. Not reentrant. Without
 * @workers, the calling thread runs them all. */
void gst_vloop_workers_run (GstVloopWorkers *workers, guint n_tasks,
    GstVloopTaskFunc func, gpointer data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopWorkers, gst_vloop_workers_free)
