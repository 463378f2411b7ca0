/* Good plans of every kind, each with a session that can play it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/session/session-private.h>

typedef struct
{
  const GstVloopPlanClass *klass; /* %NULL for a compact video's. */
  GVariant *data;
  GstVloopSession *session; /* It has the clips. */
  /* Ways to play, as NAME=VALUE with spaces between. Each sets the same names.
   */
  const gchar *const *ways;
} PlanSample;

#define PLAN_N_WAYS 3

/* The files in tests/files, and what the solvers save today, so that a new
 * field is fuzzed as soon as a solver writes it. */
GArray *plan_samples_new (void);

/* %NULL if @data is refused. */
GstVloopPlan *plan_sample_load (const PlanSample *sample, GVariant *data);

/* Sets @object's properties to the @settings, which are as a way is. */
void plan_sample_configure (gpointer object, const gchar *settings);
