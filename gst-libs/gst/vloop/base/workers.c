/* A pool of threads for parallel loops.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "workers.h"

#include "pager.h"

struct _GstVloopWorkers
{
  GPtrArray *threads;

  GMutex lock;
  GCond work_ready;
  GCond work_done;
  guint n_started;
  gboolean quit;

  GstVloopTaskFunc func;
  gpointer data;
  guint n_tasks;
  guint n_taken;
  guint n_finished;
};

/* Called with the lock held. */
static void
take_tasks (GstVloopWorkers *self, guint worker)
{
  while (self->n_taken < self->n_tasks) {
    guint task = self->n_taken++;

    g_mutex_unlock (&self->lock);
    gst_vloop_pager_check ();
    self->func (task, worker, self->data);
    g_mutex_lock (&self->lock);
    if (++self->n_finished == self->n_tasks)
      g_cond_signal (&self->work_done);
  }
}

static gpointer
thread_main (gpointer data)
{
  GstVloopWorkers *self = data;

  g_mutex_lock (&self->lock);
  guint worker = ++self->n_started;
  while (!self->quit) {
    take_tasks (self, worker);
    if (!self->quit)
      g_cond_wait (&self->work_ready, &self->lock);
  }
  g_mutex_unlock (&self->lock);
  return NULL;
}

GstVloopWorkers *
gst_vloop_workers_new (guint n_threads)
{
  GstVloopWorkers *self = g_new0 (GstVloopWorkers, 1);

  g_mutex_init (&self->lock);
  g_cond_init (&self->work_ready);
  g_cond_init (&self->work_done);
  self->threads = g_ptr_array_new ();

  if (n_threads == 0)
    n_threads = g_get_num_processors ();
  for (guint i = 1; i < MIN (n_threads, GST_VLOOP_MAX_THREADS); i++) {
    GThread *thread = g_thread_try_new (
        "vloop-worker", thread_main, self, NULL);

    if (thread == NULL)
      break;
    g_ptr_array_add (self->threads, thread);
  }
  return self;
}

void
gst_vloop_workers_free (GstVloopWorkers *self)
{
  g_mutex_lock (&self->lock);
  self->quit = TRUE;
  g_cond_broadcast (&self->work_ready);
  g_mutex_unlock (&self->lock);

  for (guint i = 0; i < self->threads->len; i++)
    g_thread_join (g_ptr_array_index (self->threads, i));
  g_ptr_array_unref (self->threads);
  g_cond_clear (&self->work_done);
  g_cond_clear (&self->work_ready);
  g_mutex_clear (&self->lock);
  g_free (self);
}

guint
gst_vloop_workers_get_count (const GstVloopWorkers *self)
{
  return self->threads->len + 1;
}

void
gst_vloop_workers_run (
    GstVloopWorkers *self, guint n_tasks, GstVloopTaskFunc func, gpointer data)
{
  if (self == NULL) {
    for (guint task = 0; task < n_tasks; task++) {
      gst_vloop_pager_check ();
      func (task, 0, data);
    }
    return;
  }

  g_mutex_lock (&self->lock);
  self->func = func;
  self->data = data;
  self->n_tasks = n_tasks;
  self->n_taken = self->n_finished = 0;
  if (n_tasks > 1)
    g_cond_broadcast (&self->work_ready);

  take_tasks (self, 0);
  while (self->n_finished < n_tasks)
    g_cond_wait (&self->work_done, &self->lock);
  g_mutex_unlock (&self->lock);
}
