/* A perspective view of a panorama.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/workers.h>

#include "canvas.h"

typedef struct
{
  /* From 0 to 1: as far left and up as the window can go, to as far right and
   * down. A closed panorama goes once round. */
  gdouble pan, tilt;
  gdouble zoom; /* 1 is the widest view that fits. */
} GstVloopViewport;

/* How far @viewport's pan and tilt must change to move the picture by the
 * window's size. */
void gst_vloop_window_get_span (const GstVloopCanvas *canvas, gint width,
    gint height, const GstVloopViewport *viewport, gdouble *pan, gdouble *tilt);

/* Both pictures have one format. @scratch is as large as @panorama. */
void gst_vloop_window_draw (const GstVloopCanvas *canvas,
    const GstVloopPicture *panorama, const GstVloopViewport *viewport,
    const GstVloopPicture *window, const GstVloopPicture *scratch,
    GstVloopWorkers *workers);
