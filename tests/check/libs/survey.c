/* Finding the good part of generated footage.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/check/gstcheck.h>
#include <gst/vloop/prepare/survey.h>
#include <math.h>

#define WIDTH 96
#define HEIGHT 72
#define FPS 30
#define ANY GST_CLOCK_TIME_NONE

/* Hills above, and ripples below that never repeat unless given a period. */
typedef struct
{
  guint scene;
  gdouble time, period; /* In frames. */
  gdouble dim; /* 1 is black; under 0 is brighter. */
  gdouble shift; /* Of the camera, in pixels. */
  gint walker; /* The right edge of a dark figure. */
} Frame;

static gdouble
hash (guint a, guint b, guint c)
{
  guint32 h = a * 374761393u + b * 668265263u + c * 2246822519u;

  h = (h ^ h >> 13) * 1274126177u;
  return (h ^ h >> 16) / (gdouble) G_MAXUINT32;
}

static gdouble
hills (guint scene, gdouble x, gint y)
{
  const guint i = (guint) (x / 8), j = y / 8;
  const gdouble u = x / 8 - i, v = y / 8.0 - j;

  return (1 - v) * ((1 - u) * hash (i, j, scene) + u * hash (i + 1, j, scene)) +
      v * ((1 - u) * hash (i, j + 1, scene) + u * hash (i + 1, j + 1, scene));
}

static void
add (GstVloopSurvey *survey, Frame frame)
{
  guint8 pixels[HEIGHT][WIDTH];

  for (gint y = 0; y < HEIGHT; y++) {
    const gdouble period = frame.period > 0 ? frame.period
                                            : 14 + 13 * hash (y / 3, 0, 0);

    for (gint x = 0; x < WIDTH; x++) {
      gdouble level = 50 + 120 * hills (frame.scene, x + 800 + frame.shift, y);

      if (y > HEIGHT * 2 / 3)
        level += 14 *
            sin (2 * G_PI * frame.time / period + x / 3.0 + y / 2.0 +
                2 * frame.scene);
      if (x < frame.walker && x >= frame.walker - 12 && y > 20)
        level = 20;
      pixels[y][x] = (guint8) CLAMP (level * (1 - frame.dim), 0, 255);
    }
  }
  gst_vloop_survey_add (survey,
      &(GstVloopImage){ pixels[0], WIDTH, HEIGHT, WIDTH }, GST_CLOCK_TIME_NONE);
}

static void
add_run (GstVloopSurvey *survey, Frame frame, gint n)
{
  for (gint t = 0; t < n; t++, frame.time++)
    add (survey, frame);
}

/* Frees @survey. */
static void
expect (GstVloopSurvey *survey, guint first, guint n_frames,
    GstVloopFlaws flaws, gboolean is_loop)
{
  const GstVloopStretch stretch = gst_vloop_survey_find_stretch (survey, ANY);

  fail_unless_equals_int (stretch.first, first);
  fail_unless_equals_int (stretch.n_frames, n_frames);
  fail_unless_equals_int (stretch.flaws, flaws);
  fail_unless_equals_int (stretch.is_loop, is_loop);
  gst_vloop_survey_free (survey);
}

GST_START_TEST (test_clean_footage_is_whole)
{
  static const gint lengths[] = { 0, 1, 3, 5, 9, 100 };

  for (guint i = 0; i < G_N_ELEMENTS (lengths); i++) {
    GstVloopSurvey *survey = gst_vloop_survey_new ();

    add_run (survey, (Frame){ 0 }, lengths[i]);
    expect (survey, 0, lengths[i], 0, FALSE);
  }
}
GST_END_TEST;

GST_START_TEST (test_black_ends)
{
  GstVloopSurvey *survey = gst_vloop_survey_new ();

  add_run (survey, (Frame){ .dim = 1 }, 70);
  add_run (survey, (Frame){ 0 }, 50);
  add (survey, (Frame){ .dim = 1 });
  expect (survey, 70, 50, GST_VLOOP_FLAW_BLANK, FALSE);
}
GST_END_TEST;

GST_START_TEST (test_fades)
{
  GstVloopSurvey *survey = gst_vloop_survey_new ();

  for (gint t = 0; t <= 100; t++)
    add (
        survey, (Frame){ .time = t, .dim = MAX (ABS (t - 50) - 35, 0) / 15.0 });
  expect (survey, 15, 71, GST_VLOOP_FLAW_BLANK | GST_VLOOP_FLAW_RAMP, FALSE);
}
GST_END_TEST;

GST_START_TEST (test_only_a_steep_ramp_is_left_out)
{
  GstVloopSurvey *steep = gst_vloop_survey_new ();
  GstVloopSurvey *slow = gst_vloop_survey_new ();

  for (gint t = 0; t < 120; t++) {
    add (steep, (Frame){ .time = t, .dim = MIN (t - 12, 0) * 0.03 });
    add (slow, (Frame){ .time = t, .dim = t * 0.002 });
  }
  expect (steep, 12, 108, GST_VLOOP_FLAW_RAMP, FALSE);
  expect (slow, 0, 120, 0, FALSE);
}
GST_END_TEST;

GST_START_TEST (test_cut_keeps_the_longer_side)
{
  for (gint n = 1; n < 60; n += 20) {
    GstVloopSurvey *survey = gst_vloop_survey_new ();

    add_run (survey, (Frame){ .scene = 1 }, n);
    add_run (survey, (Frame){ .scene = 2 }, 70);
    add_run (survey, (Frame){ .scene = 3 }, n);
    expect (survey, n, 70, GST_VLOOP_FLAW_CUT, FALSE);
  }
}
GST_END_TEST;

GST_START_TEST (test_flashes_and_time_lapses_are_not_cuts)
{
  GstVloopSurvey *flash = gst_vloop_survey_new ();
  GstVloopSurvey *lapse = gst_vloop_survey_new ();

  for (gint t = 0; t < 150; t++) {
    add (flash, (Frame){ .time = t, .dim = t >= 60 && t < 64 ? -9 : 0 });
    add (lapse, (Frame){ .scene = t / 15 });
  }
  expect (flash, 0, 150, 0, FALSE);
  expect (lapse, 0, 150, 0, FALSE);
}
GST_END_TEST;

GST_START_TEST (test_jolt_is_a_flaw_and_shake_is_not)
{
  GstVloopSurvey *jolt = gst_vloop_survey_new ();
  GstVloopSurvey *shake = gst_vloop_survey_new ();

  for (gint t = 0; t < 100; t++) {
    add (jolt,
        (Frame){ .time = t, .shift = t < 8 || t >= 95 ? t % 2 - 0.5 : 0 });
    add (shake, (Frame){ .time = t, .shift = hash (t, 1, 2) + t * 0.05 });
  }
  expect (jolt, 8, 87, GST_VLOOP_FLAW_JOLT, FALSE);
  expect (shake, 0, 100, 0, FALSE);
}
GST_END_TEST;

GST_START_TEST (test_frozen_end)
{
  GstVloopSurvey *survey = gst_vloop_survey_new ();

  add_run (survey, (Frame){ 0 }, 60);
  add (survey, (Frame){ .time = 59 });
  expect (survey, 0, 60, GST_VLOOP_FLAW_DUPLICATE, FALSE);
}
GST_END_TEST;

GST_START_TEST (test_loops)
{
  for (gint n = 57; n <= 64; n++) {
    GstVloopSurvey *survey = gst_vloop_survey_new ();

    add_run (survey, (Frame){ .period = 30 }, n);
    if (n == 60 || n == 61)
      expect (survey, 0, 60, n == 61 ? GST_VLOOP_FLAW_DUPLICATE : 0, TRUE);
    else
      expect (survey, 0, n, 0, FALSE);
  }
}
GST_END_TEST;

/* The place of a ball, at a share @t of its animation. */
typedef void (*Path) (gdouble t, gdouble *x, gdouble *y);

static void
orbit (gdouble t, gdouble *x, gdouble *y)
{
  *x = 48 + 36 * cos (2 * G_PI * t);
  *y = 36 + 24 * sin (2 * G_PI * t);
}

static void
bounce (gdouble t, gdouble *x, gdouble *y)
{
  *x = 48;
  *y = 64 - 220 * t * (1 - t);
}

/* The picture is empty for the first quarter. */
static void
blink (gdouble t, gdouble *x, gdouble *y)
{
  *x = t < 0.25 ? -99 : 48;
  *y = 36;
}

static void
cross (gdouble t, gdouble *x, gdouble *y)
{
  *x = 8 + 84 * t;
  *y = 36;
}

static void
arc (gdouble t, gdouble *x, gdouble *y)
{
  orbit (0.6 * t, x, y);
}

static GstVloopSurvey *
survey_ball (Path path, gint period, gint n_frames)
{
  GstVloopSurvey *survey = gst_vloop_survey_new ();
  guint8 pixels[HEIGHT][WIDTH];
  gdouble x, y;

  for (gint t = 0; t < n_frames; t++) {
    path ((gdouble) (t % period) / period, &x, &y);
    for (gint j = 0; j < HEIGHT; j++) {
      for (gint i = 0; i < WIDTH; i++)
        pixels[j][i] = hypot (i - x, j - y) < 5 ? 60 : 190;
    }
    gst_vloop_survey_add (survey,
        &(GstVloopImage){ pixels[0], WIDTH, HEIGHT, WIDTH },
        t * 80 * GST_MSECOND);
  }
  return survey;
}

GST_START_TEST (test_an_animation_of_any_length_is_whole)
{
  const gint n = __i__;

  expect (survey_ball (orbit, n, n), 0, n, 0, TRUE);
  expect (survey_ball (orbit, n, n + 1), 0, n, GST_VLOOP_FLAW_DUPLICATE, TRUE);
  expect (survey_ball (bounce, n, n), 0, n, 0, TRUE);
  expect (survey_ball (blink, n, n), 0, n, 0, TRUE);
}
GST_END_TEST;

GST_START_TEST (test_a_short_clip_that_jumps_is_no_loop)
{
  const Path paths[] = { cross, arc };

  for (guint i = 0; i < G_N_ELEMENTS (paths); i++) {
    g_autoptr (GstVloopSurvey) survey = survey_ball (paths[i], __i__, __i__);

    fail_if (gst_vloop_survey_find_stretch (survey, ANY).is_loop);
  }
}
GST_END_TEST;

GST_START_TEST (test_stills_and_noise_are_no_loops)
{
  GstVloopSurvey *still = gst_vloop_survey_new ();
  GstVloopSurvey *noise = gst_vloop_survey_new ();
  GstVloopSurvey *dot = gst_vloop_survey_new ();

  for (gint t = 0; t < 90; t++) {
    add (still, (Frame){ 0 });
    add (noise, (Frame){ .scene = t });
    gst_vloop_survey_add (dot, &(GstVloopImage){ &(guint8){ 0 }, 1, 1, 1 }, 0);
  }
  expect (still, 0, 90, 0, FALSE);
  expect (noise, 0, 90, 0, FALSE);
  expect (dot, 0, 90, 0, FALSE);
}
GST_END_TEST;

/* A title, a pan, a passer-by, the good part, and shake. */
GST_START_TEST (test_best_window)
{
  g_autoptr (GstVloopSurvey) survey = gst_vloop_survey_new ();

  for (gint t = 0; t < 100; t++)
    add (survey, (Frame){ .scene = 1 });
  for (gint t = 0; t < 500; t++)
    add (survey,
        (Frame){ .time = t,
            .shift = t < 400 ? MIN (t, 150) * 0.2 : 30 + hash (t, 0, 0),
            .walker = t >= 150 && t < 300 ? (t - 150) * 2 / 3 + 8 : 0 });

  const GstVloopStretch stretch = gst_vloop_survey_find_stretch (
      survey, 2 * GST_SECOND);
  fail_unless_equals_int (stretch.n_frames, 60);
  fail_unless (
      stretch.first >= 395 && stretch.first <= 440, "%u", stretch.first);
  fail_unless_equals_uint64 (stretch.start, stretch.first * (GST_SECOND / FPS));
  fail_unless_equals_uint64 (
      stretch.stop - stretch.start, 60 * (GST_SECOND / FPS));
}
GST_END_TEST;

#define PASSAGE 36 /* Frames. */

/* A figure sets out every @headway frames, from frame @first on. */
static GstVloopSurvey *
survey_walkers (gint n_frames, gint first, gint headway)
{
  GstVloopSurvey *survey = gst_vloop_survey_new ();

  for (gint t = 0; t < n_frames; t++)
    add (survey,
        (Frame){ .time = t,
            .walker = t >= first ? 3 * ((t - first) % headway) : 0 });
  return survey;
}

static GstVloopStretch
find_with_subjects (const GstVloopSurvey *survey)
{
  return gst_vloop_survey_find_stretch_with_subjects (
      survey, 4 * GST_SECOND, 8 * GST_SECOND);
}

GST_START_TEST (test_window_ends_cut_nobody)
{
  const gint first = 7 * __i__, headway = 85;
  g_autoptr (GstVloopSurvey) survey = survey_walkers (300, first, headway);
  const GstVloopStretch stretch = find_with_subjects (survey);
  const gint start = (gint) stretch.first + headway - first;

  fail_unless (stretch.n_frames >= 100 && stretch.n_frames <= 120, "%u",
      stretch.n_frames);
  fail_unless (start % headway >= PASSAGE, "%u", stretch.first);
  fail_unless ((start + stretch.n_frames - 1) % headway >= PASSAGE);
}
GST_END_TEST;

/* The camera shakes, but for the four seconds in which somebody passes. */
GST_START_TEST (test_a_whole_passage_is_no_flaw)
{
  g_autoptr (GstVloopSurvey) survey = gst_vloop_survey_new ();

  for (gint t = 0; t < 360; t++)
    add (survey,
        (Frame){ .time = t,
            .shift = t < 120 || t >= 240 ? 0.6 * hash (t, 0, 0) : 0,
            .walker = 3 * MAX (t - 160, 0) });

  const guint plain =
      gst_vloop_survey_find_stretch (survey, 4 * GST_SECOND).first;
  const guint first = find_with_subjects (survey).first;
  fail_unless (plain <= 45 || plain >= 190, "%u", plain);
  fail_unless (first >= 90 && first <= 150, "%u", first);
}
GST_END_TEST;

GST_START_TEST (test_only_a_busy_scene_gets_a_longer_window)
{
  g_autoptr (GstVloopSurvey) busy = survey_walkers (400, 0, PASSAGE);
  g_autoptr (GstVloopSurvey) empty = survey_walkers (400, 400, PASSAGE);

  fail_unless_equals_int (find_with_subjects (busy).n_frames, 240);
  fail_unless_equals_int (find_with_subjects (empty).n_frames, 120);
  fail_unless_equals_int (find_with_subjects (empty).first,
      gst_vloop_survey_find_stretch (empty, 4 * GST_SECOND).first);
}
GST_END_TEST;

GST_START_TEST (test_more_frames_than_are_kept)
{
  g_autoptr (GstVloopSurvey) survey = gst_vloop_survey_new ();
  guint8 pixels[2][64];

  for (gint i = 0; i < 128; i++)
    pixels[i / 64][i % 64] = (guint8) (255 * hash (i, 0, 0));
  for (guint t = 0; t < 20001; t++)
    gst_vloop_survey_add (survey,
        &(GstVloopImage){ pixels[t >= 5001], 8, 8, 8 }, t * GST_MSECOND * 40);

  const GstVloopStretch stretch = gst_vloop_survey_find_stretch (survey, ANY);
  fail_unless_equals_int (stretch.first, 5002);
  fail_unless_equals_int (stretch.n_frames, 20001 - 5002);
  fail_unless_equals_uint64 (stretch.stop, GST_MSECOND * 40 * 20001);
}
GST_END_TEST;

static Suite *
survey_suite (void)
{
  Suite *suite = suite_create ("survey");
  TCase *tcase = tcase_create ("general");

  suite_add_tcase (suite, tcase);
  tcase_add_test (tcase, test_clean_footage_is_whole);
  tcase_add_test (tcase, test_black_ends);
  tcase_add_test (tcase, test_fades);
  tcase_add_test (tcase, test_only_a_steep_ramp_is_left_out);
  tcase_add_test (tcase, test_cut_keeps_the_longer_side);
  tcase_add_test (tcase, test_flashes_and_time_lapses_are_not_cuts);
  tcase_add_test (tcase, test_jolt_is_a_flaw_and_shake_is_not);
  tcase_add_test (tcase, test_frozen_end);
  tcase_add_test (tcase, test_loops);
  tcase_add_loop_test (tcase, test_an_animation_of_any_length_is_whole, 2, 50);
  tcase_add_loop_test (tcase, test_a_short_clip_that_jumps_is_no_loop, 3, 50);
  tcase_add_test (tcase, test_stills_and_noise_are_no_loops);
  tcase_add_test (tcase, test_best_window);
  tcase_add_loop_test (tcase, test_window_ends_cut_nobody, 0, 6);
  tcase_add_test (tcase, test_a_whole_passage_is_no_flaw);
  tcase_add_test (tcase, test_only_a_busy_scene_gets_a_longer_window);
  tcase_add_test (tcase, test_more_frames_than_are_kept);
  return suite;
}

GST_CHECK_MAIN (survey);
