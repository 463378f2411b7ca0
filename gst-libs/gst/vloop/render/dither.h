/* Maps a loop to a palette without shimmer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Frames are RGBA, without padding. */
typedef struct _GstVloopDither GstVloopDither;

/* Returns %NULL if there is not enough memory. */
GstVloopDither *gst_vloop_dither_new (gint width, gint height);
void gst_vloop_dither_free (GstVloopDither *dither);

/* Call this for every frame first. A pixel that stays within the noise
 * throughout is then held still. */
void gst_vloop_dither_add_frame (GstVloopDither *dither, const guint8 *frame);

/* @colors has up to 256 RGB triples. With @has_clear, the first stands for
 * pixels that are more clear than opaque. @strength runs from 0, for the
 * nearest colour only, to 1. Call this once. */
void gst_vloop_dither_set_palette (GstVloopDither *dither, const guint8 *colors,
    guint n_colors, gboolean has_clear, gdouble strength);

/* A pixel's index depends only on its place and colour. Error diffusion would
 * let each change ripple through the still parts of the picture. */
void gst_vloop_dither_map (
    GstVloopDither *dither, const guint8 *frame, guint8 *indices);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopDither, gst_vloop_dither_free)
