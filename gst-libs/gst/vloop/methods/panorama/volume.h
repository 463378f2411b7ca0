/* The registered clip, V (x, y, t) of Agarwala et al. 2005, cell by cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>

#include "projector.h"

/* A cell's proxy pixels: 64 of Y, then 16 of U and 16 of V. */
#define GST_VLOOP_BLOCK 96

/* What a frame has of a cell. */
enum
{
  GST_VLOOP_CELL_UNSEEN,
  GST_VLOOP_CELL_SCENERY,
  GST_VLOOP_CELL_BESIDE, /* A subject, of which it may have a little. */
  GST_VLOOP_CELL_COVERED,
};

/* The cells that one frame sees whole. Its columns may run on round a closed
 * canvas. */
typedef struct
{
  gint left, top, width, height;
  guint8 *states;
  guint8 *blocks;
} GstVloopFootprint;

typedef struct
{
  GstVloopGrid grid;
  gboolean is_closed;
  gint n_frames; /* Of the pan, by which they are numbered. */
  GstVloopFootprint *frames;
  guint8 *blocks; /* Of all the frames. */
  const GstVloopKernels *kernels;
} GstVloopVolume;

/* That of frame @t, but for the blocks. The caller frees its states. */
GstVloopFootprint gst_vloop_footprint_find (const GstVloopCanvas *canvas,
    const GstVloopPan *pan, const GstVloopProxy *proxy,
    const GstVloopProjector *projector, gint t);

GstVloopVolume *gst_vloop_volume_new (const GstVloopCanvas *canvas,
    const GstVloopPan *pan, const GstVloopProxy *proxy, GstVloopJob *job,
    GError **error);
void gst_vloop_volume_free (GstVloopVolume *volume);

/* The cell @dx to the right and @dy down, round a closed canvas; or -1. */
static inline gint
gst_vloop_volume_step (
    const GstVloopVolume *volume, gint cell, gint dx, gint dy)
{
  const gint width = volume->grid.width, y = cell / width + dy;
  const gint x = volume->is_closed ? (cell % width + dx + width) % width
                                   : cell % width + dx;

  return x < 0 || y < 0 || x >= width || y >= volume->grid.height
      ? -1
      : y * width + x;
}

/* The canvas's cell that is number @i in @frame. */
static inline gint
gst_vloop_footprint_get_cell (
    const GstVloopFootprint *frame, const GstVloopGrid *grid, gint i)
{
  return (frame->top + i / frame->width) * grid->width +
      (frame->left + i % frame->width) % grid->width;
}

/* The number of @cell in frame @t; -1 unless there is that frame, and it sees
 * all of the cell. */
static inline gint
gst_vloop_volume_find (const GstVloopVolume *volume, gint cell, gint t)
{
  if (t < 0 || t >= volume->n_frames)
    return -1;

  const GstVloopFootprint *frame = &volume->frames[t];
  const gint y = cell / volume->grid.width - frame->top;
  gint x = cell % volume->grid.width - frame->left;

  x += x < 0 && volume->is_closed ? volume->grid.width : 0;
  return x < 0 || y < 0 || x >= frame->width || y >= frame->height ||
          frame->states[y * frame->width + x] == GST_VLOOP_CELL_UNSEEN
      ? -1
      : y * frame->width + x;
}

/* Its block, or %NULL. */
static inline const guint8 *
gst_vloop_volume_get (const GstVloopVolume *volume, gint cell, gint t)
{
  const gint i = gst_vloop_volume_find (volume, cell, t);

  if (i < 0)
    return NULL;
  gst_vloop_pager_check_reading ();
  return volume->frames[t].blocks + (gsize) i * GST_VLOOP_BLOCK;
}

/* The same, but %NULL also where a subject covers the cell or is beside it. */
static inline const guint8 *
gst_vloop_volume_get_scenery (const GstVloopVolume *volume, gint cell, gint t)
{
  const gint i = gst_vloop_volume_find (volume, cell, t);

  if (i < 0 || volume->frames[t].states[i] != GST_VLOOP_CELL_SCENERY)
    return NULL;
  gst_vloop_pager_check_reading ();
  return volume->frames[t].blocks + (gsize) i * GST_VLOOP_BLOCK;
}

static inline gint
gst_vloop_volume_get_state (const GstVloopVolume *volume, gint cell, gint t)
{
  const gint i = gst_vloop_volume_find (volume, cell, t);

  return i >= 0 ? volume->frames[t].states[i] : GST_VLOOP_CELL_UNSEEN;
}

/* Cells side by side that a subject covers in one frame, or is beside. */
typedef struct
{
  guint16 frame, row, left, right; /* @right is just outside. */
} GstVloopCoveredRun;

/* An array of those, or %NULL if there are none. */
GArray *gst_vloop_volume_get_covered (const GstVloopVolume *volume);
/* Runs may reach over what is not seen, but not out of the grid. */
void gst_vloop_volume_set_covered (GstVloopVolume *volume, const GArray *runs);

/* The mean squared difference of two blocks. */
static inline gfloat
gst_vloop_blocks_compare (
    const GstVloopVolume *volume, const guint8 *a, const guint8 *b)
{
  guint32 sum;

  volume->kernels->sum_ssd (&sum, a, b, GST_VLOOP_BLOCK);
  return sum / 64.0f;
}

/* That of @cell in two frames; -1 unless both see it. */
static inline gfloat
gst_vloop_volume_compare (
    const GstVloopVolume *volume, gint cell, gint a, gint b)
{
  const guint8 *first = gst_vloop_volume_get (volume, cell, a);
  const guint8 *second = first ? gst_vloop_volume_get (volume, cell, b) : NULL;

  return second != NULL ? gst_vloop_blocks_compare (volume, first, second) : -1;
}

gfloat gst_vloop_block_get_mean (const guint8 *block, gint component);

/* Of the luma. */
gfloat gst_vloop_blocks_get_covariance (const guint8 *a, const guint8 *b);

/* The mean square of the steps between neighbouring pixels. */
gfloat gst_vloop_block_get_slope (const guint8 *block);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopVolume, gst_vloop_volume_free)
