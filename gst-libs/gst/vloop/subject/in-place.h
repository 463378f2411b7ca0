/* Loops a subject in its place: by a morph across one wrap, or by a bounce.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "profile.h"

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
