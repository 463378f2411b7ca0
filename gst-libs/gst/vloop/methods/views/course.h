/* Where the viewer is at any time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

typedef struct
{
  gdouble position; /* From 0 to 1; where a sweep sets out. */
  GstClockTime sweep; /* There and back, or once round; 0 to stay. */
  gboolean is_ring;
} GstVloopCourse;

gdouble gst_vloop_course_get_position (
    const GstVloopCourse *course, GstClockTime time);
