/* Maps a loop to a palette without shimmer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Frames are RGBA, in rows that are @stride bytes apart. */
typedef struct _GstVloopDither GstVloopDither;

/* Returns %NULL if there is not enough memory. */
GstVloopDither *gst_vloop_dither_new (gint width, gint height);
void gst_vloop_dither_free (GstVloopDither *dither);

/* Call this for every frame first. */
void gst_vloop_dither_add_frame (
    GstVloopDither *dither, const guint8 *frame, gint stride);

/* From then on, a pixel that stayed within @range levels is held still. Returns
 * a byte for each pixel that says so, which belongs to @dither. */
const guint8 *gst_vloop_dither_hold (GstVloopDither *dither, guint range);

/* @colors has up to 256 RGB triples. With @has_clear, the first stands for
 * pixels that are more clear than opaque. @strength runs from 0, for the
 * nearest colour only, to 1. Call this once. */
void gst_vloop_dither_set_palette (GstVloopDither *dither, const guint8 *colors,
    guint n_colors, gboolean has_clear, gdouble strength);

/* A pixel's index depends only on its place and colour. Error diffusion would
 * let each change ripple through the still parts of the picture. Those that are
 * held get their colour in @frame too. */
void gst_vloop_dither_map (
    GstVloopDither *dither, guint8 *frame, gint stride, guint8 *indices);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopDither, gst_vloop_dither_free)
