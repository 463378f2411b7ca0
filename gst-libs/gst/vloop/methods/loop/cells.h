/* Measures the proxy in square cells, a row of cells at a time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/render/composite.h>

/* Each cell's mean squared difference between frames @a and @b, taken pixel by
 * pixel, so that a coarse grid still sees fine detail (Liao et al. 2015,
 * section 6.5). */
void gst_vloop_cells_compare (const GstVloopProxy *proxy,
    const GstVloopGrid *grid, gint row, gint a, gint b, gfloat *errors);

/* Each cell's mean of one component in frame @t. */
void gst_vloop_cells_average (const GstVloopProxy *proxy,
    const GstVloopGrid *grid, gint row, gint t, gint component, gfloat *means);

/* How free each cell is to move: 0 if it would touch a black pixel of @mask,
 * and rising to 1 over the next few cells. %NULL if @mask is. */
gfloat *gst_vloop_cells_read_mask (const GstVloopGrid *grid,
    const GstVloopMask *mask, const GstVideoInfo *info);

/* For each cell, whether @mask is black in all of it and as far as it is
 * feathered into its neighbours. @mask has the clip's size, or is %NULL. */
guint8 *gst_vloop_cells_find_hidden (
    const GstVloopGrid *grid, const GstVloopMask *mask);
