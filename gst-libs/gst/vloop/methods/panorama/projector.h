/* Samples of the pan's frames, at the places of the canvas.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "canvas.h"

/* The camera's model is worked out for points a cell apart, and interpolated
 * between them. */
typedef struct _GstVloopProjector GstVloopProjector;

GstVloopProjector *gst_vloop_projector_new (const GstVloopCanvas *canvas,
    const GstVloopPan *pan, const GstVloopProxy *proxy);
void gst_vloop_projector_free (GstVloopProjector *projector);

/* Writes where frame @t has @n points in a row, a cell apart, the first at (@x,
 * @y). Those count half cells, and may be one outside the canvas, or run on
 * round a closed one. */
void gst_vloop_projector_locate (const GstVloopProjector *projector, gint t,
    gint x, gint y, gint n, GstVloopPoint *places);

/* Resamples a row of @n_squares, each of a cell's size, whose corners are at
 * the places @top and @bottom. @source is a component of the frame or of its
 * proxy, and @samples get its step, depth and subsampling. */
void gst_vloop_projector_sample (const GstVloopProjector *projector,
    const GstVloopComponent *source, const GstVloopPoint *top,
    const GstVloopPoint *bottom, gint n_squares, guint8 *samples, gsize stride);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopProjector, gst_vloop_projector_free)
