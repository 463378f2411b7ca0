/* Making a clip's frames follow each other evenly.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/math/filters.h>
#include <math.h>

#include "prepare-private.h"

/* Timestamps this many frames off an even grid are only jitter. */
#define JITTER 1.0
/* Rates this near are the same to the eye. */
#define SAME_RATE 0.03
/* So much may a rate be off, for the sake of a round number; or with jitter, so
 * much. Containers round times to a millisecond, and GIF to ten. */
#define EXACT_RATE 0.002
#define ROUGH_RATE 0.01
#define ROUNDING GST_MSECOND
#define GIF_ROUNDING (10 * GST_MSECOND)
/* The delays of an animation, which are kept to within this share. */
#define MIN_DELAY (15 * GST_MSECOND)
#define MAX_DELAY (5 * GST_SECOND)
#define DELAY_ERROR 0.05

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

static gboolean
is_near (gint fps_n, gint fps_d, gdouble step, gdouble tolerance)
{
  return fabs (step * fps_n / fps_d / GST_SECOND - 1) <= tolerance;
}

/* Prefers the stated rate, then a common one, then a whole number. */
static void
set_rate_from_step (GstVloopClip *clip, gdouble step, gdouble tolerance)
{
  gint fps_n = clip->rate.fps_n, fps_d = clip->rate.fps_d;

  if (step < 1)
    return;
  if (!is_near (fps_n, fps_d, step, tolerance) &&
      !gst_video_guess_framerate (step, &fps_n, &fps_d)) {
    fps_n = lround (GST_SECOND / step);
    fps_d = 1;
    if (!is_near (fps_n, fps_d, step, tolerance) &&
        !gst_vloop_guess_rate (step, &fps_n, &fps_d))
      return;
  }
  clip->info.fps_n = fps_n;
  clip->info.fps_d = fps_d;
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

    times[t] = times[t - 1] + (step > GST_VLOOP_MAX_GAP * usual ? usual : step);
  }
  return usual;
}

/* How @n times follow each other. */
typedef struct
{
  gdouble span, mean;
  gdouble regular; /* The mean of the steps near the usual one. */
  guint n_irregular;
  gdouble jitter; /* How far they stray from an even grid. */
} Steps;

static Steps
measure_steps (const gdouble *times, guint n, gdouble usual)
{
  Steps steps = { times[n - 1], .mean = times[n - 1] / (n - 1) };

  for (guint t = 1; t < n; t++) {
    const gdouble step = times[t] - times[t - 1];

    if (fabs (step - usual) < usual / 2)
      steps.regular += step;
    else
      steps.n_irregular++;
    steps.jitter = MAX (steps.jitter, fabs (times[t] - t * steps.mean));
  }
  steps.regular = steps.n_irregular < n - 1
      ? steps.regular / (n - 1 - steps.n_irregular)
      : usual;
  return steps;
}

/* For frames that are played one after the other. */
static void
set_even_rate (GstVloopClip *clip, const Steps *steps, guint n)
{
  /* So few dropped frames are no reason for an odd rate. */
  const gdouble few = MAX (1.5, ROUGH_RATE * n);
  const gboolean is_regular = steps->n_irregular < few + 1 &&
      fabs (steps->span / steps->regular - (n - 1)) < few;

  set_rate_from_step (clip, is_regular ? steps->regular : steps->mean,
      MAX (CLAMP (2 * steps->jitter / steps->span, EXACT_RATE, ROUGH_RATE),
          ROUNDING / steps->span));
}

/* Puts the frames on a grid of about @step that lasts until @end, and holds
 * them as needed. */
static void
resample (GstVloopClip *clip, const gdouble *times, gdouble end, gdouble step,
    gdouble tolerance)
{
  const guint n = gst_vloop_clip_get_n_frames (clip);
  const guint capacity = gst_vloop_clip_get_capacity (
      clip, gst_vloop_memory_get_address_space ());

  set_rate_from_step (
      clip, MAX (step, times[n - 1] / (capacity - 1)), tolerance);
  step = gst_vloop_frames_to_seconds (&clip->info, GST_SECOND);

  const guint n_even = MIN (
      MAX (times[n - 1] / step + 1.5, end / step + 0.5), capacity);
  g_autofree guint *order = g_new (guint, n_even);
  for (guint i = 0, t = 0; i < n_even; i++) {
    while (t + 1 < n && times[t + 1] < (i + 0.5) * step)
      t++;
    order[i] = t;
  }
  gst_vloop_clip_select (clip, order, n_even);
}

static void
even_out_video (GstVloopClip *clip)
{
  const guint n = gst_vloop_clip_get_n_frames (clip);
  g_autofree gdouble *times = g_new0 (gdouble, n);
  const gdouble usual = n > 2 ? read_times (clip, times) : 0;

  if (usual <= 0)
    return;

  /* A dropped frame here and there is less seen than a held one. */
  const Steps steps = measure_steps (times, n, usual);
  const gboolean strays = steps.jitter > JITTER * steps.mean;
  const gboolean is_same_rate = fabs (usual / steps.mean - 1) < SAME_RATE;

  clip->findings.was_uneven = strays ||
      (steps.n_irregular > 0 && !is_same_rate);
  if (!strays || is_same_rate)
    set_even_rate (clip, &steps, n);
  /* The usual step may be a rounded one. */
  else if (fabs (steps.regular - usual) <= ROUNDING)
    resample (clip, times, 0, steps.regular, ROUGH_RATE);
  else
    resample (clip, times, 0, usual, SAME_RATE);
}

/* The formats of animations hold RGB, and say how long each frame lasts. */
static gboolean
is_animation (const GstVloopClip *clip)
{
  return GST_VIDEO_INFO_IS_RGB (&clip->info) &&
      GST_CLOCK_TIME_IS_VALID (clip->rate.last_duration);
}

/* Fills in each frame's time and the end. Returns the shortest delay; or 0 if
 * they differ only by rounding, or are too short for an animation's. */
static gdouble
read_delays (const GstVloopClip *clip, gdouble *times)
{
  const GstClockTime *stamps = &g_array_index (clip->times, GstClockTime, 0);
  const guint n = clip->times->len;
  gdouble least = MAX_DELAY, most = 0;

  for (guint t = 0; t < n; t++) {
    const gdouble delay = MIN (MAX_DELAY,
        t + 1 < n ? (gdouble) stamps[t + 1] - stamps[t]
                  : clip->rate.last_duration);

    times[t + 1] = times[t] + delay;
    least = MIN (least, delay);
    most = MAX (most, delay);
  }
  return least >= MIN_DELAY && most - least > GIF_ROUNDING + ROUNDING ? least
                                                                      : 0;
}

/* The longest step, from the shortest delay down, that all delays are multiples
 * of, but for rounding. Returns 0 if they only jitter. */
static gdouble
find_common_step (const gdouble *times, guint n, gdouble least)
{
  gdouble rounding = GIF_ROUNDING, sum = 0, count = 0;

  for (guint t = 1; t <= n; t++) {
    if ((GstClockTime) times[t] % GIF_ROUNDING != 0)
      rounding = ROUNDING;
  }
  for (guint t = 0; t < n; t++) {
    if (times[t + 1] - times[t] <= least + rounding) {
      sum += times[t + 1] - times[t];
      count++;
    }
  }

  const gdouble shortest = sum / MAX (count, 1);
  for (gint parts = 1; shortest >= parts * GIF_ROUNDING; parts++) {
    gboolean fits = TRUE;

    for (guint t = 0; t < n && fits; t++)
      fits = fabs (remainder (times[t + 1] - times[t], shortest / parts)) <=
          MAX (rounding, DELAY_ERROR * (times[t + 1] - times[t]));
    if (fits)
      return shortest / parts;
  }
  return 0;
}

void
gst_vloop_clip_even_out (GstVloopClip *clip)
{
  const guint n = gst_vloop_clip_get_n_frames (clip);
  g_autofree gdouble *times = g_new0 (gdouble, n + 1);
  const gdouble least = is_animation (clip) ? read_delays (clip, times) : 0;
  const gdouble step = least > 0 ? find_common_step (times, n, least) : 0;

  if (step > 0)
    resample (clip, times, times[n], step, ROUGH_RATE);
  else
    even_out_video (clip);
  gst_vloop_info_copy_rate (&clip->stream, &clip->info);
}

/* Whether an animation holds a frame, which is then meant. */
static gboolean
holds_frames (const GstVloopClip *clip)
{
  const GstClockTime *stamps = &g_array_index (clip->times, GstClockTime, 0);

  for (guint t = 1; is_animation (clip) && t < clip->times->len; t++) {
    if (stamps[t] == stamps[t - 1] && GST_CLOCK_TIME_IS_VALID (stamps[t]))
      return TRUE;
  }
  return FALSE;
}

/* The RMS difference in luma from the frame before, on every fourth row. */
static gfloat
measure_step (const GstVloopProxy *proxy, gint t)
{
  guint64 total = 0;
  guint32 sum;

  for (gint y = 0; y < proxy->height; y += 4) {
    proxy->kernels->sum_ssd (&sum, gst_vloop_proxy_get_row (proxy, t - 1, y),
        gst_vloop_proxy_get_row (proxy, t, y), proxy->width);
    total += sum;
  }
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

void
gst_vloop_clip_drop_repeats (GstVloopClip *clip)
{
  const gint n = gst_vloop_clip_get_n_frames (clip);
  g_autofree gfloat *steps = g_new0 (gfloat, n);
  g_autofree guint8 *marks = g_new0 (guint8, n);
  g_autofree guint *order = g_new0 (guint, n);
  gint n_fresh = 1;

  if (holds_frames (clip))
    return;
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
    return;

  set_rate_from_step (clip,
      gst_vloop_frames_to_seconds (&clip->info, GST_SECOND) *
          (are_rare ? cadence / (cadence - 1) : cadence),
      EXACT_RATE);
  clip->findings.n_repeats = n - n_fresh;
  gst_vloop_clip_select (clip, order, n_fresh);
}
