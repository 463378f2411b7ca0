/* Reads the first picture of an image or a video, in grey.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/vloop/frame/mask.h>

/* It is upright, and no larger than a proxy needs. Errors are
 * %GST_VLOOP_ERROR_SETTINGS and name the file, or %G_IO_ERROR_CANCELLED. */
GstVloopMask *gst_vloop_view_load (
    const gchar *location, GCancellable *cancellable, GError **error);
