/* Alpha expansion in space and time (Agarwala et al. 2005, sections 3.5
 * and 3.6). SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "volume.h"

/* At time n a cell shows frame n + its offset there. Time is periodic; a still
 * is one frame long, and its offsets are frames. */
typedef struct
{
  const GstVloopVolume *volume;
  gint length;
  const gint *cells; /* Those to be solved. */
  gint n_cells;
  gint32 *offsets; /* [index in @cells][time] */

  /* May be %NULL. What it costs to show frame @t, seams aside. */
  gfloat (*get_cost) (gint cell, gint t, gconstpointer data);
  gconstpointer data;
  gboolean keeps_subjects_whole; /* For a still. */
} GstVloopSeams;

/* Offers each of the @n_labels offsets to blocks of 2^@shift cells and frames
 * on a side. With a @band, only blocks at most so many from one that has the
 * offset take part. Offsets must be possible to begin with, and stay so. A loop
 * shows no cell that a subject covers. */
gboolean gst_vloop_seams_expand (const GstVloopSeams *seams,
    const gint32 *labels, gint n_labels, gint shift, gint band,
    GstVloopJob *job, GError **error);

/* The paper raises differences to the eighth power, so that no one seam stands
 * out. Cells have averaged theirs already, and the third is enough. */
gfloat gst_vloop_get_seam_cost (gfloat mean_square);
