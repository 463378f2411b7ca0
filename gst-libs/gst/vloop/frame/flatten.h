/* Lays a transparent frame on a colour.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "layout.h"

/* Starts zeroed. */
typedef struct
{
  GstVloopPacker packer;
  guint8 *data;
} GstVloopFlattener;

/* Returns @frame on @rgb, as BGRx. It is valid until the next call. */
GstVideoFrame gst_vloop_flatten (
    GstVloopFlattener *flattener, const GstVideoFrame *frame, guint32 rgb);

void gst_vloop_flattener_clear (GstVloopFlattener *flattener);
