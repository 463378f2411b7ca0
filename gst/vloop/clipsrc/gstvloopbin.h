/* Adds GStreamer's elements to a bin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Returns the new child, unowned; or %NULL if the element is not installed. */
GstElement *gst_vloop_bin_add_new (
    GstBin *bin, const gchar *factory, GError **error);

G_END_DECLS
