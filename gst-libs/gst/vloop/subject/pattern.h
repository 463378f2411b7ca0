/* The look of a shape in one frame, to be found again in others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "background.h"

#define GST_VLOOP_PATTERN_POINTS 64

/* In proxy pixels. */
typedef struct
{
  gint x, y;
} GstVloopStep;

typedef struct
{
  const GstVloopBackground *background;
  gint n_points;
  struct
  {
    gint16 x, y, luma;
  } points[GST_VLOOP_PATTERN_POINTS];
  /* The mean distance of its luma from the background's, in grey levels. */
  gfloat contrast;
} GstVloopPattern;

/* @shape is not empty. */
void gst_vloop_pattern_init (GstVloopPattern *pattern,
    const GstVloopBackground *background, const GstVloopShape *shape, gint t);

/* How much frame @t differs from the pattern, once that is moved by @step, as a
 * share of its contrast. */
gfloat gst_vloop_pattern_compare (
    const GstVloopPattern *pattern, gint t, GstVloopStep step);

/* Goes downhill from the best of @n @guesses. Returns the mismatch at @step. */
gfloat gst_vloop_pattern_find (const GstVloopPattern *pattern, gint t,
    const GstVloopStep *guesses, gint n, GstVloopStep *step);

/* Whether a good part of it would not stand out at @place, because the
 * background there is lively. */
gboolean gst_vloop_pattern_is_masked (
    const GstVloopPattern *pattern, const GstVloopShape *place);
