/* Independent looping regions (after Liao et al. 2013, section 5).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#include "levels.h"

/* The paper's regions are patches of one period and one threshold. Thresholds
 * are spread more finely here, and would cut a waterfall into many. So regions
 * grow from the liveliest places outwards, and stay apart where one could be
 * frozen unseen: if they meet in a valley this much quieter than both their
 * peaks, or have different periods. */
#define VALLEY 0.55f
/* What is lively is also kept apart from what is quiet, such as water from its
 * bank, if on the whole it is this many times livelier. */
#define CONTRAST 1.7
/* What has less of the picture in its core, being small or only the rim of
 * something, joins a neighbour. */
#define MIN_AREA 0.003
/* Grey levels (RMS) of noise. */
#define NOISE 2.0f

typedef struct
{
  gint a, b;
  gfloat height;
} Edge;

typedef struct
{
  gint parent;
  gint area, core; /* The second leaves out the cells near its edge. */
  gfloat peak, variance;
  gboolean is_lively;
  guint period;
  guint id;
} Basin;

static gint
compare_edges (gconstpointer a, gconstpointer b)
{
  const gfloat x = ((const Edge *) a)->height, y = ((const Edge *) b)->height;

  return (x < y) - (x > y);
}

/* Two-means on the square roots, so that a few peaks do not take a class for
 * themselves. Returns 0 if the two are too alike. */
static gfloat
find_divide (const GstVloopLoopPlan *plan, const gfloat *heights)
{
  gdouble divide = 0, means[2] = { 0, 0 };

  for (gint round = 0; round < 12; round++) {
    gdouble sums[2] = { 0, 0 }, counts[2] = { 0, 0 };

    for (gint i = 0; i < gst_vloop_grid_get_size (&plan->grid); i++) {
      if (plan->cells[i].period > 1) {
        sums[heights[i] > divide] += sqrtf (heights[i]);
        counts[heights[i] > divide]++;
      }
    }
    means[1] = sums[1] / MAX (counts[1], 1);
    means[0] = counts[0] > 0 ? sums[0] / counts[0] : means[1];
    divide = (means[0] + means[1]) * (means[0] + means[1]) / 4;
  }
  return means[1] * means[1] > CONTRAST * means[0] * means[0] ? divide : 0;
}

static GArray *
list_edges (const GstVloopLoopPlan *plan, const gfloat *heights)
{
  const gint width = plan->grid.width,
             n_cells = gst_vloop_grid_get_size (&plan->grid);
  GArray *edges = g_array_new (FALSE, FALSE, sizeof (Edge));

  for (gint a = 0; a < n_cells; a++) {
    const gint others[] = { a % width + 1 < width ? a + 1 : n_cells,
      a + width };

    for (gint k = 0; k < 2; k++) {
      const gint b = others[k];

      if (b < n_cells && plan->cells[a].period > 1 &&
          plan->cells[b].period > 1) {
        /* Edges between periods come last, when both sides have grown. */
        const Edge edge = { a, b,
          plan->cells[a].period == plan->cells[b].period
              ? MIN (heights[a], heights[b])
              : 0 };

        g_array_append_val (edges, edge);
      }
    }
  }
  g_array_sort (edges, compare_edges);
  return edges;
}

static Basin *
find_basin (Basin *basins, gint cell)
{
  while (basins[cell].parent != cell)
    cell = basins[cell].parent = basins[basins[cell].parent].parent;
  return &basins[cell];
}

static void
join (Basin *a, Basin *b)
{
  Basin *large = a->area >= b->area ? a : b, *small = large == a ? b : a;

  small->parent = large->parent;
  large->area += small->area;
  large->core += small->core;
  large->peak = MAX (large->peak, small->peak);
  large->variance += small->variance;
}

static void
measure_cores (Basin *basins, const GstVloopGrid *grid)
{
  const gint steps[] = { -2, 2, -2 * grid->width, 2 * grid->width };

  for (gint y = 2; y + 2 < grid->height; y++) {
    for (gint i = y * grid->width + 2; i < (y + 1) * grid->width - 2; i++) {
      Basin *basin = find_basin (basins, i);
      gboolean is_core = TRUE;

      for (guint k = 0; k < G_N_ELEMENTS (steps); k++)
        is_core &= find_basin (basins, i + steps[k]) == basin;
      basin->core += is_core;
    }
  }
}

/* Numbers the basins by how much they move. Specks that touch nothing else
 * share one region.
 */
static guint
number_basins (Basin *basins, gint n_cells, gint min_area)
{
  Basin *specks = NULL;
  guint n = 0;

  for (gint i = 0; i < n_cells; i++) {
    if (basins[i].parent != i || basins[i].period == 1 ||
        basins[i].area >= min_area / 2)
      continue;
    if (specks != NULL)
      join (specks, &basins[i]);
    specks = find_basin (basins, i);
  }
  for (;;) {
    Basin *largest = NULL;

    for (gint i = 0; i < n_cells; i++) {
      if (basins[i].parent == i && basins[i].period > 1 && basins[i].id == 0 &&
          (largest == NULL || basins[i].variance > largest->variance))
        largest = &basins[i];
    }
    if (largest == NULL)
      return n;
    largest->id = ++n;
  }
}

void
gst_vloop_levels_find_regions (GstVloopLevels *levels,
    const GstVloopLoopPlan *plan, const guint8 *is_crossed,
    const gfloat *variances)
{
  const gint n_cells = gst_vloop_grid_get_size (&plan->grid);
  const gint min_area = MIN_AREA * n_cells;
  g_autofree gfloat *heights = g_new (gfloat, n_cells);
  g_autofree Basin *basins = g_new0 (Basin, n_cells);

  for (gint i = 0; i < n_cells; i++)
    heights[i] = sqrtf (variances[i]) + NOISE;
  gst_vloop_blur (heights, plan->grid.width, plan->grid.height,
      MAX (MAX (plan->grid.width, plan->grid.height) / 80, 1));
  const gfloat divide = find_divide (plan, heights);
  for (gint i = 0; i < n_cells; i++)
    basins[i] = (Basin){ i, 1, 0, heights[i], variances[i], heights[i] > divide,
      plan->cells[i].period, 0 };

  /* What is small waits for the second round, as it may yet grow. */
  g_autoptr (GArray) edges = list_edges (plan, heights);
  for (gint round = 0; round < 2; round++) {
    if (round > 0)
      measure_cores (basins, &plan->grid);
    for (guint k = 0; k < edges->len; k++) {
      const Edge *edge = &g_array_index (edges, Edge, k);
      Basin *a = find_basin (basins, edge->a),
            *b = find_basin (basins, edge->b);
      const gboolean is_one = a->period == b->period &&
          a->is_lively == b->is_lively &&
          edge->height > VALLEY * MIN (a->peak, b->peak);

      if (a != b && is_crossed[edge->a] == is_crossed[edge->b] &&
          (is_one || is_crossed[edge->a] ||
              (round > 0 && MIN (a->core, b->core) <= min_area)))
        join (a, b);
    }
  }

  levels->n_regions = number_basins (basins, n_cells, min_area);
  for (gint i = 0; i < n_cells; i++)
    levels->regions[i] = find_basin (basins, i)->id;
}
