/* Joining two places in the audio so that nobody hears it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "join.h"

#include <gst/vloop/math/portable.h>
#include <math.h>
#include <string.h>

#define FADES_A_SECOND 20
/* Energy for each sample of audio that nobody hears: -80 dB. */
#define SILENCE 1e-8
#define LANES 8

/* In seconds: the time over which a level is measured; the most padding, which
 * is three frames of AAC; and how long before it the audio must be unbroken. */
#define BLOCK 0.01
#define MAX_PADDING 0.07
#define UNBROKEN 0.2
/* A gap is filled if it is no more seconds than this, or no larger a share. */
#define MAX_GAP 0.25
#define MAX_GAP_SHARE 0.1
/* Energies within this ratio are one level. */
#define LEVEL_RATIO 4

gint
gst_vloop_join_get_length (const GstVloopAudio *audio)
{
  return MAX (audio->rate / FADES_A_SECOND, 1);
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
gst_vloop_join_find (const GstVloopAudio *audio, gint64 first, gint64 last,
    gint64 arriving, gint n_samples)
{
  const gsize step = audio->n_channels, n = n_samples * step;
  const gdouble quiet = SILENCE * (n + 1);
  const gfloat *b = audio->samples + arriving * step;
  const gfloat *a = audio->samples + first * step;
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

/* Similar signals add in amplitude and unrelated ones in power, so the gains
 * that keep the level depend on the correlation. */
void
gst_vloop_join_get_gains (
    const GstVloopJoin *self, gint i, gfloat *leaving, gfloat *arriving)
{
  const gfloat at = (i + 0.5f) / self->n_samples;
  const gfloat in = GST_VLOOP_SMOOTHSTEP (at), out = 1 - in;
  const gfloat level = sqrtf (
      in * in + out * out + 2 * self->correlation * in * out);

  *leaving = out / level;
  *arriving = in / level;
}

/* How far the step from @before to @after departs from the one before it. */
static gfloat
measure_kink (const GstVloopAudio *audio, gint64 before, gint64 after)
{
  const gint step = audio->n_channels;
  const gfloat *a = audio->samples + before * step;
  const gfloat *b = audio->samples + after * step;
  gfloat sum = 0;

  for (gint c = 0; c < step; c++)
    sum += fabsf (b[c] - 2 * a[c] + a[c - step]);
  return sum;
}

static gint64
get_block (const GstVloopAudio *audio)
{
  return MAX (BLOCK * audio->rate, 4);
}

gboolean
gst_vloop_join_is_smooth (
    const GstVloopAudio *audio, gint64 leaving, gint64 arriving)
{
  const gint64 n = MIN (get_block (audio), leaving - arriving - 2);
  gfloat before = 0, after = 0;

  for (gint64 i = 1; i <= n; i++) {
    before = MAX (before, measure_kink (audio, leaving - i - 1, leaving - i));
    after = MAX (after, measure_kink (audio, arriving + i, arriving + i + 1));
  }
  return measure_kink (audio, leaving - 1, arriving) <=
      1.5f * MAX (before, after);
}

/* For each sample and channel. */
static gdouble
measure_energy (const GstVloopAudio *audio, gint64 first, gint64 n)
{
  const gfloat *samples = audio->samples + first * audio->n_channels;

  return dot (samples, samples, n * audio->n_channels) /
      (n * audio->n_channels);
}

/* The samples that an encoder put at the start, or with @at_end at the end. A
 * short silence counts as that only next to audio that has none itself. */
static gint64
count_padding (const GstVloopAudio *audio, gboolean at_end)
{
  const gint64 n = audio->n_samples, block = get_block (audio);
  const gint64 most = MIN (MAX_PADDING * audio->rate, n / 4.0);
  const gint64 reach = most + MIN (UNBROKEN * audio->rate, n / 2.0);
  gdouble least = G_MAXDOUBLE;
  gint64 count = 0;

  if (most + block > reach)
    return 0;
  for (gint64 i = most; i + block <= reach; i += block)
    least = MIN (
        least, measure_energy (audio, at_end ? n - i - block : i, block));
  while (count < most &&
      LEVEL_RATIO * measure_energy (audio, at_end ? n - 1 - count : count, 1) <
          least)
    count++;
  /* A deep tone is as quiet for a moment. Next to padding, a codec smears. */
  return count < block / 4 || count == most ? 0 : count + block / 4;
}

/* The place from @first to @last where the wave is flattest, so that it can be
 * mirrored there. */
static gint64
find_crest (const GstVloopAudio *audio, gint64 first, gint64 last)
{
  const gint step = audio->n_channels;
  gfloat least = G_MAXFLOAT;
  gint64 best = last;

  for (gint64 i = first; i <= last; i++) {
    const gfloat *at = audio->samples + i * step;
    gfloat slope = 0;

    for (gint c = 0; c < step; c++)
      slope += fabsf (at[c + step] - at[c - step]);
    if (slope <= least) {
      least = slope;
      best = i;
    }
  }
  return best;
}

/* Makes up the samples from @end on by playing the last ones backwards and
 * forwards, which keeps their pitch and level. It goes back only as far as that
 * level does, so that no event is heard twice. */
static void
extend_level (GstVloopAudio *audio, gint64 end)
{
  const gsize size = audio->n_channels * sizeof (gfloat);
  const gint64 n = audio->n_samples, block = get_block (audio);
  const gdouble level = measure_energy (audio, end - block, block) + SILENCE;
  gint64 first = end - 2 * block;

  for (gint64 next = end - block;
       next >= block && end - next < n - end + 2 * block; next -= block) {
    const gdouble energy = measure_energy (audio, next - block, block) +
        SILENCE;

    if (energy > LEVEL_RATIO * level || level > LEVEL_RATIO * energy)
      break;
    first = next - block;
  }

  const gint64 top = find_crest (audio, end - block, end - 2);
  const gint64 span = top - find_crest (audio, first + 1, first + block - 1);
  for (gint64 i = 1; top + i < n; i++) {
    const gint64 from = top - span + ABS (i % (2 * span) - span);

    memcpy (audio->samples + (top + i) * audio->n_channels,
        audio->samples + from * audio->n_channels, size);
  }
}

static void
fade_out (GstVloopAudio *audio, gint64 end)
{
  const gint64 n = MIN (get_block (audio) / 2, end);

  for (gint64 i = 0; i < n * audio->n_channels; i++) {
    const gint64 left = n - i / audio->n_channels;

    audio->samples[(end - n) * audio->n_channels + i] *= (gfloat) left / n;
  }
}

GstVloopAudio *
gst_vloop_join_cut_out (const GstVloopAudio *audio, gint64 origin,
    gint64 period, gint64 overlap, gint64 *first)
{
  const gint64 n = period + overlap;

  *first = MAX (origin, count_padding (audio, FALSE));

  const gint64 end = (gint64) audio->n_samples - count_padding (audio, TRUE);
  /* What comes after the last frame serves only to fade from. */
  const gint64 n_real = MIN (end, origin + period + overlap) - *first;
  if (n_real <= 0 || *first >= origin + period)
    return NULL;

  g_autoptr (GstVloopAudio)
      part = gst_vloop_audio_new (audio->rate, audio->n_channels);
  if (!gst_vloop_audio_append (
          part, audio->samples + *first * audio->n_channels, n_real) ||
      !gst_vloop_audio_append (part, NULL, n - n_real))
    return NULL;

  if (n_real < n && n_real >= 2 * get_block (audio) &&
      period - n_real <= MAX (MAX_GAP * audio->rate, MAX_GAP_SHARE * period))
    extend_level (part, n_real);
  else if (n_real < n)
    fade_out (part, n_real);
  return g_steal_pointer (&part);
}
