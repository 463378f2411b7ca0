/* Reads a retouched still from an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/video/video.h>

/* Returns a stored frame of @layout. The image must have its size, as stored or
 * as shown. Errors are as for gst_vloop_image_load(). */
GBytes *gst_vloop_still_load (const gchar *location, const GstVideoInfo *layout,
    GCancellable *cancellable, GError **error);
