/* Where the viewer is at any time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "course.h"

#include <gst/vloop/math/ease.h>
#include <math.h>

/* The share of each way in which a sweep gathers speed, and loses it. */
#define RAMP 0.125

gdouble
gst_vloop_course_get_position (const GstVloopCourse *self, GstClockTime time)
{
  if (self->sweep == 0)
    return self->position;

  const gdouble done = (gdouble) (time % self->sweep) / self->sweep;
  if (self->is_ring)
    return fmod (self->position + done, 1);

  const gdouble ways = gst_vloop_ease_invert (self->position, RAMP) + 2 * done;
  return gst_vloop_ease (1 - fabs (1 - fmod (ways, 2)), RAMP);
}
