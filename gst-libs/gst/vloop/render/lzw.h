/* Changes a GIF's pixels a little, so that they compress much better.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct _GstVloopLzw GstVloopLzw;

typedef struct
{
  gint width, height;
  guint64 n_frames;
  const guint8 *colors; /* RGB triples. */
  guint n_colors;
  /* Index 0 is clear. Otherwise the index @n_colors keeps a pixel of the frame
   * before, and is one of the palette's entries. */
  gboolean has_clear;
  const guint8 *is_held; /* For each pixel: it must never change. */
} GstVloopLzwParams;

/* Returns %NULL if there is not enough memory. What @params point to must
 * outlive the result. */
GstVloopLzw *gst_vloop_lzw_new (const GstVloopLzwParams *params);
void gst_vloop_lzw_free (GstVloopLzw *lzw);

/* Changes the @indices of the next RGBA @frame, which is to be compressed
 * whole. One code less is worth a squared error of @price, summed over the
 * pixels and averaged over red, green and blue. */
void gst_vloop_lzw_choose (GstVloopLzw *lzw, const guint8 *frame, gint stride,
    gdouble price, guint8 *indices);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopLzw, gst_vloop_lzw_free)
