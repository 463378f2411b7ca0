/* Keeps something on show, and changes it when the time comes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "branch.h"

typedef struct _VloopDirector VloopDirector;

VloopDirector *vloop_director_new (
    const VloopShowOptions *options, GError **error);
void vloop_director_free (VloopDirector *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopDirector, vloop_director_free)

/* Runs the main loop until vloop_director_quit() or an error. With a
 * @shared_clock, its time picks the item and the frame. */
gboolean vloop_director_run (VloopDirector *self, VloopOutlet *outlet,
    GstClock *shared_clock, GError **error);
void vloop_director_quit (VloopDirector *self);

/* Goes forwards or backwards by so many items. */
void vloop_director_skip (VloopDirector *self, gint n_steps);

/* The one on air, or %NULL. */
VloopStage *vloop_director_get_stage (VloopDirector *self);
