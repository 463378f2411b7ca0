/* Reads a mask from an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>
#include <gst/video/video.h>
#include <gst/vloop/frame/mask.h>

/* The image must have the shape of @clip, as shown or as stored, unless that is
 * %NULL. Errors are %GST_VLOOP_ERROR_SETTINGS and name the file, or
 * %G_IO_ERROR_CANCELLED. docs/reference/loops.md says how colour and
 * transparency become grey. */
GstVloopMask *gst_vloop_mask_load (const gchar *location,
    const GstVideoInfo *clip, GCancellable *cancellable, GError **error);

/* The part of that which follows decoding. */
struct _GdkPixbuf;
GstVloopMask *gst_vloop_mask_from_pixbuf (
    const struct _GdkPixbuf *pixbuf, gboolean is_jpeg, GError **error);

gboolean gst_vloop_mask_check_shape (const GstVloopMask *mask,
    const gchar *location, const GstVideoInfo *clip, GError **error);
