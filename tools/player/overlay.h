/* Draws the logo, the time and the text.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "placement.h"

/* What the screen of @placement shows of them, or %NULL for nothing. @time and
 * @text may be empty. @scaled_logo, at first %NULL, is kept from call to call.
 */
GstVideoOverlayComposition *vloop_overlay_draw (
    const VloopPictureOptions *options, const VloopPlacement *placement,
    const gchar *time, const gchar *text, GdkPixbuf **scaled_logo);
