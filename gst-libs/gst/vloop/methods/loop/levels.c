/* Progressive dynamism: what lies between a loop and a still (Liao et al.
 * 2013). SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "levels.h"

#include <gst/vloop/base/describe.h>
#include <gst/vloop/base/refcount.h>
#include <gst/vloop/subject/fill.h>
#include <gst/vloop/subject/playback.h>

#define N_SAMPLES 16 /* Of a loop, for its variance. */

typedef struct
{
  const GstVloopLoopPlan *plan;
  const GstVloopProxy *scenery, *proxy; /* Without the subjects, and with. */
  const guint8 *is_crossed; /* By a subject that moves. */
  const GstVloopStillMap *still;
  gfloat *variances, *apart;
} Measure;

static void
measure_cell (const Measure *self, gint row, gint column)
{
  const gint cell = row * self->plan->grid.width + column;
  const gint size = self->proxy->width / self->plan->grid.width;
  const GstVloopProxy *proxy = self->is_crossed[cell] ? self->proxy
                                                      : self->scenery;
  const GstVloopCellLoop *loop = self->is_crossed[cell]
      ? &(GstVloopCellLoop){ 0, self->plan->parent.clip_frames, 0 }
      : &self->plan->cells[cell];
  const guint frame = gst_vloop_still_map_get_frame (
      self->still, &self->plan->grid, cell);
  gint64 spread = 0, apart = 0;

  for (gint y = row * size; y < (row + 1) * size; y++) {
    const guint8 *still = gst_vloop_proxy_get_row (self->scenery, frame, y) +
        column * size;
    gint sums[GST_VLOOP_PROXY_ALIGN] = { 0 }, squares = 0;

    for (gint k = 0; k < N_SAMPLES; k++) {
      const guint8 *own = gst_vloop_proxy_get_row (proxy,
                              loop->start + k * loop->period / N_SAMPLES, y) +
          column * size;

      for (gint x = 0; x < size; x++) {
        sums[x] += own[x] - still[x];
        squares += (own[x] - still[x]) * (own[x] - still[x]);
      }
    }
    apart += squares;
    spread += (gint64) squares * N_SAMPLES;
    for (gint x = 0; x < size; x++)
      spread -= (gint64) sums[x] * sums[x];
  }
  self->variances[cell] = (gfloat) spread /
      (N_SAMPLES * N_SAMPLES * size * size);
  self->apart[cell] = (gfloat) apart / (N_SAMPLES * size * size);
}

static void
measure_row (guint row, guint worker, gpointer data)
{
  for (gint x = 0; x < ((const Measure *) data)->plan->grid.width; x++)
    measure_cell (data, row, x);
}

GstVloopLevels *
gst_vloop_levels_alloc (const GstVloopGrid *grid)
{
  const gint n_cells = gst_vloop_grid_get_size (grid);
  GstVloopLevels *self = g_atomic_rc_box_new0 (GstVloopLevels);

  self->thresholds = g_new0 (guint16, n_cells);
  self->own_thresholds = g_new0 (guint16, n_cells);
  self->regions = g_new0 (guint16, n_cells);
  return self;
}

/* All of a region that holds a subject's path starts to move at one level. */
static void
activate_subjects_whole (
    GstVloopLevels *self, const guint8 *is_crossed, gint n_cells)
{
  g_autofree guint64 *sums = g_new0 (guint64, self->n_regions + 1);
  g_autofree guint *counts = g_new0 (guint, self->n_regions + 1);

  for (gint i = 0; i < n_cells; i++) {
    sums[self->regions[i]] += is_crossed[i] * self->thresholds[i];
    counts[self->regions[i]] += is_crossed[i];
  }
  for (gint i = 0; i < n_cells; i++) {
    const guint region = self->regions[i];

    if (region > 0 && counts[region] > 0) {
      self->thresholds[i] = sums[region] / counts[region];
      self->own_thresholds[i] = G_MAXINT16;
    }
  }
}

GstVloopLevels *
gst_vloop_levels_new (const GstVloopLoopPlan *plan, const GstVloopProxy *proxy,
    GstVloopJob *job, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&plan->grid);
  g_autoptr (GstVloopLevels) self = gst_vloop_levels_alloc (&plan->grid);
  g_autofree gfloat *variances = g_new0 (gfloat, n_cells);
  g_autofree gfloat *apart = g_new0 (gfloat, n_cells);
  g_autofree guint8 *is_crossed = gst_vloop_subjects_find_cells (
      plan->subjects, &plan->grid);
  g_autoptr (GstVloopProxy)
      scenery = gst_vloop_fill_proxy (plan->subjects, proxy, job, error);

  if (scenery == NULL)
    return NULL;
  self->still_map = plan->still_map != NULL
      ? gst_vloop_still_map_ref (plan->still_map)
      : gst_vloop_still_map_new (
            proxy, plan->still, plan->still_is_chosen, job, error);
  if (self->still_map == NULL ||
      !gst_vloop_job_run (job, plan->grid.height, measure_row,
          &(Measure){ plan, scenery, proxy, is_crossed, self->still_map,
              variances, apart },
          error))
    return NULL;
  gst_vloop_levels_find_regions (self, plan, is_crossed, variances);
  if (!gst_vloop_levels_order (self, plan, variances, apart, job, error))
    return NULL;
  activate_subjects_whole (self, is_crossed, n_cells);
  return g_steal_pointer (&self);
}

static void
levels_clear (GstVloopLevels *self)
{
  g_clear_pointer (&self->still_map, gst_vloop_still_map_unref);
  g_free (self->thresholds);
  g_free (self->own_thresholds);
  g_free (self->regions);
}

GST_VLOOP_DEFINE_REF (GstVloopLevels, gst_vloop_levels, levels_clear)

static GstStructure *
describe_region (
    const GstVloopLevels *self, const GstVloopLoopPlan *plan, guint region)
{
  const GstVloopGrid *grid = &plan->grid;
  const GstVideoInfo *info = &plan->parent.clip_info;
  g_autofree gint *by_period = g_new0 (gint, plan->parent.clip_frames + 1);
  GstVloopBox box = { 0 };
  gdouble area = 0, threshold = 0;
  guint period = 0;

  for (gint i = 0; i < gst_vloop_grid_get_size (grid); i++) {
    const gint n_pixels = gst_vloop_grid_count_pixels (grid, i, info);

    if (self->regions[i] != region)
      continue;
    gst_vloop_box_add_cell (&box, grid, i);
    area += n_pixels;
    threshold += (gdouble) n_pixels * self->thresholds[i] / 65536;
    if (++by_period[plan->cells[i].period] > by_period[period])
      period = plan->cells[i].period;
  }

  const GstVideoRectangle place = gst_vloop_grid_get_rectangle (
      grid, &box, info);
  GstStructure *entry = gst_structure_new ("region", "id", G_TYPE_UINT, region,
      "x", G_TYPE_INT, place.x, "y", G_TYPE_INT, place.y, "width", G_TYPE_INT,
      place.w, "height", G_TYPE_INT, place.h, "share", G_TYPE_DOUBLE,
      area / (info->width * info->height), NULL);
  gst_vloop_structure_set_length (entry, info, period);
  gst_structure_set (
      entry, "wake-threshold", G_TYPE_DOUBLE, threshold / MAX (area, 1), NULL);
  return entry;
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
