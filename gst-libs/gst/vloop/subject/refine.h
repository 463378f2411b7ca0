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
