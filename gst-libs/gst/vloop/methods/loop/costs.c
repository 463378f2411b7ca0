/* What each candidate loop costs in each cell, and at each seam.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "costs.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#include "cells.h"
#include "periods.h"

/* Colours run from 0 to 255 here, and from 0 to 1 in the papers' lambdas. */
#define LAMBDA_SPATIAL (100.0f / 255)
#define LAMBDA_TEMPORAL (400.0f / 255)
#define LAMBDA_STATIC (100.0f / 255)
#define STATIC_COST 5000.0f
#define BLEND_SCALE (1.5f / 255)

/* Grey levels that nobody sees. */
#define NOISE 2.0f
/* The second period must be this many times better than the main one. */
#define SECOND_PERIOD_FACTOR 2.0f
/* Mixing neighbouring frames blurs by this share of a squared step. */
#define SCALING_BLUR 0.25f

/* A step at a mask's edge, which shows in every frame, against one at a wrap.
 */
#define EDGE_WEIGHT 2.0f

/* Statistics over more frames than these are no better. */
#define STEP_FRAMES 48
#define EDGE_FRAMES 16

typedef struct
{
  GstVloopCosts *costs;
  const GstVloopProxy *proxy;
  const GstVloopAnalysis *analysis;
  guint length;
  gfloat beta;
  gint n_frames;
  GstVloopJob *job;
  gfloat *blend; /* The blend mask B, for each cell. */
  gfloat *step; /* The usual change from frame to frame, for each cell. */
} Build;

/* One row of cells through time. Arrays run [frame][column]. */
typedef struct
{
  const Build *build;
  gint row, width;
  gfloat *means; /* Of luma. */
  gfloat *sums; /* Cumulative; frame t holds the sum of those before t. */
} Row;

/* Frees every cell whose feathered edge reaches the class map's entry. */
static void
free_cells (GstVloopCosts *costs, gint x, gint y, gint shift)
{
  const gint reach = (1 << shift) / 2;

  for (gint dy = -reach; dy <= reach; dy += MAX (2 * reach, 1)) {
    for (gint dx = -reach; dx <= reach; dx += MAX (2 * reach, 1)) {
      gint column = MIN (MAX (x + dx, 0) >> shift, costs->grid.width - 1);
      gint row = MIN (MAX (y + dy, 0) >> shift, costs->grid.height - 1);

      costs->fixed[row * costs->grid.width + column] = FALSE;
    }
  }
}

static void
read_classes (Build *self)
{
  const GstVloopAnalysis *analysis = self->analysis;
  GstVloopCosts *costs = self->costs;
  const gint shift = costs->grid.shift - analysis->shift;

  memset (costs->fixed, TRUE, gst_vloop_grid_get_size (&costs->grid));
  for (gint y = 0; y < analysis->height; y++) {
    for (gint x = 0; x < analysis->width; x++) {
      gint entry = y * analysis->width + x,
           cell = (y >> shift) * costs->grid.width + (x >> shift);
      gfloat blend = MIN (analysis->largest_step[entry] * BLEND_SCALE, 1);

      if (analysis->classes[entry] == GST_VLOOP_CLASS_LOOPABLE)
        free_cells (costs, x, y, shift);
      self->blend[cell] += blend / (1 << 2 * shift);
    }
  }
}

/* The mean, where the papers take the median: that is 0 in compressed footage
 * whose quiet parts change only every few frames, and would freeze them. */
static void
measure_steps (const Row *self)
{
  const Build *build = self->build;
  const gint lag = build->analysis->step;
  const gint n = MIN (build->n_frames - lag, STEP_FRAMES);
  gfloat *steps = build->step + self->row * self->width;

  for (gint i = 0; i < n; i++) {
    gint t = i * (build->n_frames - lag) / n;

    gst_vloop_cells_compare (
        build->proxy, &build->costs->grid, self->row, t, t + lag, self->sums);
    for (gint x = 0; x < self->width; x++)
      steps[x] += sqrtf (self->sums[x]) / n;
  }
}

/* The median absolute deviation of the difference across a cell's edge. */
static gfloat
measure_edge (const Row *self, gint column, gboolean down)
{
  const GstVloopProxy *proxy = self->build->proxy;
  const gint size = proxy->width / self->width;
  const gint n = MIN (self->build->n_frames, EDGE_FRAMES);
  const gint x = column * size + (down ? size / 2 : size - 1);
  const gint y = self->row * size + (down ? size - 1 : size / 2);
  gfloat series[EDGE_FRAMES];

  for (gint i = 0; i < n; i++) {
    const guint8 *pixel =
        gst_vloop_proxy_get_row (proxy, i * self->build->n_frames / n, y) + x;

    series[i] = pixel[down ? proxy->width : 1] - pixel[0];
  }

  gfloat median = gst_vloop_median (series, n);
  for (gint i = 0; i < n; i++)
    series[i] = fabsf (series[i] - median);
  return gst_vloop_median (series, n);
}

/* beta * gamma_s * max (B(x), B(z)) */
static void
weigh_seams (const Row *self)
{
  const Build *build = self->build;
  const GstVloopGrid *grid = &build->costs->grid;

  for (gint x = 0; x < self->width; x++) {
    const gint cell = self->row * self->width + x;

    for (gint down = 0; down < 2; down++) {
      if (down ? self->row + 1 == grid->height : x + 1 == self->width)
        continue;
      gfloat blend = MAX (
          build->blend[cell], build->blend[cell + (down ? self->width : 1)]);
      build->costs->seam_weights[2 * cell + down] = build->beta * blend /
          (1 + LAMBDA_SPATIAL * measure_edge (self, x, down));
    }
  }
}

/* Sums the squared differences of each frame from the one @period later or,
 * with a period of 0, from @still. */
static void
accumulate (const Row *self, gint period, gint still)
{
  const Build *build = self->build;

  memset (self->sums, 0, self->width * sizeof *self->sums);
  for (gint t = 0; t + period < build->n_frames; t++) {
    gfloat *sums = self->sums + (t + 1) * self->width;

    gst_vloop_cells_compare (build->proxy, &build->costs->grid, self->row, t,
        period ? t + period : still, sums);
    for (gint x = 0; x < self->width; x++)
      sums[x] += sums[x - self->width];
  }
}

static gfloat
get_mean (const Row *self, gint x, gint from, gint to)
{
  return to > from ? (self->sums[to * self->width + x] -
                         self->sums[from * self->width + x]) /
          (to - from)
                   : 0;
}

static void
compare_with_still (const Row *self)
{
  GstVloopCosts *costs = self->build->costs;
  const gint still = costs->labels[costs->n_labels - 1].start;
  GstVloopSeamTerms *terms = costs->terms +
      (gsize) self->row * self->width * costs->n_labels;

  accumulate (self, 0, still);
  for (gint x = 0; x < self->width; x++) {
    for (guint l = 0; l < costs->n_labels; l++) {
      const GstVloopCellLoop *label = &costs->labels[l];

      terms[x * costs->n_labels + l].apart = get_mean (
          self, x, label->start, label->start + label->period);
    }
  }

  for (gint i = 0; i < self->build->n_frames * self->width; i++)
    self->sums[i + self->width] = self->sums[i] + self->means[i];
  for (gint x = 0; x < self->width; x++) {
    for (guint l = 0; l < costs->n_labels; l++) {
      const GstVloopCellLoop *label = &costs->labels[l];

      terms[x * costs->n_labels + l].offset =
          get_mean (self, x, label->start, label->start + label->period) -
          self->means[still * self->width + x];
    }
  }
}

gfloat
gst_vloop_costs_get_allowance (
    const GstVloopAnalysis *analysis, guint period, guint main, guint length)
{
  /* Section 5.3: a period must not win merely by being short. */
  const gfloat trend = gst_vloop_get_expected_cost (&analysis->mean, main) /
      gst_vloop_get_expected_cost (&analysis->mean, period);
  const gfloat repeats = length == 0
      ? (gfloat) main / period
      : (gfloat) gst_vloop_count_repeats (period, length) /
          gst_vloop_count_repeats (main, length);

  return MAX (trend * trend, 1) * repeats *
      (period == main || length == 0 ? 1 : SECOND_PERIOD_FACTOR);
}

static void
cost_label (const Row *self, guint l)
{
  const Build *build = self->build;
  GstVloopCosts *costs = build->costs;
  const GstVloopCellLoop *label = &costs->labels[l];
  const gint n_pairs = build->n_frames - label->period;
  /* The papers compare the two frames next to the wrap; all those that the
   * fade mixes count here. */
  const gint from = MAX (label->start - MAX (label->fade, 1), 0);
  const gint to = MIN (label->start + MAX (label->fade, 1), n_pairs);
  const gfloat allowance = gst_vloop_costs_get_allowance (
      build->analysis, label->period, costs->labels[0].period, build->length);
  const gboolean is_scaled = build->length % label->period != 0;

  for (gint x = 0; x < self->width; x++) {
    const gint cell = self->row * self->width + x;
    const gsize entry = (gsize) l * gst_vloop_grid_get_size (&costs->grid) +
        cell;
    const gfloat step = build->step[cell];
    const gfloat jump = get_mean (self, x, from, to);
    const gfloat weight = 2 * build->blend[cell] / (1 + LAMBDA_TEMPORAL * step);

    costs->blurs[cell] = weight * step * step * SCALING_BLUR;
    costs->own[entry] = weight * jump * allowance +
        is_scaled * costs->blurs[cell];
    costs->jumps[entry] = jump;
    costs->wrap_size[entry] = sqrtf (jump) / (step + NOISE);
    costs->terms[(gsize) cell * costs->n_labels + l].position =
        self->sums[label->start * self->width + x] / label->period;
  }
}

static void
cost_row (guint task, guint worker, gpointer data)
{
  const Build *build = data;
  GstVloopCosts *costs = build->costs;
  const gsize size = (gsize) (build->n_frames + 1) * costs->grid.width;
  g_autofree gfloat *scratch = g_try_new (gfloat, 2 * size);
  const Row row = { build, task, costs->grid.width, scratch, scratch + size };
  const guint still = costs->n_labels - 1;

  if (!gst_vloop_job_check_memory (build->job, scratch != NULL))
    return;

  for (gint t = 0; t < build->n_frames; t++)
    gst_vloop_cells_average (build->proxy, &costs->grid, row.row, t,
        GST_VIDEO_COMP_Y, row.means + t * row.width);
  measure_steps (&row);
  weigh_seams (&row);
  compare_with_still (&row);

  for (guint l = 0; l < still; l++) {
    if (l == 0 || costs->labels[l].period != costs->labels[l - 1].period)
      accumulate (&row, costs->labels[l].period, 0);
    cost_label (&row, l);
  }
  for (gint cell = row.row * row.width; cell < (row.row + 1) * row.width;
       cell++)
    costs->own[(gsize) still * gst_vloop_grid_get_size (&costs->grid) + cell] =
        STATIC_COST * MIN (1, LAMBDA_STATIC * build->step[cell]);
}

GstVloopCosts *
gst_vloop_costs_alloc (const GstVloopGrid *grid, const GstVloopCellLoop *labels,
    guint n_labels, GError **error)
{
  const gsize n_cells = gst_vloop_grid_get_size (grid);
  g_autoptr (GstVloopCosts) self = g_new0 (GstVloopCosts, 1);

  self->grid = *grid;
  self->labels = labels;
  self->n_labels = n_labels;
  self->own = gst_vloop_table_new (gfloat, n_labels * n_cells);
  self->wrap_size = gst_vloop_table_new (gfloat, n_labels * n_cells);
  self->jumps = gst_vloop_table_new (gfloat, n_labels * n_cells);
  self->terms = gst_vloop_table_new (GstVloopSeamTerms, n_labels * n_cells);
  self->seam_weights = g_new0 (gfloat, 2 * n_cells);
  self->blurs = g_new0 (gfloat, n_cells);
  self->fixed = g_new0 (guint8, n_cells);
  if (self->own == NULL || self->wrap_size == NULL || self->jumps == NULL ||
      self->terms == NULL) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }
  return g_steal_pointer (&self);
}

GstVloopCosts *
gst_vloop_costs_new (const GstVloopProxy *proxy,
    const GstVloopAnalysis *analysis, const GstVloopGrid *grid,
    const GstVloopCellLoop *labels, guint n_labels, guint length, gfloat beta,
    GstVloopJob *job, GError **error)
{
  const gsize n_cells = gst_vloop_grid_get_size (grid);
  g_autoptr (GstVloopCosts)
      self = gst_vloop_costs_alloc (grid, labels, n_labels, error);
  g_autofree gfloat *blend = g_new0 (gfloat, n_cells);
  g_autofree gfloat *step = g_new0 (gfloat, n_cells);
  Build build = { self, proxy, analysis, length, beta, analysis->n_frames, job,
    blend, step };

  if (self == NULL)
    return NULL;
  read_classes (&build);
  if (!gst_vloop_job_run (job, grid->height, cost_row, &build, error))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_vloop_costs_free (GstVloopCosts *self)
{
  gst_vloop_table_free (self->own);
  gst_vloop_table_free (self->wrap_size);
  gst_vloop_table_free (self->jumps);
  gst_vloop_table_free (self->terms);
  g_free (self->seam_weights);
  g_free (self->blurs);
  g_free (self->fixed);
  g_free (self);
}

static gboolean
starts_black (const GstVloopGrid *grid, const GstVloopMask *mask, gint cell)
{
  const gint x = MIN (cell % grid->width << grid->shift, mask->width - 1);
  const gsize y = MIN (cell / grid->width << grid->shift, mask->height - 1);

  return mask->data[y * mask->width + x] == 0;
}

static gboolean
has_free_neighbour (const GstVloopGrid *grid, const guint8 *fixed, gint cell)
{
  for (gint k = 0; k < 9; k++) {
    if (!fixed[gst_vloop_grid_get_neighbour (grid, cell, k)])
      return TRUE;
  }
  return FALSE;
}

void
gst_vloop_costs_apply_mask (GstVloopCosts *self, const GstVloopMaskEdge *edge)
{
  if (edge == NULL)
    return;

  const gint n_cells = gst_vloop_grid_get_size (&self->grid);
  const guint still = self->n_labels - 1;
  g_autofree guint8 *is_hidden = gst_vloop_cells_find_hidden (
      &self->grid, edge->mask);
  g_autofree guint8 *was_fixed = g_memdup2 (self->fixed, n_cells);

  gst_vloop_mask_edge_add_costs (
      edge, &self->grid, self->labels, still, EDGE_WEIGHT, self->own);
  for (gint i = 0; i < n_cells; i++) {
    /* What is under black counts as unchanging, but would be feathered into the
     * white beside it. */
    self->fixed[i] = is_hidden[i] ||
        (was_fixed[i] &&
            !(starts_black (&self->grid, edge->mask, i) &&
                has_free_neighbour (&self->grid, was_fixed, i)));
    if (!self->fixed[i])
      self->own[(gsize) still * n_cells + i] = GST_VLOOP_MAX_COST;
    /* Nobody sees a seam with a hidden cell. */
    for (gint down = 0; down < 2; down++) {
      const gint other = i + (down ? self->grid.width : 1);

      if (is_hidden[i] || (other < n_cells && is_hidden[other]))
        self->seam_weights[2 * i + down] = 0;
    }
  }
}

gint32
gst_vloop_costs_get_seam (gint cell, gboolean down, guint label,
    guint other_label, gconstpointer data)
{
  const GstVloopCosts *self = data;
  const gboolean in_phase = self->labels[label].period ==
      self->labels[other_label].period;
  const gint cells[2] = { cell, cell + (down ? self->grid.width : 1) };
  gfloat sum = 0;

  /* The seam is feathered across both cells, so both count whole. */
  for (gint i = 0; i < 2; i++) {
    const GstVloopSeamTerms *a =
        &self->terms[(gsize) cells[i] * self->n_labels + label];
    const GstVloopSeamTerms *b =
        &self->terms[(gsize) cells[i] * self->n_labels + other_label];

    sum += in_phase ? fabsf (a->position - b->position)
                    : a->apart + b->apart - 2 * a->offset * b->offset;
  }
  return gst_vloop_cost_to_int (sum * self->seam_weights[2 * cell + down]);
}
