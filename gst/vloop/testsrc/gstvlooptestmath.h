/* Arithmetic that the test scenes share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>
#include <math.h>

/* Gamma-encoded, 0 to 255. Highlights may be brighter until written out. */
typedef struct
{
  gfloat r, g, b;
} GstVloopTestColor;

#define RGB(r, g, b) ((GstVloopTestColor){ (r), (g), (b) })

static inline gfloat
mix (gfloat a, gfloat b, gfloat t)
{
  return a + (b - a) * t;
}

static inline GstVloopTestColor
color_mix (GstVloopTestColor a, GstVloopTestColor b, gfloat t)
{
  return RGB (mix (a.r, b.r, t), mix (a.g, b.g, t), mix (a.b, b.b, t));
}

static inline GstVloopTestColor
color_add (GstVloopTestColor a, GstVloopTestColor b, gfloat gain)
{
  return RGB (a.r + b.r * gain, a.g + b.g * gain, a.b + b.b * gain);
}

static inline gfloat
limit (gfloat x, gfloat low, gfloat high)
{
  x = x > low ? x : low;
  return x < high ? x : high;
}

/* Eases from 0 at @from to 1 at @to, which may be the smaller of the two. */
static inline gfloat
ease (gfloat from, gfloat to, gfloat x)
{
  gfloat t = limit ((x - from) * (1 / (to - from)), 0, 1);

  return t * t * (3 - 2 * t);
}

/* A bell with long tails: 1 at the origin, 1/4 at distance 1. */
static inline gfloat
bell (gfloat x, gfloat y)
{
  gfloat d = 1 + x * x + y * y;

  return 1 / (d * d);
}

/* How much of a pixel of size @pixel lies in a shape, if its centre is @depth
 * inside the edge. */
static inline gfloat
coverage (gfloat depth, gfloat pixel)
{
  return limit (0.5f + depth / pixel, 0, 1);
}

/* sin (2 pi @turns) to within 0.0011. Unlike libm's, it vectorises and rounds
 * alike on every CPU. */
static inline gfloat
sine (gfloat turns)
{
  gfloat x = turns - (gint) (turns + copysignf (0.5f, turns));
  gfloat parabola = x * (8 - 16 * fabsf (x));

  return parabola * (0.775f + 0.225f * fabsf (parabola));
}

static inline gfloat
cosine (gfloat turns)
{
  return sine (turns + 0.25f);
}

/* Drops the whole turns while the time is still a double, so that motion is
 * as smooth after a month as at the start. */
static inline gfloat
phase_at (gdouble seconds, gdouble hertz)
{
  gdouble turns = seconds * hertz;

  return turns - floor (turns);
}

/* Random bits for item @index of the sequence @key. */
static inline guint32
hash (guint32 key, guint32 index)
{
  guint32 h = key * 0x9e3779b1u + index;

  h = (h ^ (h >> 16)) * 0x85ebca6bu + key;
  h = (h ^ (h >> 13)) * 0xc2b2ae35u;
  return h ^ (h >> 16);
}

/* As hash(), but a number from @low to @high. */
static inline gfloat
pick (guint32 key, guint32 index, gfloat low, gfloat high)
{
  return mix (low, high, (hash (key, index) >> 8) * 0x1p-24f);
}
