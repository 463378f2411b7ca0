/* The still panorama, and which parts of it move (Agarwala et al. 2005, 3.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mosaic.h"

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

/* The still's frames lie at least so many cells or frames apart. */
#define LABEL_CELLS 4
#define LABEL_FRAMES 24
#define MEDIAN_WEIGHT 0.3f
#define BLUR_WEIGHT 0.3f
/* The cost of a cell that is 25 grey levels off its median. */
#define STRANGE 1200.0f
#define MAX_RESCUERS 32

typedef struct
{
  const GstVloopVolume *volume;
  GstVloopCellFacts *facts;
  gint lag;
} Task;

/* The mean square of the steps between neighbouring pixels. */
static gfloat
get_slope (const guint8 *block)
{
  gint sum = 0;

  for (gint i = 0; i < 56; i++) {
    const gint across = i % 8 < 7 ? block[i + 1] - block[i] : 0,
               down = block[i + 8] - block[i];

    sum += across * across + down * down;
  }
  return sum / 56.0f;
}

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
  guint8 *median = self->facts->medians + (gsize) cell * GST_VLOOP_BLOCK;
  const guint8 *blocks[N_SAMPLES];
  gfloat values[N_SAMPLES];
  gint n = 0, stay = 0, n_pairs = 0;

  for (gint t = 0; t < volume->n_frames; t++) {
    if (gst_vloop_volume_get (volume, cell, t) == NULL)
      continue;
    stay = n > 0 && seen[n - 1] == t - 1 ? stay + 1 : 1;
    self->facts->stay[cell] = MAX (self->facts->stay[cell], stay);
    seen[n++] = t;
  }
  if (n == 0)
    return;

  const gint lag = CLAMP (self->facts->stay[cell] / 2, 1, self->lag);
  for (gint k = 0; k < N_SAMPLES; k++) {
    const gint t = seen[k * MAX (n - lag, 0) / N_SAMPLES];
    const guint8 *later = gst_vloop_volume_get (volume, cell, t + lag);

    blocks[k] = gst_vloop_volume_get (
        volume, cell, seen[(2 * k + 1) * n / (2 * N_SAMPLES)]);
    if (later != NULL)
      values[n_pairs++] = get_change (
          gst_vloop_volume_get (volume, cell, t), later);
  }
  gst_vloop_find_medians (median, blocks, N_SAMPLES, GST_VLOOP_BLOCK);
  self->facts->change[cell] = n_pairs > 0 ? gst_vloop_median (values, n_pairs)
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

GstVloopCellFacts *
gst_vloop_cell_facts_new (const GstVloopVolume *volume, gdouble rate,
    GstVloopJob *job, GError **error)
{
  const gsize n_cells = gst_vloop_grid_get_size (&volume->grid);
  g_autoptr (GstVloopCellFacts) self = g_new (GstVloopCellFacts, 1);
  Task task = { volume, self, MAX (lround (LAG * rate), 1) };

  *self = (GstVloopCellFacts){ g_new0 (gfloat, n_cells),
    g_new0 (guint16, n_cells), g_new0 (guint8, n_cells * GST_VLOOP_BLOCK) };
  return gst_vloop_job_run (job, volume->grid.height, measure_row, &task, error)
      ? g_steal_pointer (&self)
      : NULL;
}

typedef struct
{
  gint place; /* Along the pan, in cells. */
  gfloat jitter;
} Anchor;

static GArray *
measure_anchors (const GstVloopCellFacts *self, const GstVloopCanvas *canvas,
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
    const Anchor anchor = { canvas->is_vertical ? y : x,
      (self->change[cell] - NOISE) /
          (get_slope (self->medians + cell * GST_VLOOP_BLOCK) + 1) };
    g_array_append_val (anchors, anchor);
  }
  return anchors;
}

void
gst_vloop_cell_facts_rate_motion (const GstVloopCellFacts *self,
    const GstVloopCanvas *canvas, const GArray *directions, gfloat *motion)
{
  const gint length = gst_vloop_canvas_get_length (canvas),
             width = canvas->grid.width;
  g_autoptr (GArray) anchors = measure_anchors (self, canvas, directions);
  g_autofree gfloat *values = g_new (gfloat, anchors->len + 1);
  g_autofree gfloat *jitters = g_new0 (gfloat, length);

  for (gint place = 0; place < length; place++) {
    gint n = 0;

    for (guint i = 0; i < anchors->len; i++) {
      values[n] = g_array_index (anchors, Anchor, i).jitter;
      n += ABS (g_array_index (anchors, Anchor, i).place - place) <=
          ANCHOR_REACH;
    }
    jitters[place] = n >= MIN_ANCHORS
        ? CLAMP (ROUGHNESS * gst_vloop_median (values, n), JITTER, MAX_JITTER)
        : JITTER;
  }
  for (gint i = 0; i < gst_vloop_grid_get_size (&canvas->grid); i++)
    motion[i] = self->change[i] /
        (NOISE +
            jitters[canvas->is_vertical ? i / width : i % width] *
                get_slope (self->medians + (gsize) i * GST_VLOOP_BLOCK));
}

void
gst_vloop_cell_facts_free (GstVloopCellFacts *self)
{
  g_free (self->change);
  g_free (self->stay);
  g_free (self->medians);
  g_free (self);
}

static gfloat
get_still_cost (gint cell, gint t, gconstpointer data)
{
  const Task *self = data;
  const guint8 *median = self->facts->medians + (gsize) cell * GST_VLOOP_BLOCK;
  const guint8 *block = gst_vloop_volume_get (self->volume, cell, t);
  guint32 sum;

  if (block == NULL)
    return 1e6f;
  self->volume->kernels->sum_ssd (&sum, block, median, GST_VLOOP_BLOCK);
  return MEDIAN_WEIGHT * gst_vloop_get_seam_cost (sum / 64.0f) -
      BLUR_WEIGHT * MIN (get_slope (block), 2 * get_slope (median));
}

/* Gives each cell a frame that sees it, from as few as will do. */
static GArray *
choose_labels (const GstVloopVolume *volume, gint32 *frames)
{
  GArray *labels = g_array_new (FALSE, FALSE, sizeof (gint32));
  const gint n_cells = gst_vloop_grid_get_size (&volume->grid);

  for (gint32 t = 0, last = 0; t < volume->n_frames; t++) {
    const GstVloopFootprint *a = &volume->frames[t], *b = &volume->frames[last];

    if (t == 0 || t + 1 == volume->n_frames || t - last >= LABEL_FRAMES ||
        MAX (ABS (a->left - b->left) +
                ABS (a->left + a->width - b->left - b->width),
            ABS (a->top - b->top) +
                ABS (a->top + a->height - b->top - b->height)) >=
            2 * LABEL_CELLS) {
      g_array_append_val (labels, t);
      last = t;
    }
  }

  for (gint cell = 0; cell < n_cells; cell++) {
    frames[cell] = -1;
    for (guint k = 0; k < labels->len && frames[cell] < 0; k++) {
      if (gst_vloop_volume_get (
              volume, cell, g_array_index (labels, gint32, k)))
        frames[cell] = g_array_index (labels, gint32, k);
    }
    for (gint32 t = 0; t < volume->n_frames && frames[cell] < 0; t++) {
      if (gst_vloop_volume_get (volume, cell, t)) {
        frames[cell] = t;
        g_array_append_val (labels, t);
      }
    }
    frames[cell] = MAX (frames[cell], 0);
  }
  return labels;
}

/* Near the ends of a pan, all the usual frames that see a cell may have a
 * passer-by there. Lists frames that would do better. */
static GArray *
choose_rescuers (const Task *task, const gint32 *frames)
{
  const GstVloopVolume *volume = task->volume;
  GArray *labels = g_array_new (FALSE, FALSE, sizeof (gint32));

  for (gint cell = 0; cell < gst_vloop_grid_get_size (&volume->grid) &&
       labels->len < MAX_RESCUERS;
       cell++) {
    const gfloat own = get_still_cost (cell, frames[cell], task);
    gfloat least = own / 8;
    gint32 best = -1;

    for (gint32 t = 0; own > STRANGE && t < volume->n_frames; t++) {
      const gfloat cost = get_still_cost (cell, t, task);

      best = cost < least ? t : best;
      least = MIN (least, cost);
    }
    for (guint k = 0; k < labels->len && best >= 0; k++)
      best = get_still_cost (cell, g_array_index (labels, gint32, k), task) <
              own / 8
          ? -1
          : best;
    if (best >= 0)
      g_array_append_val (labels, best);
  }
  return labels;
}

gboolean
gst_vloop_mosaic_solve (const GstVloopVolume *volume,
    const GstVloopCellFacts *facts, guint16 *frames, GstVloopJob *job,
    GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&volume->grid);
  const Task task = { volume, (GstVloopCellFacts *) facts, 0 };
  g_autofree gint *cells = g_new (gint, n_cells);
  g_autofree gint32 *offsets = g_new (gint32, n_cells);
  g_autoptr (GArray) labels = choose_labels (volume, offsets);
  const GstVloopSeams seams = { volume, 1, cells, n_cells, offsets,
    get_still_cost, &task };

  for (gint i = 0; i < n_cells; i++)
    cells[i] = i;
  if (!gst_vloop_seams_expand (&seams, (const gint32 *) labels->data,
          labels->len, 0, 0, job, error) ||
      !gst_vloop_seams_expand (
          &seams, (const gint32 *) labels->data, labels->len, 0, 4, job, error))
    return FALSE;

  g_autoptr (GArray) rescuers = choose_rescuers (&task, offsets);
  if (!gst_vloop_seams_expand (&seams, (const gint32 *) rescuers->data,
          rescuers->len, 0, 0, job, error))
    return FALSE;
  for (gint i = 0; i < n_cells; i++)
    frames[i] = offsets[i];
  return TRUE;
}
