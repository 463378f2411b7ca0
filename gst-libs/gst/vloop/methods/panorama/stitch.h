/* Draws a panorama from pieces of frames, blended across their seams.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "seam-paths.h"

/* One picture of the panorama. The arrays are as the compositor takes them. */
typedef struct
{
  const GstVloopPanoramaSource *source;
  const GstVloopSeamPaths *paths; /* With %NULL, seams are feathered. */
  const GstVloopTaps *taps;
  const gint16 *correction;
  /* Only these cells are drawn, and half a cell round them; %NULL is all. */
  const guint8 *is_wanted;
  GstVloopPicture picture;
} GstVloopStitch;

void gst_vloop_stitch_draw (
    const GstVloopStitch *stitch, GstVloopWorkers *workers);
