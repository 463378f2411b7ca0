/* Measuring fine detail block by block, and raising it to what it should be.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/picture.h>

/* The side of a block, in samples. */
#define GST_VLOOP_DETAIL_BLOCK 16

static inline gint
gst_vloop_detail_count_blocks (gint n_samples)
{
  return (n_samples + GST_VLOOP_DETAIL_BLOCK - 1) / GST_VLOOP_DETAIL_BLOCK;
}

/* In all of these the samples of @src lie side by side. */

/* Writes the energy of the detail in each block of row @band of them. */
void gst_vloop_detail_measure (
    const GstVloopComponent *src, gint band, gfloat *energies);

/* Writes for each block the gain that brings @energies up to those @wanted.
 * Both are blurred on the way. */
void gst_vloop_detail_find_gains (const GstVloopComponent *src,
    gfloat *energies, gfloat *wanted, guint8 *gains);

/* Writes row @y of @src to @dest, sharpened by the @gains of all the blocks. */
void gst_vloop_detail_raise (
    const GstVloopComponent *src, gint y, const guint8 *gains, guint8 *dest);
