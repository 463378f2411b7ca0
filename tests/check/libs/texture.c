/* Transitions, future costs and the paths through them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/check/check.h>
#include <gst/vloop/math/portable.h>
#include <gst/vloop/methods/texture/compound.h>
#include <gst/vloop/methods/texture/multiway.h>
#include <gst/vloop/methods/texture/path.h>
#include <gst/vloop/methods/texture/shuffle.h>

#define RATE 30
#define PERIOD 20
#define SIZE 32

typedef gdouble (*Signal) (gint t, gint i);

/* Each place is passed twice in a period, once in each direction. */
static gdouble
pendulum (gint t, gint i)
{
  return 128 + 60 * cos (2 * G_PI * t / PERIOD) + 4 * gst_vloop_random (t, i);
}

static gdouble
hand_enters (gint t, gint i)
{
  return pendulum (t, i) +
      (i < SIZE / 2 && t >= 150 ? MIN (40 + 6 * (t - 149), 60) : 0);
}

/* It grows for ever, and trembles. */
static gdouble
flower (gint t, gint i)
{
  return 30 + 0.5 * t + 2 * gst_vloop_random (t, i);
}

/* Its first third is a world of its own, with one narrow way back. */
static gdouble
two_moods (gint t, gint i)
{
  return pendulum (t, i) + (t > 100 && t < 260 ? 5 : 0) * (i % 2 ? 1 : -1);
}

static GstVloopSignatures *
sign (Signal signal, gint n_frames)
{
  GstVloopSignatures *self = gst_vloop_signatures_alloc (n_frames, SIZE, NULL);

  for (gint i = 0; i < n_frames * SIZE; i++)
    self->data[i] = signal (i / SIZE, i % SIZE);
  return self;
}

static GstVloopTexture *
analyse (Signal signal, gint n_frames)
{
  g_autoptr (GstVloopSignatures) signatures = sign (signal, n_frames);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (0, NULL);

  return gst_vloop_texture_new (signatures, RATE, job, NULL);
}

static gint *
play (const GstVloopTexture *texture, GstVloopRandomParams chance,
    const GstVloopSteering *steering, gint n)
{
  g_autoptr (GstVloopPath) path = gst_vloop_path_new_random (texture, &chance);
  gint *frames = g_new0 (gint, n);

  if (steering != NULL)
    gst_vloop_path_steer (path, steering);
  for (gint t = 0; t < n; t++)
    gst_vloop_path_get (path, t, 1, frames + t);
  return frames;
}

#define USUAL ((GstVloopRandomParams){ 1, 1, 1 })

/* 300 frames span three tiles each way. */
GST_START_TEST (test_links_are_the_cheapest_minima_of_the_filtered_matrix)
{
  const GstVloopTransitionSpec spec = { 1, 8, 3, NULL, NULL };
  g_autoptr (GstVloopSignatures) signatures = sign (pendulum, 300);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (3, NULL);
  g_autoptr (GstVloopTransitions) table = gst_vloop_transitions_new (
      signatures, signatures, &spec, job, NULL);

  for (gint i = 2; i < 299; i++) {
    const GstVloopLink *links = table->links + table->first[i];
    gint n_cheaper = 0;

    fail_unless_equals_int (table->first[i + 1] - table->first[i], 3);
    for (gint j = 3; j < 298; j++)
      n_cheaper += ABS (i - j) >= 8 &&
          gst_vloop_transition_get_cost (signatures, i, signatures, j, &spec) <
              links[2].cost - 1e-4;
    fail_unless (n_cheaper <= 2);
    for (gint k = 0; k < 3; k++)
      fail_unless_equals_int ((links[k].to - i) % PERIOD, 0);
  }
}
GST_END_TEST;

static gfloat
count_pair (gint from, gint to, gconstpointer counter)
{
  g_atomic_int_inc ((gint *) counter);
  return INFINITY;
}

GST_START_TEST (test_work_grows_in_step_with_a_long_clip)
{
  gint n_pairs = 0;
  const GstVloopTransitionSpec spec = { 1, 8, 3, count_pair, &n_pairs };
  g_autoptr (GstVloopSignatures) signatures = sign (pendulum, 9000);
  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopTransitions) table = gst_vloop_transitions_new (
      signatures, signatures, &spec, job, NULL);

  /* Tiles overlap a little. */
  fail_unless (n_pairs < 1.1 * 9000 * GST_VLOOP_MAX_PARTNERS);
  fail_unless_equals_int (gst_vloop_transitions_count (table), 0);
}
GST_END_TEST;

/* One loop of four frames, for 8, and a tail that leads nowhere. */
GST_START_TEST (test_future_costs_are_the_discounted_sums)
{
  const GstVloopLink link = { 5, 1, 8 };
  g_autoptr (GstVloopTransitions)
      table = gst_vloop_transitions_new_from_links (8, &link, 1);
  gfloat futures[8];

  gst_vloop_transitions_anticipate (table, NULL, 0.9, futures);
  for (gint t = 0; t < 5; t++)
    fail_unless (
        fabs (futures[t] - 8 * pow (0.9, 4 - t) / (1 - pow (0.9, 4))) < 0.01);
  for (gint t = 5; t < 8; t++)
    fail_unless (isinf (futures[t]));
}
GST_END_TEST;

GST_START_TEST (test_no_swing_is_reversed_and_no_dead_end_entered)
{
  g_autoptr (GstVloopTexture) texture = analyse (hand_enters, 175);
  g_autofree gint *frames = play (
      texture, (GstVloopRandomParams){ 1, 3, 3 }, NULL, 50000);
  gint n_jumps = 0, n_wrong = 0, latest = 0;

  for (gint t = 1; t < 50000; t++) {
    n_jumps += frames[t] != frames[t - 1] + 1;
    n_wrong += (frames[t] - frames[t - 1] - 1) % PERIOD != 0;
    latest = MAX (latest, frames[t]);
  }
  fail_unless (n_jumps > 500);
  fail_unless_equals_int (n_wrong, 0);
  fail_unless (latest > 140 && latest <= 150);
}
GST_END_TEST;

GST_START_TEST (test_frequencies_match_the_probabilities)
{
  const GstVloopRandomParams chance = { 5, 2, 0 };
  g_autoptr (GstVloopTexture) texture = analyse (pendulum, 70);
  const GstVloopTransitions *links = texture->links;
  g_autofree gint *counts = g_new0 (gint, 70 * 70);
  GstVloopWalker walker;
  gint n_compared = 0;

  gst_vloop_walker_init (&walker, texture, &chance);
  gst_vloop_walker_start (&walker, 0, texture->home);
  for (gint n = 0; n < 1000000; n++) {
    const gint before = walker.frame;

    gst_vloop_walker_step (&walker, 0);
    counts[before * 70 + walker.frame]++;
  }
  gst_vloop_walker_clear (&walker);

  for (gint i = texture->first; i <= texture->last; i++) {
    gdouble odds[70] = { 0 }, total = 0, n = 0;

    /* Eq. (5) and (8). */
    if (i < texture->last)
      odds[i + 1] = expf (-GST_VLOOP_TEXTURE_ALPHA * texture->futures[i + 1] /
          (2 * texture->sigma));
    for (guint k = links->first[i + 1]; k < links->first[i + 2]; k++)
      odds[links->links[k].to] = expf (
          -(links->links[k].cost +
              GST_VLOOP_TEXTURE_ALPHA * texture->futures[links->links[k].to]) /
          (2 * texture->sigma));
    for (gint j = 0; j < 70; j++) {
      total += odds[j];
      n += counts[i * 70 + j];
    }
    for (gint j = 0; j < 70; j++) {
      const gdouble expected = n * odds[j] / total;

      fail_unless (fabs (counts[i * 70 + j] - expected) <= 5 * sqrt (expected));
      n_compared += j != i + 1 && expected > 100;
    }
  }
  fail_unless (n_compared > 30);
}
GST_END_TEST;

static gdouble
get_rarest (const GstVloopTexture *texture, gdouble variety)
{
  const gint n = 20 * (texture->last - texture->first);
  g_autofree gint *frames = play (
      texture, (GstVloopRandomParams){ 1, 1, variety }, NULL, n);
  gint counts[300] = { 0 }, least = G_MAXINT;

  for (gint t = 0; t < n; t++)
    counts[frames[t]]++;
  for (gint i = texture->first + PERIOD; i < texture->last - PERIOD; i++)
    least = MIN (least, counts[i]);
  return least / 20.0;
}

GST_START_TEST (test_variety_shows_the_whole_clip)
{
  g_autoptr (GstVloopTexture) texture = analyse (two_moods, 300);

  fail_unless (texture->last - texture->first > 270);
  fail_unless (get_rarest (texture, 1) > 0.6, "%g", get_rarest (texture, 1));
  fail_unless (get_rarest (texture, 0) < 0.5, "%g", get_rarest (texture, 0));
}
GST_END_TEST;

/* An epoch of this clip is about 120,000 frames. */
GST_START_TEST (test_a_seek_finds_what_playing_would)
{
  const GstVloopRandomParams chance = USUAL;
  g_autoptr (GstVloopTexture) texture = analyse (pendulum, 200);
  g_autofree gint *played = play (texture, chance, NULL, 400000);
  g_autoptr (GstVloopPath) path = gst_vloop_path_new_random (texture, &chance);
  g_autoptr (GstVloopPath) other = gst_vloop_path_new_random (texture, &chance);
  gint frames[3000], again[3000], n_wrong = 0;

  for (gint t = 396000; t >= 0; t -= 33000) {
    gst_vloop_path_get (path, t, 3000, frames);
    fail_unless (memcmp (frames, played + t, sizeof frames) == 0);
  }
  for (gint t = 1; t < 400000; t++)
    n_wrong += (played[t] - played[t - 1] - 1) % PERIOD != 0;
  fail_unless_equals_int (n_wrong, 0);

  /* Ten years in, one by a seek and one by playing up to there. */
  for (gint64 t = 9460000000; t <= 9460030000; t += 3000)
    gst_vloop_path_get (path, t, 3000, frames);
  gst_vloop_path_get (other, 9460030000, 3000, again);
  fail_unless (memcmp (frames, again, sizeof frames) == 0);
}
GST_END_TEST;

/* The way home from frame 300 leads away from it first, past a short loop. And
 * a fussy walker has a perfect loop before home that it need never leave. */
GST_START_TEST (test_every_tour_comes_home)
{
  static const GstVloopLink links[] = { { 40, 10, 0 }, { 100, 0, 1 },
    { 300, 150, 1 }, { 400, 50, 1 } };
  const GstVloopRandomParams chance = ((GstVloopRandomParams[]){
      USUAL, { 1, 1, 0 }, { 1, 0.01, 0 }, { 1, 100, 10 } })[__i__];
  gfloat futures[401];
  g_autoptr (GstVloopTransitions) table = gst_vloop_transitions_new_from_links (
      401, links, G_N_ELEMENTS (links));
  const GstVloopTexture texture = { .n_frames = 401,
    .rate = RATE,
    .last = 399,
    .home = 60,
    .links = table,
    .futures = futures,
    .sigma = 0.2 };

  gst_vloop_transitions_anticipate (
      table, NULL, GST_VLOOP_TEXTURE_ALPHA, futures);

  g_autofree gint *played = play (&texture, chance, NULL, 100000);
  g_autoptr (GstVloopPath) path = gst_vloop_path_new_random (&texture, &chance);
  gint frame, longest = 0;

  for (gint t = 0, away = 0; t < 100000; t++) {
    away = played[t] == texture.home ? 0 : away + 1;
    longest = MAX (longest, away);
  }
  fail_unless (longest < 180 * RATE, "%d", longest);
  gst_vloop_path_get (path, 99999, 1, &frame);
  fail_unless_equals_int (frame, played[99999]);
}
GST_END_TEST;

GST_START_TEST (test_the_slider_steers_while_playing)
{
  const GstVloopRandomParams chance = USUAL;
  g_autoptr (GstVloopTexture) texture = analyse (two_moods, 300);
  g_autoptr (GstVloopPath) path = gst_vloop_path_new_random (texture, &chance);
  static const gdouble places[] = { 0.8, 0.15, 0.5 };
  gint frames[900];

  for (guint k = 0; k < G_N_ELEMENTS (places); k++) {
    gst_vloop_path_steer (path, &(GstVloopSteering){ places[k], 0.2, 0 });
    gst_vloop_path_get (path, 900 * k, 900, frames);
    for (gint t = 1; t < 900; t++) {
      fail_unless ((frames[t] - frames[t - 1] - 1) % PERIOD == 0);
      fail_unless (t < 150 || fabs (frames[t] - places[k] * 300) < 30 + RATE);
    }
  }
}
GST_END_TEST;

GST_START_TEST (test_dilation_keeps_the_speed_of_motion)
{
  const gdouble dilation = ((gdouble[]){ 0.5, 1, 3 })[__i__];
  g_autoptr (GstVloopTexture) texture = analyse (flower, 300);
  g_autofree gint *frames = play (
      texture, USUAL, &(GstVloopSteering){ -1, 0, dilation }, 1200);
  gint n_jumps = 0;

  fail_if (gst_vloop_texture_is_good (texture));
  for (gint t = 1; t < 1200; t++) {
    fail_unless (fabs (frames[t] - MIN (t / dilation, 299)) < 1.2 * RATE,
        "frame %d at %d", frames[t], t);
    n_jumps += frames[t] != frames[t - 1] + 1;
  }
  fail_unless (n_jumps < 1200 / 6);
}
GST_END_TEST;

GST_START_TEST (test_steering_stays_within_a_tiny_clip)
{
  static const GstVloopSteering steerings[] = { { 0, 0, 0 }, { 1, 1, 0 },
    { -1, 0, 0.001 }, GST_VLOOP_STEERING_INIT };

  for (gint n = 1; n <= 20; n++) {
    g_autoptr (GstVloopTexture) texture = analyse (pendulum, n);
    g_autofree gint *frames = play (texture, USUAL, &steerings[__i__], 100);

    for (gint t = 0; t < 100; t++)
      fail_unless (frames[t] >= 0 && frames[t] < n);
  }
}
GST_END_TEST;

GST_START_TEST (test_a_loop_of_any_length_is_possible)
{
  g_autoptr (GstVloopSignatures) signatures = sign (hand_enters, 175);
  g_autoptr (GstVloopTexture) texture = analyse (hand_enters, 175);
  const GstVloopTransitionSpec spec = gst_vloop_texture_get_spec (RATE);

  for (gint length = 2; length < 500; length += length < 45 ? 1 : 37) {
    g_autofree guint16 *frames = gst_vloop_compound_new (
        texture, signatures, &spec, length);
    gint n_off_beat = 0;

    for (gint n = 0; n < length; n++) {
      fail_unless (frames[n] >= texture->first && frames[n] <= 150);
      n_off_beat += (frames[(n + 1) % length] - frames[n] - 1) % PERIOD != 0;
    }
    fail_unless (length % PERIOD == 0 ? n_off_beat == 0 : n_off_beat <= 10);
  }
}
GST_END_TEST;

/* The most times in a row that any stretch comes. */
static gint
count_repeats (const gint *frames, gint n)
{
  gint most = 1;

  for (gint period = 1; period < 300; period++) {
    for (gint t = period, run = 0; t < n; t++) {
      run = frames[t] == frames[t - period] ? run + 1 : 0;
      most = MAX (most, run / period + 1);
    }
  }
  return most;
}

/* The last link is by far the cheapest, and once play is past the others it is
 * the only way on. This is several tours long. */
GST_START_TEST (test_no_stretch_comes_three_times)
{
  static const GstVloopLink links[] = { { 55, 0, 3 }, { 70, 25, 3 },
    { 85, 10, 3 }, { 100, 75, 0.1 } };
  gfloat futures[101];
  g_autoptr (GstVloopTransitions) table = gst_vloop_transitions_new_from_links (
      101, links, G_N_ELEMENTS (links));
  GstVloopTexture texture = { .n_frames = 101,
    .rate = RATE,
    .last = 99,
    .home = 30,
    .links = table,
    .futures = futures,
    .sigma = 0.2 };
  const GstVloopRandomParams chance = { __i__, 1, 1 };

  gst_vloop_transitions_anticipate (
      table, NULL, GST_VLOOP_TEXTURE_ALPHA, futures);
  g_autofree gint *released = play (&texture, chance, NULL, 20000);
  texture.is_judged = TRUE;
  g_autofree gint *frames = play (&texture, chance, NULL, 20000);
  g_autoptr (GstVloopPath) path = gst_vloop_path_new_random (&texture, &chance);
  gint sought;

  fail_unless (count_repeats (released, 20000) > 2);
  fail_unless_equals_int (count_repeats (frames, 20000), 2);
  gst_vloop_path_get (path, 19999, 1, &sought);
  fail_unless_equals_int (sought, frames[19999]);
}
GST_END_TEST;

GST_START_TEST (test_a_long_loop_repeats_no_stretch_three_times)
{
  g_autoptr (GstVloopSignatures) signatures = sign (pendulum, 150);
  g_autoptr (GstVloopTexture) texture = analyse (pendulum, 150);
  const GstVloopTransitionSpec spec = gst_vloop_texture_get_spec (RATE);
  g_autofree guint16 *loop = gst_vloop_compound_new (
      texture, signatures, &spec, 1200);
  gint frames[1200];

  for (gint t = 0; t < 1200; t++)
    frames[t] = loop[t];
  fail_unless (count_repeats (frames, 1200) <= 2);
}
GST_END_TEST;

/* Four loops of 18 frames in all, twice each. */
GST_START_TEST (test_shuffled_passes_have_the_same_jumps_in_other_orders)
{
  static const GstVloopLink links[] = { { 12, 7, 0 }, { 11, 10, 0 },
    { 8, 5, 0 }, { 9, 0, 0 } };
  static const guint counts[] = { 2, 2, 2, 2 };
  guint16 loop[36];
  gint frames[37], first[37], n_new = 0;

  gst_vloop_compound_schedule (links, 4, counts, loop);
  g_autoptr (GstVloopPath)
      path = gst_vloop_path_new_shuffled (loop, 36, 1, TRUE);
  gst_vloop_path_get (path, 0, 37, first);
  for (gint pass = -2; pass < 50; pass++) {
    guint taken[4] = { 0 }, n_jumps = 0;

    gst_vloop_path_get (path, 36 * (gint64) pass, 37, frames);
    for (gint t = 1; t < 37; t++) {
      n_jumps += frames[t] != frames[t - 1] + 1;
      for (gint k = 0; k < 4; k++)
        taken[k] += frames[t - 1] + 1 == links[k].from &&
            frames[t] == links[k].to;
    }
    fail_unless_equals_int (n_jumps, 8);
    fail_unless (memcmp (taken, counts, sizeof counts) == 0);
    n_new += memcmp (frames, first, sizeof frames) != 0;
  }
  fail_unless (n_new > 25, "%d", n_new);
}
GST_END_TEST;

/* A saved plan may hold any frames. */
GST_START_TEST (test_any_frames_can_be_shuffled)
{
  for (guint64 key = 0; key < 3000; key++) {
    const guint length = 1 + key % 9;
    g_autofree guint16 *frames = g_new (guint16, length),
                       *shuffled = g_new (guint16, length);
    gint sum = 0;

    for (guint i = 0; i < length; i++)
      frames[i] = i > 0 && gst_vloop_hash (~key, i) % 3
          ? frames[i - 1] + 1u
          : gst_vloop_hash (key, i) % 4;
    gst_vloop_shuffle_loop (frames, length, key, shuffled);
    for (guint i = 0; i < length; i++)
      sum += frames[i] * frames[i] - shuffled[i] * shuffled[i];
    fail_unless_equals_int (sum, 0);
  }
}
GST_END_TEST;

GST_START_TEST (test_a_multiway_fade_keeps_its_blur_and_never_cuts)
{
  const GstVloopTexture texture = { .n_frames = 200, .rate = RATE, .last = -1 };
  const guint length = ((guint[]){ 0, 101 })[__i__];
  const GstVloopMultiway multiway = gst_vloop_multiway_make (
      &texture, 1, length);
  gfloat before[201] = { 0 };

  for (gint t = 0; t < 1000; t++) {
    gint frames[GST_VLOOP_MAX_TAPS];
    gfloat weights[GST_VLOOP_MAX_TAPS], now[201] = { 0 }, sum = 0, squares = 0;

    gst_vloop_multiway_get (
        &multiway, length > 0 ? t % length : (guint) t, frames, weights);
    for (gint k = 0; k < GST_VLOOP_MAX_TAPS; k++) {
      fail_unless (frames[k] >= 0 && frames[k] < 200);
      now[frames[k] + 1] += weights[k];
      sum += weights[k];
      squares += weights[k] * weights[k];
    }
    fail_unless (fabsf (sum - 1) < 1e-4 && fabsf (squares - 0.375f) < 1e-4);
    for (gint i = 0; i < 200 && t > 0; i++)
      fail_unless (fabsf (now[i + 1] - before[i]) < 0.07);
    memcpy (before, now, sizeof now);
  }
}
GST_END_TEST;

static Suite *
texture_suite (void)
{
  Suite *suite = suite_create ("texture");
  TCase *tests = tcase_create ("general");

  suite_add_tcase (suite, tests);
  tcase_add_test (
      tests, test_links_are_the_cheapest_minima_of_the_filtered_matrix);
  tcase_add_test (tests, test_work_grows_in_step_with_a_long_clip);
  tcase_add_test (tests, test_future_costs_are_the_discounted_sums);
  tcase_add_test (tests, test_no_swing_is_reversed_and_no_dead_end_entered);
  tcase_add_test (tests, test_frequencies_match_the_probabilities);
  tcase_add_test (tests, test_variety_shows_the_whole_clip);
  tcase_add_test (tests, test_a_seek_finds_what_playing_would);
  tcase_add_loop_test (tests, test_every_tour_comes_home, 0, 4);
  tcase_add_test (tests, test_the_slider_steers_while_playing);
  tcase_add_loop_test (tests, test_dilation_keeps_the_speed_of_motion, 0, 3);
  tcase_add_loop_test (tests, test_steering_stays_within_a_tiny_clip, 0, 4);
  tcase_add_test (tests, test_a_loop_of_any_length_is_possible);
  tcase_add_loop_test (tests, test_no_stretch_comes_three_times, 0, 3);
  tcase_add_test (tests, test_a_long_loop_repeats_no_stretch_three_times);
  tcase_add_test (
      tests, test_shuffled_passes_have_the_same_jumps_in_other_orders);
  tcase_add_test (tests, test_any_frames_can_be_shuffled);
  tcase_add_loop_test (
      tests, test_a_multiway_fade_keeps_its_blur_and_never_cuts, 0, 2);
  return suite;
}

GST_CHECK_MAIN (texture);
