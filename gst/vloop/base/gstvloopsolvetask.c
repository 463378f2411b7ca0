/* Turns clips into a scene, on a thread that can be cancelled.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopsolvetask.h"

static void
report_progress (GstVloopProgress *progress, gdouble done)
{
  gst_vloop_progress_solving (progress, done);
}

static GstCaps *
query_caps (GstCaps *filter, gpointer element)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "src");

  return gst_pad_peer_query_caps (pad, filter);
}

void
gst_vloop_solve_task_init (GstVloopSolveTask *self, GstVloopOwner *owner)
{
  *self = (GstVloopSolveTask){ .owner = owner,
    .cancellable = g_cancellable_new () };
  g_mutex_init (&self->lock);
  owner->session->query_caps = query_caps;
  owner->session->query_data = owner->element;
  g_signal_connect_swapped (owner->session, "progress",
      G_CALLBACK (report_progress), &owner->lifecycle.progress);
}

void
gst_vloop_solve_task_clear (GstVloopSolveTask *self)
{
  g_object_unref (self->cancellable);
  g_mutex_clear (&self->lock);
}

GstVloopScene *
gst_vloop_solve_task_solve (GstVloopSolveTask *self, GPtrArray *taken,
    GstClockTime collect_time, gboolean is_live, GCancellable *cancellable,
    GError **error)
{
  const GstVloopOwner *owner = self->owner;
  const GstVloopCollected collected = { taken, collect_time, is_live,
    gst_object_has_active_control_bindings (GST_OBJECT (owner->element)) };
  GstVloopScene *scene;

  if (owner->klass->begin_solving != NULL)
    owner->klass->begin_solving ((GstVloopBase *) owner->element);
  gst_vloop_session_solve_collected (
      owner->session, &collected, cancellable, &scene, error);
  return scene;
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
