/* The list of subjects, in words.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* See docs/reference/messages.md. */
#define VLOOP_SUBJECTS_FIELDS \
  "subjects", "id", "x", "y", "width", "height", "time", "start", "stop", \
      "stays", "treatment", "fade-time", "fade-x", "fade-y"

/* The rest are small, and are in the JSON. */
#define VLOOP_MAX_LISTED_SUBJECTS 20

/* One line on an entry of the list. */
gchar *vloop_subject_describe (const GstStructure *subject);

/* Each prints nothing unless @result has a list "subjects" with some in it. */
void vloop_subjects_print (const GstStructure *result);
void vloop_subjects_print_summary (const GstStructure *result);
