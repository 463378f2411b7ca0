/* Whether what moves in a place keeps to one direction.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "find-private.h"

#include <gst/vloop/render/morph.h>
#include <math.h>

#include "background.h"
#include "tube.h"

#define N_FLOWS 12
#define CELL_SHIFT 1 /* From entries to the flow's cells. */
#define NOISE 0.25f /* Proxy pixels. */
#define FEW_PAIRS 0.1f /* For each entry; fewer prove little. */
#define N_POINTS 512

struct _GstVloopDirections
{
  const GstVloopProxy *proxy;
  const GPtrArray *tubes;
  GstVloopGrid size;
  GstVloopGrid grid;
  GstVloopMorpher *morpher;
  gint lag;
  GstVloopMotion *motions[N_FLOWS];
  guint8 *is_seen[N_FLOWS]; /* Maps of the tubes. */
};

static void
measure_flow (guint k, guint worker, gpointer data)
{
  GstVloopDirections *self = data;
  const gint t = (2 * k + 1) *
      (gst_vloop_proxy_get_n_frames (self->proxy) - self->lag) / (2 * N_FLOWS);

  self->motions[k] = g_new (
      GstVloopMotion, gst_vloop_grid_get_size (&self->grid));
  gst_vloop_morpher_measure (
      self->morpher, worker, t, t + self->lag, self->motions[k], NULL, NULL);
  self->is_seen[k] = g_malloc0 (gst_vloop_grid_get_size (&self->size));
  gst_vloop_tubes_paint (self->tubes, t, 0, self->is_seen[k], &self->size, 1);
}

GstVloopDirections *
gst_vloop_directions_new (const GstVloopProxy *proxy, const GPtrArray *tubes,
    gint second, GstVloopJob *job, GError **error)
{
  g_autoptr (GstVloopDirections) self = g_new0 (GstVloopDirections, 1);

  self->proxy = proxy;
  self->tubes = tubes;
  self->size = gst_vloop_map_size_from_proxy (proxy);
  self->grid = gst_vloop_cells_get_grid (proxy, CELL_SHIFT + 1);
  self->lag = MAX (second / 6, 1);

  g_autoptr (GstVloopMorpher) morpher = self->morpher = gst_vloop_morpher_new (
      proxy, &self->grid, FALSE, job, error);
  return morpher != NULL &&
          gst_vloop_job_run (job, N_FLOWS, measure_flow, self, error)
      ? g_steal_pointer (&self)
      : NULL;
}

void
gst_vloop_directions_free (GstVloopDirections *self)
{
  for (gint k = 0; k < N_FLOWS; k++) {
    g_free (self->motions[k]);
    g_free (self->is_seen[k]);
  }
  g_free (self);
}

gfloat
gst_vloop_directions_get_agreement (
    const GstVloopDirections *self, const GstVloopShape *zone)
{
  const gfloat unit = 16 << self->proxy->shift;
  const gint width = self->size.width;
  gint entries[N_POINTS];
  const gint n = gst_vloop_shape_sample (zone, &self->size, entries, N_POINTS);
  gfloat agreement = 0, all = FEW_PAIRS * n;

  for (gint i = 0; i < n; i++) {
    const gint cell = (entries[i] / width >> CELL_SHIFT) * self->grid.width +
        (entries[i] % width >> CELL_SHIFT);
    gfloat x = 0, y = 0, sum = 0;

    for (gint k = 0; k < N_FLOWS; k++) {
      const GstVloopMotion motion = self->motions[k][cell];
      const gfloat length = sqrtf (motion.x * motion.x + motion.y * motion.y);

      if (!self->is_seen[k][entries[i]] || length < NOISE * unit)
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
  GST_DEBUG ("the flows agree by %.2f", agreement / all);
  return agreement / all;
}
