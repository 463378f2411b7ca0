/* Makes GStreamer's elements, or says which package is missing.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Returns a floating reference. @name may be %NULL. */
GstElement *gst_vloop_make_element (
    const gchar *factory, const gchar *name, GError **error);

/* Returns the new child, unowned; or %NULL if the element is not installed. */
GstElement *gst_vloop_bin_add_new (
    GstBin *bin, const gchar *factory, GError **error);
