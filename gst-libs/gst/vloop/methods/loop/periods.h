/* Chooses periods from an analysis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/params.h>

#include "analysis.h"

/* All in frames. */
typedef struct
{
  guint shortest, longest; /* What is allowed. */
  guint length; /* Of a pass; 0 if it is to be the main period. */
} GstVloopPeriodRange;

gboolean gst_vloop_period_range_init (GstVloopPeriodRange *range,
    const GstVloopAnalysis *analysis, const GstVloopParams *params,
    GError **error);

/* The period with the lowest detrended cost (Liao et al. 2015, section 6.4).
 * One outside @preferred_from to @preferred_to, or that must be scaled to fit
 * the length, has to be that much better. @result, which may be %NULL, gets its
 * score. */
guint gst_vloop_choose_period (const GstVloopCurve *curve,
    const GstVloopPeriodRange *range, guint preferred_from, guint preferred_to,
    gfloat *result);

/* A fallback for the parts that @first does not suit, or 0 if there is none
 * that fits @length without a plain change of speed. */
guint gst_vloop_choose_second_period (const GstVloopCurve *curve,
    const GstVloopPeriodRange *range, gint first, guint length);

/* The trend's cost for @period; never 0. */
gfloat gst_vloop_get_expected_cost (const GstVloopCurve *curve, guint period);

/* How much faster or slower @period plays in a pass of @length, or of none (0).
 */
gfloat gst_vloop_get_speed_change (guint period, guint length);
