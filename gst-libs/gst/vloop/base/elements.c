/* Makes GStreamer's elements, or says which package is missing.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "elements.h"

#include "i18n.h"

static const gchar *
get_provider (const gchar *factory)
{
  static const struct
  {
    const gchar *prefix, *provider;
  } providers[] = {
    { "vloop", PACKAGE },
    { "x264", "gst-plugins-ugly" },
    { "x265", "gst-plugins-bad" },
    { "h265", "gst-plugins-bad" },
    { "avenc", "gst-libav" },
    { "app", "gst-plugins-base" },
    { "audio", "gst-plugins-base" },
    { "opus", "gst-plugins-base" },
    { "flac", "gst-plugins-good" },
    { "uridecodebin", "gst-plugins-base" },
    { "videoconvert", "gst-plugins-base" },
    { "matroska", "gst-plugins-good" },
    { "mp4", "gst-plugins-good" },
    { "qt", "gst-plugins-good" },
    { "videocrop", "gst-plugins-good" },
    { "videoflip", "gst-plugins-good" },
    { "vp9", "gst-plugins-good" },
    { "webm", "gst-plugins-good" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (providers); i++) {
    if (g_str_has_prefix (factory, providers[i].prefix))
      return providers[i].provider;
  }
  return "GStreamer";
}

GstElement *
gst_vloop_make_element (const gchar *factory, const gchar *name, GError **error)
{
  GstElement *element = gst_element_factory_make (factory, name);

  if (element == NULL)
    g_set_error (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN,
        _ ("The GStreamer element \"%s\" is missing. It comes with %s."),
        factory, get_provider (factory));
  return element;
}

GstElement *
gst_vloop_bin_add_new (GstBin *bin, const gchar *factory, GError **error)
{
  GstElement *child = gst_vloop_make_element (factory, NULL, error);

  if (child != NULL)
    gst_bin_add (bin, child);
  return child;
}
