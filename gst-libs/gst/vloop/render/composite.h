/* Draws a picture from pieces of several frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>
#include <gst/vloop/base/workers.h>
#include <gst/vloop/dsp/kernels.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/math/grid.h>

/* Cells of 2^@shift proxy pixels on a side, from 2 to GST_VLOOP_PROXY_ALIGN. */
static inline GstVloopGrid
gst_vloop_cells_get_grid (const GstVloopProxy *proxy, gint shift)
{
  return (GstVloopGrid){ proxy->width >> shift, proxy->height >> shift,
    proxy->shift + shift };
}

#define GST_VLOOP_MAX_TAPS 4

/* What one cell shows. Weights add up to GST_VLOOP_WEIGHT_ONE; the unused
 * taps come last, with weight 0. No frame comes twice. */
typedef struct
{
  guint16 frames[GST_VLOOP_MAX_TAPS];
  guint16 weights[GST_VLOOP_MAX_TAPS];
} GstVloopTaps;

/* Where each tap is taken from, relative to the cell, in sixteenths of a pixel.
 * This is what turns a fade into a morph. */
typedef struct
{
  gint16 x[GST_VLOOP_MAX_TAPS], y[GST_VLOOP_MAX_TAPS];
} GstVloopShifts;

/* The largest correction, in its units of 2^-GST_VLOOP_MIX_BITS grey levels. */
#define GST_VLOOP_MAX_CORRECTION (127 << GST_VLOOP_MIX_BITS)

typedef struct _GstVloopCompositor GstVloopCompositor;

GstVloopCompositor *gst_vloop_compositor_new (const GstVideoInfo *layout,
    const GstVloopGrid *grid, GstVloopWorkers *workers, GError **error);
void gst_vloop_compositor_free (GstVloopCompositor *compositor);

/* Weights and corrections hold at the cells' centres and are interpolated
 * between them, which feathers every seam. Where all cells around show one
 * frame with no correction, the result is exactly that frame. @taps has an
 * entry for each cell; so has @shifts, unless it is %NULL. @correction is
 * %NULL, or a grid each for the proxy's Y, U and V. */
void gst_vloop_compositor_draw (GstVloopCompositor *compositor,
    const GstVloopFrameStore *sources, const GstVloopTaps *taps,
    const GstVloopShifts *shifts, const gint16 *correction, guint8 *pixels);

/* Makes the frames from @first on those in @pictures, not in the sources. The
 * array is read while drawing. */
void gst_vloop_compositor_set_pictures (
    GstVloopCompositor *compositor, guint first, guint8 *const *pictures);

/* Writes what @correction adds to one @component in a @row of cells. */
void gst_vloop_correction_get_row (const gint16 *correction,
    const GstVloopGrid *grid, gboolean is_rgb, gint component, gint row,
    gint16 *values);

/* Gives @frame @weight more, and returns its place in @taps. There must be
 * room. */
static inline gint
gst_vloop_taps_add (GstVloopTaps *taps, guint frame, guint weight)
{
  gint k = 0;

  while (taps->weights[k] > 0 && taps->frames[k] != frame)
    k++;
  taps->frames[k] = frame;
  taps->weights[k] += weight;
  return k;
}

/* Appends the numbers (guint) of the frames that @taps use, once each. */
void gst_vloop_taps_list_frames (
    const GstVloopTaps *taps, const GstVloopGrid *grid, GArray *frames);

/* What a @box of cells covers of the picture's pixels. */
static inline GstVideoRectangle
gst_vloop_grid_get_rectangle (
    const GstVloopGrid *grid, const GstVloopBox *box, const GstVideoInfo *info)
{
  const gint x = MIN (box->left << grid->shift, info->width);
  const gint y = MIN (box->top << grid->shift, info->height);

  return (GstVideoRectangle){ x, y,
    MIN (box->right << grid->shift, info->width) - x,
    MIN (box->bottom << grid->shift, info->height) - y };
}

/* How many of the picture's pixels lie in @cell. */
static inline gint
gst_vloop_grid_count_pixels (
    const GstVloopGrid *grid, gint cell, const GstVideoInfo *info)
{
  const gint size = 1 << grid->shift;

  return CLAMP (info->width - cell % grid->width * size, 0, size) *
      CLAMP (info->height - cell / grid->width * size, 0, size);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopCompositor, gst_vloop_compositor_free)
