/* The plan of a loop: a period and a start frame for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/plan-private.h>

#include "analysis.h"
#include "timemap.h"

typedef struct
{
  GstVloopPlan parent;

  GstVloopMethod method;
  gboolean is_whole_clip; /* It was a loop already, and plays as it is. */
  GstVloopGrid grid;
  GstVloopCellLoop *cells;
  guint8 *morphs; /* How far each cell's wrap is morphed, of 255; or %NULL. */
  guint periods[2]; /* The main one, and the second or 0. */
  GstVloopAnalysis *analysis;
} GstVloopLoopPlan;

/* gst_vloop_plan_new(), as part of a job. @analysis may be %NULL, and is
 * used only if it fits @clip. */
GstVloopPlan *gst_vloop_loop_plan_new (const GstVloopClip *clip,
    const GstVloopParams *params, GstVloopAnalysis *analysis, GstVloopJob *job,
    GError **error);

GstVloopMoment gst_vloop_loop_plan_get_moment (
    const GstVloopLoopPlan *plan, gint cell, guint n);

/* Fills @taps, one for each cell, for frame @n of the pass. */
void gst_vloop_loop_plan_get_taps (
    const GstVloopLoopPlan *plan, guint n, GstVloopTaps *taps);
