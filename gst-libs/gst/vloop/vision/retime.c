/* Making a clip's frames follow each other evenly.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/core/timing.h>
#include <gst/vloop/math/filters.h>
#include <math.h>
#include <string.h>

#include "prepare-private.h"

/* Timestamps this many frames off an even grid are only jitter. */
#define JITTER 1.0
/* A stated rate this near to the timestamps' is taken for the truth. */
#define SAME_RATE 0.03
/* A longer gap, in usual steps, is a pause in recording and is closed. */
#define MAX_GAP 30

/* A repeated frame differs from the one before by at most this share of what
 * the fresh ones around it do: a codec does not repeat exactly. */
#define REPEAT_SHARE 0.4f
/* A pendulum also all but stands still at regular times, but slows down for it,
 * to less than this share of its speed. */
#define SLOWING 0.85f
#define MIN_FRESH 0.3f /* RMS grey levels. */
#define MAX_REPEATS 5 /* In a row. */
#define MIN_CYCLES 4
#define REGULAR_SHARE 0.85

static void
set_rate_from_step (GstVideoInfo *info, gdouble step)
{
  const gdouble stated = gst_vloop_frames_to_seconds (info, 1) * GST_SECOND;
  gint fps_n, fps_d;

  if (fabs (step / stated - 1) > SAME_RATE && step >= 1 &&
      gst_vloop_guess_rate (step, &fps_n, &fps_d)) {
    info->fps_n = fps_n;
    info->fps_d = fps_d;
  }
}

/* Each frame's time from the first, with pauses closed. Returns the usual step,
 * or 0 if the timestamps are of no use. */
static gdouble
read_times (const GstVloopClip *clip, gdouble *times)
{
  const GstClockTime *stamps = &g_array_index (clip->times, GstClockTime, 0);
  const guint n = clip->times->len;
  g_autofree gfloat *steps = g_new (gfloat, n);

  for (guint t = 0; t < n; t++) {
    if (!GST_CLOCK_TIME_IS_VALID (stamps[t]) ||
        (t > 0 && stamps[t] < stamps[t - 1]))
      return 0;
    steps[t] = t > 0 ? stamps[t] - stamps[t - 1] : 0;
  }

  const gdouble usual = gst_vloop_median (steps + 1, n - 1);
  times[0] = 0;
  for (guint t = 1; t < n; t++) {
    const gdouble step = stamps[t] - stamps[t - 1];

    times[t] = times[t - 1] + (step > MAX_GAP * usual ? usual : step);
  }
  return usual;
}

gboolean
gst_vloop_clip_even_out (GstVloopClip *clip, GError **error)
{
  const guint n = gst_vloop_clip_get_n_frames (clip);
  g_autofree gdouble *times = g_new0 (gdouble, n);
  const gdouble usual = n > 2 ? read_times (clip, times) : 0;
  gboolean is_even = TRUE;

  if (usual <= 0)
    return TRUE;

  const gdouble mean = times[n - 1] / (n - 1);
  for (guint t = 0; t < n; t++)
    is_even &= fabs (times[t] - t * mean) <= JITTER * mean;
  /* A dropped frame here and there is less seen than a held one. */
  is_even |= fabs (usual / mean - 1) < SAME_RATE;

  /* Held frames take memory too. */
  const gdouble least = times[n - 1] / (gst_vloop_clip_get_capacity (clip) - 1);
  set_rate_from_step (&clip->info, is_even ? mean : MAX (usual, least));
  clip->stream.fps_n = clip->info.fps_n;
  clip->stream.fps_d = clip->info.fps_d;
  if (is_even)
    return TRUE;

  const gdouble step = gst_vloop_frames_to_seconds (&clip->info, GST_SECOND);
  const guint n_even = MIN (
      times[n - 1] / step + 1.5, gst_vloop_clip_get_capacity (clip));
  g_autofree guint *order = g_new (guint, n_even);
  for (guint i = 0, t = 0; i < n_even; i++) {
    while (t + 1 < n && times[t + 1] < (i + 0.5) * step)
      t++;
    order[i] = t;
  }
  return gst_vloop_clip_select (clip, order, n_even, error);
}

/* The RMS difference in luma from the frame before, on every fourth row. */
static gfloat
measure_step (const GstVloopProxy *proxy, gint t)
{
  guint32 sums[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };
  guint64 total = 0;

  for (gint y = 0; y < proxy->height; y += 4)
    proxy->kernels->add_ssd (sums, gst_vloop_proxy_get_row (proxy, t - 1, y),
        gst_vloop_proxy_get_row (proxy, t, y), proxy->width);
  for (gint x = 0; x < proxy->width; x++)
    total += sums[x];
  return sqrtf (4.0f * total / (proxy->width * proxy->height));
}

static gboolean
is_repeat (const gfloat *steps, gint n, gint t)
{
  gfloat fresh = G_MAXFLOAT;

  /* There must be motion on both sides, as far as the clip goes. */
  for (gint way = -1; way <= 1; way += 2) {
    gfloat most = t + way * MAX_REPEATS < 1 || t + way * MAX_REPEATS >= n
        ? G_MAXFLOAT
        : 0;

    for (gint k = 1; k <= MAX_REPEATS && most < G_MAXFLOAT; k++)
      most = MAX (most, steps[t + way * k]);
    fresh = MIN (fresh, most);
  }
  return fresh > MIN_FRESH && fresh < G_MAXFLOAT &&
      steps[t] < REPEAT_SHARE * fresh;
}

/* The mean distance between the frames whose mark is @which, if it hardly
 * varies over the whole clip; else 0. */
static gdouble
get_cadence (const guint8 *marks, gint n, gboolean which)
{
  gint first = -1, last = -1, n_gaps = 0, n_regular = 0;

  for (gint t = 0; t < n; t++) {
    if (marks[t] == which) {
      first = first < 0 ? t : first;
      n_gaps += last >= 0;
      last = t;
    }
  }
  if (n_gaps < MIN_CYCLES || last - first < n * 3 / 4)
    return 0;

  const gdouble mean = (gdouble) (last - first) / n_gaps;
  for (gint t = first + 1, before = first; t <= last; t++) {
    if (marks[t] == which) {
      n_regular += fabs (t - before - mean) < 1;
      before = t;
    }
  }
  return n_regular >= REGULAR_SHARE * n_gaps ? mean : 0;
}

static gboolean
slows_down (const gfloat *steps, const guint8 *marks, gint n)
{
  gdouble sums[2] = { 0, 0 }, counts[2] = { 0, 0 };

  for (gint t = 1; t + 1 < n; t++) {
    const gint is_beside = marks[t - 1] || marks[t + 1];

    sums[is_beside] += marks[t] ? 0 : steps[t];
    counts[is_beside] += !marks[t];
  }
  return counts[0] > MIN_CYCLES &&
      sums[1] * counts[0] < SLOWING * sums[0] * counts[1];
}

gboolean
gst_vloop_clip_drop_repeats (GstVloopClip *clip, GError **error)
{
  const gint n = gst_vloop_clip_get_n_frames (clip);
  g_autofree gfloat *steps = g_new0 (gfloat, n);
  g_autofree guint8 *marks = g_new0 (guint8, n);
  g_autofree guint *order = g_new0 (guint, n);
  gint n_fresh = 1;

  for (gint t = 1; t < n; t++)
    steps[t] = measure_step (clip->proxy, t);
  for (gint t = 1; t < n; t++) {
    marks[t] = is_repeat (steps, n, t);
    if (!marks[t])
      order[n_fresh++] = t;
  }

  /* The rarer kind of frame shows the pattern. */
  const gboolean are_rare = 2 * n_fresh > n;
  const gdouble cadence = get_cadence (marks, n, are_rare);
  if (cadence == 0 || slows_down (steps, marks, n))
    return TRUE;

  set_rate_from_step (&clip->info,
      gst_vloop_frames_to_seconds (&clip->info, GST_SECOND) *
          (are_rare ? cadence / (cadence - 1) : cadence));
  clip->findings.n_repeats = n - n_fresh;
  return gst_vloop_clip_select (clip, order, n_fresh, error);
}
