/* Has a kmssink fill a display.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Finds a device for @sink unless it has been given one, opens that, and from
 * then on lets it take only frames of the display's size, which is returned.
 * @width and @height come in as the mode that is wanted, or 0. */
gboolean vloop_kms_open (
    GstElement *sink, gint *width, gint *height, GError **error);
