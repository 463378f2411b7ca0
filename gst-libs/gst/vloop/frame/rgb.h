/* Turns a picture from an image file into a frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

/* Returns @pixels as a stored frame of @layout, with its matrix, range and
 * depth. They have its size, and are 8-bit RGB, or RGBA if @n_channels is 4. */
GBytes *gst_vloop_frame_from_rgb (const GstVideoInfo *layout,
    const guint8 *pixels, gsize stride, gint n_channels, GError **error);
