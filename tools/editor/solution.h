/* What the solver made of some edits.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>
#include <gst/vloop/session.h>

#include "../project/apply.h"

#define VLOOP_MAX_PREVIEW_FRAMES 1800

/* It never changes, so any thread may read it. */
typedef struct
{
  VloopEdits *edits;
  GstVloopSession *session;
  GstVloopScene *scene;
  GstVloopScene *loop; /* The dynamism scene that it plays; else %NULL. */
  GstCaps *caps;
  GstStructure *stats;
  GStrv warnings;
  GArray *subject_ids, *region_ids; /* As in #VloopApplied. */
  guint64 length; /* Of a pass. */
  gdouble x, y, width, height; /* Its place, in shares of the whole frame. */
} VloopSolution;

/* On the thread that has just solved @session. Takes @warnings. */
VloopSolution *vloop_solution_new (GstVloopSession *session, VloopEdits *edits,
    const VloopApplied *applied, GStrv warnings);
VloopSolution *vloop_solution_ref (VloopSolution *self);
void vloop_solution_unref (gpointer self);

static inline guint
vloop_solution_count_frames (const VloopSolution *self)
{
  return (guint) CLAMP (self->length, 1, VLOOP_MAX_PREVIEW_FRAMES);
}

/* Sets the fields of the status's "loop" that need no tracks. */
void vloop_solution_describe (const VloopSolution *self, JsonObject *object);
