/* Fits a loop's scenery and its subjects together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/subject/treat.h>

#include "loop-plan-data.h"
#include "periods.h"

/* Whether every subject at the clip's end runs on into its start. */
gboolean gst_vloop_subjects_wrap_round (
    const GstVloopSubjects *subjects, const GstVloopProxy *proxy);

/* Narrows @range to the main period that suits both the scenery and the
 * subjects, if any of those will move. */
gboolean gst_vloop_choose_period_with_subjects (const GstVloopLoopPlan *plan,
    GstVloopTreater *treater, GstVloopPeriodRange *range, GstVloopJob *job,
    GError **error);

/* Treats the subjects of a @plan whose scenery is solved. Wherever one moves,
 * the cells then have the main period. */
gboolean gst_vloop_loop_plan_add_subjects (GstVloopLoopPlan *plan,
    GstVloopTreater *treater, GstVloopJob *job, GError **error);
