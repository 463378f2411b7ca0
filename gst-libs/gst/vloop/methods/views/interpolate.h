/* Draws the picture that lies between two others.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "parallax.h"

#define GST_VLOOP_MIN_GAIN 0.4f
#define GST_VLOOP_MAX_GAIN 2.5f
#define GST_VLOOP_MAX_TINT 32.0f

/* What makes one clip's exposure and white balance those of the others. */
typedef struct
{
  gfloat gain;
  gfloat u, v; /* Added to the chroma afterwards, in 8-bit levels. */
} GstVloopTone;

#define GST_VLOOP_TONE_INIT ((GstVloopTone){ 1, 0, 0 })

typedef struct
{
  const guint8 *pixels;
  GstVloopTone tone;
} GstVloopEnd;

typedef struct _GstVloopInterpolator GstVloopInterpolator;

/* For frames in @layout, and maps of the same shape as @like. */
GstVloopInterpolator *gst_vloop_interpolator_new (const GstVideoInfo *layout,
    const GstVloopParallax *like, GstVloopWorkers *workers, GError **error);
void gst_vloop_interpolator_free (GstVloopInterpolator *interpolator);

/* The morph at @share of the way from the first of @ends to the second, or
 * without a @map their dissolve. At 0, the second is not read. @lead is as for
 * a splat. */
void gst_vloop_interpolator_draw (GstVloopInterpolator *interpolator,
    const GstVloopEnd ends[2], const GstVloopParallax *map, gfloat share,
    gfloat lead, guint8 *pixels);
