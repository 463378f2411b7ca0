/* Subjects of known shape, laid over any test scene.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooptestpainter.h"

typedef struct _GstVloopTestOverlay GstVloopTestOverlay;

/* For a picture of @width by @height. Returns NULL if memory is short, and
 * else something to free with g_free(). */
GstVloopTestOverlay *gst_vloop_test_overlay_new (
    gint width, gint height, guint32 seed);

/* Places the subjects of @moment. */
void gst_vloop_test_overlay_set_moment (
    GstVloopTestOverlay *self, const GstVloopTestMoment *moment);

/* Draws them, and their shadows, over a row of the scene. */
void gst_vloop_test_overlay_paint_row (
    const GstVloopTestOverlay *self, gint row, GstVloopTestColor *pixels);
