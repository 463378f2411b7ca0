/* How the end of a shot meets its start.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "survey-private.h"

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
#define N_FAR_PAIRS 32
#define MIN_ADVANCE 0.15f

/* Measures the step from the second to the third of four records. */
typedef gfloat (*Measure) (const GstVloopRecord *const four[4]);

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
    four[j] = &shot.at[(i + j - 2 + shot.n) % shot.n];
  return measure (four);
}

static gfloat
get_usual (GstVloopShot shot, Measure measure, gfloat fraction)
{
  g_autofree gfloat *values = g_new (gfloat, shot.n - 3);

  for (gint i = 0; i < shot.n - 3; i++)
    values[i] = measure_before (shot, i + 2, measure);
  return gst_vloop_survey_quantile (values, shot.n - 3, fraction);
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
is_duplicate (const GstVloopRecord *first, const GstVloopRecord *last,
    gfloat (*compare) (const GstVloopRecord *, const GstVloopRecord *))
{
  return compare (last, first) < DUPLICATE_RATIO *
      MIN (compare (last - 1, last), compare (first, first + 1));
}

gboolean
gst_vloop_shot_ends_on_first (GstVloopShot shot)
{
  const GstVloopRecord *first = shot.at, *last = shot.at + shot.n - 1;

  if (shot.n <= MIN_RECORDS)
    return FALSE;
  /* Points see finer motion, and thumbnails less of the encoder's noise. */
  if (is_duplicate (first, last, compare_points) ||
      is_duplicate (first, last, compare_thumbs))
    return TRUE;

  /* Where that noise is as large as a step, it still points no way. */
  const gfloat advance = get_usual (shot, measure_advance, 0.1f);
  return advance > MIN_ADVANCE &&
      fabsf (measure_before (shot, 0, measure_advance)) < advance / 2 &&
      gst_vloop_shot_is_loop (shot);
}

/* How unlike each other frames get. */
static gfloat
get_far_distance (GstVloopShot shot)
{
  gfloat values[N_FAR_PAIRS];

  for (gint i = 0; i < N_FAR_PAIRS; i++) {
    const gint a = i * shot.n / N_FAR_PAIRS;
    const gint lag = 1 + (i * 13 % N_FAR_PAIRS) * (shot.n - 1) / N_FAR_PAIRS;

    values[i] = compare_both (&shot.at[a], &shot.at[(a + lag) % shot.n]);
  }
  return gst_vloop_survey_quantile (values, N_FAR_PAIRS, 0.75f);
}

gboolean
gst_vloop_shot_is_loop (GstVloopShot shot)
{
  static const struct
  {
    Measure measure;
    gfloat noise;
  } tests[] = {
    { measure_points, POINT_NOISE },
    { measure_thumbs, THUMB_NOISE },
    { measure_peak, PEAK_NOISE },
    { measure_turn, 3 * THUMB_NOISE },
  };

  if (shot.n < MIN_RECORDS ||
      get_far_distance (shot) <=
          FAR_RATIO * compare_both (&shot.at[shot.n - 1], shot.at) +
              THUMB_NOISE)
    return FALSE;
  for (guint i = 0; i < G_N_ELEMENTS (tests); i++) {
    if (measure_before (shot, 0, tests[i].measure) >
        JOIN_RATIO * get_usual (shot, tests[i].measure, 0.85f) + tests[i].noise)
      return FALSE;
  }
  return TRUE;
}
