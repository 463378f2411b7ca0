/* The flow that a loop is morphed by.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/render/morph.h>
#include <string.h>

#include "morphing.h"

#define ONE GST_VLOOP_SUBFRAMES
/* Shapes are bent towards each other for this long before a wrap, and let go
 * for as long after it. The dissolve is much shorter, so one flow serves for
 * all. */
#define REACH (GST_SECOND / 2)

struct _GstVloopMorphs
{
  const GstVloopLoopPlan *plan;
  gint n_cells;
  /* For each frame t, a motion for each cell, or %NULL where none is needed. */
  GstVloopMotion **wraps; /* From t + the main period back to t. */
  GstVloopMotion **steps; /* From t to t + 1. */
  guint n_tables;
  gint reach; /* In subframes. */
  GstVloopShifts *shifts;
};

typedef struct
{
  GstVloopMorphs *morphs;
  GstVloopMorpher *morpher;
} Task;

static gboolean
is_morphed (const GstVloopLoopPlan *plan, gint cell)
{
  return plan->morphs != NULL && plan->morphs[cell] > 0;
}

static gboolean
is_scaled (const GstVloopLoopPlan *plan, const GstVloopCellLoop *loop)
{
  const guint turn = plan->method == GST_VLOOP_METHOD_BOUNCE
      ? 2 * (loop->period - 1)
      : loop->period;

  return loop->period > 1 && plan->parent.length % turn != 0;
}

static gboolean
reserve (GstVloopMorphs *self, GstVloopMotion **motions)
{
  if (*motions == NULL) {
    *motions = g_try_new (GstVloopMotion, self->n_cells);
    self->n_tables++;
  }
  return *motions != NULL;
}

static gboolean
reserve_all (GstVloopMorphs *self)
{
  const GstVloopLoopPlan *plan = self->plan;
  gint first = G_MAXINT, end = 0;

  for (gint i = 0; i < self->n_cells; i++) {
    const GstVloopCellLoop *loop = &plan->cells[i];

    if (is_morphed (plan, i) && !reserve (self, &self->wraps[loop->start]))
      return FALSE;
    if (is_scaled (plan, loop)) {
      first = MIN (first, loop->start - loop->fade);
      end = MAX (end, loop->start + loop->period + loop->fade);
    }
  }
  for (gint t = first; t < MIN (end, (gint) plan->parent.clip_frames - 1);
       t++) {
    if (!reserve (self, &self->steps[t]))
      return FALSE;
  }
  return TRUE;
}

static void
measure_wrap (guint t, guint worker, gpointer data)
{
  const Task *task = data;

  if (task->morphs->wraps[t] != NULL)
    gst_vloop_morpher_measure (task->morpher, worker,
        t + task->morphs->plan->period, t, task->morphs->wraps[t], NULL, NULL);
}

/* Neighbouring frames are morphed wherever that makes them more alike. */
static void
measure_step (guint t, guint worker, gpointer data)
{
  const Task *task = data;
  const GstVloopGrid *grid = &task->morphs->plan->grid;
  const gint n_cells = task->morphs->n_cells;
  GstVloopMotion *motions = task->morphs->steps[t];

  if (motions == NULL)
    return;

  g_autofree gfloat *plain = g_new (gfloat, n_cells);
  g_autofree gfloat *morphed = g_new (gfloat, n_cells);
  gst_vloop_morpher_measure (
      task->morpher, worker, t, t + 1, motions, plain, morphed);
  gst_vloop_motions_confine (motions, grid, plain, morphed);
}

static gboolean
measure (GstVloopMorphs *self, const GstVloopProxy *proxy, gboolean is_far,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopMorpher) morpher = gst_vloop_morpher_new (
      proxy, &self->plan->grid, is_far, job, error);
  Task task = { self, morpher };

  return morpher != NULL &&
      gst_vloop_job_run (job, self->plan->parent.clip_frames,
          is_far ? measure_wrap : measure_step, &task, error);
}

GstVloopMorphs *
gst_vloop_morphs_new (const GstVloopLoopPlan *plan, const GstVloopProxy *proxy,
    GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopMorphs) self = g_new0 (GstVloopMorphs, 1);

  self->plan = plan;
  self->n_cells = gst_vloop_grid_get_size (&plan->grid);
  self->reach = ONE *
      CLAMP (gst_vloop_duration_to_frames (&plan->parent.clip_info, REACH), 1,
          MAX (plan->period / 2, 1));
  self->wraps = g_new0 (GstVloopMotion *, plan->parent.clip_frames);
  self->steps = g_new0 (GstVloopMotion *, plan->parent.clip_frames);
  self->shifts = g_new0 (GstVloopShifts, self->n_cells);
  if (!gst_vloop_memory_check (reserve_all (self), error))
    return NULL;
  if (self->n_tables > 0 &&
      !(measure (self, proxy, TRUE, job, error) &&
          measure (self, proxy, FALSE, job, error)))
    return NULL;
  return g_steal_pointer (&self);
}

void
gst_vloop_morphs_free (GstVloopMorphs *self)
{
  for (guint t = 0; t < self->plan->parent.clip_frames; t++) {
    g_free (self->wraps[t]);
    g_free (self->steps[t]);
  }
  g_free (self->wraps);
  g_free (self->steps);
  g_free (self->shifts);
  g_free (self);
}

guint64
gst_vloop_morphs_get_size (const GstVloopMorphs *self)
{
  return (guint64) self->n_tables * self->n_cells * sizeof (GstVloopMotion);
}

static void
shift_cell (const GstVloopMorphs *self, gint cell, const GstVloopMoment *moment,
    const GstVloopTaps *taps, GstVloopShifts *shifts)
{
  const GstVloopLoopPlan *plan = self->plan;
  const GstVloopCellLoop *loop = &plan->cells[cell];
  const gint since = moment->arriving - loop->start * ONE;
  /* In the second half of its period a cell makes ready for the next wrap. */
  const gboolean is_late = 2 * since >= loop->period * ONE;
  const gfloat at = 0.5f +
      (since - is_late * loop->period * ONE) / (2.0f * self->reach);
  const gfloat share = at < 0 ? 0 : (at > 1 ? 1 : at * at * (3 - 2 * at));
  gfloat wrap_x = 0, wrap_y = 0;

  if (is_morphed (plan, cell)) {
    const gfloat strength = plan->morphs[cell] / (gfloat) G_MAXUINT8;

    wrap_x = self->wraps[loop->start][cell].x * strength;
    wrap_y = self->wraps[loop->start][cell].y * strength;
  }

  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++) {
    const gboolean is_arriving = taps->frames[k] <= moment->arriving / ONE + 1;
    const gint place = is_arriving ? moment->arriving : moment->leaving;
    const GstVloopMotion *steps = place % ONE != 0 &&
            (guint) place / ONE < plan->parent.clip_frames
        ? self->steps[place / ONE]
        : NULL;
    const gfloat bend = (is_arriving && !is_late) - share;
    const gfloat lead = taps->frames[k] - (gfloat) place / ONE;

    shifts->x[k] = bend * wrap_x + (steps ? lead * steps[cell].x : 0);
    shifts->y[k] = bend * wrap_y + (steps ? lead * steps[cell].y : 0);
  }
}

GstVloopShifts *
gst_vloop_morphs_get_shifts (
    GstVloopMorphs *self, guint64 n, const GstVloopTaps *taps)
{
  if (self->n_tables == 0)
    return NULL;

  memset (self->shifts, 0, self->n_cells * sizeof *self->shifts);
  for (gint i = 0; i < self->n_cells; i++) {
    if (taps[i].weights[1] > 0 || is_morphed (self->plan, i)) {
      const GstVloopMoment moment = gst_vloop_loop_plan_get_moment (
          self->plan, i, n);

      shift_cell (self, i, &moment, &taps[i], &self->shifts[i]);
    }
  }
  return self->shifts;
}
