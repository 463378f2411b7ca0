/* People, vehicles and animals: where they are, and what a loop does with them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "subjects.h"

#include <gst/vloop/base/timing.h>
#include <string.h>

#include "background.h"

#define CROWD 5
#define MINOR 10 /* One that is this many times smaller does not count. */

static void
subject_clear (gpointer data)
{
  GstVloopSubject *subject = data;

  gst_vloop_tube_free (subject->tube);
  g_free (subject->zone);
  g_free (subject->core);
  g_free (subject->opacities);
}

GstVloopSubjects *
gst_vloop_subjects_new (const GstVloopClip *clip)
{
  GstVloopSubjects *self = g_new0 (GstVloopSubjects, 1);
  const guint64 second = gst_vloop_duration_to_frames (&clip->info, GST_SECOND);

  self->size = gst_vloop_map_size_from_proxy (clip->proxy);
  self->n_frames = gst_vloop_clip_get_n_frames (clip);
  self->second = CLAMP (second, 1, GST_VLOOP_MAX_FRAMES);
  self->cycle = 1;
  self->list = g_array_new (FALSE, TRUE, sizeof (GstVloopSubject));
  g_array_set_clear_func (self->list, subject_clear);
  return self;
}

void
gst_vloop_subjects_free (GstVloopSubjects *self)
{
  g_array_unref (self->list);
  g_free (self);
}

GstVloopSubject *
gst_vloop_subjects_add (GstVloopSubjects *self, GstVloopTube *tube,
    GstVloopShape *zone, GstVloopShape *core)
{
  const GstVloopSubject subject = {
    .tube = tube,
    .zone = zone != NULL ? zone : gst_vloop_shape_new (NULL, 0),
    .core = core != NULL ? core : gst_vloop_shape_new (NULL, 0),
    .still = tube->first,
    .opacities = g_malloc0 (tube->shapes->len),
    .wanted = GST_VLOOP_TREATMENT_AUTO,
    .n_bounces = 1,
  };

  g_array_append_val (self->list, subject);
  return &g_array_index (self->list, GstVloopSubject, self->list->len - 1);
}

gboolean
gst_vloop_subjects_are_crowd (const GstVloopSubjects *self)
{
  gint largest = 0, n = 0;

  GST_VLOOP_FOREACH_SUBJECT (subject, self)
    largest = MAX (largest, gst_vloop_tube_get_usual_area (subject->tube));
  GST_VLOOP_FOREACH_SUBJECT (subject, self)
    n += MINOR * gst_vloop_tube_get_usual_area (subject->tube) > largest;
  return n >= CROWD;
}

GstVloopShape *
gst_vloop_subject_get_matte (
    const GstVloopSubject *subject, gint t, gboolean is_tight)
{
  return gst_vloop_shape_unite (is_tight ? subject->core : subject->zone,
      gst_vloop_tube_get_shape (subject->tube, t));
}

void
gst_vloop_subjects_mark_cells (const GstVloopSubjects *self,
    const GstVloopShape *shape, gint margin, const GstVloopGrid *grid,
    guint8 *cells, guint8 value)
{
  const gint shift = grid->shift - self->size.shift;

  GST_VLOOP_FOREACH_RUN (run, shape) {
    const gint left = MAX (run->left - margin, 0) >> shift;
    const gint right = MIN (
        (run->right - 1 + margin) >> shift, grid->width - 1);
    const gint bottom = MIN ((run->y + margin) >> shift, grid->height - 1);

    for (gint y = MAX (run->y - margin, 0) >> shift; y <= bottom; y++)
      memset (cells + y * grid->width + left, value, right - left + 1);
  }
}

guint8 *
gst_vloop_subjects_draw_paths (
    const GstVloopSubjects *self, guint8 moving, guint8 resting)
{
  guint8 *map = g_malloc0 (gst_vloop_grid_get_size (&self->size));

  for (gint moves = FALSE; moves <= TRUE; moves++) {
    GST_VLOOP_FOREACH_SUBJECT (subject, self) {
      if (gst_vloop_subject_moves (subject) == moves)
        gst_vloop_tube_paint (
            subject->tube, map, &self->size, moves ? moving : resting);
    }
  }
  return map;
}

gboolean
gst_vloop_subjects_move (const GstVloopSubjects *self)
{
  if (self == NULL)
    return FALSE;
  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    if (gst_vloop_subject_moves (subject))
      return TRUE;
  }
  return FALSE;
}

static const GstVloopShape *
find_nearest_shape (
    const GstVloopSubjects *self, const GstVloopSubject *subject, gint t)
{
  const GstVloopShape *shape = NULL;

  if (gst_vloop_subject_stays (subject))
    return subject->zone;
  for (gint i = 0; shape == NULL && i <= 2 * self->second; i++)
    shape = gst_vloop_tube_get_shape (
        subject->tube, t + (i % 2 != 0 ? -(i + 1) : i) / 2);
  return shape;
}

guint
gst_vloop_subjects_find_at (
    const GstVloopSubjects *self, gdouble x, gdouble y, gint t)
{
  gdouble nearest = G_MAXDOUBLE;
  guint id = 0;

  x /= 1 << self->size.shift;
  y /= 1 << self->size.shift;
  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    const GstVloopShape *shape = find_nearest_shape (self, subject, t);

    if (shape == NULL || x < shape->box.left || x > shape->box.right ||
        y < shape->box.top || y > shape->box.bottom)
      continue;

    const gdouble distance = (x - shape->x) * (x - shape->x) +
        (y - shape->y) * (y - shape->y);
    if (distance < nearest) {
      nearest = distance;
      id = gst_vloop_subjects_get_index (self, subject) + 1;
    }
  }
  return id;
}
