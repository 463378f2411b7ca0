/* The motion that carries one set of points onto another.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "registration.h"

#include <gst/vloop/math/linear.h>

/* Shear and perspective are held back as by this many matches. */
#define REGULARIZATION 0.05
#define N_TRIALS 64
#define N_REFITS 3

GstVloopHomography
gst_vloop_homography_multiply (
    const GstVloopHomography *a, const GstVloopHomography *b)
{
  GstVloopHomography product;

  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j < 3; j++)
      product.m[i][j] = a->m[i][0] * b->m[0][j] + a->m[i][1] * b->m[1][j] +
          a->m[i][2] * b->m[2][j];
  }
  return product;
}

/* The adjugate, since a homography's scale means nothing. */
GstVloopHomography
gst_vloop_homography_invert (const GstVloopHomography *h)
{
  GstVloopHomography inverse;

  for (gint i = 0; i < 3; i++) {
    const gdouble *a = h->m[(i + 1) % 3], *b = h->m[(i + 2) % 3];

    for (gint j = 0; j < 3; j++)
      inverse.m[j][i] = a[(j + 1) % 3] * b[(j + 2) % 3] -
          a[(j + 2) % 3] * b[(j + 1) % 3];
  }
  return inverse;
}

gboolean
gst_vloop_fit_similarity (
    const GstVloopMatch *matches, guint n, GstVloopHomography *h)
{
  gdouble matrix[4 * 4] = { 0 }, p[4] = { 0 };

  for (const GstVloopMatch *m = matches; m < matches + n; m++) {
    const gdouble rows[2][4] = { { 1, 0, m->from.x, -m->from.y },
      { 0, 1, m->from.y, m->from.x } };

    gst_vloop_add_equation (matrix, p, 4, rows[0], m->to.x, m->weight);
    gst_vloop_add_equation (matrix, p, 4, rows[1], m->to.y, m->weight);
  }
  if (!gst_vloop_solve_linear (matrix, p, 4))
    return FALSE;
  *h = (GstVloopHomography){ { { p[2], -p[3], p[0] }, { p[3], p[2], p[1] },
      { 0, 0, 1 } } };
  return TRUE;
}

gboolean
gst_vloop_fit_homography (
    const GstVloopMatch *matches, guint n, gfloat radius, GstVloopHomography *h)
{
  gdouble matrix[8 * 8] = { 0 }, p[8] = { 0 };

  for (const GstVloopMatch *m = matches; m < matches + n; m++) {
    if (m->weight <= 0)
      continue;

    const gdouble x = m->from.x / radius, y = m->from.y / radius;
    const gdouble u = m->to.x / radius, v = m->to.y / radius;
    /* A similarity, two kinds of shear, and perspective. */
    const gdouble rows[2][8] = { { 1, 0, x, -y, x, y, -x * u, -y * u },
      { 0, 1, y, x, -y, x, -x * v, -y * v } };

    gst_vloop_add_equation (matrix, p, 8, rows[0], u, m->weight);
    gst_vloop_add_equation (matrix, p, 8, rows[1], v, m->weight);
  }
  for (gint i = 4; i < 8; i++)
    matrix[i * 8 + i] += REGULARIZATION;
  if (!gst_vloop_solve_linear (matrix, p, 8))
    return FALSE;
  *h = (GstVloopHomography){ { { p[2] + p[4], p[5] - p[3], p[0] * radius },
      { p[3] + p[5], p[2] - p[4], p[1] * radius },
      { p[6] / radius, p[7] / radius, 1 } } };
  return TRUE;
}

/* Tukey's weights, which fall to nothing at @tolerance. Returns their sum. */
static gdouble
weigh (GstVloopMatch *matches, guint n, const GstVloopHomography *h,
    gfloat tolerance)
{
  gdouble sum = 0;

  for (guint i = 0; i < n; i++) {
    const gfloat fit = 1 -
        gst_vloop_match_get_miss (&matches[i], h) / (tolerance * tolerance);

    matches[i].weight = fit > 0 ? fit * fit : 0;
    sum += matches[i].weight;
  }
  return sum;
}

guint
gst_vloop_fit_robustly (const GstVloopMatch *matches, guint n, gfloat radius,
    gfloat tolerance, GstVloopHomography *h)
{
  g_autofree GstVloopMatch *used = g_new (GstVloopMatch, n + 1);
  GstVloopHomography best = GST_VLOOP_IDENTITY;
  guint n_used = 0, n_inliers = 0;
  guint32 random = 1;
  gdouble most = 0;

  for (guint i = 0; i < n; i++) {
    if (matches[i].weight > 0)
      used[n_used++] = matches[i];
  }
  for (gint trial = 0; trial < N_TRIALS && n_used > 2; trial++) {
    GstVloopHomography guess;
    GstVloopMatch pair[2];

    for (gint k = 0; k < 2; k++) {
      random = random * 1664525 + 1013904223;
      pair[k] = used[(random >> 8) % n_used];
      pair[k].weight = 1;
    }
    if (!gst_vloop_fit_similarity (pair, 2, &guess))
      continue;

    const gdouble support = weigh (used, n_used, &guess, tolerance);
    if (support > most) {
      most = support;
      best = guess;
    }
  }
  if (most == 0)
    return 0;

  for (gint i = 0; i < N_REFITS; i++) {
    weigh (used, n_used, &best, tolerance);
    gst_vloop_fit_homography (used, n_used, radius, &best);
  }
  for (guint i = 0; i < n_used; i++)
    n_inliers += used[i].weight > 0;
  *h = best;
  return n_inliers;
}
