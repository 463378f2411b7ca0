/* What lies behind a sprite's subject.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/model/clip-private.h>
#include <math.h>

typedef enum
{
  GST_VLOOP_MATTE_AUTO,
  GST_VLOOP_MATTE_ALPHA,
  GST_VLOOP_MATTE_DIFFERENCE,
  GST_VLOOP_MATTE_KEY,
} GstVloopMatte;

/* Red, green, blue, and alpha that is not applied to them. */
typedef struct
{
  guint8 c[4];
} GstVloopColour;

/* Distances are those of gst_vloop_colour_compare(). */
typedef struct
{
  GstVloopMatte matte; /* The one in use, so never "auto". */
  GstVloopColour *plate; /* The picture with no subject; %NULL for "alpha". */
  gfloat noise; /* The background strays no further than this from the plate. */
} GstVloopBackdrop;

static inline guint8
gst_vloop_level_round (gfloat level)
{
  const gint halves = (gint) (2 * level) + 1;

  return CLAMP (halves, 0, 511) / 2;
}

/* In RMS levels. */
static inline gfloat
gst_vloop_colour_compare (GstVloopColour a, GstVloopColour b)
{
  gint sum = 0;

  for (gint c = 0; c < 3; c++)
    sum += (a.c[c] - b.c[c]) * (a.c[c] - b.c[c]);
  return sqrtf (sum / 3.0f);
}

/* Reads @n pixels, @step apart, from (@x, @y) of a frame stored in @layout. */
void gst_vloop_read_colours (const GstVideoInfo *layout, guint8 *frame, gint x,
    gint y, gint step, gint n, GstVloopColour *colours);

/* The caller frees the plate, also after an error. */
gboolean gst_vloop_backdrop_init (GstVloopBackdrop *backdrop,
    const GstVloopClip *clip, GstVloopMatte matte, GstVloopJob *job,
    GError **error);
