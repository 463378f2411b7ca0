/* The steps that fill in a loop's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/subject/treat.h>

#include "loop-plan-data.h"
#include "periods.h"

/* whole.c */

/* Fills in @plan for a cut, a crossfade or a bounce, or as a still if @range
 * allows no more than one frame. */
void gst_vloop_solve_whole (GstVloopLoopPlan *plan, const GstVloopProxy *proxy,
    const GstVloopPeriodRange *range);

/* stages.c */

/* So many are scaled to fit one length. */
#define GST_VLOOP_MAX_SCALED_PERIODS 4

typedef struct
{
  GstVloopGrid grid;
  GstVloopCellLoop *cells;
  gfloat *jumps; /* The mean squared difference across each cell's wrap. */

  /* The most used ones. The main one is first. */
  guint periods[GST_VLOOP_MAX_SCALED_PERIODS];
  guint n_periods;
  guint length;
} GstVloopStages;

/* @plan gives the period to beat and the still frame, and by its length whether
 * there is to be one. */
GstVloopStages *gst_vloop_stages_new (const GstVloopLoopPlan *plan,
    const GstVloopClip *clip, const GstVloopPeriodRange *range,
    const GstVloopMaskEdge *edge, GstVloopJob *job, GError **error);
void gst_vloop_stages_free (GstVloopStages *stages);

/* pixel.c */

/* As gst_vloop_choose_period(), leaving room to stagger the wraps. */
guint gst_vloop_choose_main_period (const GstVloopAnalysis *analysis,
    const GstVloopPeriodRange *range, gfloat *score);

/* Fills in @plan. @range must allow a period of 2 or more; @edge may be %NULL.
 */
gboolean gst_vloop_solve_pixels (GstVloopLoopPlan *plan,
    const GstVloopClip *clip, const GstVloopPeriodRange *range,
    const GstVloopParams *params, const GstVloopMaskEdge *edge,
    GstVloopJob *job, GError **error);

/* loop-subjects.c */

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

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopStages, gst_vloop_stages_free)
