/* The most static loop: a clean still (Liao et al. 2013, section 4.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/memory.h>
#include <gst/vloop/math/expansion.h>
#include <gst/vloop/math/filters.h>
#include <string.h>

#include "cells.h"
#include "levels.h"

#define N GST_VLOOP_N_STILLS
/* Seams against the distance from the median, both as mean squares. */
#define BETA 4.0f
/* A still from outside a cell's own loop pays this many times its distance. The
 * paper forbids it, but a passer-by may be in all of that loop. */
#define OUTSIDE 1.5f
#define N_SAMPLES 16 /* Of a loop, for its variance. */

typedef struct
{
  const GstVloopLoopPlan *plan;
  const GstVloopProxy *proxy;
  gsize n_cells;
  guint frames[N], n_frames;
  gint32 *costs; /* [label][cell] */
  gfloat *between; /* [cell][label][label] */
  const guint16 *stills;
  gfloat *variances, *apart;
} Still;

guint
gst_vloop_levels_list_stills (const GstVloopLoopPlan *plan, guint frames[N])
{
  const guint n_frames = plan->parent.clip_frames;
  const guint n = plan->still_is_chosen ? 1 : MIN (N, n_frames);

  frames[0] = plan->still;
  for (guint k = 1; k < n; k++)
    frames[k] = (plan->still + k * n_frames / n) % n_frames;
  return n;
}

/* The proxy's rows that a row of cells covers: luma, and then chroma. */
static gint
get_row (const Still *self, gint row, gint i)
{
  const gint size = self->proxy->width / self->plan->grid.width;

  return i < size ? row * size + i
                  : self->proxy->height + row * size / 2 + i - size;
}

static void
cost_row (guint row, guint worker, gpointer data)
{
  const Still *self = data;
  const GstVloopProxy *proxy = self->proxy;
  const GstVloopGrid *grid = &self->plan->grid;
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
      const GstVloopCellLoop *loop = &self->plan->cells[cell];
      gfloat sum = 0;

      for (gint i = 0; i < size; i++)
        sum += sums[l][x * size + i];
      if (self->frames[l] - loop->start >= loop->period)
        sum *= OUTSIDE;
      self->costs[l * self->n_cells + cell] = 16 * sum / (size * size);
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

  return 16 * BETA *
      (between[0] + between[(down ? self->plan->grid.width : 1) * N * N]);
}

static void
measure_cell (const Still *self, gint row, gint column)
{
  const gint cell = row * self->plan->grid.width + column;
  const gint size = self->proxy->width / self->plan->grid.width;
  const GstVloopCellLoop *loop = &self->plan->cells[cell];
  gint64 spread = 0, apart = 0;

  for (gint y = row * size; y < (row + 1) * size; y++) {
    const guint8 *still = gst_vloop_proxy_get_row (
                              self->proxy, self->stills[cell], y) +
        column * size;
    gint sums[GST_VLOOP_PROXY_ALIGN] = { 0 }, squares = 0;

    for (gint k = 0; k < N_SAMPLES; k++) {
      const guint8 *own = gst_vloop_proxy_get_row (self->proxy,
                              loop->start + k * loop->period / N_SAMPLES, y) +
          column * size;

      for (gint x = 0; x < size; x++) {
        sums[x] += own[x] - still[x];
        squares += (own[x] - still[x]) * (own[x] - still[x]);
      }
    }
    apart += squares;
    spread += (gint64) squares * N_SAMPLES;
    for (gint x = 0; x < size; x++)
      spread -= (gint64) sums[x] * sums[x];
  }
  self->variances[cell] = (gfloat) spread /
      (N_SAMPLES * N_SAMPLES * size * size);
  self->apart[cell] = (gfloat) apart / (N_SAMPLES * size * size);
}

static void
measure_row (guint row, guint worker, gpointer data)
{
  for (gint x = 0; x < ((const Still *) data)->plan->grid.width; x++)
    measure_cell (data, row, x);
}

gboolean
gst_vloop_levels_choose_stills (GstVloopLevels *levels,
    const GstVloopLoopPlan *plan, const GstVloopProxy *proxy, gfloat *variances,
    gfloat *apart, GstVloopJob *job, GError **error)
{
  const gsize n_cells = gst_vloop_grid_get_size (&plan->grid);
  g_autofree gint32 *costs = g_try_new (gint32, N * n_cells);
  g_autofree gfloat *between = g_try_new (gfloat, n_cells * N * N);
  g_autofree guint8 *fixed = g_new (guint8, n_cells);
  Still self = { plan, proxy, n_cells, { 0 }, 0, costs, between, levels->stills,
    variances, apart };

  if (costs == NULL || between == NULL) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }
  self.n_frames = gst_vloop_levels_list_stills (plan, self.frames);
  for (gsize i = 0; i < n_cells; i++)
    fixed[i] = plan->cells[i].period == 1;

  const GstVloopField field = { plan->grid.width, plan->grid.height,
    self.n_frames, costs, fixed, get_seam, &self };
  if (!gst_vloop_job_run (job, plan->grid.height, cost_row, &self, error) ||
      !gst_vloop_field_sweep (&field, levels->stills, 0, job, error) ||
      !gst_vloop_field_sweep (&field, levels->stills, 1, job, error))
    return FALSE;
  for (gsize i = 0; i < n_cells; i++)
    levels->stills[i] = self.frames[levels->stills[i]];
  return gst_vloop_job_run (job, plan->grid.height, measure_row, &self, error);
}
