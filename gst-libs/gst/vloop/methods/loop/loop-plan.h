/* Makes a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"

/* What elements may ask for besides the params. All may be 0 or %NULL. */
typedef struct
{
  GstVloopAnalysis *analysis; /* Used only if it fits the clip. */
  const GstVloopMask *mask;
  guint mask_feather; /* As for gst_vloop_mask_fit(). */
  const GArray *subject_requests; /* GstVloopSubjectRequest */
  gboolean may_fall_back; /* The method was not asked for. */
  gboolean has_still_time;
  GstClockTime still_time; /* In the input's stream time. */
} GstVloopLoopExtras;

/* gst_vloop_plan_new(), as part of a job. @extras may be %NULL. */
GstVloopPlan *gst_vloop_loop_plan_new (const GstVloopClip *clip,
    const GstVloopParams *params, const GstVloopLoopExtras *extras,
    GstVloopJob *job, GError **error);

extern const GstVloopPlanClass gst_vloop_loop_plan_class;

void gst_vloop_loop_plan_archive (GstVloopPlan *plan, GstVloopArchive *archive);

/* Adds to the "advice" of @report, and sets its "subjects". */
void gst_vloop_loop_plan_advise (
    const GstVloopLoopPlan *plan, GstStructure *report);
