/* The steps of giving subjects their treatments.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "graph.h"
#include "profile.h"

/* selection.c */

typedef struct
{
  const GstVloopGraph *graph;
  /* For each subject, the share of a tear of its size that it is worth to show
   * it for a second. With 0, only whole passages are worth showing. */
  const gfloat *worths;
  /* For each subject: it is to show even if a mask or another is in the way. */
  const guint8 *is_forced;
} GstVloopSelector;

/* Fills @is_shown, which has an entry for each node, without regard to where
 * the laps of the cycle would overlap. %FALSE if there is no memory. */
gboolean gst_vloop_selector_choose (
    const GstVloopSelector *selector, guint8 *is_shown);

/* Chooses again among the nodes for which @is_free is set, so that they do not
 * run into each other if all are played without a delay. */
gboolean gst_vloop_selector_avoid_collisions (
    const GstVloopSelector *selector, const guint8 *is_free, guint8 *is_shown);

/* Fills @opacities, for each node, so that what has to appear or vanish fades
 * for a moment. */
void gst_vloop_graph_fade_tears (
    const GstVloopGraph *graph, const guint8 *is_shown, guint8 *opacities);

/* passages.c */

/* Has each subject of the graph kept, faded or removed, in the subjects' cycle.
 * @torn gets the area that appears or vanishes in all. %FALSE if there is no
 * memory. */
gboolean gst_vloop_lay_passages (
    const GstVloopSelector *selector, gfloat *torn);

/* in-place.c */

/* Makes the subject bounce, through a lively stretch with quiet ends in which
 * neither a passer nor a mask's edge crosses it. Without such a stretch it
 * returns %FALSE, or with @is_forced takes the least bad. */
gboolean gst_vloop_subject_try_bounce (const GstVloopSubjects *subjects,
    const GstVloopProfile *profile, gboolean is_forced);

/* The first frame of the best wrap of one that stays, or -1. @distance is as
 * from gst_vloop_profile_compare(). */
gint gst_vloop_subject_find_wrap (const GstVloopSubjects *subjects,
    const GstVloopProfile *profile, gfloat *distance);

/* Makes the subject morph, if it is so nearly the same on both sides of that
 * wrap that there is no doubt. */
gboolean gst_vloop_subject_try_wrap (
    const GstVloopSubjects *subjects, const GstVloopProfile *profile);

/* Makes the subject morph, if flow hides that wrap. */
gboolean gst_vloop_subject_try_morph (const GstVloopSubjects *subjects,
    const GstVloopProfile *profile, const GstVloopProxy *proxy,
    GstVloopJob *job, GError **error);
