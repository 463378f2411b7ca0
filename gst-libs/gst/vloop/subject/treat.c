/* Gives each subject the treatment that suits it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "treat.h"

#include <gst/vloop/base/memory.h>

#include "treat-private.h"
#include "playback.h"
#include "requests.h"
#include "stills.h"

#define AUTO GST_VLOOP_TREATMENT_AUTO

/* A loop has to move. If less than this share of the clip's motion can be kept
 * with nothing torn, more is kept and faded in and out, up to the last share. A
 * tear shows less in a crowd. */
#define LEAST_MOTION 0.2
#define LEAST_CROWD_MOTION 0.42
#define ENOUGH_MOTION 0.55
#define SOLID 0.25 /* Of a zone, for its core. */
/* As in #GstVloopSelector. */
#define FIRST_WORTH 0.1f
#define WORTH_STEP 1.5f
#define FULL_WORTH 4.0f
/* In a score: for keeping none of the least motion, for tearing all that shows
 * once a second, and for a wrap between frames that are as unlike as usual. */
#define DULL_COST 4.0f
#define TEAR_COST 1.0f
#define WRAP_COST 0.15f

struct _GstVloopTreater
{
  GstVloopSubjects *subjects;
  const GstVloopProxy *proxy;
  GstVloopProfiles *profiles;
  gdouble motion; /* Of all subjects, in a frame of the clip. */
  gboolean may_tear;
  gfloat worth;

  guint8 *is_member; /* Of the graph, for each subject. */

  GstVloopGraph *graph;
  gfloat torn;
};

static void
read_wanted (GstVloopTreater *self, const GstVloopTreatParams *params)
{
  static const guint8 by_mode[] = {
    [GST_VLOOP_SUBJECTS_AUTO] = AUTO,
    [GST_VLOOP_SUBJECTS_KEEP] = GST_VLOOP_TREATMENT_KEEP,
    [GST_VLOOP_SUBJECTS_FREEZE] = GST_VLOOP_TREATMENT_FREEZE,
    [GST_VLOOP_SUBJECTS_REMOVE] = GST_VLOOP_TREATMENT_REMOVE,
    [GST_VLOOP_SUBJECTS_OFF] = AUTO,
  };
  GstVloopSubjects *subjects = self->subjects;

  if (params->still >= 0)
    gst_vloop_subjects_take_still_from (subjects, params->still);
  else if (params->mode == GST_VLOOP_SUBJECTS_FREEZE)
    gst_vloop_subjects_fill_still (subjects);
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects)
    subject->wanted = by_mode[params->mode];

  for (guint k = 0; params->requests && k < params->requests->len; k++) {
    const GstVloopSubjectRequest *request = &g_array_index (
        params->requests, GstVloopSubjectRequest, k);

    if (request->id > subjects->list->len)
      continue;

    GstVloopSubject *subject = &g_array_index (
        subjects->list, GstVloopSubject, request->id - 1);
    subject->wanted = request->treatment;
    subject->is_in_still |= request->treatment == GST_VLOOP_TREATMENT_FREEZE;
  }
  /* Where things only come and go, the background is known. */
  GST_VLOOP_FOREACH_SUBJECT (subject, subjects) {
    if (subject->wanted == GST_VLOOP_TREATMENT_REMOVE)
      subject->is_in_still &= gst_vloop_subject_stays (subject) &&
          (!subject->is_one_way || gst_vloop_subject_has_core (subject));
  }
}

static GstVloopTreatment
get_wanted (const GstVloopTreater *self, guint i)
{
  return g_array_index (self->subjects->list, GstVloopSubject, i).wanted;
}

/* Whether it now moves in its place. */
static gboolean
try_in_place (const GstVloopTreater *self, guint i)
{
  const GstVloopProfile *profile = &self->profiles->list[i];
  const GstVloopSubject *subject = profile->subject;
  const guint wanted = get_wanted (self, i);

  if (wanted == GST_VLOOP_TREATMENT_BOUNCE)
    return gst_vloop_subject_try_bounce (self->subjects, profile, TRUE);
  if (!gst_vloop_subject_stays (subject) ||
      (wanted != AUTO && wanted != GST_VLOOP_TREATMENT_KEEP))
    return FALSE;
  return gst_vloop_subject_try_wrap (self->subjects, profile) ||
      (!subject->is_one_way &&
          gst_vloop_subject_try_bounce (
              self->subjects, profile, self->may_tear || wanted != AUTO));
}

/* A fade would show a ship twice, side by side. */
static gboolean
never_finishes (const GstVloopSubject *subject)
{
  return subject->wanted == AUTO && subject->is_one_way &&
      !subject->is_waiting && subject->core->area > SOLID * subject->zone->area;
}

static gboolean
is_member (const GstVloopTreater *self, guint i)
{
  const GstVloopSubject *subject = self->profiles->list[i].subject;

  if (get_wanted (self, i) != AUTO &&
      get_wanted (self, i) != GST_VLOOP_TREATMENT_KEEP)
    return FALSE;
  if (never_finishes (subject))
    return FALSE;
  /* One that stays has to be there all round the cycle. */
  return !gst_vloop_subject_stays (subject) ||
      (subject->is_one_way &&
          (self->may_tear || get_wanted (self, i) != AUTO) &&
          self->subjects->cycle <= self->subjects->n_frames -
                  2 * gst_vloop_subjects_get_fade (self->subjects));
}

static gboolean
lay_out (GstVloopTreater *self, gint cycle, GError **error)
{
  const guint n = self->profiles->n;
  g_autofree gfloat *worths = g_new (gfloat, n);
  g_autofree guint8 *is_forced = g_malloc (n);
  gboolean has_changed = self->graph == NULL;

  self->subjects->cycle = cycle;
  for (guint i = 0; i < n; i++) {
    const gboolean is_kept = get_wanted (self, i) == GST_VLOOP_TREATMENT_KEEP;
    const gboolean stays = gst_vloop_subject_stays (
        self->profiles->list[i].subject);

    has_changed |= self->is_member[i] != is_member (self, i);
    self->is_member[i] = is_member (self, i);
    worths[i] = is_kept || stays ? FULL_WORTH : self->worth;
    is_forced[i] = is_kept || stays;
  }
  if (has_changed) {
    g_clear_pointer (&self->graph, gst_vloop_graph_free);
    self->graph = gst_vloop_graph_new (self->profiles, self->is_member);
  }
  if (!gst_vloop_lay_passages (
          &(GstVloopSelector){ self->graph, worths, is_forced }, &self->torn)) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }

  for (guint i = 0; i < n; i++) {
    GstVloopSubject *subject = self->profiles->list[i].subject;

    if (self->is_member[i] ? !gst_vloop_subject_moves (subject)
                           : !try_in_place (self, i))
      subject->treatment = subject->is_in_still ? GST_VLOOP_TREATMENT_FREEZE
                                                : GST_VLOOP_TREATMENT_REMOVE;
  }
  return TRUE;
}

typedef struct
{
  gdouble motion, area; /* Summed over the frames of a cycle. */
} Shown;

static Shown
sum_shown (const GstVloopTreater *self)
{
  Shown sum = { 0, 0 };

  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];
    const GstVloopSubject *subject = profile->subject;
    const gint times = subject->treatment == GST_VLOOP_TREATMENT_BOUNCE
        ? 2 * subject->n_bounces
        : gst_vloop_subject_moves (subject);

    for (gint t = profile->first; t < profile->end && times > 0; t++) {
      if (gst_vloop_subject_shows_frame (self->subjects, subject, t)) {
        sum.motion += times * gst_vloop_profile_get (profile, t)->motion;
        sum.area += times * gst_vloop_profile_get (profile, t)->area;
      }
    }
  }
  return sum;
}

static gdouble
get_motion_share (const GstVloopTreater *self)
{
  const gdouble scenery = self->profiles->scenery_motion + 1e-3;

  return (scenery + sum_shown (self).motion / self->subjects->cycle) /
      (scenery + self->motion);
}

static gdouble
get_least_share (const GstVloopTreater *self)
{
  return gst_vloop_subjects_are_crowd (self->subjects) ? LEAST_CROWD_MOTION
                                                       : LEAST_MOTION;
}

/* Finds how much must be torn for the loop to move. */
static gboolean
choose_worth (GstVloopTreater *self, GstVloopJob *job, GError **error)
{
  const gint cycle = self->subjects->n_frames * 3 / 4;

  /* A shorter loop is fuller with the same passages. */
  for (gint tenths = 5; tenths <= 7; tenths += 2) {
    if (!lay_out (self, self->subjects->n_frames * tenths / 10, error))
      return FALSE;
    GST_DEBUG (
        "with no tears, %.2f of the motion is kept", get_motion_share (self));
    if (get_motion_share (self) >= get_least_share (self))
      return TRUE;
  }

  self->may_tear = TRUE;
  while (self->worth < FULL_WORTH && get_motion_share (self) < ENOUGH_MOTION) {
    self->worth = MAX (self->worth * WORTH_STEP, FIRST_WORTH);
    if (!gst_vloop_job_check (job, error) || !lay_out (self, cycle, error))
      return FALSE;
  }
  GST_DEBUG ("at a worth of %g, %.2f is", self->worth, get_motion_share (self));
  return TRUE;
}

GstVloopTreater *
gst_vloop_treater_new (GstVloopSubjects *subjects, const GstVloopProxy *proxy,
    const GstVloopTreatParams *params, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopTreater) self = g_new0 (GstVloopTreater, 1);

  self->subjects = subjects;
  self->proxy = proxy;
  self->is_member = g_malloc0 (subjects->list->len);
  read_wanted (self, params);
  self->profiles = gst_vloop_profiles_new (
      subjects, proxy, params->mask, job, error);
  if (self->profiles == NULL)
    return NULL;

  /* What has to stop is no reason to tear others. */
  for (guint i = 0; i < self->profiles->n; i++) {
    if (get_wanted (self, i) >= GST_VLOOP_TREATMENT_KEEP &&
        !never_finishes (self->profiles->list[i].subject))
      self->motion += self->profiles->list[i].motion / subjects->n_frames;
  }
  return choose_worth (self, job, error) ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_treater_free (GstVloopTreater *self)
{
  g_clear_pointer (&self->graph, gst_vloop_graph_free);
  g_clear_pointer (&self->profiles, gst_vloop_profiles_free);
  g_free (self->is_member);
  g_free (self);
}

static gboolean
may_morph (const GstVloopTreater *self, guint i)
{
  return self->profiles->list[i].subject->treatment ==
      GST_VLOOP_TREATMENT_BOUNCE &&
      get_wanted (self, i) != GST_VLOOP_TREATMENT_BOUNCE;
}

gboolean
gst_vloop_treater_rate (
    GstVloopTreater *self, gint cycle, gfloat *score, GError **error)
{
  const GstVloopSubjects *subjects = self->subjects;
  const gdouble all = self->motion * subjects->n_frames + 1e-3;

  if (!lay_out (self, cycle, error))
    return FALSE;

  const Shown shown = sum_shown (self);
  *score = shown.motion / all -
      DULL_COST *
          MAX (1 - get_motion_share (self) / get_least_share (self), 0) -
      TEAR_COST * self->torn * subjects->second / (shown.area + 1);
  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];
    gfloat distance;

    /* It fills a cycle of any length, but wraps better in some. */
    if (may_morph (self, i)) {
      gst_vloop_subject_find_wrap (subjects, profile, &distance);
      *score += profile->motion / all *
          (1 - (gfloat) cycle / subjects->n_frames - WRAP_COST * distance);
    }
  }
  return TRUE;
}

static gboolean
is_severed (const GstVloopSubjects *subjects, const GstVloopProfile *profile)
{
  gint n = 0;

  for (gint t = profile->first; t < profile->end; t++) {
    const GstVloopProfileFrame *frame = gst_vloop_profile_get (profile, t);

    n += gst_vloop_profile_is_masked (profile, t) &&
        frame->masked < frame->area &&
        gst_vloop_subject_shows_frame (subjects, profile->subject, t);
  }
  return gst_vloop_subject_moves (profile->subject) && n > 0;
}

gboolean
gst_vloop_treater_apply (
    GstVloopTreater *self, gint cycle, GstVloopJob *job, GError **error)
{
  if (!lay_out (self, cycle, error))
    return FALSE;
  for (guint i = 0; i < self->profiles->n; i++) {
    const GstVloopProfile *profile = &self->profiles->list[i];

    if (may_morph (self, i) &&
        !gst_vloop_subject_try_morph (
            self->subjects, profile, self->proxy, job, error))
      return FALSE;
    profile->subject->is_severed = is_severed (self->subjects, profile);
  }
  return TRUE;
}
