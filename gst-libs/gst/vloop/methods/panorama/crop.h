/* Cuts the canvas down to what the pan saw well.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "canvas.h"

/* Shrinks @canvas to the largest box that @pan saw well. %FALSE if there is
 * none. */
gboolean gst_vloop_canvas_crop (
    GstVloopCanvas *canvas, const GstVloopPan *pan, const GstVloopProxy *proxy);
