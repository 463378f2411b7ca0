/* Finds where people, vehicles and animals hide a panorama's scenery.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "tracks.h"
#include "volume.h"

/* Marks those cells of @volume as covered. */
gboolean gst_vloop_cover_find (GstVloopVolume *volume,
    const GstVloopCanvas *canvas, const GstVloopPan *pan,
    const GstVloopTracks *tracks, GstVloopJob *job, GError **error);
