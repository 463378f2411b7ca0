/* Gives a session the edits that no option stands for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session.h>

#include "edits.h"

/* What a session has been given so far, which saves work the next time. */
typedef struct
{
  GstVloopPainter *painter;
  GBytes *mask;
  /* For each choice, the number of what is at its place, or 0. */
  GArray *subject_ids, *region_ids; /* guint */
  /* May be set. One set of edits can take two solutions. */
  void (*before_solving) (gpointer data);
  gpointer data;
} VloopApplied;

void vloop_applied_init (VloopApplied *self);
void vloop_applied_clear (VloopApplied *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (VloopApplied, vloop_applied_clear)

/* Solves @session with @edits. That sets its mask, and for a loop mask-feather,
 * subject-modes and region-levels. */
gboolean vloop_apply_and_solve (VloopApplied *self, const VloopEdits *edits,
    GstVloopSession *session, GCancellable *cancellable, GError **error);
