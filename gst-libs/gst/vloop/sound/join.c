/* Joining two places in a sound so that nobody hears it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "join.h"

#include <math.h>

#define FADES_A_SECOND 20
/* Energy for each sample of a sound that nobody hears: -80 dB. */
#define SILENCE 1e-8
#define LANES 8

gint
gst_vloop_join_get_length (const GstVloopSound *sound)
{
  return MAX (sound->rate / FADES_A_SECOND, 1);
}

/* In separate lanes, so that it vectorises without a change in rounding. */
static gdouble
dot (const gfloat *a, const gfloat *b, gsize n)
{
  gfloat lanes[LANES] = { 0 };
  gdouble sum = 0;
  gsize i = 0;

  for (; i + LANES <= n; i += LANES) {
    for (gsize k = 0; k < LANES; k++)
      lanes[k] += a[i + k] * b[i + k];
  }
  for (; i < n; i++)
    sum += a[i] * b[i];
  for (gsize k = 0; k < LANES; k++)
    sum += lanes[k];
  return sum;
}

GstVloopJoin
gst_vloop_join_find (const GstVloopSound *sound, gint64 first, gint64 last,
    gint64 arriving, gint n_samples)
{
  const gsize step = sound->n_channels, n = n_samples * step;
  const gdouble quiet = SILENCE * (n + 1);
  const gfloat *b = sound->samples + arriving * step;
  const gfloat *a = sound->samples + first * step;
  const gdouble bb = dot (b, b, n) + quiet;
  gdouble aa = dot (a, a, n);
  GstVloopJoin best = { first, arriving, n_samples, 0, -G_MAXFLOAT };

  for (gint64 leaving = first; leaving <= last; leaving++, a += step) {
    if (leaving > first)
      aa += dot (a + n - step, a + n - step, step) -
          dot (a - step, a - step, step);

    const gdouble own = MAX (aa, 0) + quiet;
    const gdouble correlation = (dot (a, b, n) + quiet) / sqrt (own * bb);
    /* A change of level is heard even where the waves agree. Of equal joins,
     * the middle one is the nearest to what the caller wanted. */
    const gdouble score = correlation - fabs (own - bb) / (own + bb) -
        0.001 * ABS (2 * leaving - first - last) / (last - first + 1);

    if (score > best.score)
      best = (GstVloopJoin){ leaving, arriving, n_samples,
        CLAMP (correlation, 0, 1), score };
  }
  return best;
}

/* Alike sounds add in amplitude and unrelated ones in power, so the gains that
 * keep the level depend on the correlation. */
void
gst_vloop_join_get_gains (
    const GstVloopJoin *self, gint i, gfloat *leaving, gfloat *arriving)
{
  const gfloat at = (i + 0.5f) / self->n_samples;
  const gfloat in = at * at * (3 - 2 * at), out = 1 - in;
  const gfloat level = sqrtf (
      in * in + out * out + 2 * self->correlation * in * out);

  *leaving = out / level;
  *arriving = in / level;
}
