/* The still panorama (Agarwala et al. 2005, 3.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mosaic.h"

/* The still's frames lie at least so many cells or frames apart. */
#define LABEL_CELLS 4
#define LABEL_FRAMES 24
#define MEDIAN_WEIGHT 0.3f
#define BLUR_WEIGHT 0.3f
/* The cost of a cell that is 25 grey levels off its median. */
#define STRANGE 1200.0f
/* A subject is left out where that can be done, and else shown sharp. */
#define COVERED 50000.0f
/* If so many cells show one already, it is that much worse to show it again. */
#define MIN_SHOWN 50
#define AGAIN 4
#define BESIDE 4000.0f
#define COVERED_SLOPE_WEIGHT 15
#define MAX_EXTRA_STILLS 32

typedef struct
{
  const GstVloopVolume *volume;
  const GstVloopCellStats *stats;
  gfloat covered_cost;
} Task;

static gfloat
get_still_cost (gint cell, gint t, gconstpointer data)
{
  const Task *self = data;
  const guint8 *median = self->stats->medians + (gsize) cell * GST_VLOOP_BLOCK;
  const guint8 *block = gst_vloop_volume_get (self->volume, cell, t);

  if (block == NULL)
    return 1e6f;

  const gint state = gst_vloop_volume_get_state (self->volume, cell, t);
  if (state == GST_VLOOP_CELL_BESIDE)
    return BESIDE;
  if (state == GST_VLOOP_CELL_COVERED)
    return self->covered_cost -
        MIN (COVERED_SLOPE_WEIGHT * gst_vloop_block_get_slope (block),
            COVERED / 2);
  return MEDIAN_WEIGHT *
      gst_vloop_get_seam_cost (
          gst_vloop_blocks_compare (self->volume, block, median)) -
      BLUR_WEIGHT *
      MIN (gst_vloop_block_get_slope (block),
          2 * gst_vloop_block_get_slope (median));
}

static const guint8 *
get_uncovered (const GstVloopVolume *volume, gint cell, gint t)
{
  return gst_vloop_volume_get_state (volume, cell, t) != GST_VLOOP_CELL_COVERED
      ? gst_vloop_volume_get (volume, cell, t)
      : NULL;
}

/* The first of @labels that has @cell; or else the middle of the first frames
 * in a row that do, which is added to them; or -1. */
static gint32
find_label (const GstVloopVolume *volume, gint cell, GArray *labels,
    const guint8 *(*get) (const GstVloopVolume *, gint, gint))
{
  gint32 t = 0, n = 0;

  for (guint k = 0; k < labels->len; k++) {
    if (get (volume, cell, g_array_index (labels, gint32, k)))
      return g_array_index (labels, gint32, k);
  }
  while (t < volume->n_frames && !get (volume, cell, t))
    t++;
  while (get (volume, cell, t + n))
    n++;
  if (n == 0)
    return -1;
  t += n / 2;
  g_array_append_val (labels, t);
  return t;
}

/* Gives each cell a frame that sees it, if possible with no subject there, from
 * as few as will do. */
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
    frames[cell] = find_label (
        volume, cell, labels, gst_vloop_volume_get_scenery);
    if (frames[cell] < 0)
      frames[cell] = find_label (volume, cell, labels, get_uncovered);
    if (frames[cell] < 0)
      frames[cell] = find_label (volume, cell, labels, gst_vloop_volume_get);
    frames[cell] = MAX (frames[cell], 0);
  }
  return labels;
}

/* Near the ends of a pan, all the usual frames that see a cell may have a
 * passer-by there. Lists frames that would do better. */
static GArray *
choose_extra_stills (const Task *task, const gint32 *frames)
{
  const GstVloopVolume *volume = task->volume;
  GArray *labels = g_array_new (FALSE, FALSE, sizeof (gint32));

  for (gint cell = 0; cell < gst_vloop_grid_get_size (&volume->grid) &&
       labels->len < MAX_EXTRA_STILLS;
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
    const GstVloopCellStats *stats, gboolean has_subjects, guint16 *frames,
    GstVloopJob *job, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (&volume->grid);
  Task task = { volume, stats, COVERED };
  g_autofree gint *cells = g_new (gint, n_cells);
  g_autofree gint32 *offsets = g_new (gint32, n_cells);
  g_autoptr (GArray) labels = choose_labels (volume, offsets);
  GstVloopSeams seams = { volume, 1, cells, n_cells, offsets, get_still_cost,
    &task, FALSE };

  for (gint i = 0; i < n_cells; i++)
    cells[i] = i;
  if (!gst_vloop_seams_expand (&seams, (const gint32 *) labels->data,
          labels->len, 0, 0, job, error) ||
      !gst_vloop_seams_expand (
          &seams, (const gint32 *) labels->data, labels->len, 0, 4, job, error))
    return FALSE;

  g_autoptr (GArray) extra_stills = choose_extra_stills (&task, offsets);
  if (!gst_vloop_seams_expand (&seams, (const gint32 *) extra_stills->data,
          extra_stills->len, 0, 0, job, error))
    return FALSE;

  /* To leave a subject out takes many frames at once, which no expansion could
   * do once it is there. So only now is what remains of one made whole. */
  seams.keeps_subjects_whole = TRUE;
  for (gint i = 0, n_shown = 0; i < n_cells; i++) {
    n_shown += gst_vloop_volume_get_state (volume, i, offsets[i]) ==
        GST_VLOOP_CELL_COVERED;
    task.covered_cost = n_shown >= MIN_SHOWN ? AGAIN * COVERED : COVERED;
  }
  for (gint band = 0; band <= 4 && has_subjects; band += 4) {
    if (!gst_vloop_seams_expand (&seams, (const gint32 *) labels->data,
            labels->len, 0, band, job, error))
      return FALSE;
  }
  for (gint i = 0; i < n_cells; i++)
    frames[i] = offsets[i];
  return TRUE;
}
