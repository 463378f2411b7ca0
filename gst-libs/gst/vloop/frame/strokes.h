/* Paints a mask from the strokes of a brush.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

typedef struct
{
  gfloat x, y, radius; /* In pixels, from the top left corner. */
} GstVloopStrokePoint;

/* Free it with g_free(). */
typedef struct
{
  guint32 value; /* The grey that it paints. */
  gfloat softness; /* The width of its edge, as a share of the radius. */
  guint32 n_points;
  GstVloopStrokePoint points[];
} GstVloopStroke;

typedef struct
{
  gint width, height;
  guint8 background;
  GPtrArray *strokes; /* Nobody changes it once it has been painted. */
} GstVloopPainting;

GstVloopStroke *gst_vloop_stroke_new (guint n_points);

/* The pixels that it takes to paint @stroke, some of them many times. */
guint64 gst_vloop_stroke_count_work (
    const GstVloopStroke *stroke, gint width, gint height);

/* Remembers its last few results, so that adding or undoing a stroke takes as
 * long after a thousand as after one. */
typedef struct _GstVloopPainter GstVloopPainter;

GstVloopPainter *gst_vloop_painter_new (void);
void gst_vloop_painter_free (GstVloopPainter *painter);

/* A byte for each pixel, in rows with no padding. */
GBytes *gst_vloop_painter_paint (GstVloopPainter *painter,
    const GstVloopPainting *painting, GCancellable *cancellable,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPainter, gst_vloop_painter_free)
