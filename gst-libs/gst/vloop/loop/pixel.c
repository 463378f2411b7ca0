/* The per-pixel loop of Liao et al. 2015.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pixel.h"

#include <gst/vloop/core/memory.h>
#include <gst/vloop/core/timing.h>
#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#include "blend.h"
#include "cells.h"
#include "costs.h"
#include "morphing.h"

/* Half the shortest usual fade. A cell's own is FADE_BASE of that, and
 * FADE_GROWTH more for each usual step that its wrap has to bridge. */
#define FADE (GST_SECOND / 15)
#define FADE_BASE 0.5f
#define FADE_GROWTH 0.4f
#define FADE_LIMIT 5.0f

/* The main period is best this share of the clip, in per cent: what it leaves
 * is the room to stagger the wraps. */
#define LIKED_FROM 62
#define LIKED_TO 68

/* How hard the wraps are led across the picture, in a cell's mean cost; how far
 * the lead overshoots, since seams pull both ends in; and the largest wrap, in
 * usual steps, that counts as more visible than a smaller one. */
#define STAGGER 2.0f
#define STAGGER_REACH 1.3f
#define STAGGER_MAX_WRAP 2.0f

typedef struct
{
  gint cell_shift; /* In proxy pixels. */
  gfloat beta; /* Small cells have more seam for their area. */
  guint n_starts[2]; /* For the main period and the second. */
  guint n_sweeps;
} Preset;

static const Preset presets[] = {
  [GST_VLOOP_EFFORT_FAST] = { 3, 2.5f, { 12, 0 }, 2 },
  [GST_VLOOP_EFFORT_BALANCED] = { 2, 8, { 20, 6 }, 2 },
  [GST_VLOOP_EFFORT_BEST] = { 1, 32, { 40, 12 }, 3 },
};

/* Start frames spread evenly over all that leave room for the fade. The paper
 * takes those nearest the best cut, but the further apart the wraps are, the
 * less any one frame gives the loop away. */
static void
add_labels (GArray *labels, const GstVloopAnalysis *analysis, guint period,
    guint n_starts)
{
  const guint room = analysis->n_frames - period;
  guint fade = MAX (gst_vloop_duration_to_frames (&analysis->info, FADE), 1);

  fade = MIN (fade, MIN (room / 2, period / 4));

  const guint span = room - 2 * fade;
  n_starts = MIN (n_starts, span + 1);
  for (guint i = 0; i < n_starts; i++) {
    GstVloopCellLoop label = {
      fade + (n_starts > 1 ? i * span / (n_starts - 1) : 0), period, fade
    };

    g_array_append_val (labels, label);
  }
}

/* Liao et al. 2015, section 6.4. */
static GArray *
choose_labels (GstVloopLoopPlan *plan, const GstVloopPeriodRange *range,
    const Preset *preset, gint reference)
{
  const GstVloopAnalysis *analysis = plan->analysis;
  GArray *labels = g_array_new (FALSE, FALSE, sizeof (GstVloopCellLoop));

  const guint first = gst_vloop_choose_period (&analysis->mean, range,
      (analysis->n_frames * LIKED_FROM + 99) / 100,
      (analysis->n_frames * LIKED_TO + 99) / 100);
  plan->periods[0] = first;
  plan->parent.length = range->length ? range->length : first;
  add_labels (labels, analysis, first, preset->n_starts[0]);

  if (preset->n_starts[1] > 0) {
    plan->periods[1] = gst_vloop_choose_second_period (
        &analysis->mean, range, first, plan->parent.length);
    if (plan->periods[1] > 0)
      add_labels (labels, analysis, plan->periods[1], preset->n_starts[1]);
  }

  /* The frame that most of the labels share, or the one that all were bent to
   * (E_aligned in Liao et al. 2013, section 6). */
  GstVloopCellLoop still = {
    reference < 0 ? analysis->n_frames / 2 : (guint) reference, 1, 0
  };
  g_array_append_val (labels, still);
  return labels;
}

static guint
count_main_labels (const GstVloopCosts *costs)
{
  guint n = 1;

  while (costs->labels[n].period == costs->labels[0].period)
    n++;
  return n;
}

/* The mean of a [label][cell] table over the main period's labels. */
static gfloat
get_main_mean (
    const GstVloopCosts *costs, const gfloat *table, guint n_main, gint cell)
{
  gfloat sum = 0;

  for (gsize l = 0; l < n_main; l++)
    sum += table[l * gst_vloop_grid_get_size (&costs->grid) + cell];
  return sum / n_main;
}

/* Gives each cell a place from 0 to 1, from left to right, such that equal
 * stretches hold equally visible wraps. */
static void
place_cells (const GstVloopCosts *costs, guint n_main, gfloat *places)
{
  const gint n_cells = gst_vloop_grid_get_size (&costs->grid);
  gfloat total = 0;

  for (gint x = 0; x < costs->grid.width; x++) {
    for (gint cell = x; cell < n_cells; cell += costs->grid.width) {
      gfloat size = costs->fixed[cell]
          ? 0
          : get_main_mean (costs, costs->wrap_size, n_main, cell);

      total += MIN (size, STAGGER_MAX_WRAP);
      places[cell] = total;
    }
  }
  for (gint cell = 0; cell < n_cells && total > 0; cell++)
    places[cell] /= total;
}

/* Left to itself the graph cut gathers most wraps at one moment, which the eye
 * then finds. This adds a pull towards early starts on the left and late ones
 * on the right; the content still decides where the seams run. */
static void
stagger_costs (const GstVloopCosts *costs, gint32 *staggered)
{
  const gsize n_cells = gst_vloop_grid_get_size (&costs->grid);
  const guint n_main = count_main_labels (costs);
  g_autofree gfloat *places = g_new0 (gfloat, n_cells);

  place_cells (costs, n_main, places);
  for (gsize cell = 0; cell < n_cells; cell++) {
    const gfloat pull = STAGGER *
        get_main_mean (costs, costs->own, n_main, cell);
    const gfloat target = (places[cell] - 0.5f) * STAGGER_REACH + 0.5f;

    for (guint l = 0; l < costs->n_labels; l++) {
      /* Other labels pay for a usual miss, or they would be a way out. */
      gfloat miss = l < n_main ? (l + 0.5f) / n_main - target : 1.0f / 3;

      staggered[l * n_cells + cell] = gst_vloop_cost_to_int (
          costs->own[l * n_cells + cell] + pull * miss * miss);
    }
  }
}

/* Cells start with the main period, as it is easier to leave than to reach
 * (section 6.4), and with the start frame that suits their surroundings. */
static void
start_labelling (const GstVloopCosts *costs, guint16 *choices)
{
  const gsize n_cells = gst_vloop_grid_get_size (&costs->grid);
  g_autofree gfloat *lowest = g_new (gfloat, n_cells);
  g_autofree gfloat *blurred = g_new (gfloat, n_cells);

  for (guint l = 0; l < count_main_labels (costs); l++) {
    memcpy (blurred, costs->own + l * n_cells, n_cells * sizeof *blurred);
    gst_vloop_blur (blurred, costs->grid.width, costs->grid.height, 2);
    for (gsize i = 0; i < n_cells; i++) {
      if (l == 0 || blurred[i] < lowest[i]) {
        lowest[i] = blurred[i];
        choices[i] = costs->fixed[i] ? costs->n_labels - 1 : l;
      }
    }
  }
}

static gboolean
label_cells (const GstVloopCosts *costs, guint n_sweeps, guint16 *choices,
    GstVloopJob *job, GError **error)
{
  g_autofree gint32 *staggered = g_try_new (
      gint32, (gsize) costs->n_labels * gst_vloop_grid_get_size (&costs->grid));
  const GstVloopField field = { costs->grid.width, costs->grid.height,
    costs->n_labels, staggered, costs->fixed, gst_vloop_costs_get_seam, costs };

  if (staggered == NULL) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }

  stagger_costs (costs, staggered);
  start_labelling (costs, choices);
  for (guint sweep = 0; sweep < n_sweeps; sweep++) {
    if (!gst_vloop_field_sweep (&field, choices, sweep, job, error))
      return FALSE;
    gst_vloop_job_report (job, (sweep + 1.0) / n_sweeps);
  }
  return TRUE;
}

/* A fade lasts about as long as the cell would take to change that much by
 * itself (after Liao et al. 2013, section 7). */
static void
fill_cells (
    GstVloopLoopPlan *plan, const GstVloopCosts *costs, const guint16 *choices)
{
  const gsize n_cells = gst_vloop_grid_get_size (&plan->grid);
  const gint n_frames = plan->analysis->n_frames;
  g_autofree gfloat *sizes = g_new (gfloat, n_cells);

  for (gsize i = 0; i < n_cells; i++)
    sizes[i] = costs->wrap_size[choices[i] * n_cells + i];
  gst_vloop_blur (sizes, plan->grid.width, plan->grid.height, 2);

  plan->cells = g_new (GstVloopCellLoop, n_cells);
  for (gsize i = 0; i < n_cells; i++) {
    GstVloopCellLoop loop = costs->labels[choices[i]];
    gint room = MIN (loop.start, n_frames - loop.start - loop.period);
    gint fade = lroundf (
        loop.fade * MIN (FADE_BASE + FADE_GROWTH * sizes[i], FADE_LIMIT));

    loop.fade = MIN (fade, MIN (room, loop.period / 2));
    plan->cells[i] = loop;
  }
}

gboolean
gst_vloop_solve_pixels (GstVloopLoopPlan *plan, const GstVloopClip *clip,
    const GstVloopPeriodRange *range, GstVloopEffort effort, GstVloopJob *job,
    GError **error)
{
  const Preset *preset = &presets[effort];
  g_autoptr (GArray)
      labels = choose_labels (plan, range, preset, clip->findings.reference);

  gst_vloop_job_begin_stage (job, "costs", 0.3);
  plan->grid = gst_vloop_cells_get_grid (clip->proxy, preset->cell_shift);
  /* A coarser grid is better than none. */
  while (preset > presets && !gst_vloop_blend_fits (plan, clip))
    plan->grid = gst_vloop_cells_get_grid (clip->proxy, (--preset)->cell_shift);

  g_autoptr (GstVloopCosts) costs = gst_vloop_costs_new (clip->proxy,
      plan->analysis, &plan->grid, &g_array_index (labels, GstVloopCellLoop, 0),
      labels->len, plan->parent.length, preset->beta, job, error);
  if (costs == NULL)
    return FALSE;

  gst_vloop_job_begin_stage (job, "labels", 0.75);
  g_autofree guint16 *choices = g_new0 (
      guint16, gst_vloop_grid_get_size (&plan->grid));
  if (!label_cells (costs, preset->n_sweeps, choices, job, error))
    return FALSE;
  fill_cells (plan, costs, choices);

  gst_vloop_job_begin_stage (job, "morphs", 0.8);
  const gsize n_cells = gst_vloop_grid_get_size (&plan->grid);
  g_autofree gfloat *jumps = g_new (gfloat, n_cells);
  for (gsize i = 0; i < n_cells; i++)
    jumps[i] = costs->jumps[choices[i] * n_cells + i];
  return gst_vloop_loop_plan_add_morphs (plan, clip->proxy, jumps, job, error);
}
