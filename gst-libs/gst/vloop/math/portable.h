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
