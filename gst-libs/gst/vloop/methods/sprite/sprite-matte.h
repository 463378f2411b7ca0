/* Cutting a subject from its background.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/subject/subjects.h>

#include "sprite-backdrop.h"

typedef struct
{
  const GstVloopBackdrop *backdrop;
  gfloat contrast; /* The subject's usual distance from it; 0 until known. */
  /* What to cut out, as shapes on @map; %NULL for the largest thing. */
  const GstVloopSubject *subject;
  GstVloopGrid map;
} GstVloopMatteParams;

/* Every @step-th pixel of a window on a frame. Starts zeroed, and keeps its
 * memory from one cut to the next. */
typedef struct
{
  GstVloopBox window;
  gint step, width, height;
  GstVloopColour *pixels;
  gfloat contrast; /* Of this frame's subject; 0 if there is none. */
  gfloat share; /* The subject's, of all that differs from the background. */

  /*< private >*/
  gsize capacity;
  GstVloopColour *behind;
  gfloat *distances;
  guint *regions;
  guint8 *kinds, *mask;
} GstVloopCutout;

/* Finds the subject in @window of the clip's frame @t, and its alpha. Its
 * colours are freed of the background's. %FALSE if there is no memory. */
gboolean gst_vloop_cutout_cut (GstVloopCutout *cutout,
    const GstVloopMatteParams *params, const GstVideoInfo *layout,
    guint8 *frame, gint t, GstVloopBox window, gint step);

/* After this, cuts of up to @size pixels cannot fail. */
gboolean gst_vloop_cutout_reserve (GstVloopCutout *cutout, gsize size);
void gst_vloop_cutout_clear (GstVloopCutout *cutout);

/* The step at which @box has at most @n pixels on a side. */
static inline gint
gst_vloop_box_get_step (GstVloopBox box, gint n)
{
  return (MAX (box.right - box.left, box.bottom - box.top) + n - 1) / n;
}
