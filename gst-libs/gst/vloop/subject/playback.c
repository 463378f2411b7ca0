/* Which frames of the clip a subject shows at each frame of the loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "playback.h"

#include <gst/vloop/math/portable.h>
#include <math.h>

gint
gst_vloop_subjects_get_morph_room (const GstVloopSubjects *self, gint cycle)
{
  return MIN (MAX (self->second / 10, 1), cycle / 2);
}

/* A bounce slows down for a third of a second before it turns. The number is
 * even, so that whole frames are shown in between. */
static gint
get_ease (const GstVloopSubjects *self, gint cycle, gint n_bounces)
{
  return MIN (self->second / 6, cycle / n_bounces / 8) * 2;
}

gint
gst_vloop_subjects_get_bounce_span (
    const GstVloopSubjects *self, gint cycle, gint n_bounces)
{
  return (cycle + 2 * n_bounces - 1) / (2 * n_bounces) -
      get_ease (self, cycle, n_bounces) + 1;
}

static GstVloopPose
get_bounce (
    const GstVloopSubjects *self, const GstVloopSubject *subject, gint n)
{
  const gint cycle = self->cycle, n_bounces = subject->n_bounces;
  const gint slowing = get_ease (self, cycle, n_bounces);
  /* On its first way forwards it is in step with the scenery round it. */
  const gint late = n + slowing / 2 + cycle - subject->start % cycle;
  const gint turned = (gint64) late * n_bounces % cycle;
  const gdouble ease = slowing;
  const gdouble since = (gdouble) MIN (turned, cycle - turned) / n_bounces;
  const gdouble until = cycle / (2.0 * n_bounces) - since;
  gdouble place = since - ease / 2;

  if (since < ease)
    place = since * since / (2 * ease);
  else if (until < ease)
    place = since + until - ease - until * until / (2 * ease);

  const gint t = subject->start + (gint) place;
  const gfloat weight = place - floor (place);
  const gint next = weight > 0 ? t + 1 : t;
  return (
      GstVloopPose){ { t, next }, weight, t, next, { -weight, 1 - weight } };
}

/* It is warped towards the other side of the wrap for a third of a second, and
 * let go for as long. The dissolve in the middle is shorter. */
static GstVloopPose
get_morph (const GstVloopSubjects *self, const GstVloopSubject *subject, gint n)
{
  const gint cycle = self->cycle, start = subject->start;
  const gint room = gst_vloop_subjects_get_morph_room (self, cycle);
  const gint reach = CLAMP (self->second / 3, room, MAX (cycle / 2, room));
  const gint late = (n + cycle - start % cycle) % cycle;
  const gint since = 2 * late < cycle ? late : late - cycle;

  if (since < -reach || since >= reach)
    return (GstVloopPose){ .frames = { start + late, start + late } };

  const gfloat at = (since + reach + 0.5f) / (2 * reach);
  const gfloat share = GST_VLOOP_SMOOTHSTEP (at);
  GstVloopPose pose = { { start + cycle + since, start + since },
    (since + room + 0.5f) / (2 * room), start + cycle, start,
    { -share, 1 - share } };
  if (since >= room) {
    pose.frames[0] = pose.frames[1];
    pose.warps[0] = pose.warps[1];
  }
  if (since < -room || since >= room) {
    pose.frames[1] = pose.frames[0];
    pose.weight = 0;
  }
  return pose;
}

GstVloopPose
gst_vloop_subject_get_pose (
    const GstVloopSubjects *self, const GstVloopSubject *subject, gint n)
{
  return subject->treatment == GST_VLOOP_TREATMENT_BOUNCE
      ? get_bounce (self, subject, n)
      : get_morph (self, subject, n);
}

gboolean
gst_vloop_subject_shows_frame (
    const GstVloopSubjects *self, const GstVloopSubject *subject, gint t)
{
  const gint since = t - subject->start;
  const gint room = gst_vloop_subjects_get_morph_room (self, self->cycle);

  switch (subject->treatment) {
    case GST_VLOOP_TREATMENT_FREEZE:
      return t == subject->still;
    case GST_VLOOP_TREATMENT_KEEP:
    case GST_VLOOP_TREATMENT_FADE:
      return t >= subject->tube->first &&
          t < gst_vloop_tube_get_end (subject->tube) &&
          subject->opacities[t - subject->tube->first] > 0;
    case GST_VLOOP_TREATMENT_MORPH:
      return since >= -room && since < self->cycle + room;
    case GST_VLOOP_TREATMENT_BOUNCE:
      return since >= 0 &&
          since < gst_vloop_subjects_get_bounce_span (
                      self, self->cycle, subject->n_bounces);
    default:
      return FALSE;
  }
}

guint8 *
gst_vloop_subjects_find_cells (
    const GstVloopSubjects *self, const GstVloopGrid *grid)
{
  guint8 *cells = g_malloc0 (gst_vloop_grid_get_size (grid));

  if (self == NULL)
    return cells;

  const gint margin = GST_VLOOP_MAX_MARGIN +
      gst_vloop_subjects_get_cell_feather (self, grid);
  GST_VLOOP_FOREACH_SUBJECT (subject, self) {
    const GstVloopTube *tube = subject->tube;
    const gboolean moves = gst_vloop_subject_moves (subject);
    gboolean is_touched = FALSE;

    for (gint t = tube->first; t < gst_vloop_tube_get_end (tube); t++) {
      const GstVloopShape *shape = gst_vloop_tube_get_shape (tube, t);
      const gboolean is_own = gst_vloop_subject_shows_frame (
                                  self, subject, t) ||
          (subject->is_in_still && t == subject->still);

      if (shape != NULL &&
          ((moves && is_own) || subject->opacities[t - tube->first] > 0))
        gst_vloop_subjects_mark_cells (self, shape, margin, grid, cells, 1);
      is_touched |= subject->opacities[t - tube->first] > 0;
    }
    if (moves || is_touched)
      gst_vloop_subjects_mark_cells (
          self, moves ? subject->zone : subject->core, margin, grid, cells, 1);
  }
  return cells;
}
