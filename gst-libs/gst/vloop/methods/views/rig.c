/* Surveys the gaps between the cameras.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "rig.h"

#include <gst/vloop/math/filters.h>
#include <gst/vloop/math/portable.h>
#include <string.h>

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

/* Flow is found again if the exposure is off by this share. */
#define TELLING_GAIN 0.05f

typedef struct
{
  GstVloopViewsPlan *plan;
  const GPtrArray *clips;
  GstVloopJob *job;
  GstVloopTone changes[GST_VLOOP_MAX_VIEWS]; /* From each view to the next. */
  /* For each cell of the next view, the cell of this one that it shows. */
  gint *origins[GST_VLOOP_MAX_VIEWS];
} Rig;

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
      mask[y * map->width + x] = near[gst_vloop_grid_find_cell (grid,
                                     x << map->shift, y << map->shift)] > 0.1f;
  }
  return mask;
}

/* Section 3.2.3. The paper leaves the subject's own motion to average out; here
 * the pixels that move hardly count, so a few pairs of frames are enough. */
static void
measure_gap (guint index, guint worker, gpointer data)
{
  Rig *self = data;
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

  if (!gst_vloop_job_check_memory (self->job, map != NULL && finder != NULL))
    return;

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
    change = gst_vloop_rig_compare_tones (clips, frames, map);
    if (fabsf (change.gain / assumed - 1) > TELLING_GAIN) {
      gst_vloop_parallax_find (
          finder, &lumas[0], &lumas[1], change.gain, map, NULL);
      change = gst_vloop_rig_compare_tones (clips, frames, map);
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
    self->origins[index] = gst_vloop_rig_find_origins (
        &a->textures->parts->grid, map);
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
repair_distances (GstVloopViewsPlan *plan)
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

gboolean
gst_vloop_views_measure (GstVloopViewsPlan *plan, const GPtrArray *clips,
    const GstVloopViewsParams *params, GstVloopJob *job, GError **error)
{
  const guint n = plan->n_views;
  const gboolean may_close = params->shape == GST_VLOOP_PATH_AUTO
      ? n >= MIN_RING
      : params->shape == GST_VLOOP_PATH_RING && n > 1;
  Rig self = { .plan = plan, .clips = clips, .job = job };
  const gboolean is_done = gst_vloop_job_run (
      job, n - !may_close, measure_gap, &self, error);

  if (is_done) {
    plan->n_gaps = n - 1 +
        (may_close && (params->shape == GST_VLOOP_PATH_RING || is_ring (plan)));
    repair_distances (plan);
    gst_vloop_rig_find_tones (plan, self.changes);
    for (guint i = 0; i + 1 < n; i++)
      gst_vloop_rig_carry_parts (
          plan, i, self.origins[i], params->mask != NULL);
  }
  for (guint i = 0; i < n; i++)
    g_free (self.origins[i]);
  return is_done;
}
