/* Adds GStreamer's elements to a bin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopbin.h"

#include <gst/vloop/base/i18n.h>

GstElement *
gst_vloop_bin_add_new (GstBin *bin, const gchar *factory, GError **error)
{
  GstElement *child = gst_element_factory_make (factory, NULL);

  if (child != NULL)
    gst_bin_add (bin, child);
  else
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        _ ("The GStreamer element \"%s\" is missing. It comes with %s."),
        factory,
        g_str_equal (factory, "videoflip") ? "gstreamer1.0-plugins-good"
                                           : "gstreamer1.0-plugins-base");
  return child;
}
