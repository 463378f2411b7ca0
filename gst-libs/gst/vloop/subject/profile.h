/* What a subject does in each frame, as far as its treatment depends on it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>

#include "subjects.h"

#define GST_VLOOP_LOOK_POINTS 256

typedef struct
{
  GstVloopShape *matte; /* With a rim of one entry; %NULL while it is hidden. */
  gint area; /* Of the subject itself. */
  gint masked; /* The part of that under black. */
  gboolean is_crossed; /* By a passer. */
  gfloat motion; /* Its change by the next frame, summed over what is white. */
} GstVloopProfileFrame;

typedef struct
{
  GstVloopSubject *subject;
  gint first, end; /* Frames. */
  GstVloopProfileFrame *frames; /* From the first on. */
  gint usual_area;
  gint64 volume;
  gdouble motion; /* In all. */

  /*< private >*/
  guint8 (*looks)[GST_VLOOP_LOOK_POINTS]; /* Only if it stays. */
  gfloat usual_distance;
} GstVloopProfile;

typedef struct
{
  GstVloopSubjects *subjects;
  gdouble scenery_motion; /* In a frame. */
  guint n;
  GstVloopProfile list[]; /* One for each subject. */
} GstVloopProfiles;

/* @mask is of the clip's size, or %NULL. */
GstVloopProfiles *gst_vloop_profiles_new (GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, const GstVloopMask *mask, GstVloopJob *job,
    GError **error);
void gst_vloop_profiles_free (GstVloopProfiles *profiles);

static inline const GstVloopProfileFrame *
gst_vloop_profile_get (const GstVloopProfile *profile, gint t)
{
  return &profile->frames[t - profile->first];
}

/* Whether a mask's edge would cut through the subject in frame @t, or hide it.
 */
static inline gboolean
gst_vloop_profile_is_masked (const GstVloopProfile *profile, gint t)
{
  const GstVloopProfileFrame *frame = gst_vloop_profile_get (profile, t);

  return 20 * frame->masked > frame->area;
}

/* How unlike one that stays is in two frames; 1 is usual. */
gfloat gst_vloop_profile_compare (
    const GstVloopProfile *profile, gint a, gint b);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopProfiles, gst_vloop_profiles_free)
