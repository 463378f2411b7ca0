/* The subjects in a saved plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/archive.h>

#include "subjects.h"

/* @subjects is %NULL if there are none, which is saved too. @length is that of
 * a pass, or 0. */
void gst_vloop_archive_subjects (
    GstVloopArchive *archive, GstVloopSubjects **subjects, guint length);
