/* The plan of a loop: a period and a start frame for each cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-plan.h"

#include <gst/vloop/core/describe.h>
#include <gst/vloop/core/timing.h>

#include "loop-scene.h"
#include "pixel.h"
#include "whole.h"

static void
loop_plan_clear (GstVloopPlan *plan)
{
  GstVloopLoopPlan *self = (GstVloopLoopPlan *) plan;

  g_free (self->cells);
  g_free (self->morphs);
  g_clear_pointer (&self->analysis, gst_vloop_analysis_unref);
}

/* The share of the picture whose period is @period. */
static gdouble
get_share (const GstVloopLoopPlan *self, guint period)
{
  const GstVideoInfo *info = &self->parent.clip_info;
  const gint size = 1 << self->grid.shift;
  gint n_pixels = 0;

  for (gint y = 0; y * size < info->height; y++) {
    for (gint x = 0; x * size < info->width; x++) {
      if (self->cells[y * self->grid.width + x].period == period)
        n_pixels += MIN (size, info->width - x * size) *
            MIN (size, info->height - y * size);
    }
  }
  return (gdouble) n_pixels / (info->width * info->height);
}

static void
loop_plan_describe (const GstVloopPlan *plan, GstStructure *stats)
{
  const GstVloopLoopPlan *self = (const GstVloopLoopPlan *) plan;

  gst_vloop_structure_ensure_array (stats, "periods");
  for (guint i = 0; i < G_N_ELEMENTS (self->periods); i++) {
    gdouble share = get_share (self, self->periods[i]);

    if (self->periods[i] > 1 && share > 0)
      gst_vloop_structure_append (stats, "periods",
          gst_structure_new ("period", "n-frames", G_TYPE_UINT,
              self->periods[i], "duration", G_TYPE_UINT64,
              gst_vloop_frame_to_time (&plan->clip_info, self->periods[i]),
              "share", G_TYPE_DOUBLE, share, NULL));
  }
  if (!self->is_whole_clip)
    gst_vloop_analysis_advise (self->analysis, stats);
  gst_structure_set (
      stats, "moving-share", G_TYPE_DOUBLE, 1 - get_share (self, 1), NULL);
}

static const GstVloopPlanClass loop_plan_class = {
  .clear = loop_plan_clear,
  .new_scene = gst_vloop_loop_scene_new,
  .describe = loop_plan_describe,
};

GstVloopPlan *
gst_vloop_loop_plan_new (const GstVloopClip *clip, const GstVloopParams *params,
    GstVloopAnalysis *analysis, GstVloopJob *job, GError **error)
{
  GstVloopLoopPlan *self = gst_vloop_plan_alloc (
      &loop_plan_class, sizeof *self, clip);
  g_autoptr (GstVloopPlan) plan = &self->parent;
  GstVloopPeriodRange range;

  if (!gst_vloop_params_check (params, error))
    return NULL;

  self->method = params->method;
  self->analysis = analysis != NULL && gst_vloop_analysis_fits (analysis, clip)
      ? gst_vloop_analysis_ref (analysis)
      : gst_vloop_analysis_new (clip, job, error);
  if (self->analysis == NULL ||
      !gst_vloop_period_range_init (&range, self->analysis, params, error))
    return NULL;

  self->is_whole_clip = clip->findings.is_loop &&
      range.longest == plan->clip_frames &&
      params->method != GST_VLOOP_METHOD_BOUNCE &&
      range.length % plan->clip_frames == 0;
  if (self->is_whole_clip)
    self->method = GST_VLOOP_METHOD_CUT;

  if (self->method != GST_VLOOP_METHOD_PIXEL || range.longest == 1)
    gst_vloop_solve_whole (self, clip->proxy, &range);
  else if (!gst_vloop_solve_pixels (
               self, clip, &range, params->effort, job, error))
    return NULL;
  return g_steal_pointer (&plan);
}

GstVloopPlan *
gst_vloop_plan_new (const GstVloopClip *clip, const GstVloopParams *params,
    GCancellable *cancellable, GError **error)
{
  static const GstVloopParams defaults = GST_VLOOP_PARAMS_INIT;

  g_return_val_if_fail (clip != NULL, NULL);

  if (params == NULL)
    params = &defaults;
  g_autoptr (GstVloopJob)
      job = gst_vloop_job_new (params->n_threads, cancellable);
  return gst_vloop_loop_plan_new (clip, params, NULL, job, error);
}

GstVloopMoment
gst_vloop_loop_plan_get_moment (
    const GstVloopLoopPlan *self, gint cell, guint n)
{
  const GstVloopCellLoop *loop = &self->cells[cell];

  return self->method == GST_VLOOP_METHOD_BOUNCE
      ? gst_vloop_cell_loop_get_bounce (loop, self->parent.length, n)
      : gst_vloop_cell_loop_get_moment (loop, self->parent.length, n);
}

void
gst_vloop_loop_plan_get_taps (
    const GstVloopLoopPlan *self, guint n, GstVloopTaps *taps)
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
