/* Independent looping regions (after Liao et al. 2013, section 5).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#include "levels.h"

/* The paper's regions are patches of one period and one threshold. Thresholds
 * are spread more finely here, and would cut a waterfall into many. So regions
 * grow from the liveliest places outwards, and stay apart where they meet if
 * one could be frozen unseen: in a valley this much quieter than both, or if
 * one is that much quieter than the other, or has another period. */
#define VALLEY 0.45f
#define CONTRAST 0.4f
/* Anything smaller, as a share of the picture, joins a neighbour. */
#define MIN_AREA 0.01
/* Grey levels (RMS) of noise. */
#define NOISE 1.0f

typedef struct
{
  gint a, b;
  gfloat height;
} Edge;

typedef struct
{
  gint parent;
  gint area;
  gfloat sum; /* Of its cells' heights. */
  guint period;
  guint id;
} Basin;

static gint
compare_edges (gconstpointer a, gconstpointer b)
{
  const gfloat x = ((const Edge *) a)->height, y = ((const Edge *) b)->height;

  return (x < y) - (x > y);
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
  large->sum += small->sum;
}

/* Numbers the basins by size. Specks that touch nothing else share one region.
 */
static guint
number_basins (Basin *basins, gint n_cells, gint min_area)
{
  Basin *specks = NULL;
  guint n = 0;

  for (gint i = 0; i < n_cells; i++) {
    if (basins[i].parent != i || basins[i].period == 1 ||
        basins[i].area >= min_area / 8)
      continue;
    if (specks != NULL)
      join (specks, &basins[i]);
    specks = find_basin (basins, i);
  }
  for (;;) {
    Basin *largest = NULL;

    for (gint i = 0; i < n_cells; i++) {
      if (basins[i].parent == i && basins[i].period > 1 && basins[i].id == 0 &&
          (largest == NULL || basins[i].area > largest->area))
        largest = &basins[i];
    }
    if (largest == NULL)
      return n;
    largest->id = ++n;
  }
}

void
gst_vloop_levels_find_regions (GstVloopLevels *levels,
    const GstVloopLoopPlan *plan, const gfloat *variances)
{
  const gint n_cells = gst_vloop_grid_get_size (&plan->grid);
  const gint min_area = MIN_AREA * n_cells;
  g_autofree gfloat *heights = g_new (gfloat, n_cells);
  g_autofree Basin *basins = g_new (Basin, n_cells);

  for (gint i = 0; i < n_cells; i++)
    heights[i] = sqrtf (variances[i]) + NOISE;
  gst_vloop_blur (heights, plan->grid.width, plan->grid.height,
      MAX (plan->grid.width, plan->grid.height) / 80);
  for (gint i = 0; i < n_cells; i++)
    basins[i] = (Basin){ i, 1, heights[i], plan->cells[i].period, 0 };

  /* What is small waits for the second round, as it may yet grow. */
  g_autoptr (GArray) edges = list_edges (plan, heights);
  for (gint round = 0; round < 2; round++) {
    for (guint k = 0; k < edges->len; k++) {
      const Edge *edge = &g_array_index (edges, Edge, k);
      Basin *a = find_basin (basins, edge->a),
            *b = find_basin (basins, edge->b);
      const gfloat low = MIN (a->sum / a->area, b->sum / b->area);
      const gfloat high = MAX (a->sum / a->area, b->sum / b->area);
      const gboolean is_alike = a->period == b->period &&
          edge->height > VALLEY * low && low > CONTRAST * high;

      if (a != b &&
          (round == 0 ? is_alike && edge->height > VALLEY * high
                      : is_alike || MIN (a->area, b->area) < min_area))
        join (a, b);
    }
  }

  levels->n_regions = number_basins (basins, n_cells, min_area);
  for (gint i = 0; i < n_cells; i++)
    levels->regions[i] = find_basin (basins, i)->id;
}
