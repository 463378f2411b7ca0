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
    gint height, const GstVloopGaze *gaze)
{
  gdouble pan, tilt;

  gst_vloop_window_get_span (canvas, width, height, gaze, &pan, &tilt);
  return MAX ((canvas->is_closed ? 1 : 2) * CROSSING /
          (canvas->is_vertical ? tilt : pan),
      SHORTEST);
}

GstVloopGaze
gst_vloop_tour_look (
    const GstVloopCanvas *canvas, GstVloopGaze gaze, gdouble done)
{
  *(canvas->is_vertical ? &gaze.tilt : &gaze.pan) =
      canvas->is_closed ? done : ease (1 - fabs (2 * done - 1));
  return gaze;
}

GstVloopGaze
gst_vloop_gaze_glide (const GstVloopCanvas *canvas, GstVloopGaze from,
    GstVloopGaze to, gdouble share)
{
  const gdouble eased = ease (share);
  /* The shorter way round. */
  const gdouble way = to.pan - from.pan -
      (canvas->is_closed ? floor (to.pan - from.pan + 0.5) : 0);
  const gdouble pan = from.pan + eased * way;

  return (GstVloopGaze){ canvas->is_closed ? pan - floor (pan) : pan,
    from.tilt + eased * (to.tilt - from.tilt),
    from.zoom + eased * (to.zoom - from.zoom) };
}
