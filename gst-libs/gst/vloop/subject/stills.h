/* Chooses the frame in which each subject is frozen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "subjects.h"

/* How much of @subject the passers cover or touch in frame @t. */
gint gst_vloop_subject_get_intrusion (
    const GstVloopSubjects *subjects, const GstVloopSubject *subject, gint t);

/* Gives each its best frame, and leaves passers-by out of the still. */
void gst_vloop_subjects_choose_stills (GstVloopSubjects *subjects);

/* Has the still show just those of frame @t, as they are there. */
void gst_vloop_subjects_take_still_from (GstVloopSubjects *subjects, gint t);

/* Has the still show all that there is room for. */
void gst_vloop_subjects_fill_still (GstVloopSubjects *subjects);
