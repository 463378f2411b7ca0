/* The cost of the best whole-picture cut for every period.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "analysis.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/motion/distance.h>

/* A long clip tries fewer start frames for each period, so that the number of
 * comparisons stops growing with the square of its length. */
#define COMPARISONS 30000
#define MIN_STARTS 8
/* A step at a mask's edge, against one of the same height at the cut. */
#define EDGE_WEIGHT 1.0f

typedef struct
{
  GstVloopAnalysis *analysis;
  const GstVloopSamples *samples;
  const GstVloopMaskEdge *edge;
} Task;

static gfloat
get_edge_cost (const Task *self, gint start, gint period)
{
  return self->edge != NULL
      ? EDGE_WEIGHT * gst_vloop_mask_edge_get_step (self->edge, start, period)
      : 0;
}

static void
measure_period (guint task, guint worker, gpointer data)
{
  const Task *self = data;
  GstVloopAnalysis *analysis = self->analysis;
  const gint n_frames = analysis->n_frames, period = task + 1;
  const gint n_starts = MAX (COMPARISONS / n_frames, MIN_STARTS);
  const gint step = (n_frames - period + n_starts - 1) / n_starts;
  gfloat before = gst_vloop_samples_get_distance (self->samples, 0, period);
  gfloat lowest = before + get_edge_cost (self, 0, period), sum = before;
  gint n = 1;

  /* The longest period has only that one pair of frames to go by. */
  for (gint start = 1; start + period < n_frames; start += step, n++) {
    if (step > 1 && start > 1)
      before = gst_vloop_samples_get_distance (
          self->samples, start - 1, start + period - 1);

    gfloat at = gst_vloop_samples_get_distance (
        self->samples, start, start + period);
    const gfloat cost = (before + at) / 2 + get_edge_cost (self, start, period);
    if (start == 1 || cost < lowest) {
      lowest = cost;
      analysis->best_starts[period] = start;
    }
    sum += at;
    before = at;
  }
  analysis->best.costs[period] = lowest;
  analysis->mean.costs[period] = sum / n;
}

static void
finish_curve (GstVloopCurve *curve, gint n_frames)
{
  curve->n_frames = n_frames;
  /* Nothing is known of the frame after the last. */
  curve->costs[n_frames] = curve->costs[n_frames - 1];
  /* The steep rise over the shortest periods is no part of the trend. */
  gst_vloop_fit_line (curve->costs, MAX (n_frames / 5, 1), n_frames,
      &curve->slope, &curve->intercept);
}

gboolean
gst_vloop_analysis_measure_cuts (GstVloopAnalysis *self,
    const GstVloopProxy *proxy, const GstVloopMaskEdge *edge, GstVloopJob *job,
    GError **error)
{
  const gint n = self->n_frames, size = self->width * self->height;
  g_autofree guint8 *mask = g_new (guint8, size);

  for (gint i = 0; i < size; i++)
    mask[i] = self->classes[i] == GST_VLOOP_CLASS_LOOPABLE;

  g_autoptr (GstVloopSamples)
      samples = gst_vloop_samples_new (proxy, mask, error);
  Task task = { self, samples, edge };
  self->best.costs = g_new0 (gfloat, n + 1);
  self->mean.costs = g_new0 (gfloat, n + 1);
  self->best_starts = g_new0 (guint, n + 1);
  if (samples == NULL ||
      !gst_vloop_job_run (job, n - 1, measure_period, &task, error))
    return FALSE;
  finish_curve (&self->best, n);
  finish_curve (&self->mean, n);
  return TRUE;
}
