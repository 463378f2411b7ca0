/* Finds the records of a survey in which somebody passes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "survey-private.h"

#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

/* The empty scene is the median of this many records, from this many seconds
 * on either side. It is found anew after the last number of seconds. */
#define N_SAMPLES 31
#define REACH 10.0f
#define RENEWAL 2.0f

/* A cell stands out if it is off by this many grey levels, plus this many times
 * what it strays in its calmest third. Water, fire and leaves are never calm,
 * whereas even a busy road is empty for that long. */
#define MIN_CONTRAST 20
#define SPREADS 14
#define CALM_SHARE (1 / 3.0f)
#define MIN_SECONDS 0.06f

/* In cells. A passage reaches the first number at some time. What covers more
 * than the second is a flash, or a knock to the camera. */
#define MIN_PEAK 8
#define MAX_COVER (THUMB_SIZE / 3)
/* Seconds in which a subject that enters or leaves is still too small to see.
 */
#define LEAD 0.3f

typedef struct
{
  gfloat levels[THUMB_SIZE], limits[THUMB_SIZE];
} Background;

/* The last record that is within @seconds of record @i, going @way. */
static gint
find_within (GstVloopShot shot, gint i, gint way, gfloat seconds)
{
  gint j = i;

  while (j + way >= 0 && j + way < shot.n &&
      gst_vloop_record_seconds_apart (&shot.at[i], &shot.at[j + way]) <=
          seconds)
    j += way;
  return j;
}

static void
find_background (Background *self, GstVloopShot shot, gint i)
{
  const gint first = find_within (shot, i, -1, REACH);
  const gint last = find_within (shot, i, 1, REACH);
  const guint8 *samples[N_SAMPLES];
  gfloat values[N_SAMPLES];

  for (gint k = 0; k < N_SAMPLES; k++)
    samples[k] = shot.at[first + k * (last - first) / (N_SAMPLES - 1)].thumb;
  for (gint cell = 0; cell < THUMB_SIZE; cell++) {
    for (gint k = 0; k < N_SAMPLES; k++)
      values[k] = samples[k][cell];
    self->levels[cell] = gst_vloop_median (values, N_SAMPLES);
    for (gint k = 0; k < N_SAMPLES; k++)
      values[k] = fabsf (values[k] - self->levels[cell]);
    self->limits[cell] = MIN_CONTRAST +
        SPREADS * gst_vloop_quantile (values, N_SAMPLES, CALM_SHARE);
  }
}

/* Counts, for each record, the cells that have stood out for a while. */
static void
count_outliers (GstVloopShot shot, guint16 *cover)
{
  const GstVloopRecord *since[THUMB_SIZE] = { NULL };
  Background background;

  for (gint i = 0, renewal = 0; i < shot.n; i++) {
    const GstVloopRecord *record = &shot.at[i];

    if (i == renewal) {
      renewal = find_within (shot, i, 1, RENEWAL) + 1;
      find_background (&background, shot, (i + renewal) / 2);
    }

    cover[i] = 0;
    for (gint cell = 0; cell < THUMB_SIZE; cell++) {
      if (fabsf (record->thumb[cell] - background.levels[cell]) <=
          background.limits[cell])
        since[cell] = NULL;
      else if (since[cell] == NULL)
        since[cell] = record;
      else
        cover[i] += gst_vloop_record_seconds_apart (since[cell], record) >=
            MIN_SECONDS;
    }
  }
}

void
gst_vloop_shot_find_subjects (GstVloopShot shot, guint16 *cover)
{
  g_autofree guint16 *outliers = g_new (guint16, shot.n);

  count_outliers (shot, outliers);
  memset (cover, 0, shot.n * sizeof *cover);
  for (gint first = 0, end; first < shot.n; first = end + 1) {
    guint16 peak = 0;

    for (end = first; end < shot.n && outliers[end] > 0; end++)
      peak = MAX (peak, outliers[end]);
    if (peak < MIN_PEAK)
      continue;

    const gint last = find_within (shot, end - 1, 1, LEAD);
    for (gint i = find_within (shot, first, -1, MIN_SECONDS + LEAD); i <= last;
         i++)
      cover[i] = outliers[i] > MAX_COVER ? 0 : MAX (outliers[i], 1);
  }
}
