/* The registered clip, V (x, y, t) of Agarwala et al. 2005, cell by cell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "canvas.h"

/* A cell's proxy pixels: 64 of Y, then 16 of U and 16 of V. */
#define GST_VLOOP_BLOCK 96

/* The cells that one frame sees whole. Its columns may run on round a closed
 * canvas. */
typedef struct
{
  gint left, top, width, height;
  guint8 *is_seen;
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

/* That of frame @t, but for the blocks. The caller frees its is_seen. */
GstVloopFootprint gst_vloop_footprint_find (const GstVloopCanvas *canvas,
    const GstVloopPan *pan, const GstVloopProxy *proxy, gint t);

GstVloopVolume *gst_vloop_volume_new (const GstVloopCanvas *canvas,
    const GstVloopPan *pan, const GstVloopProxy *proxy, GstVloopJob *job,
    GError **error);
void gst_vloop_volume_free (GstVloopVolume *volume);

/* The canvas's cell that is number @i in @frame. */
static inline gint
gst_vloop_footprint_get_cell (
    const GstVloopFootprint *frame, const GstVloopGrid *grid, gint i)
{
  return (frame->top + i / frame->width) * grid->width +
      (frame->left + i % frame->width) % grid->width;
}

/* %NULL unless there is a frame @t, and it sees all of @cell. */
static inline const guint8 *
gst_vloop_volume_get (const GstVloopVolume *volume, gint cell, gint t)
{
  if (t < 0 || t >= volume->n_frames)
    return NULL;

  const GstVloopFootprint *frame = &volume->frames[t];
  const gint y = cell / volume->grid.width - frame->top;
  gint x = cell % volume->grid.width - frame->left;

  x += x < 0 && volume->is_closed ? volume->grid.width : 0;
  if (x < 0 || y < 0 || x >= frame->width || y >= frame->height ||
      !frame->is_seen[y * frame->width + x])
    return NULL;
  gst_vloop_pager_check_reading ();
  return frame->blocks + (gsize) (y * frame->width + x) * GST_VLOOP_BLOCK;
}

/* The mean squared difference of @cell in two frames; -1 unless both see it. */
static inline gfloat
gst_vloop_volume_compare (
    const GstVloopVolume *volume, gint cell, gint a, gint b)
{
  const guint8 *first = gst_vloop_volume_get (volume, cell, a);
  const guint8 *second = first ? gst_vloop_volume_get (volume, cell, b) : NULL;
  guint32 sum;

  if (second == NULL)
    return -1;
  volume->kernels->sum_ssd (&sum, first, second, GST_VLOOP_BLOCK);
  return sum / 64.0f;
}

gfloat gst_vloop_block_get_mean (const guint8 *block, gint component);

/* The mean square of the steps between neighbouring pixels. */
gfloat gst_vloop_block_get_slope (const guint8 *block);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopVolume, gst_vloop_volume_free)
