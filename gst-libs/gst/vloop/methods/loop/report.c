/* An analysis, put for people and programs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "report.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>

#include "periods.h"

#define MAX_LISTED 5
/* A dip in the costs shallower than this is chance. */
#define MIN_DEPTH 0.15f
/* Periods this close in depth are told apart by length: the shortest is the
 * motion's own, and the others its multiples. */
#define SAME_DEPTH 0.1f
/* A cut that differs by less than this many grey levels cannot be seen. */
#define INVISIBLE_CUT 1.0f

typedef struct
{
  guint period;
  gfloat depth;
} Dip;

/* How far the costs rise on one side of @period before they fall below it. */
static gfloat
get_rim (const GstVloopAnalysis *self, gint period, gint direction)
{
  const gfloat *costs = self->mean.costs;
  gfloat rim = costs[period];

  for (gint p = period + direction; p > 0 && p < (gint) self->n_frames;
       p += direction) {
    /* The first of several equal costs stands for them all. */
    if (costs[p] < costs[period] ||
        (p == period - 1 && costs[p] == costs[period]))
      break;
    rim = MAX (rim, costs[p]);
  }
  return rim;
}

/* The periods at which the clip comes back nearer to itself. */
static GArray *
find_dips (const GstVloopAnalysis *self)
{
  GArray *dips = g_array_new (FALSE, FALSE, sizeof (Dip));

  for (guint period = 2; period + 2 < self->n_frames; period++) {
    gfloat left = get_rim (self, period, -1), right = get_rim (self, period, 1);
    gfloat rim = MIN (left, right);
    Dip dip = { period, (rim - self->mean.costs[period]) / (rim + 0.25f) };

    if (dip.depth >= MIN_DEPTH)
      g_array_append_val (dips, dip);
  }
  return dips;
}

static void
add_periods (const GstVloopAnalysis *self, GstStructure *report)
{
  g_autoptr (GArray) dips = find_dips (self);

  gst_vloop_structure_ensure_array (report, "motion-periods");
  for (guint n = 0; n < MAX_LISTED && dips->len > 0; n++) {
    const Dip *all = &g_array_index (dips, Dip, 0);
    gfloat deepest = 0;
    guint best = 0;

    for (guint i = 0; i < dips->len; i++)
      deepest = MAX (deepest, all[i].depth);
    while (all[best].depth < deepest - SAME_DEPTH)
      best++;

    GstStructure *period = gst_vloop_describe_length (
        "period", &self->info, all[best].period);
    gst_structure_set (
        period, "strength", G_TYPE_DOUBLE, (gdouble) all[best].depth, NULL);
    gst_vloop_structure_append (report, "motion-periods", period);
    g_array_remove_index (dips, best);
  }
}

/* The best cut in each fifth of the allowed periods, cheapest first. Returns
 * the lowest cost. */
static gfloat
add_cuts (const GstVloopAnalysis *self, GstStructure *report)
{
  const GstVloopParams params = GST_VLOOP_PARAMS_INIT;
  const gfloat *costs = self->best.costs;
  GstVloopPeriodRange range;
  guint best[MAX_LISTED];

  gst_vloop_period_range_init (&range, self, &params, NULL);
  /* The whole clip's cost is not measured, so it is not offered. */
  const guint n_periods = range.longest - range.shortest;
  const guint n_cuts = MIN (n_periods, MAX_LISTED);

  for (guint i = 0; i < n_cuts; i++) {
    guint period = range.shortest + i * n_periods / n_cuts, place = i;

    for (guint p = period; p < range.shortest + (i + 1) * n_periods / n_cuts;
         p++)
      period = costs[p] <= costs[period] ? p : period;
    for (; place > 0 && costs[best[place - 1]] >= costs[period]; place--)
      best[place] = best[place - 1];
    best[place] = period;
  }

  gst_vloop_structure_ensure_array (report, "cuts");
  for (guint i = 0; i < n_cuts; i++) {
    GstStructure *cut = gst_vloop_describe_length ("cut", &self->info, best[i]);
    const guint start = self->best_starts[best[i]];

    gst_structure_set (cut, "start-frame", G_TYPE_UINT, start, "start",
        G_TYPE_UINT64, gst_vloop_frame_to_time (&self->info, start), "cost",
        G_TYPE_DOUBLE, (gdouble) costs[best[i]], NULL);
    gst_vloop_structure_append (report, "cuts", cut);
  }
  return n_cuts > 0 ? costs[best[0]] : G_MAXFLOAT;
}

GstStructure *
gst_vloop_analysis_report (const GstVloopAnalysis *self)
{
  GstStructure *report = gst_structure_new ("vloop-analysis", "width",
      G_TYPE_INT, self->info.width, "height", G_TYPE_INT, self->info.height,
      "framerate", GST_TYPE_FRACTION, self->info.fps_n, self->info.fps_d,
      "n-frames", G_TYPE_UINT, self->n_frames, "duration", G_TYPE_UINT64,
      gst_vloop_frame_to_time (&self->info, self->n_frames), "loopable-share",
      G_TYPE_DOUBLE, self->shares[GST_VLOOP_CLASS_LOOPABLE], "unloopable-share",
      G_TYPE_DOUBLE, self->shares[GST_VLOOP_CLASS_UNLOOPABLE],
      "unchanging-share", G_TYPE_DOUBLE,
      self->shares[GST_VLOOP_CLASS_UNCHANGING], NULL);

  gst_vloop_structure_ensure_array (report, "advice");
  add_periods (self, report);
  if (add_cuts (self, report) < INVISIBLE_CUT &&
      self->shares[GST_VLOOP_CLASS_LOOPABLE] > 0)
    gst_vloop_structure_advise (report, "clean-cut",
        _ ("The clip nearly repeats itself, so the method \"cut\" may be "
           "enough."));
  return report;
}
