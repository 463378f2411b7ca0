/* How the end of a shot meets its start.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "survey-private.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#define MIN_RECORDS 6
/* Ratios of squared distances. */
#define REPEAT_RATIO 0.02f
#define NOISY_REPEAT_RATIO 0.15f
#define DUPLICATE_RATIO 0.3f
#define JOIN_RATIO 2.0f
#define FAR_RATIO 2.0f
/* In squared grey levels: what an encoder adds between its first frame and its
 * last. */
#define POINT_NOISE 2.0f
#define THUMB_NOISE 0.3f
#define PEAK_NOISE 9.0f
/* A subject that covers and uncovers whole cells in one step. */
#define FAST_PEAK 400.0f
#define N_FAR_PAIRS 32
#define MIN_ADVANCE 0.15f
#define SHORT_JOIN_RATIO 1.5f
/* So few different frames need no evidence, if their join is this ordinary. */
#define FEW_RECORDS 16
#define FEW_JOIN_RATIO 1.15f
/* For each record: a subject that keeps going gets further than a flame leaps.
 */
#define FAR_SHIFT_RATIO 0.4f
/* In grey levels: a change in a thumbnail up to this has not moved. */
#define SHIFT_NOISE 2
#define USUAL_FRACTION 0.85f

/* Measures the step from the second to the third of four records. */
typedef gfloat (*Measure) (const GstVloopRecord *const four[4]);
typedef gfloat (*Compare) (const GstVloopRecord *a, const GstVloopRecord *b);

static gfloat
compare_points (const GstVloopRecord *a, const GstVloopRecord *b)
{
  return gst_vloop_survey_distance (a->points, b->points, N_POINTS);
}

static gfloat
compare_thumbs (const GstVloopRecord *a, const GstVloopRecord *b)
{
  return gst_vloop_survey_distance (a->thumb, b->thumb, THUMB_SIZE);
}

static gfloat
compare_both (const GstVloopRecord *a, const GstVloopRecord *b)
{
  return compare_points (a, b) + compare_thumbs (a, b);
}

/* The work of moving the brightness in @changes to where it is missing. */
static gint
count_moves (const gint *changes, gint n)
{
  gint total = 0, carried = 0, work = 0;

  for (gint i = 0; i < n; i++)
    total += changes[i];
  for (gint i = 0; i < n; i++) {
    carried += changes[i];
    work += ABS (carried - total * (i + 1) / n);
  }
  return work;
}

/* The squared earth mover's distance between the columns and between the rows.
 * The others stop growing once a subject has moved by its own size. */
static gfloat
compare_places (const GstVloopRecord *a, const GstVloopRecord *b)
{
  gint columns[THUMB_WIDTH] = { 0 }, rows[THUMB_HEIGHT] = { 0 };

  for (gint i = 0; i < THUMB_SIZE; i++) {
    const gint change = b->thumb[i] - a->thumb[i];
    const gint excess = change - CLAMP (change, -SHIFT_NOISE, SHIFT_NOISE);

    columns[i % THUMB_WIDTH] += excess;
    rows[i / THUMB_WIDTH] += excess;
  }

  const gfloat x = (gfloat) count_moves (columns, THUMB_WIDTH);
  const gfloat y = (gfloat) count_moves (rows, THUMB_HEIGHT);
  return x * x + y * y;
}

static gfloat
measure_shift (const GstVloopRecord *const four[4])
{
  return compare_places (four[1], four[2]);
}

static gfloat
measure_points (const GstVloopRecord *const four[4])
{
  return compare_points (four[1], four[2]);
}

static gfloat
measure_thumbs (const GstVloopRecord *const four[4])
{
  return compare_thumbs (four[1], four[2]);
}

/* Sees a small subject jump. */
static gfloat
measure_peak (const GstVloopRecord *const four[4])
{
  gint peak = 0;

  for (gint i = 0; i < THUMB_SIZE; i++)
    peak = MAX (peak, ABS (four[1]->thumb[i] - four[2]->thumb[i]));
  return (gfloat) (peak * peak);
}

/* Sees a pendulum that is in the right place, going the wrong way. */
static gfloat
measure_turn (const GstVloopRecord *const four[4])
{
  gint sum = 0;

  for (gint i = 0; i < THUMB_SIZE; i++) {
    const gint step = four[2]->thumb[i] - four[1]->thumb[i];
    const gint into = step - (four[1]->thumb[i] - four[0]->thumb[i]);
    const gint out = step - (four[3]->thumb[i] - four[2]->thumb[i]);

    sum += into * into + out * out;
  }
  return (gfloat) sum / THUMB_SIZE;
}

/* How far the step goes along with those on either side; 1 in even motion. */
static gfloat
measure_advance (const GstVloopRecord *const four[4])
{
  gint along = 0, squares = 1;

  for (gint i = 0; i < N_POINTS; i++) {
    const gint step = four[2]->points[i] - four[1]->points[i];
    const gint around = four[3]->points[i] - four[0]->points[i] - step;

    along += step * around;
    squares += around * around;
  }
  return 2 * (gfloat) along / (gfloat) squares;
}

static gfloat
measure_before (GstVloopShot shot, gint i, Measure measure)
{
  const GstVloopRecord *four[4];

  for (gint j = 0; j < 4; j++)
    four[j] = &shot.at[(i + j - 2 + 2 * shot.n) % shot.n];
  return measure (four);
}

static gfloat
get_usual (GstVloopShot shot, Measure measure, gfloat fraction)
{
  g_autofree gfloat *values = g_new (gfloat, shot.n - 3);

  for (gint i = 0; i < shot.n - 3; i++)
    values[i] = measure_before (shot, i + 2, measure);
  return gst_vloop_quantile (values, shot.n - 3, fraction);
}

/* The steps under @limit in a row, from the one before record @i on. */
static gint
count_repeats (GstVloopShot shot, gint i, gint way, gfloat limit)
{
  gint n = 0;

  for (; i > 0 && i < shot.n &&
       compare_both (&shot.at[i - 1], &shot.at[i]) < limit;
       i += way)
    n++;
  return n;
}

GstVloopFlaws
gst_vloop_shot_trim_frozen (GstVloopShot *shot)
{
  if (shot->n < MIN_RECORDS)
    return 0;

  const gfloat usual = get_usual (*shot, measure_points, 0.75f);
  gint head = count_repeats (*shot, 1, 1, REPEAT_RATIO * usual);
  gint tail = count_repeats (*shot, shot->n - 1, -1, REPEAT_RATIO * usual);
  gint longest = 0;

  for (gint i = head + 2; i < shot->n - tail; i++) {
    const gint run = count_repeats (*shot, i, 1, NOISY_REPEAT_RATIO * usual);

    i += run;
    if (i < shot->n)
      longest = MAX (longest, run);
  }

  /* Where frames repeat throughout, one more at an end is no flaw. */
  head = head > longest ? head : 0;
  tail = tail > longest ? tail : 0;
  if (head + tail == 0 || shot->n - head - tail < MIN_RECORDS)
    return 0;
  shot->at += head;
  shot->n -= head + tail;
  return GST_VLOOP_FLAW_DUPLICATE;
}

static gboolean
is_duplicate (
    const GstVloopRecord *first, const GstVloopRecord *last, Compare compare)
{
  return compare (last, first) < DUPLICATE_RATIO *
      MIN (compare (last - 1, last), compare (first, first + 1));
}

gboolean
gst_vloop_shot_ends_on_first (GstVloopShot shot)
{
  const GstVloopRecord *first = shot.at, *last = shot.at + shot.n - 1;

  if (shot.n < 3)
    return FALSE;
  /* Points see finer motion, and thumbnails less of the encoder's noise. */
  if (is_duplicate (first, last, compare_points) ||
      is_duplicate (first, last, compare_thumbs))
    return TRUE;
  if (shot.n <= MIN_RECORDS)
    return FALSE;

  /* Where that noise is as large as a step, it still points no way. */
  const gfloat advance = get_usual (shot, measure_advance, 0.1f);
  return advance > MIN_ADVANCE &&
      fabsf (measure_before (shot, 0, measure_advance)) < advance / 2 &&
      gst_vloop_shot_is_loop (shot);
}

/* How unlike each other frames get. */
static gfloat
get_far_distance (GstVloopShot shot, Compare compare)
{
  gfloat values[N_FAR_PAIRS];

  for (gint i = 0; i < N_FAR_PAIRS; i++) {
    const gint a = i * shot.n / N_FAR_PAIRS;
    const gint lag = 1 + (i * 13 % N_FAR_PAIRS) * (shot.n - 1) / N_FAR_PAIRS;

    values[i] = compare (&shot.at[a], &shot.at[(a + lag) % shot.n]);
  }
  return gst_vloop_quantile (values, N_FAR_PAIRS, 0.75f);
}

static const struct
{
  Measure measure;
  gfloat noise;
} step_tests[] = {
  { measure_points, POINT_NOISE },
  { measure_thumbs, THUMB_NOISE },
  { measure_peak, PEAK_NOISE },
};

static gboolean
is_usual_join (
    GstVloopShot shot, Measure measure, gfloat fraction, gfloat noise)
{
  return measure_before (shot, 0, measure) <=
      JOIN_RATIO * get_usual (shot, measure, fraction) + noise;
}

static gboolean
moves_before (GstVloopShot shot, gint i)
{
  return measure_before (shot, i, measure_peak) > PEAK_NOISE;
}

static gint
count_different (GstVloopShot shot)
{
  gint n = 1;

  for (gint i = 1; i < shot.n; i++)
    n += moves_before (shot, i);
  return n;
}

/* Like get_usual(), but over all steps that move. There must be one. */
static gfloat
get_moving_step (GstVloopShot shot, Measure measure, gfloat fraction)
{
  g_autofree gfloat *steps = g_new (gfloat, shot.n);
  gint n = 0;

  for (gint i = 1; i < shot.n; i++) {
    if (moves_before (shot, i))
      steps[n++] = measure_before (shot, i, measure);
  }
  return gst_vloop_quantile (steps, n, fraction);
}

/* What leaves at one side and enters at the other makes a few large shifts, so
 * the largest counts. */
static gboolean
has_usual_shift (GstVloopShot shot)
{
  return measure_before (shot, 0, measure_shift) <=
      SHORT_JOIN_RATIO * get_moving_step (shot, measure_shift, 1);
}

/* Whether other jumps would show, where the join does not. */
static gboolean
has_evidence (GstVloopShot shot)
{
  if (shot.n < MIN_RECORDS)
    return FALSE;
  if (get_far_distance (shot, compare_both) >
      FAR_RATIO * compare_both (shot.at + shot.n - 1, shot.at) + THUMB_NOISE)
    return TRUE;

  /* A fast subject gives it by how far it gets. */
  const gfloat step = get_usual (shot, measure_shift, 0.5f);
  return get_usual (shot, measure_peak, 0.5f) > FAST_PEAK &&
      has_usual_shift (shot) &&
      get_far_distance (shot, compare_places) >
      FAR_SHIFT_RATIO * (gfloat) shot.n * step;
}

gboolean
gst_vloop_shot_is_loop (GstVloopShot shot)
{
  if (!has_evidence (shot))
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (step_tests); i++) {
    if (!is_usual_join (
            shot, step_tests[i].measure, USUAL_FRACTION, step_tests[i].noise))
      return FALSE;
  }
  return is_usual_join (shot, measure_turn, USUAL_FRACTION, 3 * THUMB_NOISE);
}

static gboolean
is_like_its_steps (GstVloopShot shot, Measure measure, gfloat noise)
{
  /* A small subject covers few of the points, and more in some frames. */
  const gfloat usual = get_moving_step (
      shot, measure, measure == measure_points ? 1 : USUAL_FRACTION);
  /* The motion may be at its fastest round the join. */
  const gfloat next = MIN (measure_before (shot, 1, measure),
      measure_before (shot, shot.n - 1, measure));

  return measure_before (shot, 0, measure) <=
      SHORT_JOIN_RATIO * MAX (usual, next) + noise;
}

/* Whether a record in between is nearer to the first than its neighbours are.
 */
static gboolean
passes_its_start (GstVloopShot shot)
{
  const gfloat step = MIN (compare_both (shot.at, shot.at + 1),
      compare_both (shot.at, shot.at + shot.n - 1));

  for (gint i = 2; i < shot.n - 1; i++) {
    if (compare_both (shot.at, shot.at + i) < step / 2)
      return TRUE;
  }
  return FALSE;
}

gboolean
gst_vloop_shot_is_short_loop (GstVloopShot shot)
{
  if (shot.n > GST_VLOOP_SHORT_LOOP_FRAMES &&
      gst_vloop_record_seconds_apart (shot.at, shot.at + shot.n - 1) >=
          GST_VLOOP_SHORT_LOOP_SECONDS)
    return FALSE;

  const gint n_different = count_different (shot);
  if (n_different == 1)
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (step_tests); i++) {
    if (!is_like_its_steps (shot, step_tests[i].measure, step_tests[i].noise))
      return FALSE;
  }
  if (!has_evidence (shot) &&
      (n_different > FEW_RECORDS ||
          measure_before (shot, 0, measure_thumbs) >
              FEW_JOIN_RATIO * get_moving_step (shot, measure_thumbs, 1)))
    return FALSE;
  if (!has_usual_shift (shot))
    return FALSE;
  /* A sharp turn is meant if there is another, or if it is a bounce. */
  return shot.n < MIN_RECORDS ||
      is_usual_join (shot, measure_turn, 1, 3 * THUMB_NOISE) ||
      !passes_its_start (shot);
}
