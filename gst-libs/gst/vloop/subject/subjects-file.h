/* The subjects in a saved plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/plan-file-data.h>

#include "subjects.h"

/* @subjects is %NULL if there are none, which is noted too. */
void gst_vloop_subjects_save (
    const GstVloopSubjects *subjects, GVariantDict *data);

/* %NULL if there are none. @length is that of a pass, or 0. */
GstVloopSubjects *gst_vloop_subjects_load (
    const GstVloopClip *clip, guint length, GstVloopReader *reader);
