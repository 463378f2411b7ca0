/* Decodes an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gdk-pixbuf/gdk-pixbuf.h>

/* Returns the picture upright. Errors are %GST_VLOOP_ERROR_SETTINGS and name
 * the file, or %G_IO_ERROR_CANCELLED. @is_jpeg may be %NULL. */
GdkPixbuf *gst_vloop_image_load (const gchar *location, gboolean *is_jpeg,
    GCancellable *cancellable, GError **error);
