/* The plan of a loop: a period and a start frame for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/core/mask.h>
#include <gst/vloop/core/plan-private.h>

#include "analysis.h"
#include "timemap.h"

typedef struct _GstVloopLevels GstVloopLevels;

typedef struct
{
  GstVloopPlan parent;

  GstVloopMethod method;
  gboolean is_whole_clip; /* It was a loop already, and plays as it is. */
  GstVloopGrid grid;
  GstVloopCellLoop *cells;
  guint8 *morphs; /* How far each cell's wrap is morphed, of 255; or %NULL. */
  guint period; /* The main one. */
  guint still; /* The frame that cells which never move show. */
  gboolean
      still_is_chosen; /* Then so do all the others, when they are frozen. */
  GstVloopAnalysis *analysis;
  GstVloopLevels *levels; /* %NULL unless they were worked out with the plan. */
} GstVloopLoopPlan;

/* What elements may ask for besides the params. All may be 0 or %NULL. */
typedef struct
{
  GstVloopAnalysis *analysis; /* Used only if it fits the clip. */
  const GstVloopMask *mask; /* Black and white only. */
  gboolean has_still_time;
  GstClockTime still_time; /* In the input's stream time. */
} GstVloopLoopExtras;

/* gst_vloop_plan_new(), as part of a job. @extras may be %NULL. */
GstVloopPlan *gst_vloop_loop_plan_new (const GstVloopClip *clip,
    const GstVloopParams *params, const GstVloopLoopExtras *extras,
    GstVloopJob *job, GError **error);

GstVloopMoment gst_vloop_loop_plan_get_moment (
    const GstVloopLoopPlan *plan, gint cell, guint64 n);

/* Fills @taps, one for each cell, for frame @n of the pass. */
void gst_vloop_loop_plan_get_taps (
    const GstVloopLoopPlan *plan, guint64 n, GstVloopTaps *taps);
