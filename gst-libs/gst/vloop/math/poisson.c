/* The screened Poisson equation over a looping video, by multigrid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "poisson.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <string.h>

#define N_RELAXATIONS 2
/* Below this many nodes, waking the workers costs more than it saves. */
#define MIN_PARALLEL_NODES 20000

enum
{
  X,
  Y,
  T,
  N_AXES
};

/* Every level is a finite-volume grid, so the narrow last cell that an odd
 * size leaves needs no special case. */
typedef struct
{
  gint n;
  gint shift; /* 1 if the next level joins this axis's cells in pairs. */
  gfloat *size; /* Of each cell, in finest cells. */
  gfloat *link; /* [i] joins cells i - 1 and i: weight over distance. */
} Axis;

typedef struct _Level Level;
struct _Level
{
  Axis axes[N_AXES];
  gfloat *screening; /* Summed over each cell's area. */
  gfloat *u;
  gfloat *rhs;
  Level *coarser;
};

struct _GstVloopPoisson
{
  Level finest;
};

/* One step of a cycle, shared out by frame. */
typedef struct
{
  const Level *level;
  gint first_frame;
  gfloat *scratch; /* Two rows for each worker. */
  gint scratch_size;
  GstVloopJob *job;
} Step;

static gsize
count_nodes (const Level *level)
{
  return (gsize) level->axes[X].n * level->axes[Y].n * level->axes[T].n;
}

static gsize
get_row_offset (const Level *level, gint t, gint y)
{
  return ((gsize) t * level->axes[Y].n + y) * level->axes[X].n;
}

static gfloat *
get_row (const Level *level, gint t, gint y)
{
  return level->u + get_row_offset (level, t, y);
}

static void
axis_init (
    Axis *self, const Axis *finer, gint n, gfloat weight, gboolean periodic)
{
  self->n = n;
  self->size = g_new0 (gfloat, n);
  self->link = g_new0 (gfloat, n + 1);

  for (gint i = 0; i < (finer ? finer->n : n); i++)
    self->size[finer ? i >> finer->shift : i] += finer ? finer->size[i] : 1;
  for (gint i = periodic && n > 1 ? 0 : 1; i < n; i++)
    self->link[i] = 2 * weight / (self->size[i] + self->size[(i + n - 1) % n]);
  self->link[n] = self->link[0];
}

/* Relaxing smooths the error only along the axes that are tightly coupled, so
 * only those are coarsened. */
static void
choose_shifts (Level *self, const gfloat weights[N_AXES])
{
  gfloat coupling[N_AXES], tightest = 0;

  for (gint a = 0; a < N_AXES; a++) {
    const Axis *axis = &self->axes[a];

    coupling[a] = axis->n > 1 ? weights[a] / (axis->size[0] * axis->size[0])
                              : 0;
    tightest = MAX (tightest, coupling[a]);
  }
  for (gint a = 0; a < N_AXES; a++)
    self->axes[a].shift = 2 * coupling[a] > tightest;
}

static gboolean
level_init (Level *self, const Level *finer, const gint sizes[N_AXES],
    const gfloat weights[N_AXES], const gfloat *screening)
{
  gint coarser_sizes[N_AXES];

  for (gint a = 0; a < N_AXES; a++)
    axis_init (&self->axes[a], finer ? &finer->axes[a] : NULL, sizes[a],
        weights[a], a == T);
  self->screening = g_try_new0 (gfloat, sizes[X] * sizes[Y]);
  self->u = gst_vloop_table_new (gfloat, count_nodes (self));
  self->rhs = gst_vloop_table_new (gfloat, count_nodes (self));
  if (self->screening == NULL || self->u == NULL || self->rhs == NULL)
    return FALSE;

  const Axis *from = finer ? finer->axes : self->axes;
  for (gint y = 0; y < from[Y].n; y++) {
    for (gint x = 0; x < from[X].n; x++)
      self->screening[(y >> from[Y].shift) * sizes[X] + (x >> from[X].shift)] +=
          screening[y * from[X].n + x];
  }
  if (count_nodes (self) == 1)
    return TRUE;

  choose_shifts (self, weights);
  for (gint a = 0; a < N_AXES; a++)
    coarser_sizes[a] = (sizes[a] + self->axes[a].shift) >> self->axes[a].shift;
  self->coarser = g_new0 (Level, 1);
  return level_init (
      self->coarser, self, coarser_sizes, weights, self->screening);
}

static void
level_clear (Level *self)
{
  if (self->coarser != NULL)
    level_clear (self->coarser);
  for (gint a = 0; a < N_AXES; a++) {
    g_free (self->axes[a].size);
    g_free (self->axes[a].link);
  }
  g_free (self->coarser);
  g_free (self->screening);
  gst_vloop_table_free (self->u);
  gst_vloop_table_free (self->rhs);
}

GstVloopPoisson *
gst_vloop_poisson_new (gint width, gint height, gint length, gfloat time_weight,
    const gfloat *screening, GError **error)
{
  const gint sizes[N_AXES] = { width, height, length };
  const gfloat weights[N_AXES] = { 1, 1, time_weight };
  g_autoptr (GstVloopPoisson) self = g_new0 (GstVloopPoisson, 1);

  if (!gst_vloop_memory_check (
          level_init (&self->finest, NULL, sizes, weights, screening), error))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_vloop_poisson_free (GstVloopPoisson *self)
{
  level_clear (&self->finest);
  g_free (self);
}

gfloat *
gst_vloop_poisson_get_rhs (GstVloopPoisson *self)
{
  return self->finest.rhs;
}

/* Writes a row's residual or, if @relax, the values that would zero it. The
 * row's own neighbours are read from a copy, padded at both ends, so that the
 * loop vectorises and never reads another thread's frame. */
static inline void
apply_stencil (const Level *level, gint t, gint y, gfloat *restrict copy,
    gfloat *restrict out, gboolean relax)
{
  const Axis *ax = &level->axes[X], *ay = &level->axes[Y],
             *at = &level->axes[T];
  const gfloat *rhs = level->rhs + get_row_offset (level, t, y);
  const gfloat *screening = level->screening + y * ax->n;
  /* Where there is no neighbour its link is 0, and any row will do. */
  const gfloat *above = y > 0 ? get_row (level, t, y - 1) : rhs;
  const gfloat *below = y + 1 < ay->n ? get_row (level, t, y + 1) : rhs;
  const gfloat *before = at->n > 1 ? get_row (level, (t + at->n - 1) % at->n, y)
                                   : rhs;
  const gfloat *after = at->n > 1 ? get_row (level, (t + 1) % at->n, y) : rhs;
  const gfloat duration = at->size[t], face = ay->size[y] * duration;
  const gfloat to_above = ay->link[y] * duration,
               to_below = ay->link[y + 1] * duration;
  const gfloat to_before = at->link[t] * ay->size[y],
               to_after = at->link[t + 1] * ay->size[y];
  const gfloat to_rows = to_above + to_below + to_before + to_after;
  const gfloat *link = ax->link, *size = ax->size;
  const gint n = ax->n;

  copy[0] = copy[n + 1] = 0;
  memcpy (copy + 1, get_row (level, t, y), n * sizeof *copy);
  for (gint x = 0; x < n; x++) {
    gfloat diagonal = screening[x] * duration + (link[x] + link[x + 1]) * face +
        to_rows * size[x];
    gfloat sum = rhs[x] +
        (link[x] * copy[x] + link[x + 1] * copy[x + 2]) * face +
        (to_above * above[x] + to_below * below[x] + to_before * before[x] +
            to_after * after[x]) *
            size[x];

    out[x] = relax ? sum / diagonal : sum - diagonal * copy[x + 1];
  }
}

static gfloat *
get_scratch (const Step *step, guint worker, gint row)
{
  return step->scratch + (2 * worker + row) * step->scratch_size;
}

static void
relax_frame (guint task, guint worker, gpointer data)
{
  const Step *step = data;
  const gint t = step->first_frame + 2 * task;

  for (gint y = 0; y < step->level->axes[Y].n; y++)
    apply_stencil (step->level, t, y, get_scratch (step, worker, 0),
        get_row (step->level, t, y), TRUE);
}

/* Sums the residual into frame @task of the coarser level, and zeroes its u. */
static void
restrict_frame (guint task, guint worker, gpointer data)
{
  const Step *step = data;
  const Level *fine = step->level, *coarse = fine->coarser;
  const Axis *axes = fine->axes;
  const gsize frame_bytes = get_row_offset (coarse, 1, 0) * sizeof (gfloat);
  const gint end = MIN ((gint) (task + 1) << axes[T].shift, axes[T].n);
  gfloat *restrict residual = get_scratch (step, worker, 1);

  memset (get_row (coarse, task, 0), 0, frame_bytes);
  memset (coarse->rhs + get_row_offset (coarse, task, 0), 0, frame_bytes);
  residual[axes[X].n] = 0;
  for (gint t = task << axes[T].shift; t < end; t++) {
    for (gint y = 0; y < axes[Y].n; y++) {
      gfloat *sum = coarse->rhs +
          get_row_offset (coarse, task, y >> axes[Y].shift);

      apply_stencil (
          fine, t, y, get_scratch (step, worker, 0), residual, FALSE);
      if (axes[X].shift) {
        for (gint x = 0; x < coarse->axes[X].n; x++)
          sum[x] += residual[2 * x] + residual[2 * x + 1];
      } else {
        for (gint x = 0; x < axes[X].n; x++)
          sum[x] += residual[x];
      }
    }
  }
}

/* The coarse cell that, besides its own, is nearest to fine cell @i. */
static gint
get_second_parent (
    const Axis *fine, const Axis *coarse, gint i, gboolean periodic)
{
  gint parent = fine->shift ? i / 2 + (i % 2 ? 1 : -1) : i;

  if (fine->shift && i + 1 == fine->n && i % 2 == 0)
    return i / 2; /* Alone in its coarse cell, it has the same centre. */
  return periodic ? (parent + coarse->n) % coarse->n
                  : CLAMP (parent, 0, coarse->n - 1);
}

/* Adds the coarser level's u to frame @task, interpolated linearly. */
static void
prolong_frame (guint task, guint worker, gpointer data)
{
  const Step *step = data;
  const Level *fine = step->level, *coarse = fine->coarser;
  const Axis *axes = fine->axes;
  const gint t0 = task >> axes[T].shift;
  const gint t1 = get_second_parent (&axes[T], &coarse->axes[T], task, TRUE);
  const gint n = coarse->axes[X].n;
  gfloat *restrict mixed = get_scratch (step, worker, 0) + 1;

  for (gint y = 0; y < axes[Y].n; y++) {
    const gint y0 = y >> axes[Y].shift;
    const gint y1 = get_second_parent (&axes[Y], &coarse->axes[Y], y, FALSE);
    const gfloat *a = get_row (coarse, t0, y0), *b = get_row (coarse, t0, y1);
    const gfloat *c = get_row (coarse, t1, y0), *d = get_row (coarse, t1, y1);
    gfloat *restrict u = get_row (fine, task, y);

    for (gint x = 0; x < n; x++)
      mixed[x] = (9 * a[x] + 3 * (b[x] + c[x]) + d[x]) * (1.0f / 16);
    if (!axes[X].shift) {
      for (gint x = 0; x < n; x++)
        u[x] += mixed[x];
      continue;
    }
    mixed[-1] = mixed[0];
    mixed[n] = mixed[n - 1];
    for (gint x = 0; x < axes[X].n / 2; x++) {
      u[2 * x] += 0.75f * mixed[x] + 0.25f * mixed[x - 1];
      u[2 * x + 1] += 0.75f * mixed[x] + 0.25f * mixed[x + 1];
    }
    if (axes[X].n % 2)
      u[axes[X].n - 1] += mixed[n - 1];
  }
}

static void
run_step (Step *step, gint n_tasks, GstVloopTaskFunc func)
{
  if (count_nodes (step->level) >= MIN_PARALLEL_NODES)
    gst_vloop_job_run (step->job, n_tasks, func, step, NULL);
  else
    gst_vloop_workers_run (NULL, n_tasks, func, step);
}

/* Even frames, then odd ones, so that no two neighbours change at once. In a
 * loop of odd length the last frame adjoins the first, and goes by itself. */
static void
relax (Step *step)
{
  const gint n = step->level->axes[T].n;

  for (gint i = 0; i < N_RELAXATIONS; i++) {
    for (step->first_frame = 0; step->first_frame < 2; step->first_frame++)
      run_step (step, n / 2, relax_frame);
    step->first_frame = n - 1;
    run_step (step, n % 2, relax_frame);
  }
}

static void
run_cycle (Step step)
{
  Step next = step;

  next.level = step.level->coarser;
  relax (&step);
  if (next.level == NULL)
    return;
  run_step (&step, next.level->axes[T].n, restrict_frame);
  run_cycle (next);
  run_step (&step, step.level->axes[T].n, prolong_frame);
  relax (&step);
}

const gfloat *
gst_vloop_poisson_solve (
    GstVloopPoisson *self, guint n_cycles, GstVloopJob *job, GError **error)
{
  /* Rounded up, so that workers share no cache line. */
  const gint row_size = GST_ROUND_UP_32 (self->finest.axes[X].n + 2) + 32;
  g_autofree gfloat *scratch = g_new (
      gfloat, 2 * row_size * gst_vloop_job_get_n_workers (job));
  Step step = { &self->finest, 0, scratch, row_size, job };
  gfloat *u = get_row (&self->finest, 0, 0);

  memset (u, 0, count_nodes (&self->finest) * sizeof *u);
  for (guint i = 0; i < n_cycles; i++)
    run_cycle (step);
  return gst_vloop_job_check (job, error) ? u : NULL;
}
