/* Fits a loop's scenery and its subjects together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "solvers.h"

#include <gst/vloop/subject/playback.h>

#include "labels.h"

/* The scenery's best period in each of these tenths of the clip is tried. */
#define FIRST_TENTH 4
#define SUBJECT_WEIGHT 2.0f /* Against the scenery's score. */
#define N_POINTS 128
#define NOISE 4 /* Grey levels. */

/* Whether what is at the clip's @end changes much more on the way to its other
 * end than in the steps next to it. */
static gboolean
jumps (const GstVloopSubjects *self, const GstVloopSubject *subject,
    const GstVloopProxy *proxy, gint end)
{
  const gint last = self->n_frames - 1, width = self->size.width;
  const gint steps[][2] = { { last, 0 }, { 0, 1 }, { last - 1, last } };
  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      subject, end, FALSE);
  gint entries[N_POINTS], sums[G_N_ELEMENTS (steps)] = { 0 };
  const gint n = gst_vloop_shape_sample (matte, &self->size, entries, N_POINTS);

  for (guint k = 0; k < G_N_ELEMENTS (steps); k++) {
    for (gint i = 0; i < n; i++) {
      const gint x = 2 * (entries[i] % width), y = 2 * (entries[i] / width);

      sums[k] += ABS (gst_vloop_proxy_get_row (proxy, steps[k][0], y)[x] -
          gst_vloop_proxy_get_row (proxy, steps[k][1], y)[x]);
    }
  }
  return sums[0] > 2 * MAX (sums[1], sums[2]) + NOISE * n;
}

gboolean
gst_vloop_subjects_wrap_round (
    const GstVloopSubjects *self, const GstVloopProxy *proxy)
{
  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    if (jumps (self, subject, proxy, 0) ||
        jumps (self, subject, proxy, self->n_frames - 1))
      return FALSE;
  }
  return TRUE;
}

gboolean
gst_vloop_choose_period_with_subjects (const GstVloopLoopPlan *plan,
    GstVloopTreater *treater, GstVloopPeriodRange *range, GstVloopJob *job,
    GError **error)
{
  const guint n_frames = plan->parent.clip_frames;
  const guint longest = MIN (range->longest,
      n_frames - 2 * gst_vloop_subjects_get_fade (plan->subjects));
  gfloat highest = -G_MAXFLOAT;
  gboolean is_moving = FALSE;
  guint best = 0;

  for (guint tenth = FIRST_TENTH; tenth < 10; tenth++) {
    const GstVloopPeriodRange part = {
      MAX (
          range->shortest, tenth > FIRST_TENTH ? n_frames * tenth / 10 + 1 : 0),
      MIN (longest, n_frames * (tenth + 1) / 10), 0
    };
    gfloat scenery, subjects;

    if (part.shortest > part.longest)
      continue;

    const guint period = gst_vloop_choose_main_period (
        plan->analysis, &part, &scenery);
    if (!gst_vloop_job_check (job, error) ||
        !gst_vloop_treater_rate (treater, period, &subjects, error))
      return FALSE;
    GST_DEBUG ("a period of %u scores %.2f, and %.2f for the subjects", period,
        scenery, subjects);
    if (scenery + SUBJECT_WEIGHT * subjects > highest) {
      highest = scenery + SUBJECT_WEIGHT * subjects;
      is_moving = gst_vloop_subjects_move (plan->subjects);
      best = period;
    }
  }
  if (is_moving)
    range->shortest = range->longest = best;
  return TRUE;
}

/* The longest part of the pass that repeats in it and is shorter than the clip,
 * unless that is much shorter. */
static gint
choose_cycle (const GstVloopLoopPlan *plan)
{
  const gint length = plan->parent.length ? plan->parent.length : plan->period;
  const gint n_frames = plan->parent.clip_frames;
  const gint longest = n_frames -
      2 * gst_vloop_subjects_get_fade (plan->subjects);

  for (gint cycle = MIN (length, longest); 3 * cycle >= n_frames; cycle--) {
    if (length % cycle == 0)
      return cycle;
  }
  return MIN (length, GST_VLOOP_MAX_FRAMES);
}

/* A cell that a subject crosses must count as moving, to be started, frozen and
 * packed with it. */
static void
activate_cells (GstVloopLoopPlan *plan)
{
  g_autofree guint8 *is_crossed = gst_vloop_subjects_find_cells (
      plan->subjects, &plan->grid);
  g_autoptr (GArray)
      labels = g_array_new (FALSE, FALSE, sizeof (GstVloopCellLoop));

  gst_vloop_labels_add (labels, plan->analysis, plan->period, 3);
  for (gint i = 0; i < gst_vloop_grid_get_size (&plan->grid); i++) {
    const guint period = plan->cells[i].period;

    if (is_crossed[i] &&
        (period == 1 || (plan->parent.length == 0 && period != plan->period)))
      plan->cells[i] = g_array_index (
          labels, GstVloopCellLoop, labels->len / 2);
  }
}

gboolean
gst_vloop_loop_plan_add_subjects (GstVloopLoopPlan *plan,
    GstVloopTreater *treater, GstVloopJob *job, GError **error)
{
  if (!gst_vloop_treater_apply (treater, choose_cycle (plan), job, error))
    return FALSE;
  activate_cells (plan);
  return TRUE;
}
