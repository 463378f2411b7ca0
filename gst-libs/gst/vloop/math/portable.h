/* Functions that give the same bits on every machine.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>
#include <math.h>

/* libm's exp() is free to round differently from one machine to the next, and a
 * random walk would then take another turn. Good to about 1e-9. */
static inline gdouble
gst_vloop_exp (gdouble x)
{
  if (x < -700)
    return 0;

  const gdouble whole = floor (MIN (x, 700) / G_LN2 + 0.5);
  const gdouble rest = MIN (x, 700) - whole * G_LN2;
  gdouble sum = 1;

  for (gint k = 8; k > 0; k--)
    sum = 1 + sum * rest / k;
  return ldexp (sum, (gint) whole);
}

/* Likewise, and good to about 1e-12 for angles of a few turns. */
static inline gdouble
gst_vloop_sin (gdouble x)
{
  const gdouble turns = floor (x / G_PI + 0.5), rest = x - turns * G_PI;
  gdouble sum = 1;

  for (gint k = 18; k > 0; k -= 2)
    sum = 1 - sum * rest * rest / (k * (k + 1));
  return fmod (turns, 2) != 0 ? -rest * sum : rest * sum;
}

static inline gdouble
gst_vloop_cos (gdouble x)
{
  return gst_vloop_sin (x + G_PI_2);
}

static inline gdouble
gst_vloop_atan2 (gdouble y, gdouble x)
{
  const gboolean is_steep = fabs (y) > fabs (x);
  gdouble slope = is_steep ? x / y : (x != 0 ? y / x : 0), sum = 0;

  /* A quarter of the angle, where the series is quick. */
  for (gint i = 0; i < 2; i++)
    slope /= 1 + sqrt (1 + slope * slope);
  for (gint k = 17; k > 0; k -= 2)
    sum = 1.0 / k - sum * slope * slope;

  const gdouble angle = 4 * slope * sum;
  if (is_steep)
    return copysign (G_PI_2, y) - angle;
  return x < 0 ? angle + copysign (G_PI, y) : angle;
}

/* Eases from 0 to 1 as @at does, in the type of @at. */
#define GST_VLOOP_SMOOTHSTEP(at) ((at) * (at) * (3 - 2 * (at)))

/* Random bits that follow from @key and @index alone (SplitMix64). */
static inline guint64
gst_vloop_hash (guint64 key, guint64 index)
{
  guint64 bits = key + (index + 1) * G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);

  bits = (bits ^ bits >> 30) * G_GUINT64_CONSTANT (0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * G_GUINT64_CONSTANT (0x94d049bb133111eb);
  return bits ^ bits >> 31;
}

/* The same, as a number from 0 up to 1. */
static inline gdouble
gst_vloop_random (guint64 key, guint64 index)
{
  return (gst_vloop_hash (key, index) >> 11) * 0x1p-53;
}
