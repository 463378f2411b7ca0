/* Bundle adjustment for a camera that only turns.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>

#include "rotation.h"

/* What two key frames both see. */
typedef struct
{
  gint a, b;
  GArray *matches; /* GstVloopMatch, from @a to @b. */
} GstVloopKeyPair;

/* Improves the @n_keys @rotations, but for the first, and @focal unless that is
 * to be held. There are no unknown points, so the normal equations are small,
 * and banded but for the pairs that close a loop. Returns %FALSE if the job was
 * cancelled. */
gboolean gst_vloop_bundle_adjust (GstVloopRotation *rotations, gint n_keys,
    gdouble *focal, gboolean holds_focal, const GArray *pairs,
    GstVloopJob *job);

/* The rotation of @pair's second frame that suits @first, improved from what it
 * is. Returns its cost, as gst_vloop_fit_rotation() does. */
gdouble gst_vloop_key_pair_fit (const GstVloopKeyPair *pair,
    const GstVloopRotation *first, gdouble focal, GstVloopRotation *second);
