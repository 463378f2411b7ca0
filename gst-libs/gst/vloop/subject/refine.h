/* Completes the shapes of known subjects.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"
#include "tube.h"

/* Where a subject lingers it widens the background's spread, and so parts of it
 * are missed. This measures @background again without @tubes, and adds to them
 * what then stands out close by. */
gboolean gst_vloop_refine_tubes (GPtrArray *tubes,
    GstVloopBackground *background, gint second, GstVloopJob *job,
    GError **error);

/* A subject may be found late or lost early, before a lively background or at
 * the picture's edge. This follows it on from both ends of @tube by its look.
 */
void gst_vloop_extend_tube (
    GstVloopTube *tube, const GstVloopBackground *background, gint second);
