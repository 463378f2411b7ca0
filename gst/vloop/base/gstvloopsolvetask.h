/* Turns clips into a scene, on a thread that can be cancelled.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopowner.h"

G_BEGIN_DECLS

typedef void (*GstVloopSolveFunc) (gpointer data, GCancellable *cancellable);

/* Not the source pad's task, so that a seek need not wait for the solver or
 * throw its work away. */
typedef struct
{
  GstVloopOwner *owner;

  GMutex lock; /* Guards all below. */
  GThread *thread;
  GstVloopSolveFunc func; /* %NULL once it has returned. */
  gpointer data;
  GCancellable *cancellable;
} GstVloopSolveTask;

void gst_vloop_solve_task_init (GstVloopSolveTask *task, GstVloopOwner *owner);
void gst_vloop_solve_task_clear (GstVloopSolveTask *task);

/* Runs @func on the thread. The task must be new, or have been reset. */
gboolean gst_vloop_solve_task_start (GstVloopSolveTask *task,
    GstVloopSolveFunc func, gpointer data, GError **error);
gboolean gst_vloop_solve_task_is_running (GstVloopSolveTask *task);

/* Returns at once; the solver notices within one graph cut. It also holds for a
 * run that is started before the next reset. */
void gst_vloop_solve_task_cancel (GstVloopSolveTask *task);

/* Cancels the thread, and waits for it. */
void gst_vloop_solve_task_reset (GstVloopSolveTask *task);

/* For use on the thread. Has the session solve the @taken clips. */
GstVloopScene *gst_vloop_solve_task_solve (GstVloopSolveTask *task,
    GPtrArray *taken, GstClockTime collect_time, gboolean is_live,
    GCancellable *cancellable, GError **error);

G_END_DECLS
