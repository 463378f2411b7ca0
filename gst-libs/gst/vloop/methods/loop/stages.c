/* Every period for every cell: the two stages of Liao et al. 2013, section 3.4.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solvers.h"

#include <gst/vloop/base/timing.h>
#include <string.h>

#include "blend.h"
#include "cells.h"
#include "labels.h"

#define CELL_SHIFT 2
#define BETA 8
/* Section 4.5 takes every fourth period and start frame. A long clip gets
 * longer steps, so that these counts hold. */
#define QUANTUM 4
#define MAX_REGULAR 24
#define MAX_STARTS 16

/* A period between those is added if this share of the moving cells repeats
 * with it this much more exactly than with its neighbours. */
#define MAX_EXACT 8
#define EXACT_SHARE 0.01
#define EXACTNESS 0.2f
#define N_PAIRS 4

/* Of two periods that both repeat exactly, the shorter wins by this. */
#define PREFERENCE 0.01f
/* A pass may be this many main periods, or seconds, if that saves speed
 * changes. */
#define MAX_REPEATS 8
#define MAX_LENGTH (12 * GST_SECOND)
#define REPEAT_PENALTY 0.002
#define MAX_SPEED_CHANGE 0.15f
#define MIN_SHARE 0.005

typedef struct
{
  const GstVloopLoopPlan *plan;
  const GstVloopClip *clip;
  const GstVloopPeriodRange *range;
  const GstVloopMaskEdge *edge;
  GstVloopGrid grid;
  gsize n_cells;
  gint *votes; /* [row][period] */

  GArray *labels; /* One for each period, and the still. */
  GstVloopCosts *costs; /* Of each cell's best loop of each period. */
  GstVloopCellLoop *loops; /* [label][cell]: those loops. */
} Solver;

/* Each cell votes for the shortest period after which it all but repeats. */
static void
vote_in_row (guint row, guint worker, gpointer data)
{
  const Solver *self = data;
  const gint width = self->grid.width,
             n_frames = self->plan->parent.clip_frames;
  const gint first = MAX (self->range->shortest, 2);
  const gint last = MIN ((gint) self->range->longest, n_frames - N_PAIRS - 1);
  g_autofree gfloat *errors = g_new0 (gfloat, 4 * width);
  g_autofree guint8 *has_voted = g_new0 (guint8, width);
  gfloat *before = errors, *own = before + width, *after = own + width,
         *one = after + width;

  for (gint period = first - 1; period <= last + 1; period++) {
    memmove (before, own, 2 * width * sizeof *errors);
    memset (after, 0, width * sizeof *errors);
    for (gint k = 0; k < N_PAIRS; k++) {
      const gint t = k * (n_frames - period) / N_PAIRS;

      gst_vloop_cells_compare (
          self->clip->proxy, &self->grid, row, t, t + period, one);
      for (gint x = 0; x < width; x++)
        after[x] += one[x] / N_PAIRS;
    }
    for (gint x = 0; x < width && period > first; x++) {
      if (!has_voted[x] &&
          own[x] + 0.5f < EXACTNESS * MIN (before[x], after[x])) {
        has_voted[x] = TRUE;
        self->votes[row * (n_frames + 1) + period - 1]++;
      }
    }
  }
}

static void
add_period (Solver *self, guint period)
{
  const GstVloopCellLoop label = { 0, period, 0 };

  for (guint i = 0; i < self->labels->len; i++) {
    if (g_array_index (self->labels, GstVloopCellLoop, i).period == period)
      return;
  }
  g_array_append_val (self->labels, label);
}

static gboolean
list_periods (Solver *self, GstVloopJob *job, GError **error)
{
  const gsize n = self->plan->parent.clip_frames + 1;
  const guint shortest = MAX (self->range->shortest, 2);
  /* The whole clip's wrap cannot be measured, and so would seem free. */
  const guint longest = MIN (self->range->longest, (n - 1) * 7 / 8);
  g_autofree gint *votes = self->votes = g_new0 (gint, self->grid.height * n);

  if (!gst_vloop_job_run (job, self->grid.height, vote_in_row, self, error))
    return FALSE;
  for (gsize i = n; i < self->grid.height * n; i++)
    votes[i % n] += votes[i];

  add_period (self, self->plan->period);
  for (gint k = 0; k < MAX_EXACT; k++) {
    guint best = 0;

    for (guint period = shortest; period < n; period++)
      best = votes[period] > votes[best] ? period : best;
    if (votes[best] <= EXACT_SHARE * self->n_cells *
            self->plan->analysis->shares[GST_VLOOP_CLASS_LOOPABLE])
      break;
    add_period (self, best);
    votes[best] = 0;
  }

  const guint step = QUANTUM * (longest / (QUANTUM * (MAX_REGULAR + 8)) + 1);
  for (guint period = GST_ROUND_UP_4 (shortest); period <= longest;
       period += step)
    add_period (self, period);
  add_period (self, 1);
  g_array_index (self->labels, GstVloopCellLoop, self->labels->len - 1).start =
      self->plan->still;
  return TRUE;
}

/* Seams within one period are the same whatever else is chosen, so each of
 * their two cells takes half. */
static gfloat
get_own_seams (const GstVloopCosts *costs, const guint16 *choices, gint cell)
{
  const gint width = costs->grid.width, x = cell % width;
  const gint ends[4][2] = { { x > 0 ? cell - 1 : cell, cell },
    { cell, x + 1 < width ? cell + 1 : cell },
    { cell >= width ? cell - width : cell, cell },
    { cell,
        cell + width < gst_vloop_grid_get_size (&costs->grid) ? cell + width
                                                              : cell } };
  gfloat sum = 0;

  for (gint k = 0; k < 4; k++) {
    const guint a = choices[ends[k][0]], b = choices[ends[k][1]];

    if (a != b && MAX (a, b) + 1 < costs->n_labels)
      sum += gst_vloop_costs_get_seam (ends[k][0], k >= 2, a, b, costs);
  }
  return sum / 2 / gst_vloop_cost_to_int (1);
}

static void
copy_entry (Solver *self, guint label, const GstVloopCosts *from, guint choice,
    gsize cell)
{
  GstVloopCosts *to = self->costs;
  const gsize entry = label * self->n_cells + cell,
              source = choice * self->n_cells + cell;

  self->loops[entry] = from->labels[choice];
  to->own[entry] = from->own[source];
  to->wrap_size[entry] = from->wrap_size[source];
  to->jumps[entry] = from->jumps[source];
  to->terms[cell * to->n_labels + label] =
      from->terms[cell * from->n_labels + choice];
}

/* Stage 1: the best start frames for one period. */
static gboolean
solve_period (Solver *self, guint label, GstVloopJob *job, GError **error)
{
  GstVloopCosts *all = self->costs;
  const guint period = all->labels[label].period, still = all->n_labels - 1;
  g_autoptr (GArray)
      labels = g_array_new (FALSE, FALSE, sizeof (GstVloopCellLoop));
  g_autofree guint16 *choices = g_new0 (guint16, self->n_cells);

  gst_vloop_labels_add (labels, self->plan->analysis, period,
      MIN (
          (self->plan->parent.clip_frames - period) / QUANTUM + 1, MAX_STARTS));
  g_array_append_val (labels, all->labels[still]);
  g_autoptr (GstVloopCosts)
      costs = gst_vloop_costs_new (self->clip->proxy, self->plan->analysis,
          &self->grid, (const GstVloopCellLoop *) labels->data, labels->len, 0,
          BETA, job, error);
  if (costs == NULL)
    return FALSE;
  gst_vloop_costs_apply_mask (costs, self->edge);

  /* Standing still is for the second stage to offer. */
  for (gsize i = 0; i < self->n_cells; i++) {
    copy_entry (self, still, costs, labels->len - 1, i);
    costs->own[(labels->len - 1) * self->n_cells + i] =
        costs->fixed[i] ? 0 : GST_VLOOP_MAX_COST;
  }
  gst_vloop_labels_start (costs, choices);
  if (!gst_vloop_labels_improve (costs, 1, choices, job, error))
    return FALSE;

  for (gsize i = 0; i < self->n_cells; i++) {
    copy_entry (self, label, costs, costs->fixed[i] ? 0 : choices[i], i);
    all->own[label * self->n_cells + i] += get_own_seams (costs, choices, i);
  }
  memcpy (all->seam_weights, costs->seam_weights,
      2 * self->n_cells * sizeof (gfloat));
  memcpy (all->blurs, costs->blurs, self->n_cells * sizeof (gfloat));
  memcpy (all->fixed, costs->fixed, self->n_cells);
  return TRUE;
}

/* Stage 2: each cell's period, for a pass of @length; or with @is_open for one
 * that is yet to be chosen. */
static gboolean
merge_periods (const Solver *self, guint main, guint length, gboolean is_open,
    guint16 *choices, GstVloopJob *job, GError **error)
{
  const GstVloopCosts *costs = self->costs;
  const guint still = costs->n_labels - 1;
  g_autofree gint32 *own = g_new (gint32, costs->n_labels * self->n_cells);
  const GstVloopField field = { self->grid.width, self->grid.height,
    costs->n_labels, own, costs->fixed, gst_vloop_costs_get_seam, costs };

  for (guint l = 0; l < costs->n_labels; l++) {
    const guint period = costs->labels[l].period;
    const gboolean is_fitted = !is_open && length > 0 && period != main &&
        l != still;
    const gfloat allowance = l == still
        ? 1
        : gst_vloop_costs_get_allowance (
              self->plan->analysis, period, main, length);
    const gfloat extra = is_fitted &&
            gst_vloop_get_speed_change (period, length) > MAX_SPEED_CHANGE
        ? GST_VLOOP_MAX_COST
        : PREFERENCE * period;

    for (gsize i = 0; i < self->n_cells; i++) {
      const gsize entry = l * self->n_cells + i;

      own[entry] = gst_vloop_cost_to_int (costs->own[entry] * allowance +
          extra + (is_fitted && length % period != 0) * costs->blurs[i]);
      if (l == 0 || own[entry] < own[choices[i] * self->n_cells + i])
        choices[i] = l;
      if (costs->fixed[i])
        choices[i] = l;
    }
  }
  return gst_vloop_field_sweep (&field, choices, 0, job, error) &&
      gst_vloop_field_sweep (&field, choices, 1, job, error);
}

/* Fills in the periods; @shares gets their shares of what moves. */
static void
rank_periods (const Solver *self, const guint16 *choices,
    GstVloopStages *stages, gdouble *shares)
{
  const guint still = self->costs->n_labels - 1;
  g_autofree gdouble *counts = g_new0 (gdouble, still + 1);

  for (gsize i = 0; i < self->n_cells; i++)
    counts[choices[i]]++;

  const gdouble n_moving = MAX (self->n_cells - counts[still], 1);
  for (stages->n_periods = 0;
       stages->n_periods < GST_VLOOP_MAX_SCALED_PERIODS;) {
    guint best = 0;

    for (guint l = 1; l < still; l++)
      best = counts[l] > counts[best] ? l : best;
    if (stages->n_periods > 0 && counts[best] < MIN_SHARE * n_moving)
      break;
    shares[stages->n_periods] = counts[best] / n_moving;
    stages->periods[stages->n_periods++] = self->costs->labels[best].period;
    counts[best] = -1;
  }
}

/* The multiple of the main period that the others fit best. */
static guint
choose_length (
    const Solver *self, const GstVloopStages *stages, const gdouble *shares)
{
  GstVloopLoopPlan trial = *self->plan;
  guint best = stages->periods[0];
  gdouble lowest = G_MAXDOUBLE;

  trial.grid = self->grid;
  for (guint repeats = 1; repeats <= MAX_REPEATS; repeats++) {
    const guint length = trial.parent.length = repeats * stages->periods[0];
    gdouble cost = REPEAT_PENALTY * repeats;

    if (repeats > 1 &&
        (gst_vloop_frame_to_time (&self->clip->info, length) > MAX_LENGTH ||
            length > GST_VLOOP_MAX_FRAMES || !gst_vloop_blend_fits (&trial)))
      break;
    for (guint i = 1; i < stages->n_periods; i++)
      cost += shares[i] *
          gst_vloop_get_speed_change (stages->periods[i], length);
    if (cost < lowest) {
      lowest = cost;
      best = length;
    }
  }
  return best;
}

static gboolean
solve (Solver *self, GstVloopStages *stages, GstVloopJob *job, GError **error)
{
  const guint n_periods = self->labels->len - 1;
  g_autofree guint16 *choices = g_new0 (guint16, self->n_cells);
  g_autofree gfloat *sizes = g_new (gfloat, self->n_cells);
  gdouble shares[GST_VLOOP_MAX_SCALED_PERIODS];

  for (guint l = 0; l < n_periods; l++) {
    if (!solve_period (self, l, job, error))
      return FALSE;
    gst_vloop_job_report (job, (l + 1.0) / (n_periods + 2));
  }

  stages->length = self->plan->parent.length;
  if (!merge_periods (self, self->plan->period, stages->length,
          self->range->length == 0, choices, job, error))
    return FALSE;
  rank_periods (self, choices, stages, shares);
  if (stages->length > 0 && self->range->length == 0) {
    const guint main = stages->periods[0];

    stages->length = choose_length (self, stages, shares);
    if (!merge_periods (self, main, stages->length, FALSE, choices, job, error))
      return FALSE;
    rank_periods (self, choices, stages, shares);
  }

  for (gsize i = 0; i < self->n_cells; i++) {
    const gsize entry = choices[i] * self->n_cells + i;

    stages->cells[i] = self->loops[entry];
    stages->jumps[i] = self->costs->jumps[entry];
    sizes[i] = self->costs->wrap_size[entry];
  }
  gst_vloop_labels_fit_fades (
      stages->cells, &self->grid, sizes, self->plan->parent.clip_frames);
  return TRUE;
}

GstVloopStages *
gst_vloop_stages_new (const GstVloopLoopPlan *plan, const GstVloopClip *clip,
    const GstVloopPeriodRange *range, const GstVloopMaskEdge *edge,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopStages) stages = g_new0 (GstVloopStages, 1);
  g_autoptr (GArray)
      labels = g_array_new (FALSE, FALSE, sizeof (GstVloopCellLoop));
  Solver self = { .plan = plan,
    .clip = clip,
    .range = range,
    .edge = edge,
    .grid = gst_vloop_cells_get_grid (clip->proxy, CELL_SHIFT),
    .labels = labels };

  self.n_cells = gst_vloop_grid_get_size (&self.grid);
  stages->grid = self.grid;
  stages->cells = g_new (GstVloopCellLoop, self.n_cells);
  stages->jumps = g_new (gfloat, self.n_cells);
  if (!list_periods (&self, job, error))
    return NULL;

  g_autoptr (GstVloopCosts) costs = gst_vloop_costs_alloc (
      &self.grid, (const GstVloopCellLoop *) labels->data, labels->len, error);
  g_autofree GstVloopCellLoop *loops = g_new (
      GstVloopCellLoop, labels->len * self.n_cells);
  self.costs = costs;
  self.loops = loops;
  return costs != NULL && solve (&self, stages, job, error)
      ? g_steal_pointer (&stages)
      : NULL;
}

void
gst_vloop_stages_free (GstVloopStages *self)
{
  g_free (self->cells);
  g_free (self->jumps);
  g_free (self);
}
