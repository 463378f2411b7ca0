/* Loops a subject in its place: by a morph across one wrap, or by a bounce.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "treat-private.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/render/morph.h>

#include "playback.h"

/* Beside a stretch's share of the usual motion: the same at each of its ends,
 * and the share of it that is defective. */
#define TURN_COST 0.25f
#define DEFECT_COST 10.0f
#define SAME 0.15f /* Of the usual distance between two frames. */
#define CELL_SHIFT 2
/* Mean squared differences that a morph may leave: in the worst place, and in
 * more than one in so many cells. Nor may it warp by more proxy pixels. */
#define WORST 400.0f
#define PLAIN 100.0f
#define PLAIN_SHARE 25
#define MAX_WARP 4

static gboolean
is_defective (const GstVloopProfile *profile, gint t)
{
  const GstVloopProfileFrame *frame = gst_vloop_profile_get (profile, t);

  return frame->matte == NULL || frame->is_crossed ||
      gst_vloop_profile_is_masked (profile, t);
}

static gfloat
get_motion_near (const GstVloopProfile *profile, gint t)
{
  gfloat sum = 0;

  for (gint near = t - 2; near < t + 2; near++)
    sum += gst_vloop_profile_get (
        profile, CLAMP (near, profile->first, profile->end - 1))
               ->motion;
  return sum / 4;
}

/* Returns the first frame, and in @n_defective how many of them are. */
static gint
find_stretch (const GstVloopProfile *profile, gint span, gint *n_defective)
{
  const gdouble usual = profile->motion / (profile->end - profile->first) +
      1e-3;
  gdouble motion = 0, highest = -G_MAXDOUBLE;
  gint best = profile->first, defective = 0;

  for (gint t = profile->first; t < profile->end; t++) {
    const gint start = t + 1 - span;

    motion += gst_vloop_profile_get (profile, t)->motion;
    defective += is_defective (profile, t);
    if (start < profile->first)
      continue;

    const gdouble score = MIN (motion / span / usual, 1) -
        TURN_COST *
            (get_motion_near (profile, start) + get_motion_near (profile, t)) /
            usual -
        (defective > 0) * DEFECT_COST * (1 + (gdouble) defective / span);
    if (score > highest) {
      highest = score;
      best = start;
      *n_defective = defective;
    }
    motion -= gst_vloop_profile_get (profile, start)->motion;
    defective -= is_defective (profile, start);
  }
  return best;
}

gboolean
gst_vloop_subject_try_bounce (const GstVloopSubjects *subjects,
    const GstVloopProfile *profile, gboolean is_forced)
{
  GstVloopSubject *subject = profile->subject;
  const gint cycle = subjects->cycle;
  gboolean is_found = FALSE;

  /* A bounce of less than a second and a half looks like a twitch. */
  for (gint n = 1;
       n <= cycle / 2 && (!is_found || 3 * subjects->second * n <= 2 * cycle);
       n += n / 4 + 1) {
    const gint span = gst_vloop_subjects_get_bounce_span (subjects, cycle, n);
    gint n_defective = 0;

    if (span > profile->end - profile->first)
      continue;

    const gint start = find_stretch (profile, span, &n_defective);
    if (n_defective == 0 || (is_forced && !is_found)) {
      subject->treatment = GST_VLOOP_TREATMENT_BOUNCE;
      subject->start = start;
      subject->n_bounces = n;
    }
    if (n_defective == 0)
      return TRUE;
    is_found = TRUE;
  }
  return is_found && is_forced;
}

gint
gst_vloop_subject_find_wrap (const GstVloopSubjects *subjects,
    const GstVloopProfile *profile, gfloat *distance)
{
  const gint cycle = subjects->cycle;
  const gint room = gst_vloop_subjects_get_morph_room (subjects, cycle);
  gint best = -1;

  *distance = 1;
  for (gint t = 0, n_clear = 0; t < subjects->n_frames && room > 0; t++) {
    const gint start = t + 1 - cycle - room;

    n_clear = is_defective (profile, t) ? 0 : n_clear + 1;
    if (n_clear < cycle + 2 * room)
      continue;

    /* Both ends of the dissolve, so that the speeds agree as well. */
    const gfloat mean = (gst_vloop_profile_compare (
                             profile, start - room, start - room + cycle) +
                            gst_vloop_profile_compare (profile, t - cycle, t)) /
        2;
    if (mean < *distance) {
      *distance = mean;
      best = start;
    }
  }
  return best;
}

gboolean
gst_vloop_subject_try_wrap (
    const GstVloopSubjects *subjects, const GstVloopProfile *profile)
{
  gfloat distance;
  const gint start = gst_vloop_subject_find_wrap (subjects, profile, &distance);

  if (distance > SAME)
    return FALSE;
  profile->subject->treatment = GST_VLOOP_TREATMENT_MORPH;
  profile->subject->start = start;
  return TRUE;
}

typedef struct
{
  GstVloopMorpher *morpher;
  gint from, to;
  GstVloopMotion *motions;
  gfloat *plain, *morphed;
} Trial;

static void
run_trial (guint task, guint worker, gpointer data)
{
  const Trial *self = data;

  gst_vloop_morpher_measure (self->morpher, worker, self->from, self->to,
      self->motions, self->plain, self->morphed);
}

gboolean
gst_vloop_subject_try_morph (const GstVloopSubjects *subjects,
    const GstVloopProfile *profile, const GstVloopProxy *proxy,
    GstVloopJob *job, GError **error)
{
  gfloat distance;
  const gint start = gst_vloop_subject_find_wrap (subjects, profile, &distance);

  if (start < 0)
    return TRUE;

  const GstVloopGrid grid = gst_vloop_cells_get_grid (proxy, CELL_SHIFT);
  const gint n_cells = gst_vloop_grid_get_size (&grid);
  g_autoptr (GstVloopMorpher)
      morpher = gst_vloop_morpher_new (proxy, &grid, TRUE, job, error);
  g_autofree GstVloopMotion *motions = g_new0 (GstVloopMotion, n_cells);
  g_autofree gfloat *errors = g_new0 (gfloat, 2 * n_cells);
  Trial trial = { morpher, start + subjects->cycle, start, motions,
    errors + n_cells, errors };
  if (morpher == NULL || !gst_vloop_job_run (job, 1, run_trial, &trial, error))
    return FALSE;

  g_autofree guint8 *is_own = g_malloc0 (n_cells);
  gint n = 0, n_plain = 0;
  gfloat worst = 0;
  gst_vloop_subjects_mark_cells (
      subjects, profile->subject->zone, 0, &grid, is_own, 1);
  gst_vloop_blur (errors, grid.width, grid.height, 1);
  for (gint i = 0; i < n_cells; i++) {
    const gint warp = MAX (ABS (motions[i].x), ABS (motions[i].y)) /
        (16 << proxy->shift);

    n += is_own[i];
    n_plain += is_own[i] && (errors[i] > PLAIN || warp >= MAX_WARP);
    worst = MAX (worst, is_own[i] * errors[i]);
  }
  GST_DEBUG ("a morph at frame %d leaves %g at worst, and shows in %d of %d "
             "cells",
      start, worst, n_plain, n);
  if (worst < WORST && PLAIN_SHARE * n_plain < n) {
    profile->subject->treatment = GST_VLOOP_TREATMENT_MORPH;
    profile->subject->start = start;
  }
  return TRUE;
}
