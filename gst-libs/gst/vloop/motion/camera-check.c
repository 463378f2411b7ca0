/* Tells a camera that moves from a sharp subject that moves before a soft
 * background.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "camera.h"

#include <gst/gst.h>
#include <gst/vloop/math/filters.h>
#include <math.h>

#define N_PROBES 32 /* On a side. */
#define N_CHECKED 8 /* Frames. */
/* A probe is the mean of a square of this side, in which noise is faint. */
#define SIDE 6

/* Slopes, in grey levels a pixel. Under the first a place cannot show
 * whether it moves, and under the second it may well not. Over the third it has
 * an edge, which may be that of a caption or a black bar. */
#define FLAT 0.08f
#define SOFT 0.3f
#define SHARP 4.0f
/* Squared grey levels: what noise may do to a probe, and what a resting one
 * stays under. */
#define NOISE 0.4f
#define QUIET 4.0f
/* One squared error is clearly less than another by this factor. */
#define CLEARLY 3

/* In the votes of places that follow the views. Next to nothing rests before a
 * camera that moves, whereas much follows a large subject. A plain place might
 * do either, so it has a full vote only against what reaches neither side. */
#define RESTING_VOTE 4.0
#define PLAIN_VOTE 0.15
#define SIDE_SHARE 0.07f /* Of the width. */

typedef struct
{
  GstVloopPoint place;
  gfloat level, slope; /* In the middle frame. */
  /* Mean squared changes, at its place and where the views take it. */
  gfloat at_rest, followed;
  gint n_seen;
} Probe;

typedef enum
{
  FOLLOWS,
  RESTS,
  PLAIN,
  UNCLEAR,
  N_VERDICTS
} Verdict;

/* Negative outside the picture. */
static gfloat
read_level (const GstVloopProxy *proxy, gint t, GstVloopPoint place)
{
  const gfloat x = place.x + (proxy->inner_width - SIDE) / 2.0f;
  const gfloat y = place.y + (proxy->inner_height - SIDE) / 2.0f;

  if (!(x >= 0 && y >= 0 && x < proxy->inner_width - SIDE &&
          y < proxy->inner_height - SIDE))
    return -1;

  const gint left = x, top = y;
  gfloat sum = 0;
  for (gint j = 0; j <= SIDE; j++) {
    const guint8 *row = gst_vloop_proxy_get_row (proxy, t, top + j) + left;
    gfloat line = (x - left) * (row[SIDE] - row[0]);

    for (gint i = 0; i < SIDE; i++)
      line += row[i];
    sum += line * (j == 0 ? 1 - (y - top) : j == SIDE ? y - top : 1);
  }
  return sum / (SIDE * SIDE);
}

static Probe
make_probe (const GstVloopProxy *proxy, gint t, gint index)
{
  static const GstVloopPoint ways[] = { { -SIDE, 0 }, { SIDE, 0 }, { 0, -SIDE },
    { 0, SIDE } };
  const gint column = index % N_PROBES, row = index / N_PROBES;
  const GstVloopPoint p = {
    ((column + 0.5f) / N_PROBES - 0.5f) * proxy->inner_width,
    ((row + 0.5f) / N_PROBES - 0.5f) * proxy->inner_height,
  };
  Probe probe = { .place = p, .level = read_level (proxy, t, p) };

  for (guint k = 0; k < G_N_ELEMENTS (ways); k++) {
    const gfloat near = read_level (
        proxy, t, (GstVloopPoint){ p.x + ways[k].x, p.y + ways[k].y });

    if (near >= 0)
      probe.slope = MAX (probe.slope, fabsf (near - probe.level) / SIDE);
  }
  return probe;
}

static void
remove_exposure (gfloat *changes, gint n)
{
  g_autofree gfloat *sorted = g_memdup2 (changes, n * sizeof *changes);
  const gfloat shared = gst_vloop_median (sorted, n);

  for (gint i = 0; i < n; i++)
    changes[i] -= shared;
}

static void
compare_frame (Probe *probes, gint n, const GstVloopProxy *proxy, gint t,
    const GstVloopHomography *view)
{
  g_autofree gint *seen = g_new (gint, n);
  g_autofree gfloat *here = g_new (gfloat, n), *there = g_new (gfloat, n);
  gint n_seen = 0;

  for (gint i = 0; i < n; i++) {
    const gfloat level = read_level (
        proxy, t, gst_vloop_homography_apply (view, probes[i].place));

    if (level >= 0) {
      here[n_seen] = read_level (proxy, t, probes[i].place) - probes[i].level;
      there[n_seen] = level - probes[i].level;
      seen[n_seen++] = i;
    }
  }
  if (n_seen == 0)
    return;

  remove_exposure (here, n_seen);
  remove_exposure (there, n_seen);
  for (gint i = 0; i < n_seen; i++) {
    probes[seen[i]].at_rest += here[i] * here[i];
    probes[seen[i]].followed += there[i] * there[i];
    probes[seen[i]].n_seen++;
  }
}

static Verdict
judge (const Probe *probe)
{
  const gfloat at_rest = probe->at_rest / MAX (probe->n_seen, 1);
  const gfloat followed = probe->followed / MAX (probe->n_seen, 1);
  const gboolean is_sharp = probe->slope > SHARP;

  if (at_rest > (is_sharp ? followed : CLEARLY * followed + NOISE))
    return probe->slope > FLAT ? FOLLOWS : UNCLEAR;
  if (at_rest > QUIET || is_sharp)
    return UNCLEAR;
  if (probe->slope > FLAT && followed > CLEARLY * at_rest + NOISE)
    return RESTS;
  return probe->slope < SOFT ? PLAIN : UNCLEAR;
}

gboolean
gst_vloop_camera_follows_subject (
    const GstVloopCamera *camera, const GstVloopProxy *proxy)
{
  g_autofree Probe *probes = g_new (Probe, (gsize) N_PROBES * N_PROBES);
  gdouble votes[N_VERDICTS] = { 0 };
  gboolean reaches_side = FALSE;
  gint n = 0;

  for (gint i = 0; i < N_PROBES * N_PROBES; i++) {
    probes[n] = make_probe (proxy, camera->middle * camera->step, i);
    n += probes[n].level >= 0;
  }
  if (n == 0 || camera->n_frames == 0)
    return FALSE;

  for (gint k = 0; k < N_CHECKED; k++) {
    const gint t = camera->first + k * (camera->n_frames - 1) / (N_CHECKED - 1);

    compare_frame (probes, n, proxy, t * camera->step, &camera->views[t]);
  }

  /* The background is what lies round the rest, so far places count most. */
  for (const Probe *probe = probes; probe < probes + n; probe++) {
    const gfloat x = probe->place.x / proxy->inner_width;
    const gfloat y = probe->place.y / proxy->inner_height;
    const Verdict verdict = judge (probe);

    votes[verdict] += x * x + y * y;
    reaches_side |= verdict == FOLLOWS && fabsf (x) > 0.5f - SIDE_SHARE;
  }
  GST_DEBUG ("%g votes follow, %g rest, %g are plain", votes[FOLLOWS],
      votes[RESTS], votes[PLAIN]);
  return RESTING_VOTE * votes[RESTS] +
      (reaches_side ? PLAIN_VOTE : 1) * votes[PLAIN] >
      votes[FOLLOWS];
}
