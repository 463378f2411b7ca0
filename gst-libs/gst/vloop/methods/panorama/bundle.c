/* Bundle adjustment for a camera that turns on the spot.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "motion-private.h"

#include <gst/vloop/math/linear.h>
#include <math.h>
#include <string.h>

/* In pixels: misses beyond this count less and less. It starts far wider, so
 * that a loop that is not closed yet can pull. */
#define TOLERANCE 0.7
#define N_ITERATIONS 14
#define N_WIDE 7
#define N_NEAR 5
#define DAMPING 1e-9
#define MAX_STEP 0.2
/* At half the picture's size from the centre. */
#define MAX_BARREL 0.3
#define MAX_PINCUSHION 0.08
/* A steady pan says nothing of the shutter. This weight keeps that from
 * wandering. */
#define READOUT_PRIOR 30

/* A pair's unknowns: each frame's turn, in pixels, and the relative change of
 * its zoom; that of the focal length; the distortion at half the picture's
 * size; and the frames that it takes to read out that size each way. */
enum
{
  TURN,
  ZOOM = 3,
  N_OF_KEY,
  FOCAL = 2 * N_OF_KEY,
  DISTORTION,
  READOUT,
  N_UNKNOWNS = READOUT + 2
};

typedef struct
{
  GstVloopPose *poses;
  GstVloopLens *lens;
  gdouble size;
  gint n_free, free[N_UNKNOWNS]; /* Those of a pair that are looked for. */
  gint stride; /* A key's share of all the unknowns. The lens's come last. */
  gsize n;
  gdouble *matrix, *step;
  gdouble cost, weight;
} Bundle;

gdouble
gst_vloop_key_pair_fit (const GstVloopKeyPair *pair, const GstVloopLens *lens,
    gboolean zooms, const GstVloopPose *first, GstVloopPose *second)
{
  const guint n = pair->matches->len;
  g_autofree GstVloopObservation *observations = g_new (
      GstVloopObservation, n + 1);
  gdouble zoom = 1;

  for (guint i = 0; i < n; i++) {
    const GstVloopMatch *match = &g_array_index (
        pair->matches, GstVloopMatch, i);

    observations[i] =
        (GstVloopObservation){ gst_vloop_lens_correct (lens, second, match->to),
          gst_vloop_look (&first->rotation, lens->focal,
              gst_vloop_lens_correct (lens, first, match->from)),
          match->weight };
  }

  const gdouble cost = gst_vloop_fit_rotation (&second->rotation,
      zooms ? &zoom : NULL, lens->focal, observations, n, TOLERANCE);
  second->zoom *= zoom;
  return cost;
}

/* Returns the direction of @pixel in a key, and adds @sign times its
 * derivatives to @slopes. They are in pixels, so that a longer lens does not
 * seem to fit better. */
static GstVloopVec3
add_slopes (const Bundle *self, const GstVloopPose *pose, GstVloopPoint pixel,
    gint first, gdouble sign, GstVloopVec3 *slopes)
{
  const GstVloopLens *lens = self->lens;
  const GstVloopPoint u = gst_vloop_undistort (lens->distortion, pixel);
  const GstVloopPoint q = gst_vloop_lens_correct (lens, pose, pixel);
  const GstVloopVec3 d = gst_vloop_look (&pose->rotation, lens->focal, q);
  const gdouble ahead = gst_vloop_dot (d, pose->rotation.z);
  const gdouble bulge = -4 * (u.x * u.x + u.y * u.y) /
      (self->size * self->size);
  const GstVloopVec3 none = { 0, 0, 0 };
  GstVloopVec3 out = gst_vloop_to_world (
      &pose->rotation, (GstVloopVec3){ q.x, q.y, 0 });
  GstVloopVec3 on = gst_vloop_to_world (
      &pose->rotation, (GstVloopVec3){ pose->velocity.x, pose->velocity.y, 0 });

  out = gst_vloop_add (out, -gst_vloop_dot (out, d), d);
  on = gst_vloop_add (on, -gst_vloop_dot (on, d), d);
  slopes[first + TURN] = gst_vloop_add (
      none, sign, (GstVloopVec3){ 0, -d.z, d.y });
  slopes[first + TURN + 1] = gst_vloop_add (
      none, sign, (GstVloopVec3){ d.z, 0, -d.x });
  slopes[first + TURN + 2] = gst_vloop_add (
      none, sign, (GstVloopVec3){ -d.y, d.x, 0 });
  slopes[first + ZOOM] = gst_vloop_add (none, -sign * ahead, out);
  slopes[FOCAL] = gst_vloop_add (
      gst_vloop_add (slopes[FOCAL], -sign * ahead, out), sign * lens->focal, d);
  slopes[DISTORTION] = gst_vloop_add (
      slopes[DISTORTION], sign * ahead * bulge, out);
  for (gint k = 0; k < 2; k++)
    slopes[READOUT + k] = gst_vloop_add (slopes[READOUT + k],
        -sign * ahead * (k == 0 ? u.x : u.y) / (self->size * pose->zoom), on);
  return d;
}

/* Where a pair's unknown number @k is among all. */
static gsize
locate (const Bundle *self, const GstVloopKeyPair *pair, gint k)
{
  return k >= FOCAL
      ? self->n - (N_UNKNOWNS - k)
      : (gsize) self->stride * (k < N_OF_KEY ? pair->a : pair->b) +
          k % N_OF_KEY;
}

static void
add_pair (Bundle *self, const GstVloopKeyPair *pair, gdouble tolerance)
{
  const gint n = self->n_free;
  gdouble matrix[N_UNKNOWNS][N_UNKNOWNS] = { { 0 } }, rhs[N_UNKNOWNS] = { 0 };

  for (guint m = 0; m < pair->matches->len; m++) {
    const GstVloopMatch *match = &g_array_index (
        pair->matches, GstVloopMatch, m);
    GstVloopVec3 slopes[N_UNKNOWNS] = { { 0, 0, 0 } };
    const GstVloopVec3 p = add_slopes (
        self, &self->poses[pair->a], match->from, 0, 1, slopes);
    const GstVloopVec3 q = add_slopes (
        self, &self->poses[pair->b], match->to, N_OF_KEY, -1, slopes);
    const GstVloopVec3 miss = gst_vloop_add (
        (GstVloopVec3){ 0, 0, 0 }, self->lens->focal, gst_vloop_add (p, -1, q));
    const gdouble square = gst_vloop_dot (miss, miss);
    const gdouble weight = match->weight /
        (1 + square / (tolerance * tolerance));

    self->cost += weight * square;
    self->weight += match->weight;
    for (gint i = 0; i < n; i++) {
      const GstVloopVec3 slope = slopes[self->free[i]];

      rhs[i] -= weight * gst_vloop_dot (slope, miss);
      for (gint j = 0; j <= i; j++)
        matrix[i][j] += weight * gst_vloop_dot (slope, slopes[self->free[j]]);
    }
  }
  for (gint i = 0; i < n; i++) {
    const gsize row = locate (self, pair, self->free[i]);

    self->step[row] += rhs[i];
    for (gint j = 0; j < n; j++)
      self->matrix[row * self->n + locate (self, pair, self->free[j])] +=
          matrix[MAX (i, j)][MIN (i, j)];
  }
}

static void
take_step (Bundle *self, gint n_keys)
{
  GstVloopLens *lens = self->lens;
  const gdouble *last = self->step + self->n - (N_UNKNOWNS - FOCAL);
  const gdouble square = self->size * self->size / 4;

  for (gint k = 0; k < n_keys; k++) {
    const gdouble *step = self->step + (gsize) self->stride * k;

    gst_vloop_turn (&self->poses[k].rotation,
        gst_vloop_add ((GstVloopVec3){ 0, 0, 0 }, 1 / lens->focal,
            (GstVloopVec3){ step[0], step[1], step[2] }));
    if (self->stride > ZOOM)
      self->poses[k].zoom *= 1 + CLAMP (step[ZOOM], -MAX_STEP, MAX_STEP);
  }
  lens->focal *= 1 + CLAMP (last[0], -MAX_STEP, MAX_STEP);
  lens->distortion = CLAMP (
      lens->distortion + last[DISTORTION - FOCAL] / square,
      -MAX_BARREL / square, MAX_PINCUSHION / square);
  for (gint k = 0; k < 2; k++)
    lens->readout[k] = CLAMP (
        lens->readout[k] + last[READOUT - FOCAL + k] / self->size,
        -2 / self->size, 2 / self->size);
}

static gboolean
is_free (gint k, GstVloopBundleFlags flags)
{
  if (k < FOCAL)
    return k % N_OF_KEY != ZOOM || (flags & GST_VLOOP_BUNDLE_ZOOMS);
  if (k >= READOUT)
    return (flags & GST_VLOOP_BUNDLE_READOUT) != 0;
  return (flags &
             (k == FOCAL ? GST_VLOOP_BUNDLE_FOCAL
                         : GST_VLOOP_BUNDLE_DISTORTION)) != 0;
}

gdouble
gst_vloop_bundle_adjust (GstVloopPose *poses, gint n_keys, GstVloopLens *lens,
    gdouble size, GstVloopBundleFlags flags, const GArray *pairs,
    GstVloopJob *job)
{
  const gint stride = flags & GST_VLOOP_BUNDLE_ZOOMS ? N_OF_KEY : ZOOM;
  const gsize n = stride * n_keys + N_UNKNOWNS - FOCAL;
  g_autofree gdouble *matrix = g_new (gdouble, n * n);
  g_autofree gdouble *step = g_new (gdouble, n);
  Bundle self = { poses, lens, size, 0, { 0 }, stride, n, matrix, step, 0, 1 };

  for (gint k = 0; k < N_UNKNOWNS; k++) {
    if (is_free (k, flags))
      self.free[self.n_free++] = k;
  }
  for (gint round = flags & GST_VLOOP_BUNDLE_IS_NEAR ? N_ITERATIONS - N_NEAR
                                                     : 0;
       round < N_ITERATIONS && !gst_vloop_job_should_stop (job); round++) {
    memset (matrix, 0, n * n * sizeof *matrix);
    memset (step, 0, n * sizeof *step);
    self.cost = 0;
    self.weight = 1e-9;
    for (guint k = 0; k < pairs->len; k++)
      add_pair (&self, &g_array_index (pairs, GstVloopKeyPair, k),
          TOLERANCE * (1 << MAX (N_WIDE - round, 0)));
    for (gsize i = 0; i < n; i++)
      matrix[i * n + i] +=
          i < (gsize) stride ? 1e15 : DAMPING * matrix[i * n + i] + 1e-6;
    for (gsize k = 0, i = n - 2; k < 2 && is_free (READOUT, flags); k++, i++) {
      matrix[i * n + i] += READOUT_PRIOR;
      step[i] -= READOUT_PRIOR * lens->readout[k] * size;
    }
    if (!gst_vloop_solve_linear (matrix, step, n))
      break;
    take_step (&self, n_keys);
  }
  return self.cost / self.weight;
}
