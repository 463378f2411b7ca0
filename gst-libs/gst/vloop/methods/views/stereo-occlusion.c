/* What only one of two pictures shows, and which surface is in front.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <math.h>
#include <string.h>

#include "stereo.h"

/* Pixels by which the way there and back may miss. */
#define SLACK 1.5f
/* Fewer pixels than this have matched by chance. */
#define MIN_SURFACE 10
/* A step in disparity that parts two surfaces. */
#define EDGE 2.5f
#define MAX_VOTE 30
/* Cameras that converge by this many radians outweigh all votes. */
#define SURE_ANGLE 0.1f
#define MAX_RUN 160
/* On the way to a visible pixel, a step costs as much as this change of colour.
 */
#define STEP_COST 1
#define UNREACHED (G_MAXINT32 / 2)

/* The weighted median takes every second pixel within this radius. A difference
 * in colour of LIKE quarters one's weight. */
#define RADIUS 6
#define LIKE 10.0f
#define FULL_WEIGHT 1300 /* They all fit 16 bits. */
#define HIDDEN_WEIGHT 5 /* In 16ths. */
#define INDEX_BITS 19
#define N_BINS 128

void
gst_vloop_stereo_find_hidden (GstVloopStereoView views[2])
{
  for (gint side = 0; side < 2; side++) {
    const GstVloopStereoView *own = &views[side], *other = &views[!side];

    for (gint y = 0, i = 0; y < own->height; y++) {
      for (gint x = 0; x < own->width; x++, i++) {
        const gint to = gst_vloop_stereo_locate (
            own, x + own->u[i], y + own->v[i]);

        own->is_hidden[i] = to < 0 ||
            fabsf (own->u[i] + other->u[to]) +
                    fabsf (own->v[i] + other->v[to]) >
                SLACK;
      }
    }
  }
}

void
gst_vloop_stereo_hide_specks (GstVloopStereoView *view)
{
  const gint width = view->width, n = width * view->height;
  g_autofree guint8 *is_seen = g_memdup2 (view->is_hidden, n);
  g_autofree gint *members = g_new (gint, n);

  for (gint seed = 0; seed < n; seed++) {
    gint count = 0;

    if (is_seen[seed])
      continue;
    is_seen[seed] = TRUE;
    members[count++] = seed;
    for (gint done = 0; done < count; done++) {
      const gint i = members[done], x = i % width;
      const gint around[] = { x > 0 ? i - 1 : i, x + 1 < width ? i + 1 : i,
        i >= width ? i - width : i, i + width < n ? i + width : i };

      for (const gint *k = around; k < around + 4; k++) {
        if (!is_seen[*k] &&
            fabsf (view->u[*k] - view->u[i]) +
                    fabsf (view->v[*k] - view->v[i]) <
                EDGE) {
          is_seen[*k] = TRUE;
          members[count++] = *k;
        }
      }
    }
    for (gint k = 0; count < MIN_SURFACE && k < count; k++)
      view->is_hidden[members[k]] = TRUE;
  }
}

static void
measure_along_lines (GstVloopStereoView *view, const GstVloopEpipolar *geometry)
{
  for (gint y = 0, i = 0; y < view->height; y++) {
    for (gint x = 0; x < view->width; x++, i++) {
      const GstVloopEpipolarLine line = gst_vloop_epipolar_get_line (
          geometry, x, y);

      view->nearness[i] = view->u[i] * line.du + view->v[i] * line.dv;
    }
  }
}

/* The nearest visible pixels each way along the line through hidden pixel @i;
 * -1 where there is none. */
static void
find_ends (const GstVloopStereoView *view, const GstVloopEpipolar *geometry,
    gint i, gint ends[2])
{
  const gint x = i % view->width, y = i / view->width;
  const GstVloopEpipolarLine line = gst_vloop_epipolar_get_line (
      geometry, x, y);

  for (gint end = 0; end < 2; end++) {
    const gfloat du = end ? line.du : -line.du, dv = end ? line.dv : -line.dv;
    gint at = i;

    for (gint k = 1; at >= 0 && view->is_hidden[at]; k += 1 + k / 32)
      at = k < MAX_RUN ? gst_vloop_stereo_locate (view, x + k * du, y + k * dv)
                       : -1;
    ends[end] = at;
  }
}

static gint
get_steps (const GstVloopStereoView *view, gint from, gint to)
{
  const gint width = view->width;

  return MAX (ABS (to % width - from % width), ABS (to / width - from / width));
}

/* Two pictures do not say which way the camera went. But what a surface hides
 * as it moves is of the one behind, and looks more like that. Returns how far
 * this speaks for the nearness as it is, from -1 to 1. */
static gfloat
vote (const GstVloopStereoView views[2], const GstVloopEpipolar geometries[2])
{
  gint64 votes = 0, all = 1;

  for (gint side = 0; side < 2; side++) {
    const GstVloopStereoView *view = &views[side];

    for (gint i = 0; i < view->width * view->height; i += 7) {
      gint ends[2] = { -1, -1 };

      if (view->is_hidden[i])
        find_ends (view, &geometries[side], i, ends);
      if (ends[0] < 0 || ends[1] < 0)
        continue;

      const gfloat closing = view->nearness[ends[0]] - view->nearness[ends[1]];
      const gint run = get_steps (view, ends[0], ends[1]);
      const gint likeness = gst_vloop_stereo_compare_colors (
                                view->pixels[i], view->pixels[ends[0]]) -
          gst_vloop_stereo_compare_colors (
              view->pixels[i], view->pixels[ends[1]]);
      if (closing > EDGE && closing < 2 * run && run < 2 * closing) {
        votes += CLAMP (likeness, -MAX_VOTE, MAX_VOTE);
        all += MIN (ABS (likeness), MAX_VOTE);
      }
    }
  }
  return (gfloat) votes / all;
}

void
gst_vloop_stereo_find_nearness (
    GstVloopStereoView views[2], const GstVloopEpipolar geometries[2])
{
  for (gint side = 0; side < 2; side++)
    measure_along_lines (&views[side], &geometries[side]);
  if (vote (views, geometries) + geometries->arc.angle / SURE_ANGLE >= 0)
    return;
  for (gint side = 0; side < 2; side++) {
    for (gint i = 0; i < views->width * views->height; i++)
      views[side].nearness[i] = -views[side].nearness[i];
  }
}

static inline void
relax (GstVloopStereoView *view, gint32 *distances, gint i, gint from)
{
  const gint edge = gst_vloop_stereo_compare_colors (
      view->pixels[i], view->pixels[from]);
  const gint32 distance = distances[from] + STEP_COST + edge;

  if (distance < distances[i]) {
    distances[i] = distance;
    view->u[i] = view->u[from];
    view->v[i] = view->v[from];
    view->nearness[i] = view->nearness[from];
  }
}

/* What leaves the picture is behind nothing. It takes the vector of the nearest
 * pixel that no edge parts it from, of those whose @distances are 0. */
static void
fill_borders (GstVloopStereoView *view, gint32 *distances)
{
  const gint width = view->width, n = width * view->height;

  for (gint pass = 0; pass < 4; pass++) {
    const gint step = pass % 2 ? -1 : 1;

    for (gint y = 0, i = step > 0 ? 0 : n - 1; y < view->height; y++) {
      for (gint x = 0; x < width; x++, i += step) {
        if (distances[i] > 0 && x > 0)
          relax (view, distances, i, i - step);
        if (distances[i] > 0 && y > 0)
          relax (view, distances, i, i - step * width);
      }
    }
  }
}

void
gst_vloop_stereo_fill_hidden (
    GstVloopStereoView *view, const GstVloopEpipolar *geometry)
{
  gfloat *nearness = view->nearness;
  g_autofree gint32 *distances = g_new0 (gint32, view->width * view->height);

  for (gint i = 0; i < view->width * view->height; i++) {
    gint ends[2] = { -1, -1 };

    if (view->is_hidden[i])
      find_ends (view, geometry, i, ends);

    const gint from = ends[ends[0] < 0 ||
        (ends[1] >= 0 && nearness[ends[1]] < nearness[ends[0]])];
    distances[i] = view->is_hidden[i] && MIN (ends[0], ends[1]) < 0 ? UNREACHED
                                                                    : 0;
    if (from >= 0) {
      view->u[i] = view->u[from];
      view->v[i] = view->v[from];
      nearness[i] = nearness[from];
    }
  }
  fill_borders (view, distances);
}

/* The pixel of the median nearness among those like the one at (@x, @y).
 * @weights has one for each difference in colour. */
static gint
find_median (
    const GstVloopStereoView *view, const guint16 *weights, gint x, gint y)
{
  const gint width = view->width, i = y * width + x;
  const GstVloopStereoPixel pixel = view->pixels[i];
  const gfloat zero = view->nearness[i] - N_BINS / 2.0f - 0.5f;
  guint16 bins[N_BINS] = { 0 };
  guint32 members[N_BINS] = {
    0
  }; /* The heaviest: its weight, and its index. */
  gint total = 0, bin = N_BINS - 1;

  for (gint row = MAX (y - RADIUS, y % 2);
       row <= MIN (y + RADIUS, view->height - 1); row += 2) {
    const gint last = row * width + MIN (x + RADIUS, width - 1);

    for (gint k = row * width + MAX (x - RADIUS, x % 2); k <= last; k += 2) {
      const guint32 weight =
          weights[gst_vloop_stereo_compare_colors (pixel, view->pixels[k])] *
          (view->is_hidden[k] ? HIDDEN_WEIGHT : 16) / 16;
      const gint place = view->nearness[k] - zero;
      const gint own = CLAMP (place, 0, N_BINS - 1);

      bins[own] += weight;
      total += weight;
      members[own] = MAX (members[own], weight << INDEX_BITS | k);
      bin = MIN (bin, own);
    }
  }
  for (gint sum = bins[bin]; 2 * sum < total;)
    sum += bins[++bin];
  return ABS (bin - N_BINS / 2) <= 1
      ? i
      : (gint) (members[bin] % (1 << INDEX_BITS));
}

static gboolean
is_near_edge (
    const GstVloopStereoView *view, const gfloat *nearness, gint x, gint y)
{
  const gint width = view->width, reach = 3;
  const gfloat *row = nearness + y * width;

  return fabsf (row[MAX (x - reach, 0)] - row[MIN (x + reach, width - 1)]) >
      EDGE ||
      fabsf (nearness[MAX (y - reach, 0) * width + x] -
          nearness[MIN (y + reach, view->height - 1) * width + x]) > EDGE;
}

void
gst_vloop_stereo_snap_edges (GstVloopStereoView *view)
{
  gfloat *nearness = view->nearness;
  const gint n = view->width * view->height;
  g_autofree gint *sources = g_new (gint, n);
  g_autofree gfloat *old = g_new (gfloat, n);
  gfloat *const planes[] = { view->u, view->v, nearness };
  guint16 weights[3 * 255 + 1];

  for (guint k = 0; k < G_N_ELEMENTS (weights); k++)
    weights[k] = FULL_WEIGHT * LIKE * LIKE / ((LIKE + k) * (LIKE + k));
  for (gint y = 0, i = 0; y < view->height; y++) {
    for (gint x = 0; x < view->width; x++, i++)
      sources[i] = view->is_hidden[i] || is_near_edge (view, nearness, x, y)
          ? find_median (view, weights, x, y)
          : i;
  }
  for (guint k = 0; k < G_N_ELEMENTS (planes); k++) {
    memcpy (old, planes[k], n * sizeof *old);
    for (gint i = 0; i < n; i++)
      planes[k][i] = old[sources[i]];
  }
}
