/* Follows what stands out from the background from frame to frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"
#include "tube.h"

/* Returns a #GstVloopTube for each thing, by their first frames. Things that
 * touch are kept apart by their motion. @second is the frames in a second. */
GPtrArray *gst_vloop_track_outliers (const GstVloopBackground *background,
    gint second, GstVloopJob *job, GError **error);
