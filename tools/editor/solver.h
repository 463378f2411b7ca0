/* Keeps one session solved for the latest edits, on a thread of its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

#include "../project/project.h"
#include "track.h"

typedef struct _VloopSolver VloopSolver;

/* Wakes @server whenever its status changes. */
VloopSolver *vloop_solver_new (VloopServer *server, VloopTrackPool *pool);
void vloop_solver_free (VloopSolver *self);

/* A session with the settings of @edits of @project, as the command would make
 * it. It fails as the command would, but reads nothing. */
GstVloopSession *vloop_solver_parse (
    const VloopProject *project, const VloopEdits *edits, GError **error);

/* Cancels what is being solved. Takes @settings, from the above. The loop will
 * be drawn from @frame on. */
void vloop_solver_request (VloopSolver *self, guint revision, VloopEdits *edits,
    GstVloopSession *settings, guint frame);

/* Sets "solving", "error" and "loop". */
void vloop_solver_describe (VloopSolver *self, JsonObject *status);

/* The loop's or the clip's track with this @id, as a reference; or %NULL. */
VloopTrack *vloop_solver_find_track (VloopSolver *self, guint id);

/* A new track for frame @n of the loop, unless that has no longer the track
 * @id.
 */
VloopTrack *vloop_solver_draw_frame (VloopSolver *self, guint id, guint n);
