/* Checks the stretches in which a cell seems free of subjects.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "cover-private.h"

/* Scenery is also believed at an edge of the frame that is free for a moment
 * for this share of the cells, so many each way.
 */
#define EDGE_SHARE 0.25
#define EDGE_BALANCE 0.8
#define MOMENT 10 /* Frames. */
#define EDGE_REACH 32

static guint8 *
get_state (const Finder *self, gint cell, gint t)
{
  return &self->volume->frames[t]
              .states[gst_vloop_volume_find (self->volume, cell, t)];
}

static void
vote_on_edges (guint row, guint worker, gpointer data)
{
  const Finder *self = data;
  const GstVloopVolume *volume = self->volume;
  g_autofree gint *frames = g_new0 (gint, volume->n_frames);
  g_autofree Mark **marks = g_new0 (Mark *, volume->n_frames);

  for (gint x = 0; x < volume->grid.width; x++) {
    const gint cell = row * volume->grid.width + x,
               n = list_frames (self, cell, frames, marks);
    gint n_covered = 0;

    for (gint k = 0; k < n; k++)
      n_covered += marks[k]->distance == 0;
    for (gint end = 0; end < 2 && n_covered > 0; end++) {
      const gint k = end * (n - 1);
      gint n_free = 0;

      while (marks[end ? k - n_free : n_free]->distance > 0)
        n_free++;
      if (frames[k] != end * (volume->n_frames - 1))
        self->votes[cell][end] = n_free > 0 && n_free <= MOMENT ? 1 : -1;
    }
  }
}

/* Whether the cells round @cell are as a rule free as they come into view, or
 * at the other @end. */
static gboolean
is_edge_free (const Finder *self, gint cell, gint end)
{
  const gint side = 2 * EDGE_REACH + 1;
  gint n = 0, n_free = 0;

  for (gint k = 0; k < side * side && self->votes[cell][end] != 0; k += 3) {
    const gint other = gst_vloop_volume_step (
        self->volume, cell, k % side - EDGE_REACH, k / side - EDGE_REACH);

    n += other >= 0 && self->votes[other][end] != 0;
    n_free += other >= 0 && self->votes[other][end] > 0;
  }
  return n_free > EDGE_SHARE * n;
}

/* The still will take any part of a subject that was missed, where it has no
 * scenery. So each stretch in which a cell seems free must prove that it is.
 * But a subject that nearly fills the frame leaves only a moment at the edge,
 * too short to judge, and there the cell goes by the others. */
static void
review_cell (const Finder *self, gint cell, const gint *frames,
    Mark *const *marks, gint n)
{
  const gboolean is_free[] = { is_edge_free (self, cell, 0),
    is_edge_free (self, cell, 1) };
  gboolean has_scenery = FALSE, is_ever_inside = FALSE;

  for (gint first = 0, end = 0; first < n; first = ++end) {
    gboolean is_proven = first == 0 && is_free[0], is_clear = FALSE;

    for (; end < n &&
         *get_state (self, cell, frames[end]) != GST_VLOOP_CELL_COVERED;
         end++) {
      is_proven |= marks[end]->is_fixed || (end == n - 1 && is_free[1]);
      is_clear |= marks[end]->distance >= CLEAR;
    }
    is_proven |= is_clear &&
        (end - first > MOMENT || end - first == n || frames[first] == 0 ||
            frames[end - 1] == self->volume->n_frames - 1);
    for (gint k = first; k < end && !is_proven; k++)
      *get_state (self, cell, frames[k]) = GST_VLOOP_CELL_COVERED;
    has_scenery |= is_proven && end > first;
  }
  for (gint k = 0; k < n; k++)
    is_ever_inside |= marks[k]->distance == 0;
  /* One that a subject only ever passes by is no reason to show that. */
  for (gint k = 0; k < n && !has_scenery && !is_ever_inside; k++)
    *get_state (self, cell, frames[k]) = GST_VLOOP_CELL_BESIDE;
  for (gint end = 0; end < 2 && !has_scenery; end++) {
    if (is_free[end])
      *get_state (self, cell, frames[end * (n - 1)]) = GST_VLOOP_CELL_BESIDE;
  }
}

static void
review_row (guint row, guint worker, gpointer data)
{
  const Finder *self = data;
  const GstVloopVolume *volume = self->volume;
  g_autofree gint *frames = g_new0 (gint, volume->n_frames);
  g_autofree Mark **marks = g_new0 (Mark *, volume->n_frames);

  for (gint x = 0; x < volume->grid.width; x++) {
    const gint cell = row * volume->grid.width + x,
               n = list_frames (self, cell, frames, marks);

    if (n > 0)
      review_cell (self, cell, frames, marks, n);
  }
}

/* Where a subject runs out of the frame, the last of it is easily missed. So an
 * edge counts only if it is about as often free as the other. */
static void
compare_edges (const Finder *self)
{
  const gint n_cells = gst_vloop_grid_get_size (&self->volume->grid);
  gint n_free[] = { 0, 0 };

  for (gint i = 0; i < 2 * n_cells; i++)
    n_free[i % 2] += self->votes[i / 2][i % 2] > 0;
  for (gint i = 0; i < 2 * n_cells; i++)
    self->votes[i / 2][i % 2] *= n_free[i % 2] >=
        EDGE_BALANCE * n_free[1 - i % 2];
}

gboolean
gst_vloop_cover_review (Finder *self, GstVloopJob *job, GError **error)
{
  const GstVloopGrid *grid = &self->volume->grid;
  g_autofree gint8 *votes = g_new0 (
      gint8, (gsize) 2 * gst_vloop_grid_get_size (grid));

  self->votes = (gint8 (*)[2]) votes;

  gboolean is_done = gst_vloop_job_run (
      job, grid->height, vote_on_edges, self, error);
  compare_edges (self);
  is_done = is_done &&
      gst_vloop_job_run (job, grid->height, review_row, self, error);
  self->votes = NULL;
  return is_done;
}
