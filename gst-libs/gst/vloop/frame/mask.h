/* A grey picture that says something about each part of a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/math/grid.h>

#define GST_VLOOP_MASK_MID_GREY 128
#define GST_VLOOP_MAX_FEATHER 1000

/* It is stretched over the whole frame, whatever its size. */
typedef struct
{
  gint width, height;
  guint8 *data; /* 0 is black and 255 white. Rows have no padding. */
} GstVloopMask;

/* All black. Returns %NULL if the system is out of memory. */
GstVloopMask *gst_vloop_mask_new (gint width, gint height);
void gst_vloop_mask_unref (GstVloopMask *mask);

/* Makes each pixel white if it reaches @level, and else black. */
void gst_vloop_mask_harden (GstVloopMask *mask, guint8 level);

void gst_vloop_mask_invert (GstVloopMask *mask);

/* A copy of @width by @height. With a @feather of 0 it is hardened at mid-grey.
 * Otherwise it keeps its greys, and each edge becomes a ramp of that many
 * pixels, half on either side. Returns %NULL if the system is out of memory. */
GstVloopMask *gst_vloop_mask_fit (
    const GstVloopMask *mask, gint width, gint height, guint feather);

/* What lies in @box when @mask is stretched to @width by @height. Returns %NULL
 * if the system is out of memory. */
GstVloopMask *gst_vloop_mask_crop (
    const GstVloopMask *mask, gint width, gint height, const GstVloopBox *box);

/* Fills @means, of @grid_width by @grid_height, with the mask's mean over each
 * square cell of 2 ^ @cell_shift clip pixels. A cell that crosses the clip's
 * edge counts what is inside; those past it repeat the last. */
void gst_vloop_mask_shrink (const GstVloopMask *mask, gint clip_width,
    gint clip_height, gint cell_shift, gint grid_width, gint grid_height,
    guint8 *means);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMask, gst_vloop_mask_unref)
