/* Measuring a pan's matches again, once its perspective is known.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>

#include "bundle.h"

/* A corner that is tracked as a rigid patch slips while perspective stretches
 * it, by enough to spoil the focal length. So one key of each of @pairs is
 * warped to the other's view, and the corners are found there. @frames has each
 * key's frame in @proxy. */
gboolean gst_vloop_pairs_rematch (GArray *pairs, const GstVloopProxy *proxy,
    const gint *frames, const GstVloopRotation *rotations, gdouble focal,
    GstVloopJob *job, GError **error);
