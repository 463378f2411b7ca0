/* Which cells of a panorama move (Agarwala et al. 2005, 3.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "cell-stats.h"

#include <gst/vloop/math/filters.h>
#include <math.h>

#define N_SAMPLES 15
/* The paper found that jitter and noise hide gentle motion from a plain
 * variance, and asks for a mask. But jitter shows in proportion to a cell's own
 * edges, and a passer-by only in a few pairs of frames. So a cell moves if its
 * median difference over this many seconds passes this mean square, and this
 * share of its mean squared slope. */
#define LAG 0.4
#define NOISE 2.0f
#define JITTER 0.04f
#define EVEN_WEIGHT 0.1f
/* In rough footage the share is this many times what is usual at the corners
 * that could be tracked, within so many cells along the pan. */
#define ROUGHNESS 1.7f
#define MAX_JITTER 0.5f
#define ANCHOR_REACH 20
#define MIN_ANCHORS 10
/* Their noise is allowed for as well, up to this mean square, in a cell whose
 * lasting pattern has a greater variance. That of ripples has not. */
#define MAX_NOISE 25.0f
/* What is rigid has at least this variance, and changes by at most this share
 * of it, and by this many times the noise. */
#define MIN_PATTERN 200.0f
#define RIGID 0.04f
#define EDGE_NOISE 6

typedef struct
{
  const GstVloopVolume *volume;
  GstVloopCellStats *stats;
  gint lag;
} Task;

/* The mean square by which two blocks differ. A change of the whole cell counts
 * little, since a lens is darker at its edge and gains are never exact. */
static gfloat
get_change (const guint8 *a, const guint8 *b)
{
  gint sum = 0, squares = 0;

  for (gint i = 0; i < 64; i++) {
    sum += a[i] - b[i];
    squares += (a[i] - b[i]) * (a[i] - b[i]);
  }
  return (squares - (1 - EVEN_WEIGHT) * sum * sum / 64) / 64;
}

static void
measure_cell (const Task *self, gint cell, gint *seen)
{
  const GstVloopVolume *volume = self->volume;
  guint8 *median = self->stats->medians + (gsize) cell * GST_VLOOP_BLOCK;
  const guint8 *blocks[N_SAMPLES];
  gfloat values[N_SAMPLES];
  gint n = 0, stay = 0, n_pairs = 0;

  for (gint t = 0; t < volume->n_frames; t++) {
    if (gst_vloop_volume_get_scenery (volume, cell, t) == NULL)
      continue;
    stay = n > 0 && seen[n - 1] == t - 1 ? stay + 1 : 1;
    self->stats->stay[cell] = MAX (self->stats->stay[cell], stay);
    seen[n++] = t;
  }
  if (n == 0)
    return;

  const gint lag = CLAMP (self->stats->stay[cell] / 2, 1, self->lag);
  for (gint k = 0; k < N_SAMPLES; k++) {
    const gint t = seen[k * MAX (n - lag, 0) / N_SAMPLES];
    const guint8 *later = gst_vloop_volume_get_scenery (volume, cell, t + lag);

    blocks[k] = gst_vloop_volume_get (
        volume, cell, seen[(2 * k + 1) * n / (2 * N_SAMPLES)]);
    if (later != NULL)
      values[n_pairs++] = get_change (
          gst_vloop_volume_get (volume, cell, t), later);
  }
  gst_vloop_find_medians (median, blocks, N_SAMPLES, GST_VLOOP_BLOCK);
  self->stats->change[cell] = n_pairs > 0 ? gst_vloop_median (values, n_pairs)
                                          : 0;
}

static void
measure_row (guint row, guint worker, gpointer data)
{
  const Task *self = data;
  g_autofree gint *seen = g_new0 (gint, self->volume->n_frames);

  for (gint x = 0; x < self->volume->grid.width; x++)
    measure_cell (self, row * self->volume->grid.width + x, seen);
}

GstVloopCellStats *
gst_vloop_cell_stats_new (const GstVloopVolume *volume, gdouble rate,
    GstVloopJob *job, GError **error)
{
  const gsize n_cells = gst_vloop_grid_get_size (&volume->grid);
  g_autoptr (GstVloopCellStats) self = g_new (GstVloopCellStats, 1);
  Task task = { volume, self, MAX (lround (LAG * rate), 1) };

  *self = (GstVloopCellStats){ g_new0 (gfloat, n_cells),
    g_new0 (guint16, n_cells), g_new0 (guint8, n_cells * GST_VLOOP_BLOCK) };
  return gst_vloop_job_run (job, volume->grid.height, measure_row, &task, error)
      ? g_steal_pointer (&self)
      : NULL;
}

typedef struct
{
  gint place; /* Along the pan, in cells. */
  gfloat change, jitter;
} Anchor;

static GArray *
measure_anchors (const GstVloopCellStats *self, const GstVloopCanvas *canvas,
    const GArray *directions)
{
  GArray *anchors = g_array_new (FALSE, FALSE, sizeof (Anchor));

  for (guint i = 0; i < directions->len; i++) {
    const GstVloopPoint p = gst_vloop_canvas_find (
        canvas, g_array_index (directions, GstVloopVec3, i));
    const gfloat x = p.x / GST_VLOOP_CANVAS_CELL,
                 y = p.y / GST_VLOOP_CANVAS_CELL;

    if (x < 0 || y < 0 || x >= canvas->grid.width || y >= canvas->grid.height)
      continue;

    const gsize cell = (gint) y * canvas->grid.width + (gint) x;
    const Anchor anchor = { canvas->is_vertical ? y : x, self->change[cell],
      (self->change[cell] - NOISE) /
          (gst_vloop_block_get_slope (self->medians + cell * GST_VLOOP_BLOCK) +
              1) };
    g_array_append_val (anchors, anchor);
  }
  return anchors;
}

void
gst_vloop_cell_stats_rate_motion (const GstVloopCellStats *self,
    const GstVloopCanvas *canvas, const GArray *directions, gfloat *motion,
    guint8 *is_rigid)
{
  const gint length = gst_vloop_canvas_get_length (canvas),
             width = canvas->grid.width;
  g_autoptr (GArray) anchors = measure_anchors (self, canvas, directions);
  g_autofree gfloat *values = g_new (gfloat, anchors->len + 1);
  g_autofree gfloat *changes = g_new (gfloat, anchors->len + 1);
  g_autofree gfloat *noises = g_new0 (gfloat, length);
  g_autofree gfloat *jitters = g_new0 (gfloat, length);

  for (guint i = 0; i < anchors->len; i++)
    changes[i] = g_array_index (anchors, Anchor, i).change;

  const gfloat usual = anchors->len >= MIN_ANCHORS
      ? gst_vloop_median (changes, anchors->len)
      : 0;
  for (gint place = 0; place < length; place++) {
    gint n = 0;

    for (guint i = 0; i < anchors->len; i++) {
      values[n] = g_array_index (anchors, Anchor, i).jitter;
      changes[n] = g_array_index (anchors, Anchor, i).change;
      n += ABS (g_array_index (anchors, Anchor, i).place - place) <=
          ANCHOR_REACH;
    }
    jitters[place] = n >= MIN_ANCHORS
        ? CLAMP (ROUGHNESS * gst_vloop_median (values, n), JITTER, MAX_JITTER)
        : JITTER;
    noises[place] = MIN (ROUGHNESS *
            (n >= MIN_ANCHORS ? MAX (gst_vloop_median (changes, n), usual)
                              : usual),
        MAX_NOISE);
  }
  for (gint i = 0; i < gst_vloop_grid_get_size (&canvas->grid); i++) {
    const gint place = canvas->is_vertical ? i / width : i % width;
    const guint8 *median = self->medians + (gsize) i * GST_VLOOP_BLOCK;
    const gfloat jitter = NOISE +
        jitters[place] * gst_vloop_block_get_slope (median);
    const gfloat variance = gst_vloop_blocks_get_covariance (median, median);

    motion[i] = self->change[i] / MAX (jitter, MIN (noises[place], variance));
    is_rigid[i] = variance > MIN_PATTERN &&
        self->change[i] <
            NOISE + MIN (RIGID * variance, EDGE_NOISE * noises[place]);
  }
}

void
gst_vloop_cell_stats_free (GstVloopCellStats *self)
{
  g_free (self->change);
  g_free (self->stay);
  g_free (self->medians);
  g_free (self);
}
