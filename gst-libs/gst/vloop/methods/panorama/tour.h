/* A slow look along a panorama and back, or round it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "window.h"

/* How long a tour takes that is slow enough for a sign. */
gdouble gst_vloop_tour_get_seconds (const GstVloopCanvas *canvas, gint width,
    gint height, const GstVloopViewport *viewport);

/* @viewport, turned along the pan to where the tour is when a share @done of it
 * has passed. */
GstVloopViewport gst_vloop_tour_get_viewport (
    const GstVloopCanvas *canvas, GstVloopViewport viewport, gdouble done);

/* A @share of the way from @from to @to, starting and stopping gently. */
GstVloopViewport gst_vloop_viewport_blend (const GstVloopCanvas *canvas,
    GstVloopViewport from, GstVloopViewport to, gdouble share);
