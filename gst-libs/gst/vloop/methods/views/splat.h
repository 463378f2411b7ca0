/* Carries a map of parallax to a viewpoint between its two pictures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "parallax.h"

#define GST_VLOOP_SHARE_BITS 7

enum
{
  GST_VLOOP_SPLAT_X, /* Where each picture is read, as in a vector: */
  GST_VLOOP_SPLAT_Y, /* the first's x and y, and then the second's. */
  GST_VLOOP_SPLAT_SHARE = 4, /* Of the second picture. */
  GST_VLOOP_SPLAT_PLANES
};

typedef struct
{
  gint width, height, shift; /* As in the map. */
  gint16 *planes[GST_VLOOP_SPLAT_PLANES];
  guint8 *outlines; /* For a map with depth: set where two surfaces meet. */

  /*< private >*/
  struct _GstVloopLanding *landings[2];
  const GstVloopParallax *map;
  gint shares[2], lead;
} GstVloopSplat;

GstVloopSplat *gst_vloop_splat_new (
    const GstVloopParallax *like, GError **error);
void gst_vloop_splat_free (GstVloopSplat *splat);

/* Fills the planes for @share of the way from the first picture. Where a map
 * with depth marks them unlike, the second has the share @lead. */
void gst_vloop_splat_run (GstVloopSplat *splat, const GstVloopParallax *map,
    gfloat share, gfloat lead, GstVloopWorkers *workers);
