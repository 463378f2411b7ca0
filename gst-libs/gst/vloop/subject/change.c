/* How each place changes with time: quickly or slowly, always or in bursts.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "change.h"

#include <string.h>

#include <gst/vloop/math/filters.h>
#include <math.h>

#define UNIT GST_VLOOP_COLOUR_UNIT
#define QUICK 0.4f /* Seconds. */
#define MARGIN 1 /* Entries round a tube. */
#define N_POINTS 400

G_STATIC_ASSERT (GST_VLOOP_MAX_SAMPLES <= 32);

struct _GstVloopChanges
{
  const GstVloopBackground *background;
  gint quick_lag; /* In samples. */
  guint32 covered[]; /* For each entry, a bit for each sample. */
};

typedef struct
{
  const GstVloopChanges *changes;
  const guint8 *wanted;
  GstVloopChange *all;
} Task;

GstVloopChanges *
gst_vloop_changes_new (
    const GstVloopBackground *background, const GPtrArray *tubes, gint second)
{
  const gsize area = gst_vloop_grid_get_size (&background->size);
  GstVloopChanges *self = g_malloc0 (
      sizeof *self + area * sizeof *self->covered);
  g_autofree guint8 *map = g_malloc (area);
  const gint n = background->n_samples;
  const gint lag = lroundf (
      QUICK * second * n / gst_vloop_proxy_get_n_frames (background->proxy));

  self->background = background;
  self->quick_lag = CLAMP (lag, 1, MAX (n / 4, 1));
  for (gint k = 0; k < n; k++) {
    memset (map, 0, area);
    gst_vloop_tubes_paint (tubes,
        gst_vloop_background_get_frame (background, k), MARGIN, map,
        &background->size, 1);
    for (gsize i = 0; i < area; i++)
      self->covered[i] |= (guint32) map[i] << k;
  }
  return self;
}

static gfloat
get_usual (gfloat *values, gint n)
{
  return n > 0 ? gst_vloop_median (values, n) / UNIT : 0;
}

static GstVloopChange
measure (const GstVloopChanges *self, gint i)
{
  const GstVloopBackground *background = self->background;
  const gint n = background->n_samples, width = background->size.width;
  const gint area = gst_vloop_grid_get_size (&background->size);
  const gint beside = MIN (i + 1, area - 1);
  const gint below = i + width < area ? i + width : i;
  const guint32 free = ~self->covered[i];
  gfloat values[2][GST_VLOOP_MAX_SAMPLES];
  gint sums[2] = { 0, 0 }, counts[2] = { 0, 0 }, edge = 0, n_free = 0;

  for (gint is_lasting = 0; is_lasting < 2; is_lasting++) {
    const gint lag = is_lasting ? n / 2 : self->quick_lag;

    for (gint k = 0; k + lag < n; k++) {
      const gint16 *a = gst_vloop_background_get_sample (background, k);
      const gint16 *b = gst_vloop_background_get_sample (background, k + lag);
      const gint luma = a[i] - b[i];
      const gint sum = ABS (luma) + ABS (a[area + i] - b[area + i]) +
          ABS (a[2 * area + i] - b[2 * area + i]);

      if (!(free >> k & free >> (k + lag) & 1))
        continue;
      if (is_lasting)
        edge += ABS (a[beside] - b[beside] - luma) +
            ABS (a[below] - b[below] - luma);
      sums[is_lasting] += sum;
      values[is_lasting][counts[is_lasting]++] = sum;
    }
  }
  for (gint k = 0; k < n; k++)
    n_free += free >> k & 1;
  return (GstVloopChange){
    .lasting = (gfloat) sums[1] / (UNIT * MAX (counts[1], 1)),
    .edge = (gfloat) edge / (UNIT * MAX (counts[1], 1)),
    .quick = (gfloat) sums[0] / (UNIT * MAX (counts[0], 1)),
    .usual_lasting = get_usual (values[1], counts[1]),
    .usual_quick = get_usual (values[0], counts[0]),
    .seen = (gfloat) n_free / n,
  };
}

GstVloopChange
gst_vloop_changes_get_mean (
    const GstVloopChanges *self, const GstVloopShape *shape)
{
  gint entries[N_POINTS];
  const gint n = gst_vloop_shape_sample (
      shape, &self->background->size, entries, N_POINTS);
  GstVloopChange mean = { 0 };

  for (gint i = 0; i < n; i++) {
    const GstVloopChange change = measure (self, entries[i]);

    mean.lasting += change.lasting / n;
    mean.edge += change.edge / n;
    mean.quick += change.quick / n;
    mean.usual_quick += change.usual_quick / n;
    mean.seen += change.seen / n;
  }
  return mean;
}

static void
measure_row (guint row, guint worker, gpointer data)
{
  const Task *task = data;
  const gint width = task->changes->background->size.width;

  for (gint i = row * width; i < ((gint) row + 1) * width; i++) {
    if (task->wanted[i])
      task->all[i] = measure (task->changes, i);
  }
}

GstVloopChange *
gst_vloop_changes_get_all (const GstVloopChanges *self, const guint8 *wanted,
    GstVloopJob *job, GError **error)
{
  const GstVloopGrid *size = &self->background->size;
  g_autofree GstVloopChange *all = g_new0 (
      GstVloopChange, gst_vloop_grid_get_size (size));

  return gst_vloop_job_run (job, size->height, measure_row,
             &(Task){ self, wanted, all }, error)
      ? g_steal_pointer (&all)
      : NULL;
}
