/* The treatments that a user asks for, subject by subject.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "subjects.h"

typedef struct
{
  guint id;
  GstVloopTreatment treatment;
} GstVloopSubjectRequest;

/* Reads a list such as "1=keep,3=remove"; %NULL is an empty one. Returns
 * #GstVloopSubjectRequest by rising id, or %NULL if @text makes no sense. */
GArray *gst_vloop_subject_requests_parse (const gchar *text);

/* The same list, always spelt alike. */
gchar *gst_vloop_subject_requests_format (const GArray *requests);

/* As messages and lists spell it. */
const gchar *gst_vloop_treatment_get_name (GstVloopTreatment treatment);
