/* Cuts, and what is wrong at the ends of a shot.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "survey-private.h"

#include <gst/vloop/math/filters.h>
#include <math.h>
#include <stdlib.h>

/* Too few records to tell what is usual. */
#define MIN_RECORDS 8

#define BLANK_CONTRAST 2.5f
#define BLANK_FRACTION 0.2f

#define CUT_NOVELTY 0.45f
#define CUT_RATIO 2.5f
#define CUT_MARGIN 0.3f
#define CUT_CONTEXT_SECONDS 2.0f
#define CUT_CONTEXT_RECORDS 4
#define FLASH_SECONDS 0.5f
#define BACK_RATIO 0.7f

/* Parts of the usual brightness. */
#define RAMP_DEPTH 0.08f
#define RAMP_SETTLED 0.015f
#define RAMP_PER_SECOND 0.12f

#define JOLT_SECONDS 1.0f
#define JOLT_RATIO 4.0f
#define JOLT_GAP 3
/* In picture sizes from one frame to the next. */
#define JOLT_STEP 0.002f

/* A shot as seen from one of its ends. */
typedef struct
{
  const GstVloopRecord *at;
  gssize way;
  gint n;
} End;

static End
get_end (GstVloopShot shot, gboolean is_last)
{
  return is_last ? (End){ shot.at + shot.n - 1, -1, shot.n }
                 : (End){ shot.at, 1, shot.n };
}

static const GstVloopRecord *
inward (End end, gint i)
{
  return end.at + i * end.way;
}

/* The record that describes the step between @i and @i + 1. */
static const GstVloopRecord *
step_after (End end, gint i)
{
  return inward (end, end.way > 0 ? i + 1 : i);
}

static GstVloopFlaws
drop (GstVloopShot *shot, const gint counts[2], GstVloopFlaws flaw)
{
  if (counts[0] + counts[1] == 0 || counts[0] + counts[1] >= shot->n)
    return 0;
  shot->at += counts[0];
  shot->n -= counts[0] + counts[1];
  return flaw;
}

gfloat
gst_vloop_shot_get_blank_level (GstVloopShot shot)
{
  g_autofree gfloat *values = g_new (gfloat, shot.n);

  for (gint i = 0; i < shot.n; i++)
    values[i] = shot.at[i].contrast;
  return MIN (BLANK_CONTRAST,
      BLANK_FRACTION * gst_vloop_quantile (values, shot.n, 0.9f));
}

GstVloopFlaws
gst_vloop_shot_trim_blank (GstVloopShot *shot, gfloat blank_level)
{
  gint counts[2] = { 0, 0 };

  for (gint side = 0; side < 2; side++) {
    const End end = get_end (*shot, side);

    while (counts[side] < end.n &&
        inward (end, counts[side])->contrast < blank_level)
      counts[side]++;
  }
  return drop (shot, counts, GST_VLOOP_FLAW_BLANK);
}

/* The second largest novelty near @end. A median would take the steps of a
 * time-lapse, whose frames are each shown many times, for cuts. Returns whether
 * there was enough to go by. */
static gboolean
get_usual_novelty (End end, gfloat *usual)
{
  gfloat largest = 0;

  *usual = 0;
  for (gint i = 0; i + 1 < end.n; i++) {
    const gfloat novelty = step_after (end, i)->novelty;

    *usual = MAX (*usual, MIN (largest, novelty));
    largest = MAX (largest, novelty);
    if (i + 1 >= CUT_CONTEXT_RECORDS &&
        gst_vloop_record_seconds_apart (end.at, inward (end, i + 1)) >=
            CUT_CONTEXT_SECONDS)
      return TRUE;
  }
  return FALSE;
}

static gboolean
is_near (End end, gint i)
{
  return i < end.n &&
      (i <= 1 ||
          gst_vloop_record_seconds_apart (end.at, inward (end, i)) <=
              FLASH_SECONDS);
}

/* After a flash, the scene is back. */
static gboolean
comes_back (End before, End after, gfloat blank_level)
{
  const gfloat limit = BACK_RATIO * MAX (after.at->novelty, CUT_NOVELTY);

  for (gint i = 0; is_near (before, i); i += 1 + i / 3) {
    for (gint j = 0; is_near (after, j); j += 1 + j / 3) {
      const GstVloopRecord *a = inward (before, i), *b = inward (after, j);

      if (MIN (a->contrast, b->contrast) >= blank_level &&
          gst_vloop_record_compare (a, b) < limit)
        return TRUE;
    }
  }
  return FALSE;
}

gboolean
gst_vloop_shot_is_cut (GstVloopShot shot, gint i, gfloat blank_level)
{
  const End before = { shot.at + i - 1, -1, i };
  const End after = { shot.at + i, 1, shot.n - i };

  if (shot.n < MIN_RECORDS)
    return FALSE;
  /* A fade through black has no sudden step. */
  if ((before.at->contrast < blank_level) ==
      (after.at->contrast < blank_level)) {
    gfloat a, b;

    if (after.at->novelty < CUT_NOVELTY)
      return FALSE;

    const gboolean has_a = get_usual_novelty (before, &a);
    const gboolean has_b = get_usual_novelty (after, &b);
    const gfloat usual = has_a && has_b ? MIN (a, b)
        : has_a                         ? a
        : has_b                         ? b
                                        : MAX (a, b);
    if (after.at->novelty < MIN (CUT_RATIO * usual, usual + CUT_MARGIN))
      return FALSE;
  }
  return !comes_back (before, after, blank_level);
}

static int
compare_floats (const void *a, const void *b)
{
  const gfloat x = *(const gfloat *) a, y = *(const gfloat *) b;

  return (x > y) - (x < y);
}

/* The narrowest range of brightness that holds half of the records. */
static void
get_usual_brightness (GstVloopShot shot, gfloat *low, gfloat *high)
{
  g_autofree gfloat *values = g_new (gfloat, shot.n);
  const gint half = shot.n / 2;

  for (gint i = 0; i < shot.n; i++)
    values[i] = shot.at[i].mean;
  qsort (values, shot.n, sizeof *values, compare_floats);
  *low = values[0];
  *high = G_MAXFLOAT;
  for (gint i = 0; i + half < shot.n; i++) {
    if (values[i + half] - values[i] < *high - *low) {
      *low = values[i];
      *high = values[i + half];
    }
  }
}

/* Light changes the whole picture one way; a subject changes its own part. */
static gboolean
is_relit (const GstVloopRecord *a, const GstVloopRecord *b)
{
  gint n_up = 0, n_down = 0;

  for (gint i = 0; i < THUMB_SIZE; i++) {
    n_up += b->thumb[i] > a->thumb[i] + 1;
    n_down += b->thumb[i] < a->thumb[i] - 1;
  }
  return b->contrast >= BLANK_CONTRAST &&
      (MAX (n_up, n_down) > THUMB_SIZE * 3 / 4 ||
          a->contrast < b->contrast / 2);
}

static gint
count_ramp (End end, gfloat low, gfloat high)
{
  const gfloat sign = end.at->mean < low ? -1 : 1;
  const gfloat edge = sign < 0 ? low : high;
  const gfloat depth = sign * (end.at->mean - edge);
  const gfloat settled = MAX (RAMP_SETTLED * edge, (high - low) / 2);
  gint n = 0;

  if (depth < MAX (RAMP_DEPTH * edge, 2 * (high - low)))
    return 0;
  while (sign * (inward (end, n)->mean - edge) > settled)
    n++;

  /* A slow drift is evened out later, and costs no frames. */
  const gfloat seconds = gst_vloop_record_seconds_apart (
      end.at, inward (end, n));
  return depth >= RAMP_PER_SECOND * edge * seconds &&
          is_relit (end.at, inward (end, n))
      ? n
      : 0;
}

static gfloat
get_speed (const GstVloopRecord *record)
{
  return sqrtf (record->x * record->x + record->y * record->y);
}

static gint
count_jolt (End end, gfloat usual)
{
  const gfloat limit = MAX (JOLT_RATIO * usual, JOLT_STEP);
  gint n = 0, last = -JOLT_GAP - 1;

  for (gint i = 0; i < end.n / 4 &&
       gst_vloop_record_seconds_apart (end.at, inward (end, i)) < JOLT_SECONDS;
       i++) {
    const gboolean follows = i - last <= JOLT_GAP;

    /* Once there is a jolt, its dying away belongs to it. */
    if (get_speed (step_after (end, i)) <= (follows ? limit / 2 : limit))
      continue;
    /* One step alone is a flame's leap, or a time-lapse. */
    if (follows || i == 0)
      n = i + 1;
    last = i;
  }
  return n;
}

GstVloopFlaws
gst_vloop_shot_trim_unsettled (GstVloopShot *shot)
{
  gint counts[2];
  gfloat low, high;

  if (shot->n < MIN_RECORDS)
    return 0;
  get_usual_brightness (*shot, &low, &high);
  for (gint side = 0; side < 2; side++)
    counts[side] = count_ramp (get_end (*shot, side), low, high);

  const GstVloopFlaws flaws = drop (shot, counts, GST_VLOOP_FLAW_RAMP);
  if (shot->n < MIN_RECORDS)
    return flaws;

  const gint n = shot->n / 2;
  g_autofree gfloat *speeds = g_new (gfloat, n);
  for (gint i = 0; i < n; i++)
    speeds[i] = get_speed (&shot->at[shot->n / 4 + 1 + i]);

  const gfloat usual = gst_vloop_quantile (speeds, n, 0.9f);
  for (gint side = 0; side < 2; side++)
    counts[side] = count_jolt (get_end (*shot, side), usual);
  return flaws | drop (shot, counts, GST_VLOOP_FLAW_JOLT);
}
