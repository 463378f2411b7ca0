/* Which frames of the clip a subject shows at each frame of the loop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "subjects.h"

/* One or two frames that are mixed, each warped along the flow between two
 * others. */
typedef struct
{
  gint frames[2];
  gfloat weight; /* Of the second. */
  gint flow_from, flow_to; /* The same if there is no warping. */
  gfloat warps[2]; /* The share of that flow by which each is shifted. */
} GstVloopPose;

/* For a subject that morphs or bounces. @n is within the cycle. */
GstVloopPose gst_vloop_subject_get_pose (
    const GstVloopSubjects *subjects, const GstVloopSubject *subject, gint n);

/* Whether the loop ever shows the subject as it is in frame @t. */
gboolean gst_vloop_subject_shows_frame (
    const GstVloopSubjects *subjects, const GstVloopSubject *subject, gint t);

/* For each cell of @grid, whether a subject that moves may show there.
 * @subjects may be %NULL. */
guint8 *gst_vloop_subjects_find_cells (
    const GstVloopSubjects *subjects, const GstVloopGrid *grid);

/* The frames of a fade on either side of a tear. */
static inline gint
gst_vloop_subjects_get_fade (const GstVloopSubjects *subjects)
{
  return MAX (subjects->second / 15, 1);
}

/* The frames that a morph needs before its first frame and after its last. */
gint gst_vloop_subjects_get_morph_room (
    const GstVloopSubjects *subjects, gint cycle);

/* The frames of the clip that a bounce takes, if there are @n_bounces in
 * @cycle. */
gint gst_vloop_subjects_get_bounce_span (
    const GstVloopSubjects *subjects, gint cycle, gint n_bounces);
