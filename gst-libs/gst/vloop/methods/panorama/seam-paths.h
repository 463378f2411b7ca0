/* Where the seams between cells run, pixel by pixel (Agarwala et al.
 * 2005, 3.6). SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "source.h"

/* Each border between two columns of cells, or two rows, is moved to a path
 * that stays between their centres. It is the same all through a loop, so it
 * does not flicker. */
typedef struct
{
  gint lengths[2]; /* The panorama's height, and its width. */
  /* Between columns, and between rows: [border][pixel along it]. Each value is
   * the pixels from the first cell's centre. Border 0 is the canvas's edge. */
  guint8 *places[2];
} GstVloopSeamPaths;

/* Those of the still; or with @of_loops, of the loops and their edges. */
GstVloopSeamPaths *gst_vloop_seam_paths_new (
    const GstVloopPanoramaSource *source, const GstVloopVolume *volume,
    gboolean of_loops, GstVloopJob *job, GError **error);
void gst_vloop_seam_paths_free (GstVloopSeamPaths *paths);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopSeamPaths, gst_vloop_seam_paths_free)
