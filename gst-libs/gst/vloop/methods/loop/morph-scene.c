/* The flow that a loop is morphed by.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/portable.h>
#include <gst/vloop/render/morph.h>
#include <string.h>

#include "morphing.h"

#define ONE GST_VLOOP_SUBFRAMES
/* Shapes are warped towards each other for this long before a wrap, and let go
 * for as long after it. The dissolve is much shorter, so one flow serves for
 * all. */
#define REACH (GST_SECOND / 2)

struct _GstVloopMorphs
{
  const GstVloopLoopPlan *plan;
  gint n_cells;
  /* For each frame t, a motion for each cell, or %NULL where none is needed. */
  GPtrArray *wraps; /* From t + the main period back to t. */
  GPtrArray *steps; /* From t to t + 1. */
  guint n_tables;
  gint reach; /* In subframes. */
  GstVloopShifts *shifts;
};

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

/* Neighbouring frames are morphed only where that makes them more alike. */
static gboolean
measure (GstVloopMorphs *self, const GstVloopProxy *proxy, GstVloopJob *job,
    GError **error)
{
  const GstVloopLoopPlan *plan = self->plan;
  const gint n_frames = plan->parent.clip_frames;
  g_autofree guint8 *wraps = g_malloc0 (n_frames),
                    *steps = g_malloc0 (n_frames);
  gint first = G_MAXINT, end = 0;

  for (gint i = 0; i < self->n_cells; i++) {
    const GstVloopCellLoop *loop = &plan->cells[i];

    wraps[loop->start] |= is_morphed (plan, i);
    if (is_scaled (plan, loop)) {
      first = MIN (first, loop->start - loop->fade);
      end = MAX (end, loop->start + loop->period + loop->fade);
    }
  }
  for (gint t = 0; t < n_frames; t++) {
    steps[t] = t >= first && t < MIN (end, n_frames - 1);
    self->n_tables += wraps[t] + steps[t];
  }
  self->wraps = gst_vloop_measure_motions (
      proxy, &plan->grid, wraps, plan->period, FALSE, job, error);
  if (self->wraps != NULL)
    self->steps = gst_vloop_measure_motions (
        proxy, &plan->grid, steps, 0, TRUE, job, error);
  return self->steps != NULL;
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
  self->shifts = g_new0 (GstVloopShifts, self->n_cells);
  return measure (self, proxy, job, error) ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_morphs_free (GstVloopMorphs *self)
{
  g_clear_pointer (&self->wraps, g_ptr_array_unref);
  g_clear_pointer (&self->steps, g_ptr_array_unref);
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
  const gfloat share = at < 0 ? 0 : (at > 1 ? 1 : GST_VLOOP_SMOOTHSTEP (at));
  gfloat wrap_x = 0, wrap_y = 0;

  if (is_morphed (plan, cell)) {
    const gfloat strength = plan->morphs[cell] / (gfloat) G_MAXUINT8;
    const GstVloopMotion *wraps = self->wraps->pdata[loop->start];

    wrap_x = wraps[cell].x * strength;
    wrap_y = wraps[cell].y * strength;
  }

  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && taps->weights[k] > 0; k++) {
    const gboolean is_arriving = taps->frames[k] <= moment->arriving / ONE + 1;
    const gint place = is_arriving ? moment->arriving : moment->leaving;
    const GstVloopMotion *steps = place % ONE != 0 &&
            (guint) place / ONE < plan->parent.clip_frames
        ? self->steps->pdata[place / ONE]
        : NULL;
    const gfloat warp = (is_arriving && !is_late) - share;
    const gfloat lead = taps->frames[k] - (gfloat) place / ONE;

    shifts->x[k] = warp * wrap_x + (steps ? lead * steps[cell].x : 0);
    shifts->y[k] = warp * wrap_y + (steps ? lead * steps[cell].y : 0);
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
