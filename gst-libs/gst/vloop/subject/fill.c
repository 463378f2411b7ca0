/* The scenery without the subjects: what is behind them, from other moments.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "fill.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/table.h>
#include <string.h>

/* Shadows and limbs can be missed, so a cell counts as covered with a wide
 * margin of entries and of a part of a second, unless that leaves it less than
 * one frame in so many. */
#define MARGIN 1
#define WIDE_MARGIN 2
#define WIDE_LEAD 15
#define MIN_CLEAR 8
#define RAMP 10 /* A part of a second. */
#define MAX_LAGS 128
#define CELLS_PER_TASK 64
#define PROXY_CELL_SHIFT 2
#define FULL 255

enum
{
  CLEAR,
  NEAR,
  COVERED
};

/* What a cell shows in place of a frame. */
typedef struct
{
  guint16 frame;
  guint16 weight; /* Of that, up to FULL. */
} Patch;

struct _GstVloopFill
{
  gint n_frames;
  gint n_cells; /* Those that a subject ever covers. */
  gint *cells;
  Patch *patches; /* [those cells][frame] */
};

typedef struct
{
  GstVloopFill *fill;
  const GstVloopSubjects *subjects;
  const GstVloopGrid *grid;
  gboolean is_in_step;
  /* [frame][cell]: by any subject, and by one that is not drawn over. */
  guint8 *covered, *defective;
  gint *held; /* The frame that a cell shows throughout, or -1. */
  gint lags[MAX_LAGS], n_lags;
} Build;

static gboolean
is_drawn_over (const Build *self, const GstVloopSubject *subject,
    const GstVloopShape *shape, gint t)
{
  if (!gst_vloop_subject_moves (subject))
    return FALSE;
  return gst_vloop_subject_passes (subject)
      ? subject->delay == 0 &&
          subject->opacities[t - subject->tube->first] == G_MAXUINT8
      : gst_vloop_shape_get_overlap (shape, subject->zone) == shape->area;
}

static void
cover_frame (guint t, guint worker, gpointer data)
{
  const Build *self = data;
  const gsize n_cells = gst_vloop_grid_get_size (self->grid);

  for (gint cover = NEAR; cover <= COVERED; cover++) {
    const gint margin = (cover == NEAR ? WIDE_MARGIN : MARGIN) +
        gst_vloop_subjects_get_cell_feather (self->subjects, self->grid);

    GST_VLOOP_FOREACH_SUBJECT (subject, self->subjects) {
      const GstVloopShape *shape = gst_vloop_tube_get_shape (subject->tube, t);

      if (shape == NULL)
        continue;
      gst_vloop_subjects_mark_cells (self->subjects, shape, margin, self->grid,
          self->covered + t * n_cells, cover);
      if (self->is_in_step && !is_drawn_over (self, subject, shape, t))
        gst_vloop_subjects_mark_cells (self->subjects, shape, margin,
            self->grid, self->defective + t * n_cells, cover);
    }
  }
}

static void
hold_cores (const Build *self)
{
  const gint n_cells = gst_vloop_grid_get_size (self->grid);
  g_autofree guint8 *cells = g_malloc (n_cells);

  for (gint i = 0; i < n_cells; i++)
    self->held[i] = -1;
  GST_VLOOP_FOREACH_SUBJECT (subject, self->subjects) {
    if (subject->core->area == 0 || !subject->is_in_still)
      continue;
    memset (cells, 0, n_cells);
    gst_vloop_subjects_mark_cells (
        self->subjects, subject->core, 0, self->grid, cells, 1);
    for (gint i = 0; i < n_cells; i++)
      self->held[i] = cells[i] ? subject->still : self->held[i];
  }
}

/* All cells try the same few, nearest first, so that neighbours mostly agree
 * and moving water is filled in as one piece. */
static void
list_lags (Build *self)
{
  const gint n_frames = self->subjects->n_frames;
  const gint step = MAX (
      self->subjects->second / 4, 2 * n_frames / MAX_LAGS + 1);

  for (gint lag = step; lag < n_frames; lag += step) {
    self->lags[self->n_lags++] = lag;
    self->lags[self->n_lags++] = -lag;
  }
}

/* The lag that serves longest from frame @t on, up to @wanted frames. @clear
 * says for how long each frame is followed by ones with no subject. */
static gint
choose_lag (const Build *self, const gint *clear, gint t, gint wanted, gint *n)
{
  gint best = 0;

  *n = 0;
  for (gint k = 0; k < self->n_lags && *n < wanted; k++) {
    const gint from = t + self->lags[k];

    if (from >= 0 && from < self->subjects->n_frames && clear[from] > *n) {
      *n = MIN (clear[from], wanted);
      best = self->lags[k];
    }
  }
  return best;
}

static gint
find_nearest_clear (const Build *self, const gint *clear, gint t)
{
  const gint n_frames = self->subjects->n_frames;

  for (gint lag = 0; lag < n_frames; lag++) {
    if (t >= lag && clear[t - lag] > 0)
      return t - lag;
    if (t + lag < n_frames && clear[t + lag] > 0)
      return t + lag;
  }
  return t;
}

/* Fills @clear from a cell's @covers, and returns in how many frames it is. A
 * frame counts as covered if it is within @lead of one with a cover of @least.
 */
static gint
find_clear (const Build *self, const guint8 *covers, guint8 least, gint lead,
    gint *clear)
{
  const gint n_frames = self->subjects->n_frames;
  const gsize n_cells = gst_vloop_grid_get_size (self->grid);
  gint n_clear = 0, nearest = G_MAXINT;

  clear[n_frames] = 0;
  for (gint ahead = n_frames - 1; ahead >= -lead; ahead--) {
    const gint t = ahead + lead;

    if (ahead >= 0 && covers[ahead * n_cells] >= least)
      nearest = ahead;
    if (t < n_frames) {
      clear[t] = nearest <= t + lead ? 0 : clear[t + 1] + 1;
      n_clear += clear[t] > 0;
    }
  }
  return n_clear;
}

static void
patch_cell (const Build *self, gint cell, Patch *patches, gint *clear)
{
  const gint n_frames = self->subjects->n_frames;
  const gint step = FULL / (self->subjects->second / RAMP + 1) + 1;
  gint held = self->held[cell], weight = 0;
  const gint lead = self->subjects->second / WIDE_LEAD;
  const gboolean is_wide = MIN_CLEAR *
          find_clear (self, self->covered + cell, NEAR, lead, clear) >=
      n_frames;
  const guint8 least = is_wide ? NEAR : COVERED;

  find_clear (self, self->defective + cell, least, is_wide * lead, clear);
  for (gint t = n_frames; t-- > 0;) {
    weight = clear[t] > 0 ? MAX (weight - step, 0) : FULL;
    patches[t] = (Patch){ t, weight };
  }
  if (find_clear (self, self->covered + cell, least, is_wide * lead, clear) ==
          0 &&
      held < 0)
    held = n_frames / 2;
  for (gint t = 0; t < n_frames; t++) {
    if (held >= 0)
      patches[t] = (Patch){ held, FULL };
    else if (t > 0)
      patches[t].weight = MAX (patches[t].weight, patches[t - 1].weight - step);
  }

  for (gint t = 0, end = 0, n; t < n_frames && held < 0; t += MAX (n, 1)) {
    for (end = MAX (end, t); end < n_frames && patches[end].weight > 0;)
      end++;

    const gint lag = choose_lag (self, clear, t, end - t, &n);
    for (gint k = t; k < t + n; k++)
      patches[k].frame = k + lag;
    if (n == 0 && end > t)
      patches[t].frame = find_nearest_clear (self, clear, t);
  }
}

static void
patch_cells (guint task, guint worker, gpointer data)
{
  const Build *self = data;
  const GstVloopFill *fill = self->fill;
  const gint first = task * CELLS_PER_TASK;
  g_autofree gint *clear = g_new (gint, fill->n_frames + 1);

  for (gint i = first; i < MIN (first + CELLS_PER_TASK, fill->n_cells); i++)
    patch_cell (self, fill->cells[i],
        fill->patches + (gsize) i * fill->n_frames, clear);
}

static void
list_cells (const Build *self)
{
  const gint n_cells = gst_vloop_grid_get_size (self->grid);
  g_autofree guint8 *ever = g_malloc0 (n_cells);

  for (gint t = 0; t < self->fill->n_frames; t++) {
    for (gint i = 0; i < n_cells; i++)
      ever[i] |= self->defective[(gsize) t * n_cells + i];
  }
  self->fill->cells = g_new (gint, n_cells);
  for (gint i = 0; i < n_cells; i++) {
    if (ever[i] || self->held[i] >= 0)
      self->fill->cells[self->fill->n_cells++] = i;
  }
}

GstVloopFill *
gst_vloop_fill_new (const GstVloopSubjects *subjects, const GstVloopGrid *grid,
    gboolean is_in_step, GstVloopWorkers *workers, GError **error)
{
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autoptr (GstVloopFill) self = g_new0 (GstVloopFill, 1);
  gst_vloop_autotable guint8 *covered = gst_vloop_table_alloc (
      (gsize) (1 + is_in_step) * subjects->n_frames, n_cells);
  g_autofree gint *held = g_new (gint, n_cells);
  Build build = { self, subjects, grid, is_in_step, covered, covered, held,
    { 0 }, 0 };

  self->n_frames = subjects->n_frames;
  if (covered != NULL) {
    build.defective += (gsize) is_in_step * subjects->n_frames * n_cells;
    gst_vloop_workers_run (workers, self->n_frames, cover_frame, &build);
    hold_cores (&build);
    list_cells (&build);
    self->patches = gst_vloop_table_alloc (
        1, gst_vloop_fill_get_size (self) + 1);
  }
  if (!gst_vloop_memory_check (self->patches != NULL, error))
    return NULL;
  list_lags (&build);
  gst_vloop_workers_run (workers,
      (self->n_cells + CELLS_PER_TASK - 1) / CELLS_PER_TASK, patch_cells,
      &build);
  return g_steal_pointer (&self);
}

void
gst_vloop_fill_free (GstVloopFill *self)
{
  g_free (self->cells);
  gst_vloop_table_free (self->patches);
  g_free (self);
}

gsize
gst_vloop_fill_get_size (const GstVloopFill *self)
{
  return (gsize) self->n_cells * self->n_frames * sizeof (Patch);
}

static void
patch_taps (const Patch *patches, GstVloopTaps *taps, GstVloopShifts *shifts)
{
  const GstVloopTaps before = *taps;
  const GstVloopShifts moved = shifts ? *shifts : (GstVloopShifts){ 0 };
  /* A ramp takes two taps for one. */
  const gboolean has_room = before.weights[GST_VLOOP_MAX_TAPS / 2] == 0;

  *taps = (GstVloopTaps){ 0 };
  for (gint k = 0; k < GST_VLOOP_MAX_TAPS && before.weights[k] > 0; k++) {
    const Patch patch = patches[before.frames[k]];
    const guint filled = has_room ? before.weights[k] * patch.weight / FULL
                                  : before.weights[k] * (patch.weight == FULL);

    for (gint is_own = 0; is_own < 2; is_own++) {
      const guint weight = is_own ? before.weights[k] - filled : filled;

      if (weight == 0)
        continue;

      const gint at = gst_vloop_taps_add (
          taps, is_own ? before.frames[k] : patch.frame, weight);
      if (shifts != NULL) {
        shifts->x[at] = moved.x[k];
        shifts->y[at] = moved.y[k];
      }
    }
  }
}

void
gst_vloop_fill_apply (
    const GstVloopFill *self, GstVloopTaps *taps, GstVloopShifts *shifts)
{
  for (gint i = 0; i < self->n_cells; i++) {
    const Patch *patches = self->patches + (gsize) i * self->n_frames;
    GstVloopTaps *own = &taps[self->cells[i]];

    if (own->weights[1] > 0 || patches[own->frames[0]].weight > 0)
      patch_taps (patches, own, shifts ? &shifts[self->cells[i]] : NULL);
  }
}

typedef struct
{
  const GstVloopFill *fill;
  const GstVloopProxy *source;
  GstVloopProxy *proxy;
  GstVloopJob *job;
} Copy;

static void
patch_proxy_frame (guint t, guint worker, gpointer data)
{
  enum
  {
    SIDE = 1 << PROXY_CELL_SHIFT
  };
  const Copy *self = data;
  const GstVloopFill *fill = self->fill;
  const gint width = self->source->width, height = self->source->height;
  g_autoptr (GstVloopFrame) own = NULL;

  for (gint i = 0; i < fill->n_cells; i++) {
    const Patch patch = fill->patches[(gsize) i * fill->n_frames + t];
    const gint x = fill->cells[i] % (width / SIDE) * SIDE;
    const gint y = fill->cells[i] / (width / SIDE) * SIDE;
    const guint8 *from = gst_vloop_proxy_get_row (self->source, patch.frame, 0);

    if (patch.weight == 0)
      continue;
    if (own == NULL)
      own = gst_vloop_frame_store_take (self->proxy->frames, t, NULL);
    if (!gst_vloop_job_check_memory (self->job, own != NULL))
      return;

    guint8 *to = own->data;
    for (gint row = 0; row < SIDE * 3 / 2; row++) {
      const gint at = x +
          width * (row < SIDE ? y + row : height + y / 2 + row - SIDE);

      if (patch.weight == FULL)
        memcpy (to + at, from + at, SIDE);
      for (gint k = at; k < at + SIDE && patch.weight < FULL; k++)
        to[k] += (from[k] - to[k]) * patch.weight / FULL;
    }
  }
  if (own != NULL)
    gst_vloop_frame_store_set (self->proxy->frames, t, own);
}

GstVloopProxy *
gst_vloop_fill_proxy (const GstVloopSubjects *subjects,
    const GstVloopProxy *source, GstVloopJob *job, GError **error)
{
  const GstVloopGrid grid = gst_vloop_cells_get_grid (source, PROXY_CELL_SHIFT);
  g_autoptr (GstVloopProxy) proxy = gst_vloop_proxy_share (source);

  if (subjects == NULL)
    return g_steal_pointer (&proxy);

  g_autoptr (GstVloopFill) fill = gst_vloop_fill_new (
      subjects, &grid, FALSE, gst_vloop_job_get_workers (job), error);
  return fill != NULL &&
          gst_vloop_job_run (job, subjects->n_frames, patch_proxy_frame,
              &(Copy){ fill, source, proxy, job }, error)
      ? g_steal_pointer (&proxy)
      : NULL;
}
