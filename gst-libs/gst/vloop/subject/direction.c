/* Whether what moves in a place keeps to one direction.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "direction.h"

#include <gst/vloop/vision/morph.h>
#include <math.h>

#include "background.h"
#include "tube.h"

#define N_FLOWS 16
#define FLOW_SHIFT 1 /* From entries to the flow's cells. */
#define FLOW_NOISE 0.25f /* Proxy pixels. */
#define FEW_PAIRS 0.2f /* For each entry; fewer prove little. */
#define N_POINTS 512

typedef struct
{
  const GstVloopProxy *proxy;
  GstVloopMorpher *morpher;
  gint n_cells, lag;
  GstVloopMotion *motions; /* [flow][cell] */
} Flows;

static gint
get_flow_frame (const Flows *self, gint k)
{
  return (2 * k + 1) *
      (gst_vloop_proxy_get_n_frames (self->proxy) - self->lag) / (2 * N_FLOWS);
}

static void
measure_flow (guint k, guint worker, gpointer data)
{
  const Flows *self = data;
  const gint t = get_flow_frame (self, k);

  gst_vloop_morpher_measure (self->morpher, worker, t, t + self->lag,
      self->motions + (gsize) k * self->n_cells, NULL, NULL);
}

static gfloat
get_direction (const Flows *self, const GstVloopGrid *grid,
    const GstVloopMapSize *size, const GstVloopShape *zone,
    const guint8 *is_seen)
{
  const gfloat unit = 16 << self->proxy->shift;
  gint entries[N_POINTS];
  const gint n = gst_vloop_shape_sample (
      zone, size, entries, G_N_ELEMENTS (entries));
  gfloat agreement = 0, all = FEW_PAIRS * n;

  for (gint i = 0; i < n; i++) {
    const gint cell = (entries[i] / size->width >> FLOW_SHIFT) * grid->width +
        (entries[i] % size->width >> FLOW_SHIFT);
    gfloat x = 0, y = 0, sum = 0;

    for (gint k = 0; k < N_FLOWS; k++) {
      const GstVloopMotion motion = self->motions[k * self->n_cells + cell];
      const gfloat length = sqrtf (motion.x * motion.x + motion.y * motion.y);

      if (!is_seen[k * gst_vloop_map_get_area (size) + entries[i]] ||
          length < FLOW_NOISE * unit)
        continue;

      /* With each vector before it. One wild length must not count for much. */
      const gfloat scale = 1 / MAX (length, unit);
      agreement += (x * motion.x + y * motion.y) * scale;
      all += sum * length * scale;
      x += motion.x * scale;
      y += motion.y * scale;
      sum += length * scale;
    }
  }
  return agreement / MAX (all, 1);
}

gboolean
gst_vloop_measure_direction (const GstVloopProxy *proxy, const GPtrArray *zones,
    const GPtrArray *tubes, gint second, gfloat *directions, GstVloopJob *job,
    GError **error)
{
  const GstVloopMapSize size = gst_vloop_map_size_from_proxy (proxy);
  const GstVloopGrid grid = gst_vloop_cells_get_grid (proxy, FLOW_SHIFT + 1);
  g_autoptr (GstVloopMorpher)
      morpher = gst_vloop_morpher_new (proxy, &grid, FALSE, job, error);
  g_autofree GstVloopMotion *motions = g_new (
      GstVloopMotion, N_FLOWS * gst_vloop_grid_get_size (&grid));
  g_autofree guint8 *is_seen = g_malloc0_n (
      N_FLOWS, gst_vloop_map_get_area (&size));
  Flows self = { proxy, morpher, gst_vloop_grid_get_size (&grid),
    MAX (second / 6, 1), motions };

  if (morpher == NULL ||
      !gst_vloop_job_run (job, N_FLOWS, measure_flow, &self, error))
    return FALSE;
  for (guint i = 0; i < tubes->len * N_FLOWS; i++) {
    const gint k = i % N_FLOWS;
    const GstVloopShape *shape = gst_vloop_tube_get_shape (
        tubes->pdata[i / N_FLOWS], get_flow_frame (&self, k));

    if (shape != NULL)
      gst_vloop_shape_paint (
          shape, is_seen + k * gst_vloop_map_get_area (&size), &size, 1);
  }
  for (guint i = 0; i < zones->len; i++)
    directions[i] = get_direction (
        &self, &grid, &size, zones->pdata[i], is_seen);
  return TRUE;
}
