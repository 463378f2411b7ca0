/* The reeds in front of the lake scene.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvlooptestpainter.h"

/* The rows from @first_row to the bottom of a frame of @width by @height. */
typedef struct
{
  gint width, height, first_row;
  guint8 *cover; /* 255 where a reed hides the pixel; no padding. */
} GstVloopTestReedMask;

/* Replaces the content of @mask with the reeds as they stand at @seconds. */
void gst_vloop_test_reeds_draw (
    const GstVloopTestReedMask *mask, guint32 seed, gdouble seconds);
