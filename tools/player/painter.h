/* An element that makes one screen's upright picture of each frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "placement.h"

/* It passes frames on untouched while a scaler can do all that is asked for. */
G_DECLARE_FINAL_TYPE (VloopPainter, vloop_painter, VLOOP, PAINTER, GstElement)

/* Floating. The peer of @outlet, further downstream, is asked for the screen's
 * size. If it takes any, @screen and @wall count, as for vloop_place(). */
VloopPainter *vloop_painter_new (const VloopPictureOptions *options,
    GstPad *outlet, VloopSize screen, VloopSize wall);

/* The rest may be called from any thread. */

void vloop_painter_set (VloopPainter *self, gboolean is_blank,
    const gchar *time, const gchar *text);

/* Whether something has been set that no frame has shown. */
gboolean vloop_painter_is_stale (VloopPainter *self);

/* Turns a point of the output into one of the input. */
void vloop_painter_locate (VloopPainter *self, gdouble *x, gdouble *y);

/* A frame of the one colour @rgb, with no rate. */
GstSample *vloop_make_plain_frame (VloopSize size, guint32 rgb);
