/* Chooses periods from an analysis.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "periods.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/model/plan-private.h>
#include <math.h>

#include "timemap.h"

/* Differences of cost well below this many grey levels mean nothing. */
#define NOISE 0.25f

/* Penalties, in units of a period's strength: for being a clip's length from
 * the preferred range, for any scaling, and for each unit of change in speed.
 */
#define RANGE_PENALTY 1.5f
#define SCALING 0.1f
#define SPEED_CHANGE 2.0f

#define MAX_SECOND_SPEED_CHANGE 0.125f

gboolean
gst_vloop_period_range_init (GstVloopPeriodRange *self,
    const GstVloopAnalysis *analysis, const GstVloopParams *params,
    GError **error)
{
  const GstVideoInfo *info = &analysis->info;
  const guint n_frames = analysis->n_frames;
  guint64 shortest = gst_vloop_duration_to_frames (info, params->min_period);
  guint64 longest = gst_vloop_duration_to_frames (info, params->max_period);
  guint64 second = gst_vloop_duration_to_frames (info, GST_SECOND);

  if (shortest > n_frames)
    return gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_SHORT,
        _ ("%s (%g s) is longer than the clip (%.3g s)."),
        gst_vloop_name_setting ("min-period"),
        (gdouble) params->min_period / GST_SECOND,
        gst_vloop_frames_to_seconds (info, n_frames));
  if (!gst_vloop_plan_get_loop_length (
          info, params->loop_duration, &self->length, error))
    return FALSE;

  self->longest = params->max_period ? CLAMP (longest, 1, n_frames) : n_frames;
  if (self->length > 0)
    self->longest = MIN (self->longest, self->length + self->length / 4);

  if (params->min_period == 0) {
    shortest = MIN (second, self->length ? self->longest / 2 : n_frames / 2);
    shortest = MAX (shortest, 2);
  }
  self->shortest = CLAMP (shortest, 1, self->longest);
  return TRUE;
}

gfloat
gst_vloop_get_expected_cost (const GstVloopCurve *curve, guint period)
{
  return MAX (curve->intercept + curve->slope * period, 0) + NOISE;
}

/* How far the cost of @period lies below the trend. For a shallow dip it is the
 * residual d_R of section 5.3, as a share of the trend. It then rises like a
 * logarithm, so that an exact repetition stands out from a near one. */
static gfloat
get_strength (const GstVloopCurve *curve, guint period)
{
  gfloat share = (curve->costs[period] + NOISE) /
      gst_vloop_get_expected_cost (curve, period);

  return 4 * (1 - sqrtf (sqrtf (share)));
}

gfloat
gst_vloop_get_speed_change (guint period, guint length)
{
  if (length == 0)
    return 0;
  return fabsf (
      (gfloat) (gst_vloop_count_repeats (period, length) * period) / length -
      1);
}

static gfloat
get_scaling_penalty (guint period, guint length)
{
  return length % period
      ? SCALING + SPEED_CHANGE * gst_vloop_get_speed_change (period, length)
      : 0;
}

guint
gst_vloop_choose_period (const GstVloopCurve *curve,
    const GstVloopPeriodRange *range, guint preferred_from, guint preferred_to,
    gfloat *result)
{
  guint best = range->longest;
  gfloat best_score = -G_MAXFLOAT;

  /* Downwards, so that the longer of two equals wins. */
  for (guint period = range->longest; period >= range->shortest; period--) {
    guint distance = MAX (period, preferred_to) - preferred_to +
        preferred_from - MIN (period, preferred_from);
    gfloat score = get_strength (curve, period) -
        RANGE_PENALTY * distance / curve->n_frames -
        get_scaling_penalty (period, range->length);

    if (score > best_score) {
      best_score = score;
      best = period;
    }
  }
  if (result != NULL)
    *result = best_score;
  return best;
}

guint
gst_vloop_choose_second_period (const GstVloopCurve *curve,
    const GstVloopPeriodRange *range, gint first, guint length)
{
  guint best = 0;
  gfloat best_score = -G_MAXFLOAT;

  for (gint period = range->longest; period >= MAX ((gint) range->shortest, 2);
       period--) {
    const gint repeats = gst_vloop_count_repeats (period, first);

    /* What repeats with a fraction of the main period does so with it too. */
    if (ABS (repeats * period - first) <= repeats ||
        4 * ABS (period - first) < MAX (period, first) ||
        gst_vloop_get_speed_change (period, length) > MAX_SECOND_SPEED_CHANGE)
      continue;

    gfloat score = get_strength (curve, period) -
        get_scaling_penalty (period, length);
    if (score > best_score) {
      best_score = score;
      best = period;
    }
  }
  return best;
}
