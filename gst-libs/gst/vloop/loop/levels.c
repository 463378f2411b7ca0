/* Progressive dynamism: what lies between a loop and a still (Liao et al.
 * 2013). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "levels.h"

#include <gst/vloop/core/describe.h>
#include <gst/vloop/core/timing.h>

GstVloopLevels *
gst_vloop_levels_alloc (const GstVloopGrid *grid)
{
  const gint n_cells = gst_vloop_grid_get_size (grid);
  GstVloopLevels *self = g_atomic_rc_box_new0 (GstVloopLevels);

  self->stills = g_new0 (guint16, n_cells);
  self->thresholds = g_new0 (guint16, n_cells);
  self->own_thresholds = g_new0 (guint16, n_cells);
  self->regions = g_new0 (guint16, n_cells);
  return self;
}

GstVloopLevels *
gst_vloop_levels_new (const GstVloopLoopPlan *plan, const GstVloopProxy *proxy,
    GstVloopJob *job, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&plan->grid);
  g_autoptr (GstVloopLevels) self = gst_vloop_levels_alloc (&plan->grid);
  g_autofree gfloat *variances = g_new0 (gfloat, n_cells);
  g_autofree gfloat *apart = g_new0 (gfloat, n_cells);

  if (!gst_vloop_levels_choose_stills (
          self, plan, proxy, variances, apart, job, error))
    return NULL;
  gst_vloop_levels_find_regions (self, plan, variances);
  if (!gst_vloop_levels_order (self, plan, variances, apart, job, error))
    return NULL;
  return g_steal_pointer (&self);
}

GstVloopLevels *
gst_vloop_levels_ref (GstVloopLevels *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
levels_clear (gpointer data)
{
  GstVloopLevels *self = data;

  g_free (self->stills);
  g_free (self->thresholds);
  g_free (self->own_thresholds);
  g_free (self->regions);
}

void
gst_vloop_levels_unref (GstVloopLevels *self)
{
  g_atomic_rc_box_release_full (self, levels_clear);
}

static GstStructure *
describe_region (
    const GstVloopLevels *self, const GstVloopLoopPlan *plan, guint region)
{
  const GstVloopGrid *grid = &plan->grid;
  const GstVideoInfo *info = &plan->parent.clip_info;
  g_autofree gint *by_period = g_new0 (gint, plan->parent.clip_frames + 1);
  gint left = grid->width, top = grid->height, right = 0, bottom = 0;
  gdouble area = 0, threshold = 0;
  guint period = 0;

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    const gint n_pixels = gst_vloop_grid_count_pixels (grid, i, info);

    if (self->regions[i] != region)
      continue;
    left = MIN (left, i % grid->width);
    top = MIN (top, i / grid->width);
    right = MAX (right, i % grid->width + 1);
    bottom = i / grid->width + 1;
    area += n_pixels;
    threshold += (gdouble) n_pixels * self->thresholds[i] / 65536;
    if (++by_period[plan->cells[i].period] > by_period[period])
      period = plan->cells[i].period;
  }

  left = MIN (left << grid->shift, info->width);
  top = MIN (top << grid->shift, info->height);
  return gst_structure_new ("region", "id", G_TYPE_UINT, region, "x",
      G_TYPE_INT, left, "y", G_TYPE_INT, top, "width", G_TYPE_INT,
      MIN (right << grid->shift, info->width) - left, "height", G_TYPE_INT,
      MIN (bottom << grid->shift, info->height) - top, "share", G_TYPE_DOUBLE,
      area / (info->width * info->height), "n-frames", G_TYPE_UINT, period,
      "duration", G_TYPE_UINT64, gst_vloop_frame_to_time (info, period),
      "wake-threshold", G_TYPE_DOUBLE, threshold / MAX (area, 1), NULL);
}

void
gst_vloop_levels_describe (const GstVloopLevels *self,
    const GstVloopLoopPlan *plan, GstStructure *structure)
{
  gst_vloop_structure_ensure_array (structure, "regions");
  for (guint region = 1; region <= self->n_regions; region++)
    gst_vloop_structure_append (
        structure, "regions", describe_region (self, plan, region));
}
