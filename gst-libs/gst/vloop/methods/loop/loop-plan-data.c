/* The plan of a loop: a period and a start frame for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-plan-data.h"

gboolean
gst_vloop_loop_plan_is_still (const GstVloopLoopPlan *self)
{
  if (gst_vloop_subjects_move (self->subjects))
    return FALSE;
  for (gint i = 0; i < gst_vloop_grid_get_size (&self->grid); i++) {
    if (self->cells[i].period > 1)
      return self->analysis->shares[GST_VLOOP_CLASS_UNCHANGING] >= 1;
  }
  return TRUE;
}

GstVloopMoment
gst_vloop_loop_plan_get_moment (
    const GstVloopLoopPlan *self, gint cell, guint64 n)
{
  const GstVloopCellLoop *loop = &self->cells[cell];

  if (self->parent.length == 0)
    return gst_vloop_cell_loop_get_moment (
        loop, loop->period, n % loop->period);
  return self->method == GST_VLOOP_METHOD_BOUNCE
      ? gst_vloop_cell_loop_get_bounce (loop, self->parent.length, n)
      : gst_vloop_cell_loop_get_moment (loop, self->parent.length, n);
}

guint
gst_vloop_loop_plan_find_rest (const GstVloopLoopPlan *self)
{
  const guint n_frames = MIN (self->parent.length, 2 * self->period);
  guint64 least = G_MAXUINT64;
  guint best = 0;

  for (guint n = 0; n < n_frames; n++) {
    guint64 mixed = 0;

    for (gint i = 0; i < gst_vloop_grid_get_size (&self->grid); i++) {
      const gint weight = gst_vloop_loop_plan_get_moment (self, i, n).weight;

      mixed += MIN (weight, GST_VLOOP_WEIGHT_ONE - weight);
    }
    if (mixed < least) {
      least = mixed;
      best = n;
    }
  }
  return best;
}

void
gst_vloop_loop_plan_get_taps (
    const GstVloopLoopPlan *self, guint64 n, GstVloopTaps *taps)
{
  for (gint i = 0; i < gst_vloop_grid_get_size (&self->grid); i++) {
    const GstVloopCellLoop *loop = &self->cells[i];

    if (i > 0 && gst_vloop_cell_loop_is_equal (loop, loop - 1)) {
      taps[i] = taps[i - 1];
      continue;
    }

    GstVloopMoment moment = gst_vloop_loop_plan_get_moment (self, i, n);
    taps[i] = gst_vloop_moment_get_taps (&moment, self->parent.clip_frames);
  }
}
