/* The subjects, put for people and programs.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "subjects.h"

/* Sets the list "subjects" of @structure, and adds to its "advice". @subjects
 * is %NULL if there are none. @info is the clip's. */
void gst_vloop_subjects_describe (const GstVloopSubjects *subjects,
    const GstVideoInfo *info, GstStructure *structure);
