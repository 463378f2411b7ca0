/* Repairing flow where it has gone wrong.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>
#include <stdlib.h>

#include "parallax.h"

/* A near object drags its surroundings along. So a pixel takes a vector from
 * round about that fits clearly better. It must
 * differ by so many pixels, and leave this percentage of the error, less a
 * margin in grey levels. */
#define DISTINCT 2
#define BETTER 85
#define MARGIN 1
#define N_PASSES 3

#define HALF 4 /* Of a patch's side. */
#define AREA (4 * HALF * HALF)

/* Cells of 2^this pixels on a side, and a blur over so many of them. */
#define CELL_SHIFT 2
#define RADIUS 2
/* A pixel is lost with this doubt, and then counts so much. Between these
 * shares of lost ones, a place goes from its own vectors to the smooth ones. */
#define LOST 24
#define LOST_WEIGHT 0.15f
#define FEW_LOST 0.27f
#define MANY_LOST 0.45f

/* The differences over a patch round (@x, @y), if it moved by @vector; -1 if
 * that leaves the picture. */
static inline gint
try_vector (const GstVloopImage *a, const GstVloopImage *b, gint x, gint y,
    GstVloopVector vector)
{
  const gint width = a->width;
  const gint to_x = x +
      ((vector.x + GST_VLOOP_VECTOR_ONE / 2) >> GST_VLOOP_VECTOR_BITS);
  const gint to_y = y +
      ((vector.y + GST_VLOOP_VECTOR_ONE / 2) >> GST_VLOOP_VECTOR_BITS);
  gint sum = 0;

  if (to_x < HALF || to_y < HALF || to_x > width - HALF ||
      to_y > a->height - HALF)
    return -1;

  const guint8 *own = a->data + (y - HALF) * width + x - HALF;
  const guint8 *other = b->data + (to_y - HALF) * width + to_x - HALF;
  for (gint row = 0; row < 2 * HALF; row++, own += width, other += width) {
    for (gint i = 0; i < 2 * HALF; i++)
      sum += abs (own[i] - other[i]);
  }
  return sum;
}

/* The error that another vector must stay below. Where @vector leaves the
 * picture, that is what a true one would have for being rounded. */
static gint
get_bar (const GstVloopImage *a, const GstVloopImage *b, gint x, gint y,
    GstVloopVector vector)
{
  const GstVloopVector aside = { 2 * x < a->width ? GST_VLOOP_VECTOR_ONE
                                                  : -GST_VLOOP_VECTOR_ONE,
    2 * y < a->height ? GST_VLOOP_VECTOR_ONE : -GST_VLOOP_VECTOR_ONE, 0, 0 };
  gint error = try_vector (a, b, x, y, vector);

  if (error < 0)
    error = try_vector (a, a, x, y, aside);
  return MAX (error * BETTER / 100 - MARGIN * AREA, 0);
}

static void
sweep (GstVloopVector *vectors, const GstVloopImage *a, const GstVloopImage *b,
    gint pass)
{
  const gint step = pass % 2 ? -1 : 1;
  const gint width = a->width, height = a->height;

  for (gint row = HALF; row <= height - HALF; row++) {
    for (gint column = HALF; column <= width - HALF; column++) {
      const gint x = step > 0 ? column : width - column,
                 y = step > 0 ? row : height - row;
      const guint64 chance = gst_vloop_hash (pass, y * width + x);
      const gint reach = 8 << (chance >> 32) % 4;
      const gint far_x = x + (gint) (chance & 0xffff) % (2 * reach) - reach;
      const gint far_y = y + (gint) (chance >> 16 & 0xffff) % (2 * reach) -
          reach;
      GstVloopVector *own = &vectors[y * width + x];
      const GstVloopVector tries[] = { own[-step], own[-step * width],
        vectors[CLAMP (far_y, 0, height - 1) * width +
            CLAMP (far_x, 0, width - 1)] };
      const GstVloopVector old = *own;
      gint least = -1;

      for (guint k = 0; k < G_N_ELEMENTS (tries); k++) {
        if (ABS (tries[k].x - old.x) + ABS (tries[k].y - old.y) <
            DISTINCT * GST_VLOOP_VECTOR_ONE)
          continue;
        if (least < 0)
          least = get_bar (a, b, x, y, old);

        const gint cost = least > 0 ? try_vector (a, b, x, y, tries[k]) : 0;
        if (cost >= 0 && cost < least) {
          least = cost;
          *own = tries[k];
        }
      }
    }
  }
}

void
gst_vloop_vectors_repair (
    GstVloopVector *vectors, const GstVloopImage *a, const GstVloopImage *b)
{
  for (gint pass = 0; pass < N_PASSES; pass++)
    sweep (vectors, a, b, pass);
}

void
gst_vloop_vectors_calm (const GstVloopParallax *map, gint side)
{
  GstVloopVector *vectors = map->vectors[side];
  const gint width = map->width, height = map->height;
  const gint columns = GST_VIDEO_SUB_SCALE (CELL_SHIFT, width),
             rows = GST_VIDEO_SUB_SCALE (CELL_SHIFT, height),
             n = columns * rows;
  g_autofree gfloat *counts = g_new0 (gfloat, 4 * n);
  gfloat *losses = counts + n;
  const GstVloopFlowField smooth = { columns, rows, CELL_SHIFT, counts + 2 * n,
    counts + 3 * n };
  const GstVloopFlowField shares = { columns, rows, CELL_SHIFT, losses,
    losses };

  for (gint y = 0; y < height; y += 2) {
    for (gint x = 0; x < width; x += 2) {
      const GstVloopVector vector = vectors[y * width + x];
      const gint cell = (y >> CELL_SHIFT) * columns + (x >> CELL_SHIFT);
      /* One that leaves the picture is hidden without an error. */
      const gboolean is_lost = vector.doubt >= LOST &&
          vector.doubt != GST_VLOOP_HIDDEN;
      const gfloat weight = is_lost ? LOST_WEIGHT : 1;

      counts[cell]++;
      losses[cell] += is_lost;
      smooth.u[cell] += weight * vector.x;
      smooth.v[cell] += weight * vector.y;
    }
  }
  for (gint i = 0; i < 4; i++)
    gst_vloop_blur (counts + i * n, columns, rows, RADIUS);
  for (gint i = 0; i < n; i++) {
    const gfloat weight = counts[i] - (1 - LOST_WEIGHT) * losses[i];
    const gfloat share = (losses[i] / counts[i] - FEW_LOST) /
        (MANY_LOST - FEW_LOST);

    smooth.u[i] /= weight;
    smooth.v[i] /= weight;
    losses[i] = CLAMP (share, 0, 1);
  }

  for (gint y = 0; y < height; y++) {
    for (gint x = 0; x < width; x++, vectors++) {
      gfloat u, v, share;

      if (map->marks_unlike)
        vectors->doubt &= GST_VLOOP_HIDDEN;
      if (losses[(y >> CELL_SHIFT) * columns + (x >> CELL_SHIFT)] == 0)
        continue;
      gst_vloop_flow_field_sample (&smooth, x, y, &u, &v);
      gst_vloop_flow_field_sample (&shares, x, y, &share, &share);
      vectors->x += (gint) (share * (u - vectors->x));
      vectors->y += (gint) (share * (v - vectors->y));
      if (map->marks_unlike)
        vectors->doubt += (gint) (share * GST_VLOOP_UNLIKE);
    }
  }
}
