/* The flow's inner loops in plain C, which define the right answer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "flow-loops.h"

static void
load_patch (GstVloopFlowPatch *patch, const guint8 *a, gint stride)
{
  gint32 sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0, sum_yy = 0;

  for (gint y = 0; y < FLOW_PATCH; y++, a += stride) {
    INDEPENDENT
    for (gint x = 0; x < FLOW_PATCH; x++) {
      patch->pixels[y * FLOW_PATCH + x] = a[x] * FLOW_ONE;
      patch->dx[y * FLOW_PATCH + x] = a[x + 1] - a[x - 1];
      patch->dy[y * FLOW_PATCH + x] = a[x + stride] - a[x - stride];
    }
  }
  for (gint i = 0; i < FLOW_PATCH_AREA; i++) {
    sum_x += patch->dx[i];
    sum_y += patch->dy[i];
    sum_xx += patch->dx[i] * patch->dx[i];
    sum_xy += patch->dx[i] * patch->dy[i];
    sum_yy += patch->dy[i] * patch->dy[i];
  }
  patch->sum_x = sum_x;
  patch->sum_y = sum_y;
  patch->sum_xx = sum_xx;
  patch->sum_xy = sum_xy;
  patch->sum_yy = sum_yy;
}

/* The patch at @b, times FLOW_ONE. */
static inline void
interpolate (gint16 *pixels, const GstVloopFlowPlace *b, gint stride)
{
  gint16 rows[FLOW_PATCH_AREA + FLOW_PATCH];
  const guint8 *p = b->data;
  gint16 fx = b->fx, fy = b->fy;

  for (gint y = 0; y <= FLOW_PATCH; y++, p += stride) {
    for (gint x = 0; x < FLOW_PATCH; x++)
      rows[y * FLOW_PATCH + x] = p[x] * (FLOW_ONE - fx) + p[x + 1] * fx;
  }
  for (gint i = 0; i < FLOW_PATCH_AREA; i++) {
    gint16 step = rows[i + FLOW_PATCH] - rows[i];

    pixels[i] = rows[i] + ((step * fy + FLOW_ONE / 2) >> FLOW_BITS);
  }
}

static inline gint16
difference (gint16 b, gint16 a)
{
  return (gint16) (b - a) >> 2;
}

static void
compare (GstVloopFlowResidual *residual, const GstVloopFlowPatch *patch,
    const GstVloopFlowPlace *b, gint stride)
{
  GstVloopFlowResidual sums = { 0 };
  gint16 pixels[FLOW_PATCH_AREA];

  interpolate (pixels, b, stride);
  for (gint i = 0; i < FLOW_PATCH_AREA; i++) {
    gint16 d = difference (pixels[i], patch->pixels[i]);

    sums.sum += d;
    sums.squares += d * d;
    sums.by_dx += d * patch->dx[i];
    sums.by_dy += d * patch->dy[i];
  }
  *residual = sums;
}

/* A vote counts by how well it fits the pixel, up to a grey level. */
static void
vote (GstVloopFlowVotes *votes, gint column, const guint8 *a,
    const GstVloopFlowPlace *b, gint stride, gint offset, gfloat u, gfloat v)
{
  gint16 pixels[FLOW_PATCH_AREA];

  interpolate (pixels, b, stride);
  for (gint y = 0; y < FLOW_PATCH; y++, a += stride) {
    INDEPENDENT
    for (gint x = 0; x < FLOW_PATCH; x++) {
      gint d = difference (pixels[y * FLOW_PATCH + x], a[x] * FLOW_ONE);
      gfloat weight = 1.0f / MAX (ABS (d - offset), FLOW_GREY);

      votes[y].weight[column + x] += weight;
      votes[y].u[column + x] += weight * u;
      votes[y].v[column + x] += weight * v;
    }
  }
}

static void
warp_span (gfloat *dest, const GstVloopImage *b, const gfloat *u,
    const gfloat *v, gint x, gint y, gint n)
{
  gfloat right = b->width - 1, bottom = b->height - 1;

  for (gint i = 0; i < n; i++, x += 2) {
    gfloat to_x = MIN (MAX (x + u[i], 0), right);
    gfloat to_y = MIN (MAX (y + v[i], 0), bottom);
    gint column = (gint) to_x, row = (gint) to_y;
    gfloat fx = to_x - column, fy = to_y - row;
    const guint8 *p = b->data + row * b->stride + column, *q = p + b->stride;
    gfloat above = p[0] + (p[1] - p[0]) * fx;
    gfloat below = q[0] + (q[1] - q[0]) * fx;

    dest[i] = above + (below - above) * fy;
  }
}

const GstVloopFlowKernels gst_vloop_flow_kernels_c = {
  .halve = halve,
  .load_patch = load_patch,
  .compare = compare,
  .vote = vote,
  .start = start,
  .linearize = linearize,
  .weigh = weigh,
  .relax = relax,
};
