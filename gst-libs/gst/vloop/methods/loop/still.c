/* The one picture that everything frozen shows (Liao et al. 2013, section 4.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "still.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/refcount.h>
#include <gst/vloop/math/expansion.h>
#include <gst/vloop/math/filters.h>
#include <gst/vloop/subject/fill.h>
#include <gst/vloop/subject/layers.h>

#include "cells.h"

#define N GST_VLOOP_N_STILLS
#define CELL_SHIFT 3
/* Seams against the distance from the median, both as mean squares. The median
 * of something that sways, such as a flame, is no pose that it ever has, and
 * cheap seams would let it be pieced together. */
#define BETA 16.0f
#define COST_SCALE 8 /* Keeps any seam below GST_VLOOP_MAX_COST. */
/* Other frames than the base pay this many times their distance, and this much
 * more. The parts of a loop that never move show the base, so the less the
 * still departs from it, the better they fit together. */
#define OTHER_FACTOR 1.25f
#define OTHER_COST 2.0f

typedef struct
{
  const GstVloopGrid *grid;
  const GstVloopProxy *proxy;
  gsize n_cells;
  guint frames[N], n_frames;
  gint32 *costs; /* [label][cell] */
  gfloat *between; /* [cell][label][label] */
} Still;

guint
gst_vloop_still_list_frames (
    guint n_frames, guint base, gboolean is_chosen, guint frames[N])
{
  const guint n = is_chosen ? 1 : MIN (N, n_frames);

  for (guint k = 0; k < n; k++)
    frames[k] = (base + k * n_frames / n) % n_frames;
  return n;
}

/* The proxy's rows that a row of cells covers: luma, and then chroma. */
static gint
get_row (const Still *self, gint row, gint i)
{
  const gint size = self->proxy->width / self->grid->width;

  return i < size ? row * size + i
                  : self->proxy->height + row * size / 2 + i - size;
}

static void
cost_row (guint row, guint worker, gpointer data)
{
  const Still *self = data;
  const GstVloopProxy *proxy = self->proxy;
  const GstVloopGrid *grid = self->grid;
  const gint size = proxy->width / grid->width, n = self->n_frames;
  guint32 sums[N][GST_VLOOP_PROXY_MAX_SIDE] = { { 0 } };
  gfloat errors[GST_VLOOP_PROXY_MAX_SIDE];

  for (gint i = 0; i < size * 3 / 2; i++) {
    guint8 medians[GST_VLOOP_PROXY_MAX_SIDE];
    const guint8 *rows[N];

    for (gint l = 0; l < n; l++)
      rows[l] = gst_vloop_proxy_get_row (
          proxy, self->frames[l], get_row (self, row, i));
    gst_vloop_find_medians (medians, rows, n, proxy->width);
    for (gint l = 0; l < n; l++)
      proxy->kernels->add_ssd (sums[l], rows[l], medians, proxy->width);
  }

  for (gint l = 0; l < n; l++) {
    for (gint x = 0; x < grid->width; x++) {
      const gsize cell = row * grid->width + x;
      gfloat sum = 0;

      for (gint i = 0; i < size; i++)
        sum += sums[l][x * size + i];
      sum /= size * size;
      self->costs[l * self->n_cells + cell] = COST_SCALE *
          (l > 0 ? OTHER_FACTOR * sum + OTHER_COST : sum);
    }
    for (gint other = 0; other < l; other++) {
      gst_vloop_cells_compare (
          proxy, grid, row, self->frames[l], self->frames[other], errors);
      for (gint x = 0; x < grid->width; x++)
        self->between[((gsize) (row * grid->width + x) * N + l) * N + other] =
            errors[x];
    }
  }
}

/* Section 3.2, case 1. */
static gint32
get_seam (gint cell, gboolean down, guint label, guint other_label,
    gconstpointer data)
{
  const Still *self = data;
  const gfloat *between = self->between + (gsize) cell * N * N +
      MAX (label, other_label) * N + MIN (label, other_label);

  return COST_SCALE * BETA *
      (between[0] + between[(down ? self->grid->width : 1) * N * N]);
}

GstVloopStillMap *
gst_vloop_still_map_alloc (const GstVloopGrid *grid)
{
  GstVloopStillMap *self = g_atomic_rc_box_alloc0 (
      sizeof *self + gst_vloop_grid_get_size (grid) * sizeof *self->frames);

  self->grid = *grid;
  return self;
}

GstVloopStillMap *
gst_vloop_still_map_new (const GstVloopProxy *proxy, guint base,
    gboolean is_chosen, GstVloopJob *job, GError **error)
{
  const GstVloopGrid grid = gst_vloop_cells_get_grid (proxy, CELL_SHIFT);
  const gsize n_cells = gst_vloop_grid_get_size (&grid);
  g_autoptr (GstVloopStillMap) map = gst_vloop_still_map_alloc (&grid);
  g_autofree gint32 *costs = g_try_new (gint32, N * n_cells);
  g_autofree gfloat *between = g_try_new (gfloat, n_cells * N * N);
  Still self = { &grid, proxy, n_cells, { 0 }, 0, costs, between };

  if (!gst_vloop_memory_check (costs != NULL && between != NULL, error))
    return NULL;
  self.n_frames = gst_vloop_still_list_frames (
      gst_vloop_proxy_get_n_frames (proxy), base, is_chosen, self.frames);

  const GstVloopField field = { grid.width, grid.height, self.n_frames, costs,
    NULL, get_seam, &self };
  if (!gst_vloop_job_run (job, grid.height, cost_row, &self, error) ||
      !gst_vloop_field_sweep (&field, map->frames, 0, job, error) ||
      !gst_vloop_field_sweep (&field, map->frames, 1, job, error))
    return NULL;
  for (gsize i = 0; i < n_cells; i++)
    map->frames[i] = self.frames[map->frames[i]];
  return g_steal_pointer (&map);
}

GST_VLOOP_DEFINE_REF (GstVloopStillMap, gst_vloop_still_map, NULL)

guint
gst_vloop_still_map_get_frame (
    const GstVloopStillMap *self, const GstVloopGrid *grid, gint cell)
{
  const gint x = (2 * (cell % grid->width) + 1) << (grid->shift - 1);
  const gint y = (2 * (cell / grid->width) + 1) << (grid->shift - 1);

  return self->frames[gst_vloop_grid_find_cell (&self->grid, x, y)];
}

GBytes *
gst_vloop_still_draw (const GstVloopStillMap *map,
    const GstVloopSubjects *subjects, const GstVideoInfo *layout,
    const GstVloopFrameStore *sources, GstVloopWorkers *workers, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&map->grid);
  g_autofree GstVloopTaps *taps = g_new (GstVloopTaps, n_cells);
  g_autofree guint8 *pixels = g_try_malloc0 (layout->size);

  if (!gst_vloop_memory_check (pixels != NULL, error))
    return NULL;

  g_autoptr (GstVloopFill) fill = NULL;
  if (subjects != NULL) {
    fill = gst_vloop_fill_new (subjects, &map->grid, FALSE, workers, error);
    if (fill == NULL)
      return NULL;
  }

  g_autoptr (GstVloopCompositor) compositor = gst_vloop_compositor_new (
      layout, &map->grid, workers, error);
  if (compositor == NULL)
    return NULL;
  for (gint i = 0; i < n_cells; i++)
    taps[i] = (GstVloopTaps){ { map->frames[i] }, { GST_VLOOP_WEIGHT_ONE } };
  if (fill != NULL)
    gst_vloop_fill_apply (fill, taps, NULL);
  gst_vloop_compositor_draw (compositor, sources, taps, NULL, NULL, pixels);
  if (subjects != NULL)
    gst_vloop_layers_draw_still (subjects, sources, layout, pixels, workers);
  return g_bytes_new_take (g_steal_pointer (&pixels), layout->size);
}
