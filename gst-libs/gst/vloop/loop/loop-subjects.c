/* Fits a loop's scenery and its subjects together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "loop-subjects.h"

#include <gst/vloop/subject/playback.h>

#include "labels.h"
#include "pixel.h"

/* The scenery's best period in each of these tenths of the clip is tried. */
#define FIRST_TENTH 4
#define SUBJECT_WEIGHT 2.0f /* Against the scenery's score. */

static gboolean
is_met (const GstVloopSubjects *self, const GstVloopShape *shape, gint t)
{
  gint overlap = 0;

  GST_VLOOP_FOREACH_SUBJECT (other, self) {
    g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
        other, t, FALSE);

    overlap += gst_vloop_shape_get_overlap (shape, matte);
  }
  return 3 * overlap > shape->area;
}

gboolean
gst_vloop_subjects_wrap_round (const GstVloopSubjects *self)
{
  const gint ends[] = { 0, self->n_frames - 1 };

  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    for (gint k = 0; k < 2; k++) {
      const GstVloopShape *shape = gst_vloop_tube_get_shape (
          subject->tube, ends[k]);

      if (shape != NULL &&
          2 * shape->area > gst_vloop_tube_get_usual_area (subject->tube) &&
          !is_met (self, shape, ends[1 - k]))
        return FALSE;
    }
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

/* A cell that a subject crosses must count as moving, to be woken, frozen and
 * packed with it. */
static void
wake_cells (GstVloopLoopPlan *plan)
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
  wake_cells (plan);
  return TRUE;
}
