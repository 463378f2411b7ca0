/* Bundle adjustment for a camera that only turns.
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
#define DAMPING 1e-9
#define MAX_FOCAL_STEP 0.2

gdouble
gst_vloop_key_pair_fit (const GstVloopKeyPair *pair,
    const GstVloopRotation *first, gdouble focal, GstVloopRotation *second)
{
  const guint n = pair->matches->len;
  g_autofree GstVloopObservation *observations = g_new (
      GstVloopObservation, n + 1);

  for (guint i = 0; i < n; i++) {
    const GstVloopMatch *match = &g_array_index (
        pair->matches, GstVloopMatch, i);

    observations[i] = (GstVloopObservation){ match->to,
      gst_vloop_look (first, focal, match->from), match->weight };
  }
  return gst_vloop_fit_rotation (second, focal, observations, n, TOLERANCE);
}

/* In pixels, so that a longer lens does not seem to fit better. */
static GstVloopVec3
get_miss (const GstVloopRotation *a, const GstVloopRotation *b, gdouble focal,
    const GstVloopMatch *match)
{
  return gst_vloop_add ((GstVloopVec3){ 0, 0, 0 }, focal,
      gst_vloop_add (gst_vloop_look (a, focal, match->from), -1,
          gst_vloop_look (b, focal, match->to)));
}

/* The unknowns are the turns of both frames, in pixels, and the relative change
 * of the focal length. */
static void
add_pair (const GstVloopKeyPair *pair, const GstVloopRotation *rotations,
    gdouble focal, gdouble tolerance, gdouble matrix[7 * 7], gdouble rhs[7])
{
  const GstVloopRotation *a = &rotations[pair->a], *b = &rotations[pair->b];

  for (guint i = 0; i < pair->matches->len; i++) {
    const GstVloopMatch *match = &g_array_index (
        pair->matches, GstVloopMatch, i);
    const GstVloopVec3 p = gst_vloop_look (a, focal, match->from);
    const GstVloopVec3 q = gst_vloop_look (b, focal, match->to);
    const GstVloopVec3 miss = get_miss (a, b, focal, match);
    const GstVloopVec3 longer = gst_vloop_add (
        get_miss (a, b, focal * (1 + 1e-5), match), -1, miss);
    const gdouble rows[3][7] = {
      { 0, p.z, -p.y, 0, -q.z, q.y, longer.x * 1e5 },
      { -p.z, 0, p.x, q.z, 0, -q.x, longer.y * 1e5 },
      { p.y, -p.x, 0, -q.y, q.x, 0, longer.z * 1e5 },
    };
    const gdouble weight = match->weight /
        (1 + gst_vloop_dot (miss, miss) / (tolerance * tolerance));

    gst_vloop_add_equation (matrix, rhs, 7, rows[0], -miss.x, weight);
    gst_vloop_add_equation (matrix, rhs, 7, rows[1], -miss.y, weight);
    gst_vloop_add_equation (matrix, rhs, 7, rows[2], -miss.z, weight);
  }
}

gboolean
gst_vloop_bundle_adjust (GstVloopRotation *rotations, gint n_keys,
    gdouble *focal, gboolean holds_focal, const GArray *pairs, GstVloopJob *job)
{
  const gsize n = 3 * n_keys + 1;
  g_autofree gdouble *matrix = g_new (gdouble, n * n);
  g_autofree gdouble *step = g_new (gdouble, n);

  for (gint round = 0; round < N_ITERATIONS; round++) {
    if (gst_vloop_job_should_stop (job))
      return FALSE;

    memset (matrix, 0, n * n * sizeof *matrix);
    memset (step, 0, n * sizeof *step);
    for (guint k = 0; k < pairs->len; k++) {
      const GstVloopKeyPair *pair = &g_array_index (pairs, GstVloopKeyPair, k);
      gdouble own[7 * 7] = { 0 }, rhs[7] = { 0 };
      gsize at[7];

      add_pair (pair, rotations, *focal,
          TOLERANCE * (1 << MAX (N_WIDE - round, 0)), own, rhs);
      for (gint i = 0; i < 7; i++)
        at[i] = i == 6 ? n - 1
                       : (gsize) 3 * (i < 3 ? pair->a : pair->b) + i % 3;
      for (gint i = 0; i < 7; i++) {
        step[at[i]] += rhs[i];
        for (gint j = 0; j < 7; j++)
          matrix[at[i] * n + at[j]] += own[i * 7 + j];
      }
    }
    for (gsize i = 0; i < n; i++) {
      const gboolean is_held = i < 3 || (i == n - 1 && holds_focal);

      matrix[i * n + i] += is_held ? 1e15 : DAMPING * matrix[i * n + i] + 1e-6;
    }
    if (!gst_vloop_solve_linear (matrix, step, n))
      break;

    for (gint k = 0; k < n_keys; k++)
      gst_vloop_turn (&rotations[k],
          gst_vloop_add ((GstVloopVec3){ 0, 0, 0 }, 1 / *focal,
              (GstVloopVec3){ step[3 * k], step[3 * k + 1], step[3 * k + 2] }));
    *focal *= 1 + CLAMP (step[n - 1], -MAX_FOCAL_STEP, MAX_FOCAL_STEP);
  }
  return TRUE;
}
