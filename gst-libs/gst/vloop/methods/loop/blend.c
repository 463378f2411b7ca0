/* Gradient-domain blending of a loop's seams and wraps.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "blend.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/table.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/poisson.h>
#include <string.h>

#include "cells.h"

#define N_COMPONENTS 3

/* With distances in cells of 4 proxy pixels, and times in frames of 1/30 s. */
#define SCREENING 0.002f
#define TIME_WEIGHT 1.0f
/* Pulls the correction to nothing as it nears a still cell. */
#define STILL_SCREENING 8.0f
#define N_CYCLES 1

typedef struct
{
  const GstVloopLoopPlan *plan;
  const GstVloopProxy *proxy;
  GstVloopJob *job;
  gint n_cells;
  gfloat time_weight;
  gint16 *correction;
  /* By the mask. What is beside such a cell need not match it. */
  const guint8 *is_hidden;

  /* For the component being solved. */
  gint component;
  gfloat *means; /* [frame of the clip][cell] */
  gfloat *rhs;
  const gfloat *solution;
} Blend;

static void
average_frame (guint t, guint worker, gpointer data)
{
  const Blend *self = data;
  const GstVloopGrid *grid = &self->plan->grid;

  for (gint row = 0; row < grid->height; row++)
    gst_vloop_cells_average (self->proxy, grid, row, t, self->component,
        self->means + (gsize) t * self->n_cells + row * grid->width);
}

/* What @cell would show with @taps. */
static inline gfloat
look (const Blend *self, const GstVloopTaps *taps, gint cell)
{
  gfloat sum = 0;

  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++)
    sum += taps->weights[k] *
        self->means[(gsize) taps->frames[k] * self->n_cells + cell];
  return sum / GST_VLOOP_WEIGHT_ONE;
}

/* Across a seam the step should be the mean of the steps that the two sides'
 * own frames have there. */
static void
add_seams (const Blend *self, const GstVloopTaps *taps, gfloat *rhs)
{
  const gint width = self->plan->grid.width;

  for (gint cell = 0, x = 0; cell < self->n_cells;
       cell++, x = x + 1 < width ? x + 1 : 0) {
    const gint others[2] = { x + 1 < width ? cell + 1 : cell,
      cell + width < self->n_cells ? cell + width : cell };

    for (gint i = 0; i < 2; i++) {
      const GstVloopTaps *here = &taps[cell], *there = &taps[others[i]];

      if (memcmp (here, there, sizeof *here) == 0 || self->is_hidden[cell] ||
          self->is_hidden[others[i]])
        continue;

      gfloat excess = (look (self, there, cell) - look (self, here, cell) +
                          look (self, there, others[i]) -
                          look (self, here, others[i])) /
          2;
      rhs[cell] += excess;
      rhs[others[i]] -= excess;
    }
  }
}

static gfloat
look_at (const Blend *self, gint place, gint cell)
{
  const GstVloopMoment moment = { place, place, 0 };
  const GstVloopTaps taps = gst_vloop_moment_get_taps (
      &moment, self->plan->parent.clip_frames);

  return look (self, &taps, cell);
}

/* The part of a cell's step from @before to @after that is the work of its
 * fade, and not of the clip's own motion. */
static gfloat
get_wrap_excess (const Blend *self, const GstVloopMoment *before,
    const GstVloopMoment *after, gint cell)
{
  const gboolean wrapped = after->arriving < before->arriving;
  const gint faded = after->weight -
      (wrapped ? before->weight - GST_VLOOP_WEIGHT_ONE : before->weight);
  const gint end = self->plan->parent.clip_frames * GST_VLOOP_SUBFRAMES;
  const GstVloopMoment *at =
      wrapped || after->weight < GST_VLOOP_WEIGHT_ONE ? after : before;

  if (faded == 0 || at->leaving >= end)
    return 0;
  return (look_at (self, at->arriving, cell) -
             look_at (self, at->leaving, cell)) *
      faded / GST_VLOOP_WEIGHT_ONE;
}

static void
add_wraps (const Blend *self, guint n, gfloat *rhs)
{
  const GstVloopCellLoop *loops = self->plan->cells;
  const guint length = self->plan->parent.length;
  GstVloopMoment moments[3];

  for (gint cell = 0; cell < self->n_cells; cell++) {
    if (cell == 0 ||
        !gst_vloop_cell_loop_is_equal (&loops[cell], &loops[cell - 1])) {
      for (guint i = 0; i < 3; i++)
        moments[i] = gst_vloop_cell_loop_get_moment (
            &loops[cell], length, (n + length - 1 + i) % length);
    }
    /* A morph does not change a cell's colour: it moves another one in. */
    const gfloat faded = self->plan->morphs != NULL
        ? 1 - self->plan->morphs[cell] / (gfloat) G_MAXUINT8
        : 1;
    rhs[cell] += self->time_weight * faded *
        (get_wrap_excess (self, &moments[1], &moments[2], cell) -
            get_wrap_excess (self, &moments[0], &moments[1], cell));
  }
}

/* The divergence of the sparse g_d, in eq. (3). */
static void
gather_frame (guint n, guint worker, gpointer data)
{
  const Blend *self = data;
  gfloat *rhs = self->rhs + (gsize) n * self->n_cells;
  g_autofree GstVloopTaps *taps = g_try_new (GstVloopTaps, self->n_cells);

  if (!gst_vloop_job_check_memory (self->job, taps != NULL))
    return;
  memset (rhs, 0, self->n_cells * sizeof *rhs);
  gst_vloop_loop_plan_get_taps (self->plan, n, taps);
  add_seams (self, taps, rhs);
  add_wraps (self, n, rhs);
}

static void
store_frame (guint n, guint worker, gpointer data)
{
  const Blend *self = data;
  const gfloat *solution = self->solution + (gsize) n * self->n_cells;
  gint16 *correction = self->correction +
      ((gsize) n * N_COMPONENTS + self->component) * self->n_cells;

  for (gint cell = 0; cell < self->n_cells; cell++) {
    gint value = solution[cell] * (1 << GST_VLOOP_MIX_BITS);

    correction[cell] = self->plan->cells[cell].period == 1
        ? 0
        : CLAMP (value, -GST_VLOOP_MAX_CORRECTION, GST_VLOOP_MAX_CORRECTION);
  }
}

guint64
gst_vloop_blend_get_size (const GstVloopLoopPlan *plan)
{
  return (guint64) plan->parent.length * gst_vloop_grid_get_size (&plan->grid) *
      N_COMPONENTS * sizeof (gint16);
}

static guint64
get_tables_size (const GstVloopLoopPlan *plan)
{
  guint64 scratch = plan->parent.length * GST_VLOOP_POISSON_NODE_BYTES +
      plan->parent.clip_frames * sizeof (gfloat);

  return gst_vloop_blend_get_size (plan) +
      scratch * gst_vloop_grid_get_size (&plan->grid);
}

gboolean
gst_vloop_blend_fits (const GstVloopLoopPlan *plan)
{
  return get_tables_size (plan) <= GST_VLOOP_MAX_BLEND_TABLES;
}

/* Scales the weights so that a correction reaches as far, in the picture and
 * in seconds, whatever the cell size and the frame rate. */
static GstVloopPoisson *
new_poisson (Blend *self, GError **error)
{
  const GstVloopLoopPlan *plan = self->plan;
  const gfloat size = (1 << (plan->grid.shift - self->proxy->shift)) / 4.0f;
  const gfloat rate = 1 /
      gst_vloop_frames_to_seconds (&plan->parent.clip_info, 30);
  g_autofree gfloat *screening = g_new (gfloat, self->n_cells);

  self->time_weight = TIME_WEIGHT * size * size *
      CLAMP (rate * rate, 0.01f, 100);
  for (gint cell = 0; cell < self->n_cells; cell++)
    screening[cell] = plan->cells[cell].period == 1 && !self->is_hidden[cell]
        ? STILL_SCREENING
        : SCREENING * size * size;
  return gst_vloop_poisson_new (plan->grid.width, plan->grid.height,
      plan->parent.length, self->time_weight, screening, error);
}

gint16 *
gst_vloop_blend_solve (const GstVloopLoopPlan *plan,
    const GstVloopProxy *scenery, GstVloopJob *job, GError **error)
{
  const guint length = plan->parent.length, n_frames = plan->parent.clip_frames;
  g_autofree guint8 *is_hidden = gst_vloop_cells_find_hidden (
      &plan->grid, plan->mask);
  Blend self = { .plan = plan,
    .is_hidden = is_hidden,
    .proxy = scenery,
    .job = job,
    .n_cells = gst_vloop_grid_get_size (&plan->grid) };

  /* A saved plan may have a finer grid than would be chosen now. */
  if (get_tables_size (plan) > 4 * GST_VLOOP_MAX_BLEND_TABLES) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_TOO_LONG,
        _ ("A loop of %.4g s is too long to blend."),
        gst_vloop_frames_to_seconds (&plan->parent.clip_info, length));
    return NULL;
  }

  g_autoptr (GstVloopPoisson) poisson = new_poisson (&self, error);
  if (poisson == NULL)
    return NULL;

  gst_vloop_autotable gint16 *correction = self.correction =
      gst_vloop_table_alloc (1, gst_vloop_blend_get_size (plan));
  gst_vloop_autotable gfloat *means = self.means = gst_vloop_table_new (
      gfloat, (gsize) n_frames * self.n_cells);
  if (!gst_vloop_memory_check (correction != NULL && means != NULL, error))
    return NULL;

  self.rhs = gst_vloop_poisson_get_rhs (poisson);
  for (self.component = 0; self.component < N_COMPONENTS; self.component++) {
    if (!gst_vloop_job_run (job, n_frames, average_frame, &self, error) ||
        !gst_vloop_job_run (job, length, gather_frame, &self, error))
      return NULL;
    self.solution = gst_vloop_poisson_solve (poisson, N_CYCLES, job, error);
    if (self.solution == NULL ||
        !gst_vloop_job_run (job, length, store_frame, &self, error))
      return NULL;
    gst_vloop_job_report (job, (self.component + 1.0) / N_COMPONENTS);
  }
  return g_steal_pointer (&correction);
}
