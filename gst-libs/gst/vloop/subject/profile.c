/* What a subject does in each frame, as far as its treatment depends on it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "profile.h"

#include <math.h>
#include <string.h>

#include "stills.h"

#define N_POINTS 128
#define N_SCENERY_POINTS 1024
#define N_SCENERY_FRAMES 24
#define N_PAIRS 16
#define NOISE 3 /* Grey levels. */

typedef struct
{
  GstVloopProfiles *profiles;
  const GstVloopProxy *proxy;
  const guint8 *is_black; /* A map. */
  const GstVloopShape *black;
  gfloat scenery[N_SCENERY_FRAMES];
} Measure;

static guint8
get_luma (const Measure *self, gint t, gint entry)
{
  const gint width = self->profiles->subjects->size.width;

  return gst_vloop_proxy_get_row (
      self->proxy, t, entry / width * 2)[entry % width * 2];
}

static gfloat
measure_motion (
    const Measure *self, const GstVloopShape *shape, gint t, gint n_points)
{
  const GstVloopSubjects *subjects = self->profiles->subjects;
  const gint from = MIN (t, subjects->n_frames - 2);
  gint entries[N_SCENERY_POINTS], sum = 0;
  const gint n = gst_vloop_shape_sample (
      shape, &subjects->size, entries, n_points);

  for (gint i = 0; i < n; i++) {
    const gint step = get_luma (self, from + 1, entries[i]) -
        get_luma (self, from, entries[i]);

    sum += self->is_black[entries[i]] ? 0 : MAX (ABS (step) - NOISE, 0);
  }
  return (gfloat) sum * shape->area / MAX (n, 1);
}

static void
measure_frame (guint t, guint worker, gpointer data)
{
  const Measure *self = data;
  const GstVloopSubjects *subjects = self->profiles->subjects;

  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];
    const GstVloopSubject *subject = profile->subject;

    if ((gint) t < profile->first || (gint) t >= profile->end)
      continue;

    g_autofree GstVloopShape *all = gst_vloop_subject_get_matte (
        subject, t, FALSE);
    g_autofree GstVloopShape *own = gst_vloop_subject_get_matte (
        subject, t, TRUE);
    if (all->area > 0)
      profile->frames[t - profile->first] = (GstVloopProfileFrame){
        .matte = gst_vloop_shape_move (all, 0, 0, 1, &subjects->size),
        .area = own->area,
        .masked = gst_vloop_shape_get_overlap (own, self->black),
        .is_crossed = gst_vloop_subject_get_intrusion (subjects, subject, t) >
            0,
        .motion = measure_motion (self, all, t, N_POINTS),
      };
  }
}

static void
measure_scenery (guint k, guint worker, gpointer data)
{
  Measure *self = data;
  const GstVloopSubjects *subjects = self->profiles->subjects;
  const gint t = k * subjects->n_frames / N_SCENERY_FRAMES;
  const gint area = gst_vloop_grid_get_size (&subjects->size);
  g_autofree guint8 *map = memset (g_malloc (area), 1, area);

  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];

    if (t >= profile->first && t < profile->end &&
        gst_vloop_profile_get (profile, t)->matte != NULL)
      gst_vloop_shape_paint (
          gst_vloop_profile_get (profile, t)->matte, map, &subjects->size, 0);
  }

  g_autofree GstVloopShape *rest = gst_vloop_shape_new_from_map (
      map, &subjects->size, NULL);
  self->scenery[k] = measure_motion (self, rest, t, N_SCENERY_POINTS);
}

static gfloat
compare_looks (const GstVloopProfile *self, gint a, gint b)
{
  gint sum = 0;

  for (gint i = 0; i < GST_VLOOP_LOOK_POINTS; i++) {
    const gint difference = self->looks[a][i] - self->looks[b][i];

    sum += difference * difference;
  }
  return sqrtf (sum);
}

static void
take_looks (const Measure *self, GstVloopProfile *profile)
{
  gint entries[GST_VLOOP_LOOK_POINTS];
  const gint n_frames = profile->end;
  const gint n = gst_vloop_shape_sample (profile->subject->zone,
      &self->profiles->subjects->size, entries, GST_VLOOP_LOOK_POINTS);
  gfloat sum = 0;

  profile->looks = g_malloc0_n (n_frames, sizeof *profile->looks);
  for (gint t = 0; t < n_frames; t++) {
    for (gint i = 0; i < n; i++)
      profile->looks[t][i] = get_luma (self, t, entries[i]);
  }
  for (gint k = 0; k < N_PAIRS; k++) {
    const gint t = k * (n_frames / 2) / N_PAIRS;

    sum += compare_looks (profile, t, t + n_frames / 2);
  }
  profile->usual_distance = sum / N_PAIRS + 1;
}

gfloat
gst_vloop_profile_compare (const GstVloopProfile *self, gint a, gint b)
{
  const gfloat distance = compare_looks (self, a, b) / self->usual_distance;
  const GstVloopSubject *subject = self->subject;
  if (gst_vloop_subject_has_core (subject))
    return distance;

  /* The water round it is never the same twice. But if nothing stands out in
   * either frame, it is in its usual pose in both. */
  const gfloat area = gst_vloop_tube_get_area (subject->tube, a) +
      gst_vloop_tube_get_area (subject->tube, b);
  return MIN (distance, area / (self->usual_area + 1) + distance / 10);
}

static void
sum_up (const Measure *self, GstVloopProfile *profile)
{
  for (gint t = profile->first; t < profile->end; t++) {
    profile->volume += gst_vloop_profile_get (profile, t)->area;
    profile->motion += gst_vloop_profile_get (profile, t)->motion;
  }
  profile->usual_area = gst_vloop_tube_get_usual_area (profile->subject->tube) +
      profile->subject->core->area;
  if (gst_vloop_subject_stays (profile->subject))
    take_looks (self, profile);
}

GstVloopProfiles *
gst_vloop_profiles_new (GstVloopSubjects *subjects, const GstVloopProxy *proxy,
    const GstVloopMask *mask, GstVloopJob *job, GError **error)
{
  const GstVloopGrid *size = &subjects->size;
  const gint area = gst_vloop_grid_get_size (size);
  g_autoptr (GstVloopProfiles) self = g_malloc0 (
      sizeof *self + subjects->list->len * sizeof *self->list);
  g_autofree guint8 *is_black = g_malloc0 (area);

  self->subjects = subjects;
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    self->list[self->n++] = (GstVloopProfile){ .subject = subject,
      .first = subject->tube->first,
      .end = gst_vloop_tube_get_end (subject->tube),
      .frames = g_new0 (GstVloopProfileFrame, subject->tube->shapes->len) };
  }
  if (mask != NULL) {
    gst_vloop_mask_shrink (mask, mask->width, mask->height, size->shift,
        size->width, size->height, is_black);
    for (gint i = 0; i < area; i++)
      is_black[i] = is_black[i] < GST_VLOOP_MASK_MID_GREY;
  }

  g_autofree GstVloopShape *black = gst_vloop_shape_new_from_map (
      is_black, size, NULL);
  Measure measure = { self, proxy, is_black, black, { 0 } };
  if (!gst_vloop_job_run (
          job, subjects->n_frames, measure_frame, &measure, error) ||
      !gst_vloop_job_run (
          job, N_SCENERY_FRAMES, measure_scenery, &measure, error))
    return NULL;
  for (gint k = 0; k < N_SCENERY_FRAMES; k++)
    self->scenery_motion += measure.scenery[k] / N_SCENERY_FRAMES;
  for (guint i = 0; i < self->n; i++)
    sum_up (&measure, &self->list[i]);
  return g_steal_pointer (&self);
}

void
gst_vloop_profiles_free (GstVloopProfiles *self)
{
  for (GstVloopProfile *profile = self->list; profile < self->list + self->n;
       profile++) {
    for (gint i = 0; i < profile->end - profile->first; i++)
      g_free (profile->frames[i].matte);
    g_free (profile->frames);
    g_free (profile->looks);
  }
  g_free (self);
}
