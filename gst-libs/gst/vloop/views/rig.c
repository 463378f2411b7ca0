/* How the cameras stand to each other: distances, exposures and regions.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>
#include <gst/vloop/math/regions.h>
#include <string.h>

#include "views-plan.h"

#define MAP_PIXELS (352 * 288)
#define N_SAMPLES 3
/* Views of which less agrees have nothing in common. */
#define RELATED 0.15f
/* No gap is shorter than this share of the mean, so that all can be reached. */
#define MIN_DISTANCE 0.02
/* A path is a ring if its ends are no further apart than so many times the
 * widest gap, and than this share of the way between them. */
#define RING_GAP 1.6
#define RING_SHARE 0.4
#define MIN_RING 4

/* Levels above black that say something of exposure. */
#define DARK 20
#define BRIGHT 215
#define MIN_PATCHES 32
#define PATCH 4
/* Smaller differences are as likely to be the scene's own, and would add up. */
#define MIN_GAIN_CHANGE 0.015f
#define MIN_TINT 0.75f
#define TELLING_GAIN 0.05f

typedef struct
{
  GstVloopViewsPlan *plan;
  const GPtrArray *clips;
  GstVloopJob *job;
  GstVloopTone changes[GST_VLOOP_MAX_VIEWS]; /* From each view to the next. */
  /* For each cell of the next view, the cell of this one that it shows. */
  gint *origins[GST_VLOOP_MAX_VIEWS];
} Survey;

guint8 *
gst_vloop_viewpoint_get_moving (
    const GstVloopViewpoint *view, const GstVloopParallax *map)
{
  const GstVloopParts *parts = view->textures->parts;
  const GstVloopGrid *grid = &parts->grid;
  g_autofree gfloat *near = g_new (gfloat, gst_vloop_grid_get_size (grid));
  guint8 *mask = g_new (guint8, map->width * map->height);

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++)
    near[i] = parts->is_moving[i] && !view->is_still;
  gst_vloop_blur (near, grid->width, grid->height, 1);
  for (gint y = 0; y < map->height; y++) {
    for (gint x = 0; x < map->width; x++)
      mask[y * map->width + x] =
          near[(y << map->shift >> grid->shift) * grid->width +
              (x << map->shift >> grid->shift)] > 0.1f;
  }
  return mask;
}

/* The mean Y, U and V of the patch at pixel @i of @map. */
static void
read_patch (const GstVloopClip *clip, gint t, const GstVloopParallax *map,
    gint i, gfloat yuv[3])
{
  const GstVloopProxy *proxy = clip->proxy;
  const gint shift = map->shift - proxy->shift;
  const gint left = MIN (i % map->width << shift, proxy->width - PATCH);
  const gint top = MIN (i / map->width << shift, proxy->height - PATCH);
  gint sums[3] = { 0 };

  for (gint y = top; y < top + PATCH; y++) {
    const guint8 *luma = gst_vloop_proxy_get_row (proxy, t, y);
    const guint8 *chroma = gst_vloop_proxy_get_row (
        proxy, t, proxy->height + y / 2);

    for (gint x = left; x < left + PATCH; x++) {
      sums[0] += luma[x];
      sums[1] += chroma[x & ~1] - 128;
      sums[2] += chroma[x | 1] - 128;
    }
  }
  for (gint c = 0; c < 3; c++)
    yuv[c] = (gfloat) sums[c] / (PATCH * PATCH);
  if (clip->info.colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235)
    yuv[0] -= 16;
}

/* What turns the first frame's colours into the second's. */
static GstVloopTone
compare_tones (const GstVloopClip *const clips[2], const gint frames[2],
    const GstVloopParallax *map)
{
  const gint most = (map->width / PATCH + 1) * (map->height / PATCH + 1);
  g_autofree gfloat *gains = g_new (gfloat, 3 * most);
  gfloat *us = gains + most, *vs = us + most;
  gint n = 0;

  for (gint y = 0; y < map->height; y += PATCH) {
    for (gint x = 0; x < map->width; x += PATCH) {
      const GstVloopVector vector = map->vectors[0][y * map->width + x];
      gfloat a[3], b[3];

      read_patch (clips[0], frames[0], map, y * map->width + x, a);
      read_patch (clips[1], frames[1], map,
          gst_vloop_parallax_follow (map, x, y, vector), b);
      if (vector.doubt >= GST_VLOOP_HIDDEN || MIN (a[0], b[0]) < DARK ||
          MAX (a[0], b[0]) > BRIGHT)
        continue;
      gains[n] = b[0] / a[0];
      us[n] = b[1] - gains[n] * a[1];
      vs[n] = b[2] - gains[n] * a[2];
      n++;
    }
  }
  if (n < MIN_PATCHES)
    return GST_VLOOP_TONE_INIT;

  const GstVloopTone tone = { gst_vloop_median (gains, n),
    gst_vloop_median (us, n), gst_vloop_median (vs, n) };
  return (
      GstVloopTone){ fabsf (tone.gain - 1) < MIN_GAIN_CHANGE ? 1 : tone.gain,
    fabsf (tone.u) < MIN_TINT ? 0 : tone.u,
    fabsf (tone.v) < MIN_TINT ? 0 : tone.v };
}

static gint *
find_origins (const GstVloopGrid *grid, const GstVloopParallax *map)
{
  gint *origins = g_new (gint, gst_vloop_grid_get_size (grid));

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    const gint x = MIN (
        (2 * (i % grid->width) + 1) << grid->shift >> (map->shift + 1),
        map->width - 1);
    const gint y = MIN (
        (2 * (i / grid->width) + 1) << grid->shift >> (map->shift + 1),
        map->height - 1);
    const gint to = gst_vloop_parallax_follow (
        map, x, y, map->vectors[1][y * map->width + x]);

    origins[i] = (to / map->width << map->shift >> grid->shift) * grid->width +
        (to % map->width << map->shift >> grid->shift);
  }
  return origins;
}

/* Section 3.2.3. The paper leaves the subject's own motion to average out; here
 * the pixels that move hardly count, so a few pairs of frames are enough. */
static void
measure_gap (guint index, guint worker, gpointer data)
{
  Survey *self = data;
  const guint next = (index + 1) % self->plan->n_views;
  const GstVloopClip *const clips[] = { self->clips->pdata[index],
    self->clips->pdata[next] };
  const GstVloopViewpoint *a = &self->plan->views[index],
                          *b = &self->plan->views[next];
  const gint n_samples = a->is_still && b->is_still ? 1 : N_SAMPLES;
  GstVloopGap *gap = &self->plan->gaps[index];
  g_autoptr (GstVloopParallax)
      map = gst_vloop_parallax_new (clips[0]->proxy, MAP_PIXELS, NULL);
  g_autoptr (GstVloopParallaxFinder) finder = gst_vloop_parallax_finder_new (
      clips[0]->proxy, MAP_PIXELS, GST_VLOOP_FLOW_FINE, NULL);
  gfloat means[N_SAMPLES], agreement = -1;
  GstVloopTone change = GST_VLOOP_TONE_INIT;

  if (map == NULL || finder == NULL) {
    gst_vloop_job_fail_for_memory (self->job);
    return;
  }

  g_autofree guint8 *moving_a = gst_vloop_viewpoint_get_moving (a, map);
  g_autofree guint8 *moving_b = gst_vloop_viewpoint_get_moving (b, map);
  for (gint k = 0; k < n_samples; k++) {
    GstVloopImage lumas[2];
    gint frames[2];

    for (gint side = 0; side < 2; side++) {
      frames[side] = gst_vloop_hash (side, k) %
          gst_vloop_clip_get_n_frames (clips[side]);
      lumas[side] = gst_vloop_proxy_get_luma (clips[side]->proxy, frames[side]);
    }
    gst_vloop_parallax_find (
        finder, &lumas[0], &lumas[1], change.gain, map, NULL);

    /* Rough flow is enough to tell the exposure, which better flow needs. */
    const gfloat assumed = change.gain;
    change = compare_tones (clips, frames, map);
    if (fabsf (change.gain / assumed - 1) > TELLING_GAIN) {
      gst_vloop_parallax_find (
          finder, &lumas[0], &lumas[1], change.gain, map, NULL);
      change = compare_tones (clips, frames, map);
    }

    const GstVloopMotionFigures figures = gst_vloop_parallax_sum_up (
        finder, map, (guint8 *[]){ moving_a, moving_b });
    means[k] = figures.mean;
    if (figures.agreement <= agreement)
      continue;
    agreement = figures.agreement;
    memcpy (gap->keys, frames, sizeof frames);
    self->changes[index] = change;
    g_free (self->origins[index]);
    self->origins[index] = find_origins (&a->textures->parts->grid, map);
  }
  gap->distance = gst_vloop_median (means, n_samples);
  gap->is_related = agreement >= RELATED;
  if (!gap->is_related)
    self->changes[index] = GST_VLOOP_TONE_INIT;
  GST_DEBUG ("views %u and %u are %g apart and agree by %g; gain %g", index,
      next, gap->distance, agreement, self->changes[index].gain);
}

static gboolean
is_ring (const GstVloopViewsPlan *plan)
{
  const GstVloopGap *closing = &plan->gaps[plan->n_views - 1];
  gdouble widest = 0, way = 0;

  for (const GstVloopGap *gap = plan->gaps; gap < closing; gap++) {
    widest = MAX (widest, gap->is_related ? gap->distance : 0);
    way += gap->is_related ? gap->distance : 0;
  }
  return closing->is_related && closing->distance < RING_GAP * widest &&
      closing->distance < RING_SHARE * way;
}

/* A dissolve takes as long as the usual gap. */
static void
mend_distances (GstVloopViewsPlan *plan)
{
  gdouble sum = 0;
  guint n = 0;

  for (guint i = 0; i < plan->n_gaps; i++) {
    sum += plan->gaps[i].is_related ? plan->gaps[i].distance : 0;
    n += plan->gaps[i].is_related;
  }

  const gdouble usual = sum > 1e-6 ? sum / n : 1e-6;
  for (GstVloopGap *gap = plan->gaps; gap < plan->gaps + plan->n_gaps; gap++)
    gap->distance = gap->is_related ? MAX (gap->distance, MIN_DISTANCE * usual)
                                    : usual;
}

/* Brings every view to their mean. What the changes round a ring fail to add up
 * to is spread over it. */
static void
find_tones (GstVloopViewsPlan *plan, const GstVloopTone *changes)
{
  const guint n = plan->n_views;
  GstVloopTone levels[GST_VLOOP_MAX_VIEWS + 1] = { GST_VLOOP_TONE_INIT };
  gdouble gain = 0, u = 0, v = 0;

  for (guint i = 0; i < plan->n_gaps; i++)
    levels[i + 1] =
        (GstVloopTone){ CLAMP (levels[i].gain * changes[i].gain, 0.01f, 100),
          levels[i].u + changes[i].u, levels[i].v + changes[i].v };
  for (guint i = 0; i < n; i++) {
    if (plan->n_gaps == n) {
      levels[i].gain /= 1 + (levels[n].gain - 1) * i / n;
      levels[i].u -= levels[n].u * i / n;
      levels[i].v -= levels[n].v * i / n;
    }
    gain += levels[i].gain;
    u += levels[i].u;
    v += levels[i].v;
  }
  for (guint i = 0; i < n; i++)
    plan->views[i].tone = (GstVloopTone){
      CLAMP (gain / n / levels[i].gain, GST_VLOOP_MIN_GAIN, GST_VLOOP_MAX_GAIN),
      CLAMP (u / n - levels[i].u, -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT),
      CLAMP (v / n - levels[i].v, -GST_VLOOP_MAX_TINT, GST_VLOOP_MAX_TINT)
    };
}

/* Borders that were found, not painted, are kept from drifting into a subject:
 * each patch of motion goes whole to the part that has most of it. */
static void
snap_parts (GstVloopParts *parts)
{
  const gint n_cells = gst_vloop_grid_get_size (&parts->grid);
  g_autofree guint *patches = g_new (guint, (guint) n_cells);
  const guint n = gst_vloop_find_regions (
      parts->is_moving, parts->grid.width, parts->grid.height, patches);
  g_autofree guint *votes = g_new0 (guint, (gsize) (n + 1) * parts->n_parts);

  for (gint i = 0; i < n_cells; i++)
    votes[patches[i] * parts->n_parts + parts->owners[i]]++;
  for (gint i = 0; i < n_cells; i++) {
    const guint *own = votes + patches[i] * parts->n_parts;

    for (guint part = 0; patches[i] > 0 && part < parts->n_parts; part++) {
      if (own[part] > 3 * own[parts->owners[i]])
        parts->owners[i] = part;
    }
  }
}

static void
carry_parts (const Survey *self, guint index, gboolean is_painted)
{
  const GstVloopParts *from = self->plan->views[index].textures->parts;
  GstVloopParts *to = self->plan->views[index + 1].textures->parts;

  to->n_parts = from->n_parts;
  for (gint i = 0; i < gst_vloop_grid_get_size (&to->grid); i++)
    to->owners[i] = from->owners[self->plan->gaps[index].is_related
            ? self->origins[index][i]
            : i];
  if (!is_painted)
    snap_parts (to);
}

gboolean
gst_vloop_views_survey (GstVloopViewsPlan *plan, const GPtrArray *clips,
    const GstVloopViewsParams *params, GstVloopJob *job, GError **error)
{
  const guint n = plan->n_views;
  const gboolean may_close = params->shape == GST_VLOOP_PATH_AUTO
      ? n >= MIN_RING
      : params->shape == GST_VLOOP_PATH_RING && n > 1;
  Survey self = { .plan = plan, .clips = clips, .job = job };
  const gboolean is_done = gst_vloop_job_run (
      job, n - !may_close, measure_gap, &self, error);

  if (is_done) {
    plan->n_gaps = n - 1 +
        (may_close && (params->shape == GST_VLOOP_PATH_RING || is_ring (plan)));
    mend_distances (plan);
    find_tones (plan, self.changes);
    for (guint i = 0; i + 1 < n; i++)
      carry_parts (&self, i, params->mask != NULL);
  }
  for (guint i = 0; i < n; i++)
    g_free (self.origins[i]);
  return is_done;
}
