/* The plan of a loop: a period and a start frame for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/plan-private.h>
#include <gst/vloop/subject/subjects.h>

#include "analysis.h"
#include "still.h"
#include "timemap.h"

typedef struct _GstVloopLevels GstVloopLevels;

typedef struct
{
  GstVloopPlan parent;

  GstVloopMethod method;
  gboolean is_fallback; /* The camera moves, so the method is not "pixel". */
  gboolean is_whole_clip; /* It was a loop already, and plays as it is. */
  GstVloopGrid grid;
  GstVloopCellLoop *cells;
  guint8 *morphs; /* How far each cell's wrap is morphed, of 255; or %NULL. */
  guint period; /* The main one. */
  guint still; /* The frame that cells which never move show. */
  gboolean
      still_is_chosen; /* Then so do all the others, when they are frozen. */
  /* Of the clip's size: how much of the loop each pixel shows, and so how
   * little of the still. It may be %NULL even if the cells follow a mask. */
  GstVloopMask *mask;
  /* They are drawn over the cells, which show the clip without them. %NULL if
   * there are none. */
  GstVloopSubjects *subjects;
  /* There is one with a mask or with subjects; else maybe not. */
  GstVloopStillMap *still_map;
  gboolean mask_cuts_motion; /* Plainly, and most of all at this pixel: */
  gint cut_x, cut_y;
  GstVloopAnalysis *analysis;
  GstVloopLevels *levels; /* %NULL unless they were worked out with the plan. */
} GstVloopLoopPlan;

/* Those that the still has to be drawn with: none if it is one chosen frame. */
static inline const GstVloopSubjects *
gst_vloop_loop_plan_get_still_subjects (const GstVloopLoopPlan *plan)
{
  return plan->still_is_chosen ? NULL : plan->subjects;
}

/* Whether every frame is the same, but for noise. */
gboolean gst_vloop_loop_plan_is_still (const GstVloopLoopPlan *plan);

GstVloopMoment gst_vloop_loop_plan_get_moment (
    const GstVloopLoopPlan *plan, gint cell, guint64 n);

/* The frame of the pass in which the least is in the middle of a fade. */
guint gst_vloop_loop_plan_find_rest (const GstVloopLoopPlan *plan);

/* Fills @taps, one for each cell, for frame @n of the pass. */
void gst_vloop_loop_plan_get_taps (
    const GstVloopLoopPlan *plan, guint64 n, GstVloopTaps *taps);
