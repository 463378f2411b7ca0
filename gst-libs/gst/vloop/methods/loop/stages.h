/* Every period for every cell: the two stages of Liao et al. 2013, section 3.4.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "loop-plan-data.h"
#include "periods.h"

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

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopStages, gst_vloop_stages_free)
