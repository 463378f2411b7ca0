/* Decides which item of the playlist plays next, and when.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "branch.h"

typedef struct _VloopScheduler VloopScheduler;

VloopScheduler *vloop_scheduler_new (
    const VloopPlayerOptions *options, GError **error);
void vloop_scheduler_free (VloopScheduler *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopScheduler, vloop_scheduler_free)

/* Runs the main loop until vloop_scheduler_quit() or an error. With a
 * @shared_clock, its time picks the item and the frame. */
gboolean vloop_scheduler_run (VloopScheduler *self, VloopOutlet *outlet,
    GstClock *shared_clock, GError **error);
void vloop_scheduler_quit (VloopScheduler *self);

/* Goes forwards or backwards by so many items. */
void vloop_scheduler_skip (VloopScheduler *self, gint n_steps);

/* The one that is playing, or %NULL. */
VloopBranch *vloop_scheduler_get_branch (VloopScheduler *self);
