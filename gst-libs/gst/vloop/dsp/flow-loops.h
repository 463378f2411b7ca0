/* The flow's loops that the compiler vectorises. Each table of kernels builds
 * them for its own CPU. They sum nothing across a row, and so round alike at
 * any vector width.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <math.h>

#include "flow-kernels.h"

#ifdef __clang__
#define INDEPENDENT _Pragma ("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma ("GCC ivdep")
#endif

/* Squares that keep the robust penalties and the normalisation finite. */
#define DATA_EPSILON 1e-4f
#define SMOOTH_EPSILON 2e-5f
#define NOISE 8.0f
/* Holds a pixel with neither data nor neighbours where it is. */
#define INERTIA 1e-3f
#define OVER_RELAXATION 1.8f

#define HALVE_CHUNK 512

/* Samples @n pixels of @b into @dest, for every other column from @x on. */
static void warp_span (gfloat *dest, const GstVloopImage *b, const gfloat *u,
    const gfloat *v, gint x, gint y, gint n);

/* The even or the odd columns of a row, in whole vectors. A pixel's left
 * neighbour is @left further on, and its right one is next to that. */
typedef struct
{
  gssize first, n, left;
} Span;

static inline Span
get_span (const GstVloopFlowTile *t, gint odd, gint y)
{
  return (Span){ FLOW_AT (odd, y), (gssize) ((t->width + 15) / 16) * 8,
    odd ? -FLOW_HALF : FLOW_HALF - 1 };
}

#define FOR_SPANS(t, odd, y) \
  for (gint y = 0; (y) < (t)->height; (y)++) \
    for (gint odd = 0; (odd) < 2; (odd)++)
#define FOR_PIXELS(span, k) \
  INDEPENDENT \
  for (gssize k = (span).first; (k) < (span).first + (span).n; (k)++)

static inline guint16
filter_column (const guint8 *const *rows, gssize x)
{
  return rows[0][x] + 3 * (rows[1][x] + rows[2][x]) + rows[3][x];
}

/* Weighted 1 3 3 1 both ways: what a box lets alias would move wrongly. */
static inline void
halve (guint8 *dest, const guint8 *const *rows, gint width)
{
  guint16 sums[HALVE_CHUNK + 3];

  for (gssize x = 0; x < width; x += HALVE_CHUNK) {
    gssize n = MIN (width - x, HALVE_CHUNK);

    sums[0] = filter_column (rows, MAX (x - 1, 0));
    for (gssize i = 0; i < n; i++)
      sums[i + 1] = filter_column (rows, x + i);
    sums[n + 1] = sums[n + 2] = filter_column (rows, MIN (x + n, width - 1));

    for (gssize i = 0; i < (n + 1) / 2; i++) {
      const guint16 *s = sums + 2 * i;
      guint16 sum = s[0] + 3 * (s[1] + s[2]) + s[3] + 32;

      dest[x / 2 + i] = sum >> 6;
    }
  }
}

static inline void
repeat_border (const GstVloopFlowTile *t, gfloat *plane)
{
  gint last = t->height - 1;

  for (gint y = 0; y <= last; y++) {
    plane[FLOW_AT (-1, y)] = plane[FLOW_AT (0, y)];
    plane[FLOW_AT (t->width, y)] = plane[FLOW_AT (t->width - 1, y)];
  }
  for (gint i = 0; i < FLOW_ROW; i++) {
    plane[FLOW_AT (0, -1) + i] = plane[FLOW_AT (0, 0) + i];
    plane[FLOW_AT (0, last + 1) + i] = plane[FLOW_AT (0, last) + i];
  }
}

static inline void
start (GstVloopFlowTile *t, const GstVloopImage *a,
    const GstVloopFlowEnergy *energy)
{
  gfloat smoothness = energy->smoothness, edges = energy->edges;

  for (gint x = 0; x < FLOW_TILE_WIDTH; x++)
    t->has_right[FLOW_AT (x, 0) - FLOW_AT (0, 0)] = x + 1 < t->width;

  for (gint y = 0; y < t->height; y++) {
    const GstVloopFlowVotes *votes = &t->votes[y + FLOW_PATCH];
    const guint8 *pixels = a->data + (t->y + y) * a->stride + t->x;
    gfloat u[FLOW_TILE_WIDTH], v[FLOW_TILE_WIDTH], grey[FLOW_TILE_WIDTH];
    Span span = get_span (t, 0, y);

    for (gssize x = 0; x < 2 * span.n; x++) {
      gfloat scale = 1 / (votes->weight[x + FLOW_PATCH] + 1e-20f);

      u[x] = votes->u[x + FLOW_PATCH] * scale;
      v[x] = votes->v[x + FLOW_PATCH] * scale;
    }
    for (gssize x = 0; x < 2 * span.n; x++)
      grey[x] = pixels[x];
    FOR_PIXELS (span, k) {
      gssize x = 2 * (k - span.first);

      t->u[k] = u[x];
      t->u[k + FLOW_HALF] = u[x + 1];
      t->v[k] = v[x];
      t->v[k + FLOW_HALF] = v[x + 1];
      t->a[k] = grey[x];
      t->a[k + FLOW_HALF] = grey[x + 1];
    }
  }

  repeat_border (t, t->a);
  FOR_SPANS (t, odd, y) {
    Span span = get_span (t, odd, y);

    FOR_PIXELS (span, k) {
      gfloat edge = fabsf (t->a[k + span.left + 1] - t->a[k]) +
          fabsf (t->a[k + FLOW_ROW] - t->a[k]);

      t->stiffness[k] = smoothness / (1 + edges * edge);
    }
  }
}

static inline void
warp (GstVloopFlowTile *t, const GstVloopImage *b, gfloat offset)
{
  gfloat right = b->width - 0.5f, bottom = b->height - 0.5f;
  gint end = t->x + t->width;

  FOR_SPANS (t, odd, y) {
    Span span = get_span (t, odd, y);
    gint x = t->x + odd, row = t->y + y;

    warp_span (t->change + span.first, b, t->u + span.first, t->v + span.first,
        x, row, span.n);
    FOR_PIXELS (span, k) {
      gfloat to_x = x + t->u[k], to_y = row + t->v[k];
      gint seen = (x < end) & (to_x >= -0.5f) & (to_x <= right) &
          (to_y >= -0.5f) & (to_y <= bottom);

      t->seen[k] = seen;
      t->start_u[k] = t->u[k];
      t->start_v[k] = t->v[k];
      t->change[k] = t->change[k] - offset - t->a[k];
      t->mean[k] = t->a[k] + 0.5f * t->change[k];
      x += 2;
    }
  }
  repeat_border (t, t->mean);
  repeat_border (t, t->change);
}

/* Each constraint is divided by the length of its gradient, so that strong
 * edges do not outvote the rest. */
static inline void
linearize (GstVloopFlowTile *t, const GstVloopImage *b, gfloat offset)
{
  warp (t, b, offset);

  FOR_SPANS (t, odd, y) {
    Span span = get_span (t, odd, y);

    FOR_PIXELS (span, k) {
      t->dx[k] = 0.5f * (t->mean[k + span.left + 1] - t->mean[k + span.left]);
      t->dy[k] = 0.5f * (t->mean[k + FLOW_ROW] - t->mean[k - FLOW_ROW]);
    }
  }
  repeat_border (t, t->dx);
  repeat_border (t, t->dy);

  FOR_SPANS (t, odd, y) {
    Span span = get_span (t, odd, y);

    FOR_PIXELS (span, k) {
      gssize left = k + span.left, up = k - FLOW_ROW, down = k + FLOW_ROW;
      gfloat dx = t->dx[k], dy = t->dy[k];
      gfloat xx = 0.5f * (t->dx[left + 1] - t->dx[left]);
      gfloat xy = 0.5f * (t->dx[down] - t->dx[up]);
      gfloat yy = 0.5f * (t->dy[down] - t->dy[up]);
      gfloat xz = 0.5f * (t->change[left + 1] - t->change[left]);
      gfloat yz = 0.5f * (t->change[down] - t->change[up]);
      gfloat n = t->seen[k] / sqrtf (dx * dx + dy * dy + NOISE);
      gfloat nx = t->seen[k] / (xx * xx + xy * xy + NOISE);
      gfloat ny = t->seen[k] / (xy * xy + yy * yy + NOISE);

      t->ix[k] = n * dx;
      t->iy[k] = n * dy;
      t->iz[k] = n * t->change[k];
      t->jxx[k] = nx * xx * xx + ny * xy * xy;
      t->jxy[k] = nx * xx * xy + ny * xy * yy;
      t->jyy[k] = nx * xy * xy + ny * yy * yy;
      t->jxz[k] = nx * xx * xz + ny * xy * yz;
      t->jyz[k] = nx * xy * xz + ny * yy * yz;
      t->jzz[k] = nx * xz * xz + ny * yz * yz;
    }
  }
}

static inline void
weigh_links (GstVloopFlowTile *t, Span span, gint y)
{
  gfloat has_down = y + 1 < t->height;
  gssize row = FLOW_AT (0, y);

  FOR_PIXELS (span, k) {
    gfloat has_right = t->has_right[k - row];
    gfloat ux = t->u[k + span.left + 1] - t->u[k];
    gfloat vx = t->v[k + span.left + 1] - t->v[k];
    gfloat uy = t->u[k + FLOW_ROW] - t->u[k];
    gfloat vy = t->v[k + FLOW_ROW] - t->v[k];
    gfloat squares = has_right * (ux * ux + vx * vx) +
        has_down * (uy * uy + vy * vy);
    gfloat link = t->stiffness[k] / sqrtf (squares + SMOOTH_EPSILON);

    t->right[k] = has_right * link;
    t->down[k] = has_down * link;
  }
}

static inline void
weigh_data (GstVloopFlowTile *t, Span span, gfloat intensity, gfloat gradient)
{
  FOR_PIXELS (span, k) {
    gfloat u = t->start_u[k], du = t->u[k] - u;
    gfloat v = t->start_v[k], dv = t->v[k] - v;
    gfloat ix = t->ix[k], iy = t->iy[k], iz = t->iz[k];
    gfloat error = iz + ix * du + iy * dv;
    gfloat squares = t->jzz[k] +
        du * (t->jxx[k] * du + 2 * (t->jxy[k] * dv + t->jxz[k])) +
        dv * (t->jyy[k] * dv + 2 * t->jyz[k]);
    gfloat wi = intensity / sqrtf (error * error + DATA_EPSILON);
    /* Rounding can take the squares below zero. */
    gfloat wg = gradient / sqrtf (fabsf (squares) + DATA_EPSILON);
    gfloat xx = wi * ix * ix + wg * t->jxx[k] + INERTIA;
    gfloat xy = wi * ix * iy + wg * t->jxy[k];
    gfloat yy = wi * iy * iy + wg * t->jyy[k] + INERTIA;
    gfloat links = t->right[k] + t->right[k + span.left] + t->down[k] +
        t->down[k - FLOW_ROW];
    /* One division for both. */
    gfloat inverse = 1 / ((xx + links) * (yy + links));

    t->inverse_u[k] = inverse * (yy + links);
    t->inverse_v[k] = inverse * (xx + links);
    t->coupling[k] = xy;
    t->pull_u[k] = xx * u + xy * v - (wi * ix * iz + wg * t->jxz[k]);
    t->pull_v[k] = xy * u + yy * v - (wi * iy * iz + wg * t->jyz[k]);
  }
}

static inline void
weigh (GstVloopFlowTile *t, const GstVloopFlowEnergy *energy)
{
  for (gint y = 0; y < t->height; y++) {
    for (gint odd = 0; odd < 2; odd++)
      weigh_links (t, get_span (t, odd, y), y);
    for (gint odd = 0; odd < 2; odd++)
      weigh_data (t, get_span (t, odd, y), energy->intensity, energy->gradient);
  }
}

static inline void
relax_span (GstVloopFlowTile *t, Span span)
{
  FOR_PIXELS (span, k) {
    gssize left = k + span.left, up = k - FLOW_ROW, down = k + FLOW_ROW;
    gfloat wl = t->right[left], wr = t->right[k];
    gfloat wu = t->down[up], wd = t->down[k];
    gfloat u = t->u[k], v = t->v[k];
    gfloat pull_u = t->pull_u[k] + (wl * t->u[left] + wr * t->u[left + 1]) +
        (wu * t->u[up] + wd * t->u[down]);
    gfloat pull_v = t->pull_v[k] + (wl * t->v[left] + wr * t->v[left + 1]) +
        (wu * t->v[up] + wd * t->v[down]);

    u += OVER_RELAXATION *
        ((pull_u - t->coupling[k] * v) * t->inverse_u[k] - u);
    v += OVER_RELAXATION *
        ((pull_v - t->coupling[k] * u) * t->inverse_v[k] - v);
    t->u[k] = u;
    t->v[k] = v;
  }
}

/* Black follows two rows behind red, while they are in the cache. */
static inline void
relax (GstVloopFlowTile *t)
{
  for (gint y = 0; y < t->height + 2; y++) {
    if (y < t->height)
      relax_span (t, get_span (t, y & 1, y));
    if (y >= 2)
      relax_span (t, get_span (t, ~y & 1, y - 2));
  }
}
