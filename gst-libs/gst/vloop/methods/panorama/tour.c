/* A slow look along a panorama and back, or round it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "tour.h"

#include <gst/vloop/math/portable.h>
#include <math.h>

/* What something takes to cross the window, on average. */
#define CROSSING 15.0
#define SHORTEST 10.0

static gdouble
ease (gdouble share)
{
  share = CLAMP (share, 0, 1);
  return GST_VLOOP_SMOOTHSTEP (share);
}

gdouble
gst_vloop_tour_get_seconds (const GstVloopCanvas *canvas, gint width,
    gint height, const GstVloopViewport *viewport)
{
  gdouble pan, tilt;

  gst_vloop_window_get_span (canvas, width, height, viewport, &pan, &tilt);
  return MAX ((canvas->is_closed ? 1 : 2) * CROSSING /
          (canvas->is_vertical ? tilt : pan),
      SHORTEST);
}

GstVloopViewport
gst_vloop_tour_get_viewport (
    const GstVloopCanvas *canvas, GstVloopViewport viewport, gdouble done)
{
  *(canvas->is_vertical ? &viewport.tilt : &viewport.pan) =
      canvas->is_closed ? done : ease (1 - fabs (2 * done - 1));
  return viewport;
}

GstVloopViewport
gst_vloop_viewport_blend (const GstVloopCanvas *canvas, GstVloopViewport from,
    GstVloopViewport to, gdouble share)
{
  const gdouble eased = ease (share);
  /* The shorter way round. */
  const gdouble way = to.pan - from.pan -
      (canvas->is_closed ? floor (to.pan - from.pan + 0.5) : 0);
  const gdouble pan = from.pan + eased * way;

  return (GstVloopViewport){ canvas->is_closed ? pan - floor (pan) : pan,
    from.tilt + eased * (to.tilt - from.tilt),
    from.zoom + eased * (to.zoom - from.zoom) };
}
