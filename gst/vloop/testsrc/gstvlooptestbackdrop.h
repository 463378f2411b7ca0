/* The lake scene above its horizon.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooptestpainter.h"

/* On the stage. */
#define LAKE_HORIZON 0.5f
#define LAKE_SUN_X 1.09f
#define LAKE_SUN_Y 0.352f

typedef struct _GstVloopTestBackdrop GstVloopTestBackdrop;

/* The top @n_rows of a frame of @width by @height. Returns NULL if memory is
 * short. */
GstVloopTestBackdrop *gst_vloop_test_backdrop_new (
    gint width, gint height, gint n_rows, guint32 seed);

void gst_vloop_test_backdrop_free (GstVloopTestBackdrop *self);

/* Returns the rows at @seconds, without padding. They belong to @self and
 * last until the next call. */
const GstVloopTestColor *gst_vloop_test_backdrop_paint (
    GstVloopTestBackdrop *self, gdouble seconds);
