/* Finds the subjects that stay in one place for most of a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"
#include "subjects.h"

/* Adds them to @subjects, as yet with empty tubes. Those of the doubtful @tubes
 * that turn out to be subjects join the sure @passers, and all of these are
 * refined. */
gboolean gst_vloop_subjects_add_stayers (GstVloopSubjects *subjects,
    GstVloopBackground *background, GPtrArray *tubes, GPtrArray *passers,
    GstVloopJob *job, GError **error);

/* Takes from @tubes those that belong to one of them. */
void gst_vloop_subjects_give_to_stayers (
    GstVloopSubjects *subjects, GPtrArray *tubes);
