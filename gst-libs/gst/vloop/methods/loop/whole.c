/* Loops in which the whole picture does the same.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solvers.h"

#include <gst/vloop/base/timing.h>

#include "cells.h"

#define CELL_SHIFT 3

static GstVloopCellLoop
choose_cut (const GstVloopAnalysis *analysis, const GstVloopPeriodRange *range)
{
  guint period = gst_vloop_choose_period (&analysis->best, range,
      analysis->n_frames * 2 / 5, analysis->n_frames, NULL);

  return (GstVloopCellLoop){ analysis->best_starts[period], period, 0 };
}

/* The longest period that plays a whole number of times in the length asked
 * for, or as nearly as can be. @turn is the frames that it adds to a pass. */
static guint
fit_to_length (guint turn, guint length)
{
  if (length == 0)
    return turn;

  guint repeats = (length + turn - 1) / turn;
  return (length + repeats / 2) / repeats;
}

/* As it is done by hand: the last second dissolves into the first. */
static GstVloopCellLoop
choose_crossfade (
    const GstVloopAnalysis *analysis, const GstVloopPeriodRange *range)
{
  const guint n_frames = analysis->n_frames;
  guint fade = gst_vloop_duration_to_frames (&analysis->info, GST_SECOND / 2);

  fade = MIN (fade, MAX (n_frames / 6, n_frames >= 4));

  guint period = fit_to_length (
      MIN (n_frames - 2 * fade, range->longest), range->length);
  period = CLAMP (period, range->shortest, range->longest);
  fade = MIN (fade, MIN (period, n_frames - period) / 2);
  return (GstVloopCellLoop){ CLAMP (analysis->best_starts[period], fade,
                                 n_frames - period - fade),
    period, fade };
}

static GstVloopCellLoop
choose_bounce (const GstVloopPeriodRange *range)
{
  guint period = fit_to_length (2 * (range->longest - 1), range->length) / 2 +
      1;

  return (GstVloopCellLoop){ 0, CLAMP (period, range->shortest, range->longest),
    0 };
}

void
gst_vloop_solve_whole (GstVloopLoopPlan *plan, const GstVloopProxy *proxy,
    const GstVloopPeriodRange *range)
{
  GstVloopCellLoop loop;

  if (range->longest == 1)
    loop = (GstVloopCellLoop){ plan->still, 1, 0 };
  else if (plan->is_whole_clip)
    loop = (GstVloopCellLoop){ 0, plan->analysis->n_frames, 0 };
  else if (plan->method == GST_VLOOP_METHOD_BOUNCE)
    loop = choose_bounce (range);
  else if (plan->method == GST_VLOOP_METHOD_CROSSFADE)
    loop = choose_crossfade (plan->analysis, range);
  else
    loop = choose_cut (plan->analysis, range);

  plan->period = loop.period;
  if (range->length > 0)
    plan->parent.length = range->length;
  else if (plan->method == GST_VLOOP_METHOD_BOUNCE)
    plan->parent.length = MAX (2 * (loop.period - 1), 1);
  else
    plan->parent.length = loop.period;

  plan->grid = gst_vloop_cells_get_grid (proxy, CELL_SHIFT);
  plan->cells = g_new (GstVloopCellLoop, gst_vloop_grid_get_size (&plan->grid));

  g_autofree guint8 *is_hidden = gst_vloop_cells_find_hidden (
      &plan->grid, plan->mask);
  for (gint i = 0; i < gst_vloop_grid_get_size (&plan->grid); i++)
    plan->cells[i] = is_hidden[i] ? (GstVloopCellLoop){ plan->still, 1, 0 }
                                  : loop;
}
