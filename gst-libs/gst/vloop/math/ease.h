/* Motion that starts and stops gently.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>
#include <math.h>

/* The share of the way that is done at share @time of the time, if the speed
 * rises evenly for the first @ramp of that, and falls for the last. @ramp is
 * from 0 to 0.5. */
static inline gdouble
gst_vloop_ease (gdouble time, gdouble ramp)
{
  const gdouble near = MIN (time, 1 - time);
  const gdouble way =
      (near < ramp ? near * near / (2 * ramp) : near - ramp / 2) / (1 - ramp);

  return time < 0.5 ? way : 1 - way;
}

/* The time at which gst_vloop_ease() gives @way. */
static inline gdouble
gst_vloop_ease_invert (gdouble way, gdouble ramp)
{
  const gdouble near = MIN (way, 1 - way) * (1 - ramp);
  const gdouble time = near < ramp / 2 ? sqrt (2 * ramp * near)
                                       : near + ramp / 2;

  return way < 0.5 ? time : 1 - time;
}
