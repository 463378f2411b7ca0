/* Sound that loops with the picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/vloop/model/clip-private.h>
#include <gst/vloop/audio/repeat.h>
#include <math.h>

#include "../common.h"

#define RATE 44100
#define N_FRAMES 150
#define LENGTH 97 /* Frames; 142,732.59 samples. */
#define PASS (LENGTH * 1001.0 / 30000 * RATE)

typedef gfloat (*Wave) (gint i, gint channel);

static gfloat
tone (gint i, gint channel)
{
  return 0.5 * sin (2 * G_PI * (437 + 437 * (channel % 2)) * i / RATE);
}

static gfloat
hiss (gint i, gint channel)
{
  return g_random_double_range (-0.5, 0.5);
}

static gfloat
silence (gint i, gint channel)
{
  return i == 9 ? NAN : 0;
}

/* A click with frame 60. */
static gfloat
click (gint i, gint channel)
{
  return i == (gint) (60 * 1001.0 / 30000 * RATE);
}

static GstVloopClip *
make_clip (gint n_frames, Wave wave, gdouble seconds, gint n_channels)
{
  g_autoptr (Video) video = video_run (
      "videotestsrc num-buffers=%d ! video/x-raw,format=I420,width=16,"
      "height=16,framerate=30000/1001",
      n_frames);
  GstVloopClip *clip = video_to_clip (video, 0);
  gfloat sample[8];

  g_random_set_seed (1);
  clip->audio = gst_vloop_audio_new (RATE, n_channels);
  for (gint i = 0; i < seconds * RATE; i++) {
    for (gint c = 0; c < n_channels; c++)
      sample[c] = wave (i, c);
    gst_vloop_audio_append (clip->audio, sample, 1);
  }
  return clip;
}

static GstVloopAudioTrack *
make_track (Wave wave, gdouble seconds, gint n_channels)
{
  g_autoptr (GstVloopClip)
      clip = make_clip (N_FRAMES, wave, seconds, n_channels);

  return gst_vloop_audio_track_new_repeating (clip, LENGTH, 20);
}

static gfloat *
render (const GstVloopAudioTrack *track, guint64 first, gsize n)
{
  gfloat *samples = g_new (gfloat, n * track->n_channels);

  track->render (track, first, n, samples);
  return samples;
}

/* The RMS level's extremes, over windows of @window samples. */
static void
expect_level (const gfloat *samples, gint n, gint step, gint window,
    gdouble level, gdouble tolerance)
{
  for (gint i = 0; i + window <= n; i += window / 2) {
    gdouble sum = 0;

    for (gint k = i; k < i + window; k++)
      sum += samples[(gsize) k * step] * samples[(gsize) k * step];
    fail_unless (fabs (sqrt (sum / window) / level - 1) < tolerance,
        "the level is %g at %d", sqrt (sum / window), i);
  }
}

/* Longer than the picture, barely as long as the pass, and far shorter. */
static const gdouble durations[] = { 9, 5, PASS / RATE, 1.3, 0.2 };

GST_START_TEST (test_a_tone_has_no_click_or_dip)
{
  GstVloopAudioTrack *track = make_track (tone, durations[__i__], 6);
  const gint n = 2.2 * PASS;
  g_autofree gfloat *samples = render (track, 0, n);

  for (gint c = 0; c < 6; c += 5) {
    const gdouble steepest = 0.5 * 2 * G_PI * 437 * (1 + c % 2) / RATE;
    gdouble step = 0;

    expect_level (samples + c, n, 6, 505, sqrt (0.125), 0.03);
    for (gint i = 1; i < n; i++)
      step = MAX (step, fabsf (samples[i * 6 + c] - samples[i * 6 + c - 6]));
    fail_unless (step < steepest * 1.05);
  }
  track->free (track);
}
GST_END_TEST;

GST_START_TEST (test_noise_keeps_its_level)
{
  GstVloopAudioTrack *track = make_track (hiss, 5, 1);
  g_autofree gfloat *samples = render (track, 0, 2 * PASS);

  expect_level (samples, 2 * PASS, 1, 882, sqrt (1.0 / 12), 0.15);
  track->free (track);
}
GST_END_TEST;

static gdouble
find_click (const GstVloopAudioTrack *track, guint64 pass)
{
  const guint64 first = pass * PASS;
  g_autofree gfloat *samples = render (track, first, PASS);
  gint loudest = 0;

  for (gint i = 0; i < (gint) PASS; i++)
    loudest = samples[i] > samples[loudest] ? i : loudest;
  return first + loudest - pass * PASS;
}

GST_START_TEST (test_audio_stays_with_the_picture)
{
  GstVloopAudioTrack *track = make_track (click, 5, 1);
  const gdouble place = find_click (track, 0);

  fail_unless (fabs (place - 60 * PASS / LENGTH) < 0.01 * RATE);
  fail_unless (fabs (find_click (track, 10000) - place) <= 1);
  /* Thirty years. */
  fail_unless (fabs (find_click (track, 300000007) - place) <= 1);
  track->free (track);
}
GST_END_TEST;

GST_START_TEST (test_silence_and_next_to_nothing)
{
  GstVloopAudioTrack *track = make_track (silence, 5, 2);
  g_autofree gfloat *samples = render (track, 0, PASS);
  gint n_loud = 0;

  for (gint i = 0; i < 2 * (gint) PASS; i++)
    n_loud += samples[i] != 0;
  fail_unless_equals_int (n_loud, 0);
  track->free (track);

  fail_unless (make_track (tone, 0, 1) == NULL);
  for (gint n = 1; n < RATE / 2; n = n * 3 / 2 + 1) {
    track = make_track (tone, (gdouble) n / RATE, 1);
    fail_unless ((track != NULL) == (n > 0.15 * RATE));
    if (track != NULL)
      track->free (track);
  }
}
GST_END_TEST;

#define WHOLE_FRAMES 30
#define WHOLE_PASS (1.001 * RATE)

/* Of sound that goes with a picture of 1.001 s, in seconds. */
static const struct
{
  gdouble start, length, padding;
} fits[] = {
  { 0, 1.001, 0 },
  { 0, 0.998, 0 },
  { 0, 0.97, 0.02 },
  { 0, 0.85, 0 },
  { 0, 1.001, 0.023 },
  { 0, 1.004, 0.04 },
  { 0, 1.3, 0 },
  { 0.03, 0.97, 0 },
  { -0.05, 1.02, 0 },
};

static gfloat *
render_whole (Wave wave, gint fit, gint n)
{
  g_autoptr (GstVloopClip)
      clip = make_clip (WHOLE_FRAMES, wave, fits[fit].length, 1);

  gst_vloop_audio_append (clip->audio, NULL, fits[fit].padding * RATE);
  clip->audio->start = fits[fit].start * GST_SECOND;

  GstVloopAudioTrack *track = gst_vloop_audio_track_new_whole (clip);
  gfloat *samples = render (track, 0, n);
  track->free (track);
  return samples;
}

GST_START_TEST (test_a_whole_clip_has_no_hole_in_its_audio)
{
  const gint n = 2.5 * WHOLE_PASS;
  g_autofree gfloat *pure = render_whole (tone, __i__, n);
  g_autofree gfloat *noisy = render_whole (hiss, __i__, n);

  expect_level (pure, n, 1, 505, sqrt (0.125), 0.05);
  expect_level (noisy, n, 1, 882, sqrt (1.0 / 12), 0.15);
  for (gint i = 1; i < n; i++)
    fail_unless (fabsf (pure[i] - pure[i - 1]) < 1.1 * G_PI * 437 / RATE);
}
GST_END_TEST;

/* From 0.06 s and from 0.75 s, for 0.05 s each; silence in between. */
static gfloat
beeps (gint i, gint channel)
{
  const gint hundredths = i * 100 / RATE;

  return (hundredths >= 6 && hundredths < 11) ||
          (hundredths >= 75 && hundredths < 80)
      ? tone (i, channel)
      : 0;
}

GST_START_TEST (test_a_whole_clip_has_its_audio_once_and_in_step)
{
  const gint n = 3 * WHOLE_PASS;
  g_autofree gfloat *samples = render_whole (beeps, __i__, n);
  gint n_beeps = 0, last = -RATE;

  for (gint i = 0; i < n; i++) {
    if (fabsf (samples[i]) < 0.1f)
      continue;
    if (i - last > RATE / 100) {
      const gint pass = n_beeps / 2;
      const gdouble expected = pass * 1.001 + fits[__i__].start +
          (n_beeps % 2 ? 0.75 : 0.06);

      fail_unless (fabs ((gdouble) i / RATE - expected) < 0.001, "at %d", i);
      n_beeps++;
    }
    last = i;
  }
  fail_unless_equals_int (n_beeps, 6);
}
GST_END_TEST;

GST_START_TEST (test_a_gap_in_the_timestamps_is_silence)
{
  g_autoptr (GstVloopAudio) audio = gst_vloop_audio_new (1000, 2);

  gst_vloop_audio_skip_to (audio, 20 * GST_MSECOND);
  fail_unless_equals_int (audio->n_samples, 0);
  gst_vloop_audio_skip_to (audio, 300 * GST_MSECOND);
  fail_unless_equals_int (audio->n_samples, 300);
  gst_vloop_audio_skip_to (audio, 0);
  gst_vloop_audio_skip_to (audio, 3600 * GST_SECOND);
  fail_unless_equals_int (audio->n_samples, 300);
}
GST_END_TEST;

/* Every length of sound, for a clip of two frames too. */
GST_START_TEST (test_a_whole_clip_takes_any_audio)
{
  g_autoptr (GstVloopClip)
      clip = make_clip (__i__ ? 2 : WHOLE_FRAMES, tone, 1.2, 2);

  for (gsize n = clip->audio->n_samples; n > 0; n = n * 4 / 5) {
    clip->audio->n_samples = n;

    GstVloopAudioTrack *track = gst_vloop_audio_track_new_whole (clip);
    g_autofree gfloat *samples = render (track, 0, RATE);
    gfloat peak = 0;
    for (gint i = 0; i < 2 * RATE; i++)
      peak = MAX (peak, fabsf (samples[i]));
    fail_unless (peak < 0.75f && (n < RATE / 100 || peak > 0.25f));
    track->free (track);
  }
}
GST_END_TEST;

static Suite *
audio_suite (void)
{
  Suite *suite = suite_create ("audio");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_loop_test (
      tests, test_a_tone_has_no_click_or_dip, 0, G_N_ELEMENTS (durations));
  tcase_add_test (tests, test_noise_keeps_its_level);
  tcase_add_test (tests, test_audio_stays_with_the_picture);
  tcase_add_test (tests, test_silence_and_next_to_nothing);
  tcase_add_loop_test (tests, test_a_whole_clip_has_no_hole_in_its_audio, 0,
      G_N_ELEMENTS (fits));
  tcase_add_loop_test (tests, test_a_whole_clip_has_its_audio_once_and_in_step,
      0, G_N_ELEMENTS (fits));
  tcase_add_loop_test (tests, test_a_whole_clip_takes_any_audio, 0, 2);
  tcase_add_test (tests, test_a_gap_in_the_timestamps_is_silence);
  return suite;
}

GST_CHECK_MAIN (audio);
