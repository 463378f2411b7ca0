/* Activation thresholds, by recursive binary cuts (Liao et al. 2013,
 * section 4.4). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/mincut.h>
#include <math.h>

#include "levels.h"

/* Cells that hold less of all the variance start together. */
#define SMALLEST_STEP 0.03
/* Either side of a split gets at least this share. Where no static cost gives
 * that, because all the cells go over at once, seams are made cheaper until one
 * does. The paper halves beta once, and is left with some large steps. */
#define FAIR_SHARE 0.2
#define N_BISECTIONS 7
#define BETA 2.0f
#define BETA_STEP 0.25f
#define MIN_BETA 0.01f
#define UNIT 65536
/* A region with less of the picture is a thing, such as a fish, and starts to
 * move whole. A larger one, such as a lake, starts to move behind a front that
 * follows this share of its activity, smoothed over one in so many cells. */
#define LARGE 0.15
#define FRONT_SHARE 0.2f
#define FRONT_SMOOTHING 12

enum
{
  LOOPING,
  UNDECIDED,
  FROZEN
};

typedef struct
{
  const GstVloopGrid *grid;
  const gfloat *variances;
  gfloat *activities; /* From 0 to 1. */
  gfloat *seams; /* What a cell pays for a neighbour in the other state. */
  guint8 *states;
  gint *vertices;
  gdouble total;
  GstVloopMincut *cut;
  GstVloopJob *job;
  guint16 *thresholds;
} Order;

/* A cell pays its activity to loop and @price to stay frozen, so the subtle
 * loops come first. Returns the variance of those that loop. */
static gdouble
try_cut (
    const Order *self, const gint *cells, gint n, gfloat price, gfloat beta)
{
  const gint width = self->grid->width,
             n_cells = gst_vloop_grid_get_size (self->grid);
  gdouble looping = 0;

  gst_vloop_mincut_reset (self->cut);
  for (gint pass = 0; pass < 2; pass++) {
    for (gint k = 0; k < n; k++) {
      const gint i = cells[k];
      gint others[4];
      const gint n_others = gst_vloop_list_adjacent (i, width, n_cells, others);
      gint32 cost = UNIT * (self->activities[i] - price);

      for (gint j = 0; j < n_others; j++) {
        const gint other = others[j];

        const gint32 seam = UNIT * beta * (self->seams[i] + self->seams[other]);
        if (self->states[other] != UNDECIDED)
          cost += self->states[other] == FROZEN ? seam : -seam;
        else if (pass == 1 && other < i)
          gst_vloop_mincut_add_edge (
              self->cut, self->vertices[i], self->vertices[other], seam, seam);
      }
      if (pass == 0)
        self->vertices[i] = gst_vloop_mincut_add_node (self->cut, cost);
    }
  }
  if (!gst_vloop_job_check_memory (
          self->job, gst_vloop_mincut_solve (self->cut)))
    return 0;
  for (gint k = 0; k < n; k++)
    looping += gst_vloop_mincut_is_on (self->cut, self->vertices[cells[k]]) *
        self->variances[cells[k]];
  return looping;
}

/* Leaves a fair split in the graph, if there is one. */
static gboolean
find_split (const Order *self, const gint *cells, gint n, gdouble variance,
    gfloat *beta, gdouble *looping)
{
  for (; !gst_vloop_job_should_stop (self->job); *beta *= BETA_STEP) {
    gfloat low = 1, high = 0;

    for (gint k = 0; k < n; k++) {
      low = MIN (low, self->activities[cells[k]]);
      high = MAX (high, self->activities[cells[k]]);
    }
    if (*beta < MIN_BETA)
      *beta = 0;
    if (low >= high)
      break;
    for (gint i = 0; i < N_BISECTIONS; i++) {
      const gfloat price = (low + high) / 2;

      *looping = try_cut (self, cells, n, price, *beta);
      /* With no seams left to give up, any split will do. */
      if (fabs (*looping / variance - 0.5) < 0.5 - FAIR_SHARE ||
          (*beta == 0 && i == N_BISECTIONS - 1 && *looping > 0.01 * variance &&
              *looping < 0.99 * variance))
        return TRUE;
      *(*looping < variance / 2 ? &low : &high) = price;
    }
    if (*beta == 0)
      break;
  }
  return FALSE;
}

static void
set_states (const Order *self, const gint *cells, gint n, guint8 state)
{
  for (gint k = 0; k < n; k++)
    self->states[cells[k]] = state;
}

/* @cells are those that move from a variance of @below on. All that move
 * earlier are looping, and the rest frozen; so are these when it returns. */
static void
order_cells (const Order *self, gint *cells, gint n, gdouble below,
    gdouble variance, gfloat beta)
{
  gdouble looping = 0;
  gint n_first = 0;

  set_states (self, cells, n, UNDECIDED);
  if (variance <= SMALLEST_STEP * self->total ||
      !find_split (self, cells, n, variance, &beta, &looping)) {
    /* The middle of its step. */
    for (gint k = 0; k < n; k++)
      self->thresholds[cells[k]] = CLAMP (
          65536 * (below + variance / 2) / self->total, 1, G_MAXUINT16);
    set_states (self, cells, n, LOOPING);
    return;
  }

  for (gint k = 0; k < n; k++) {
    const gint cell = cells[k];

    if (gst_vloop_mincut_is_on (self->cut, self->vertices[cell])) {
      cells[k] = cells[n_first];
      cells[n_first++] = cell;
    }
  }
  set_states (self, cells, n, FROZEN);
  order_cells (self, cells, n_first, below, looping, beta);
  order_cells (self, cells + n_first, n - n_first, below + looping,
      variance - looping, beta);
}

static gint
compare_thresholds (gconstpointer a, gconstpointer b, gpointer data)
{
  const guint16 *thresholds = data;

  return thresholds[*(const gint *) a] - thresholds[*(const gint *) b];
}

/* The same order, spread over the variance of each region alone. */
static void
spread_in_regions (
    GstVloopLevels *levels, gint *cells, gint n, const gfloat *variances)
{
  g_autofree gdouble *sums = g_new0 (gdouble, 3 * (levels->n_regions + 1));
  gdouble *totals = sums, *below = sums + levels->n_regions + 1,
          *step = below + levels->n_regions + 1;

  g_qsort_with_data (
      cells, n, sizeof *cells, compare_thresholds, levels->thresholds);
  for (gint k = 0; k < n; k++)
    totals[levels->regions[cells[k]]] += variances[cells[k]];

  for (gint first = 0, end = 0; first < n; first = end) {
    for (; end < n &&
         levels->thresholds[cells[end]] == levels->thresholds[cells[first]];
         end++)
      step[levels->regions[cells[end]]] += variances[cells[end]];
    for (gint k = first; k < end; k++) {
      const guint region = levels->regions[cells[k]];

      levels->own_thresholds[cells[k]] = CLAMP (
          65536 * (below[region] + step[region] / 2) / (totals[region] + 1e-9),
          1, G_MAXUINT16);
    }
    for (guint region = 0; region <= levels->n_regions; region++) {
      below[region] += step[region];
      step[region] = 0;
    }
  }
}

/* Mostly that of the cell's region, so that regions start one after the other.
 */
static void
find_activities (const GstVloopLevels *levels, const GstVloopGrid *grid,
    const gfloat *variances, gfloat most, gfloat *activities)
{
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autofree gdouble *sums = g_new0 (gdouble, levels->n_regions + 1);
  g_autofree gint *areas = g_new0 (gint, levels->n_regions + 1);

  for (gint i = 0; i < n_cells; i++) {
    activities[i] = sqrtf (variances[i]) / most;
    sums[levels->regions[i]] += activities[i];
    areas[levels->regions[i]]++;
  }
  gst_vloop_blur (activities, grid->width, grid->height,
      MAX (MAX (grid->width, grid->height) / FRONT_SMOOTHING, 1));
  for (gint i = 0; i < n_cells; i++) {
    const guint region = levels->regions[i];
    const gfloat mean = sums[region] / areas[region];

    activities[i] = mean +
        (areas[region] > LARGE * n_cells) * FRONT_SHARE *
            (activities[i] - mean);
  }
}

gboolean
gst_vloop_levels_order (GstVloopLevels *levels, const GstVloopLoopPlan *plan,
    const gfloat *variances, const gfloat *apart, GstVloopJob *job,
    GError **error)
{
  const GstVloopGrid *grid = &plan->grid;
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autofree gfloat *activities = g_new0 (gfloat, n_cells);
  g_autofree gfloat *seams = g_new0 (gfloat, n_cells);
  g_autofree guint8 *states = g_new0 (guint8, n_cells);
  g_autofree gint *vertices = g_new0 (gint, n_cells);
  g_autofree gint *cells = g_new0 (gint, n_cells);
  Order self = { grid, variances, activities, seams, states, vertices, 1e-9,
    gst_vloop_mincut_new (n_cells, 2 * n_cells), job, levels->thresholds };
  gfloat most = 1e-3f;
  gint n = 0;

  if (!gst_vloop_memory_check (self.cut != NULL, error))
    return FALSE;

  for (gint i = 0; i < n_cells; i++) {
    most = MAX (most, sqrtf (variances[i]));
    self.total += variances[i];
    states[i] = FROZEN;
    if (plan->cells[i].period > 1)
      cells[n++] = i;
  }
  for (gint i = 0; i < n_cells; i++)
    seams[i] = MIN (sqrtf (apart[i]) / most, 2);
  find_activities (levels, grid, variances, most, activities);

  order_cells (&self, cells, n, 0, self.total, BETA);
  gst_vloop_mincut_free (self.cut);
  spread_in_regions (levels, cells, n, variances);
  return gst_vloop_job_check (job, error);
}
