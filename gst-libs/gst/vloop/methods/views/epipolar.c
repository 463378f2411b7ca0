/* The epipolar geometry of two pictures, from their flow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/linear.h>
#include <gst/vloop/math/portable.h>
#include <string.h>

#include "stereo.h"

#define N_CELLS 2500 /* Each gives its steepest pixel as a match. */
#define MIN_STEEPNESS 8
#define MIN_MATCHES 24
#define N_TRIALS 120
#define N_POLISHES 4
/* Pixels from its line, within which a match counts. */
#define TOLERANCE 0.6
/* This share of the matches may lie outside the disparities at each end. */
#define STRAYS 0.004f
/* Focal lengths, in the picture's longer side (25 and 85 mm on film), and an
 * angle in radians. */
#define WIDEST 0.7
#define LONGEST 2.35
#define MAX_ARC 0.4
/* The far side of a subject is not seen. */
#define DEEPER 1.5

typedef struct
{
  gdouble ends[2][2];
} Match;

static GArray *
pick_matches (const GstVloopStereoView *view)
{
  GArray *matches = g_array_new (FALSE, FALSE, sizeof (Match));
  const gint width = view->width, height = view->height;
  const gint side = MAX ((gint) sqrtf ((gfloat) width * height / N_CELLS), 2);

  for (gint top = 1; top + side < height; top += side) {
    for (gint left = 1; left + side < width; left += side) {
      gint most = MIN_STEEPNESS, best = -1;

      for (gint k = 0; k < side * side; k++) {
        const gint i = (top + k / side) * width + left + k % side;
        const guint8 *luma = view->luma + i;
        const gint across = ABS (luma[1] - luma[-1]),
                   down = ABS (luma[width] - luma[-width]);
        const gint steepness = across + down + 2 * MIN (across, down);

        if (steepness > most && !view->is_hidden[i]) {
          most = steepness;
          best = i;
        }
      }
      if (best < 0)
        continue;

      const gint x = best % width, y = best / width;
      const Match match = { { { x, y },
          { x + view->u[best], y + view->v[best] } } };
      g_array_append_val (matches, match);
    }
  }
  return matches;
}

/* The square of the second end's distance from the first one's line. */
static gdouble
get_error (const gdouble *matrix, const Match *match)
{
  gdouble line[3];

  for (gint i = 0; i < 3; i++)
    line[i] = matrix[3 * i] * match->ends[0][0] +
        matrix[3 * i + 1] * match->ends[0][1] + matrix[3 * i + 2];

  const gdouble off = line[0] * match->ends[1][0] +
      line[1] * match->ends[1][1] + line[2];
  return off * off / (line[0] * line[0] + line[1] * line[1] + 1e-30);
}

static void
add_match (gdouble *normal, const Match *match, gdouble weight)
{
  const gdouble *a = match->ends[0], *b = match->ends[1];
  const gdouble row[9] = { b[0] * a[0], b[0] * a[1], b[0], b[1] * a[0],
    b[1] * a[1], b[1], a[0], a[1], 1 };
  gdouble unused[9] = { 0 };

  gst_vloop_add_equation (normal, unused, 9, row, 0, weight);
}

/* The eight-point algorithm, by inverse iteration from @matrix. */
static void
solve (const gdouble *normal, gdouble *matrix)
{
  for (gint round = 0; round < 4; round++) {
    gdouble copy[81], next[9], norm = 0;

    memcpy (copy, normal, sizeof copy);
    memcpy (next, matrix, sizeof next);
    for (gint i = 0; i < 9; i++)
      copy[10 * i] += 1e-8 * normal[80];
    if (!gst_vloop_solve_linear (copy, next, 9))
      return;
    for (gint i = 0; i < 9; i++)
      norm += next[i] * next[i];
    for (gint i = 0; i < 9; i++)
      matrix[i] = next[i] / sqrt (norm);
  }
}

/* RANSAC, and then weighted least squares. @limit is an error. */
static void
find_matrix (const Match *matches, guint n, gdouble limit, gdouble *matrix)
{
  gdouble least = G_MAXDOUBLE;

  for (gint trial = 0; trial < N_TRIALS; trial++) {
    /* One plane leaves the lines open; they then stay close to level. */
    gdouble normal[81] = { 0 }, own[9] = { 0, 0, 0.01, 0, 0, -1, -0.01, 1, 0 };
    gdouble sum = 0;

    for (gint k = 0; k < 9; k++)
      add_match (normal, &matches[gst_vloop_hash (trial, k) % n], 1);
    solve (normal, own);
    for (guint i = 0; i < n && sum < least; i++)
      sum += fmin (get_error (own, &matches[i]), limit);
    if (sum < least) {
      least = sum;
      memcpy (matrix, own, sizeof own);
    }
  }
  for (gint round = 0; round < N_POLISHES; round++) {
    gdouble normal[81] = { 0 };

    for (guint i = 0; i < n; i++) {
      const gdouble error = get_error (matrix, &matches[i]) / limit;

      if (error < 4)
        add_match (normal, &matches[i], 1 / (1 + 4 * error));
    }
    solve (normal, matrix);
  }
}

/* Fits the matrix in coordinates of about 1 round the middle, for the sake of
 * the equations' condition, and returns it for pixels. */
static void
fit_matrix (
    const GArray *matches, const GstVloopStereoView *view, gdouble *matrix)
{
  const gdouble scale = 2.0 / MAX (view->width, view->height);
  const gdouble to_unit[3][3] = { { scale, 0, -scale * view->width / 2 },
    { 0, scale, -scale * view->height / 2 }, { 0, 0, 1 } };
  g_autofree Match *scaled = g_memdup2 (
      matches->data, matches->len * sizeof (Match));
  gdouble unit[9] = { 0 };

  for (guint i = 0; i < matches->len; i++) {
    for (gint k = 0; k < 4; k++)
      scaled[i].ends[k / 2][k % 2] = scaled[i].ends[k / 2][k % 2] * scale +
          to_unit[k % 2][2];
  }
  find_matrix (
      scaled, matches->len, TOLERANCE * TOLERANCE * scale * scale, unit);
  for (gint i = 0; i < 9; i++) {
    matrix[i] = 0;
    for (gint k = 0; k < 9; k++)
      matrix[i] += to_unit[k / 3][i / 3] * unit[k] * to_unit[k % 3][i % 3];
  }
}

static void
fit_disparities (
    GstVloopEpipolar *self, const Match *matches, gint n, gint side)
{
  g_autofree gfloat *disparities = g_new (gfloat, n);

  for (gint axis = 0; axis < 2; axis++) {
    /* The diagonal keeps matches along one line from giving a steep plane. */
    gdouble normal[9] = { 100.0 * n, 0, 0, 0, 100.0 * n, 0, 0, 0, 0 };

    memset (self->plane[axis], 0, sizeof self->plane[axis]);
    for (const Match *match = matches; match < matches + n; match++)
      gst_vloop_add_equation (normal, self->plane[axis], 3,
          (gdouble[]){ match->ends[side][0], match->ends[side][1], 1 },
          match->ends[!side][axis] - match->ends[side][axis], 1);
    if (!gst_vloop_solve_linear (normal, self->plane[axis], 3))
      memset (self->plane[axis], 0, sizeof self->plane[axis]);
  }
  for (gint i = 0; i < n; i++) {
    const gdouble *from = matches[i].ends[side], *to = matches[i].ends[!side];

    disparities[i] = gst_vloop_epipolar_get_disparity (
        gst_vloop_epipolar_get_line (self, from[0], from[1]), to[0] - from[0],
        to[1] - from[1]);
  }
  self->low = gst_vloop_quantile (disparities, n, STRAYS);
  self->high = gst_vloop_quantile (disparities, n, 1 - STRAYS);
}

/* How much the lines fan out gives the angle between the cameras over their
 * focal length. That is not known, so it is taken to be the one, of those that
 * are usual, at which the scene is as deep as it is wide. */
static void
find_arc (GstVloopEpipolar *self, const Match *matches, gint n,
    const GstVloopStereoView *view)
{
  const gdouble *m = self->matrix;
  const gdouble side = MAX (view->width, view->height);
  const gdouble x = view->width / 2.0, y = view->height / 2.0;
  const gdouble a = m[0] * x + m[1] * y + m[2], b = m[3] * x + m[4] * y + m[5];
  const gdouble norm = sqrt (a * a + b * b + 1e-30);
  const gdouble du = -b / norm, dv = a / norm;
  const gdouble fan =
      (2 * du * dv * (m[4] - m[0]) + (du * du - dv * dv) * (m[1] + m[3])) /
      norm;
  gdouble sums[2] = { 0 }, squares[2] = { 0 };

  for (const Match *match = matches; match < matches + n; match++) {
    const gdouble from = match->ends[0][0] * du + match->ends[0][1] * dv,
                  to = match->ends[1][0] * du + match->ends[1][1] * dv;
    const gdouble values[] = { (from + to) / 2, to - from };

    for (gint i = 0; i < 2; i++) {
      sums[i] += values[i] / n;
      squares[i] += values[i] * values[i] / n;
    }
  }

  const gdouble depth = sqrt (MAX (squares[1] - sums[1] * sums[1], 0) /
      (squares[0] - sums[0] * sums[0] + 1));
  const gdouble focal = CLAMP (
      DEEPER * depth / (fabs (fan) + 1e-12), WIDEST * side, LONGEST * side);
  const gdouble angle = MIN (fabs (fan) * focal, MAX_ARC);
  /* What the camera keeps in the middle, it goes round; else it only pans. */
  const gdouble round = 1 - 3 * fabs (sums[1]) / (angle * focal + 1e-12);

  const gdouble share = copysign (sqrt (CLAMP (2 * round, 0, 1)), -fan);
  self->arc = (GstVloopArc){ du, dv, share * angle, share * angle / focal };
}

/* The matrix for the way back. Its lines run against those of @matrix, so that
 * both ends of a match have the same nearness. */
static void
reverse_matrix (
    const gdouble *matrix, const Match *matches, gint n, gdouble *back)
{
  gdouble agreement = 0;

  for (const Match *match = matches; match < matches + n; match++) {
    const gdouble *a = match->ends[0], *b = match->ends[1];

    for (gint i = 0; i < 2; i++)
      agreement += (matrix[3 * i] * a[0] + matrix[3 * i + 1] * a[1] +
                       matrix[3 * i + 2]) *
          (matrix[i] * b[0] + matrix[3 + i] * b[1] + matrix[6 + i]);
  }
  for (gint i = 0; i < 9; i++)
    back[i] = matrix[i % 3 * 3 + i / 3] * (agreement > 0 ? -1 : 1);
}

gboolean
gst_vloop_epipolar_fit (
    GstVloopEpipolar geometries[2], const GstVloopStereoView *view)
{
  g_autoptr (GArray) all = pick_matches (view);
  Match *matches = (Match *) all->data;
  gint n = 0;

  if (all->len < MIN_MATCHES)
    return FALSE;
  fit_matrix (all, view, geometries[0].matrix);
  for (guint i = 0; i < all->len; i++) {
    if (get_error (geometries[0].matrix, &matches[i]) < TOLERANCE * TOLERANCE)
      matches[n++] = matches[i];
  }
  if (n < MIN_MATCHES)
    return FALSE;

  reverse_matrix (geometries[0].matrix, matches, n, geometries[1].matrix);
  for (gint side = 0; side < 2; side++) {
    geometries[side].rigid_share = (gfloat) n / all->len;
    fit_disparities (&geometries[side], matches, n, side);
  }
  find_arc (geometries, matches, n, view);
  return TRUE;
}

GstVloopEpipolarLine
gst_vloop_epipolar_get_line (const GstVloopEpipolar *self, gfloat x, gfloat y)
{
  const gdouble *m = self->matrix;
  const gdouble a = m[0] * x + m[1] * y + m[2], b = m[3] * x + m[4] * y + m[5];
  const gdouble u = self->plane[0][0] * x + self->plane[0][1] * y +
      self->plane[0][2];
  const gdouble v = self->plane[1][0] * x + self->plane[1][1] * y +
      self->plane[1][2];
  const gdouble scale = 1 / sqrt (a * a + b * b + 1e-30);
  const gdouble off = scale *
      (a * (x + u) + b * (y + v) + m[6] * x + m[7] * y + m[8]);
  /* At the epipole there is no line. */
  const gdouble way = scale *
      CLAMP (off, -GST_VLOOP_PROXY_MAX_SIDE, GST_VLOOP_PROXY_MAX_SIDE);

  return (
      GstVloopEpipolarLine){ u - a * way, v - b * way, -b * scale, a * scale };
}
