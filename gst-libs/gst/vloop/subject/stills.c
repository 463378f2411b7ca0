/* Chooses the frame in which each subject is frozen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stills.h"

#include <math.h>
#include <string.h>

#define N_POINTS 64
#define N_TRIES 60 /* Frames. */

gint
gst_vloop_subject_get_intrusion (
    const GstVloopSubjects *self, const GstVloopSubject *subject, gint t)
{
  g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
      subject, t, FALSE);
  g_autofree GstVloopShape *grown = NULL;
  gint sum = 0;

  GST_VLOOP_FOREACH_SUBJECT (other, self) {
    const GstVloopShape *shape = gst_vloop_tube_get_shape (other->tube, t);

    if (other == subject || shape == NULL || gst_vloop_subject_stays (other) ||
        gst_vloop_box_get_gap (&shape->box, &matte->box) > GST_VLOOP_MAX_MARGIN)
      continue;
    if (grown == NULL)
      grown = gst_vloop_shape_move (
          matte, 0, 0, GST_VLOOP_MAX_MARGIN, &self->size);
    sum += gst_vloop_shape_get_overlap (grown, shape);
  }
  return sum;
}

/* Where something waits, the empty road may be what stands out. So this counts
 * only what reaches out of the zone, and would be cut off. */
static gint
get_overhang (
    const GstVloopSubjects *self, const GstVloopSubject *subject, gint t)
{
  g_autofree GstVloopShape *inner = gst_vloop_shape_move (
      subject->zone, 0, 0, GST_VLOOP_MAX_MARGIN, &self->size);
  g_autofree GstVloopShape *outer = gst_vloop_shape_move (
      inner, 0, 0, GST_VLOOP_MAX_MARGIN, &self->size);
  gint sum = 0;

  GST_VLOOP_FOREACH_SUBJECT (other, self) {
    const GstVloopShape *shape = gst_vloop_tube_get_shape (other->tube, t);

    if (shape != NULL && other != subject)
      sum += gst_vloop_shape_get_overlap (shape, outer) -
          gst_vloop_shape_get_overlap (shape, inner);
  }
  return sum;
}

/* It should be alone, sharp, and wholly in the picture. One that passes should
 * have its usual size and be in nobody's way, and one that stays its usual
 * look. */
static gfloat
get_still_cost (const GstVloopSubjects *self, const GstVloopSubject *subject,
    gint t, const guint8 *n_paths, gfloat usual)
{
  const GstVloopTube *tube = subject->tube;
  const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);
  const gfloat late = (t - tube->first + 0.5f) / tube->shapes->len - 0.5f;
  const gint in_the_way = subject->is_waiting
      ? get_overhang (self, subject, t)
      : gst_vloop_subject_get_intrusion (self, subject, t);
  gfloat cost = late * late + 20 * in_the_way / usual;

  if (gst_vloop_subject_stays (subject))
    return cost + 2 * gst_vloop_tube_get_area (tube, t) / usual;
  if (shape == NULL)
    return G_MAXFLOAT;

  gint entries[N_POINTS];
  const gint n = gst_vloop_shape_sample (shape, &self->size, entries, N_POINTS);
  for (gint i = 0; i < n; i++)
    cost += 2.0f * (n_paths[entries[i]] > 1) / n;
  return cost + fabsf (shape->area / usual - 1) +
      gst_vloop_box_is_at_edge (&shape->box, &self->size);
}

/* How many subjects ever cover each entry. */
static guint8 *
count_paths (const GstVloopSubjects *self)
{
  const gint area = gst_vloop_grid_get_size (&self->size);
  g_autofree guint8 *map = g_malloc (area);
  guint8 *counts = g_malloc0 (area);

  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    memset (map, 0, area);
    gst_vloop_tube_paint (subject->tube, map, &self->size, 1);
    gst_vloop_shape_paint (subject->zone, map, &self->size, 1);
    for (gint i = 0; i < area; i++)
      counts[i] = MIN (counts[i] + map[i], 2);
  }
  return counts;
}

/* One that is there from the first frame to the last is what was filmed, except
 * in a crowd, where others would run through it if it stood still. */
static gboolean
is_lasting (const GstVloopSubjects *self, const GstVloopSubject *subject)
{
  return !gst_vloop_subject_stays (subject) &&
      (gint) subject->tube->shapes->len == self->n_frames;
}

void
gst_vloop_subjects_choose_stills (GstVloopSubjects *self)
{
  g_autofree guint8 *n_paths = count_paths (self);

  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    const GstVloopTube *tube = subject->tube;
    const gfloat usual = MAX (
        gst_vloop_tube_get_usual_area (tube), MAX (subject->zone->area, 1));
    gfloat lowest = G_MAXFLOAT;

    for (gint t = tube->first; t < gst_vloop_tube_get_end (tube);
         t += tube->shapes->len / N_TRIES + 1) {
      const gfloat cost = get_still_cost (self, subject, t, n_paths, usual);

      if (cost < lowest) {
        lowest = cost;
        subject->still = t;
      }
    }
    subject->is_in_still = gst_vloop_subject_stays (subject) ||
        (is_lasting (self, subject) && !gst_vloop_subjects_are_crowd (self));
  }
}

void
gst_vloop_subjects_take_still_from (GstVloopSubjects *self, gint t)
{
  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    subject->is_in_still = gst_vloop_subject_stays (subject) ||
        gst_vloop_tube_get_shape (subject->tube, t) != NULL;
    if (subject->is_in_still)
      subject->still = t;
  }
}

static gint
find_fullest_frame (const GstVloopSubjects *self)
{
  gint best = 0, most = 0;

  for (gint t = 0; t < self->n_frames; t++) {
    gint sum = 0;

    GST_VLOOP_FOREACH_SUBJECT (subject, self)
      sum += gst_vloop_tube_get_area (subject->tube, t);
    if (sum > most) {
      most = sum;
      best = t;
    }
  }
  return best;
}

static gboolean
has_room (const GstVloopSubjects *self, const GstVloopSubject *subject)
{
  const GstVloopShape *own = gst_vloop_tube_get_shape (
      subject->tube, subject->still);

  GST_VLOOP_FOREACH_SUBJECT (other, self) {
    g_autofree GstVloopShape *matte = gst_vloop_subject_get_matte (
        other, other->still, TRUE);

    if (other->is_in_still &&
        gst_vloop_shape_is_near (own, matte, GST_VLOOP_MAX_MARGIN, &self->size))
      return FALSE;
  }
  return gst_vloop_subject_get_intrusion (self, subject, subject->still) == 0;
}

void
gst_vloop_subjects_fill_still (GstVloopSubjects *self)
{
  /* Those who touch must be frozen together. */
  if (self->list->len > 1)
    gst_vloop_subjects_take_still_from (self, find_fullest_frame (self));
  GST_VLOOP_FOREACH_SUBJECT (subject, self)
    subject->is_in_still = subject->is_in_still || has_room (self, subject);
}
