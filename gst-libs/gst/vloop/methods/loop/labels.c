/* Candidate loops, and choosing one of them for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "labels.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

/* Half the shortest usual fade. A cell's own is FADE_BASE of that, and
 * FADE_GROWTH more for each usual step that its wrap has to bridge. */
#define FADE (GST_SECOND / 15)
#define FADE_BASE 0.5f
#define FADE_GROWTH 0.4f
#define FADE_LIMIT 5.0f

/* How hard the wraps are led across the picture, in a cell's mean cost; how far
 * the lead overshoots, since seams pull both ends in; and the largest wrap, in
 * usual steps, that counts as more visible than a smaller one. */
#define STAGGER 2.0f
#define STAGGER_REACH 1.3f
#define STAGGER_MAX_WRAP 2.0f

/* Start frames spread evenly over all that leave room for the fade. The paper
 * takes those nearest the best cut, but the further apart the wraps are, the
 * less any one frame gives the loop away. */
void
gst_vloop_labels_add (GArray *labels, const GstVloopAnalysis *analysis,
    guint period, guint n_starts)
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
void
gst_vloop_labels_start (const GstVloopCosts *costs, guint16 *choices)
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

gboolean
gst_vloop_labels_improve (const GstVloopCosts *costs, guint n_sweeps,
    guint16 *choices, GstVloopJob *job, GError **error)
{
  gst_vloop_autotable gint32 *staggered = gst_vloop_table_new (
      gint32, (gsize) costs->n_labels * gst_vloop_grid_get_size (&costs->grid));
  const GstVloopField field = { costs->grid.width, costs->grid.height,
    costs->n_labels, staggered, costs->fixed, gst_vloop_costs_get_seam, costs };

  if (!gst_vloop_memory_check (staggered != NULL, error))
    return FALSE;

  stagger_costs (costs, staggered);
  for (guint sweep = 0; sweep < n_sweeps; sweep++) {
    if (!gst_vloop_field_sweep (&field, choices, sweep, job, error))
      return FALSE;
  }
  return TRUE;
}

/* A fade lasts about as long as the cell would take to change that much by
 * itself: the adaptive crossfade of Liao et al. 2013, section 7. */
void
gst_vloop_labels_fit_fades (GstVloopCellLoop *cells, const GstVloopGrid *grid,
    gfloat *sizes, gint n_frames)
{
  gst_vloop_blur (sizes, grid->width, grid->height, 2);
  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    GstVloopCellLoop *loop = &cells[i];
    gint room = MIN (loop->start, n_frames - loop->start - loop->period);
    gint fade = lroundf (
        loop->fade * MIN (FADE_BASE + FADE_GROWTH * sizes[i], FADE_LIMIT));

    loop->fade = MIN (fade, MIN (room, loop->period / 2));
  }
}
