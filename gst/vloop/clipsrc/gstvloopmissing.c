/* Names a missing decoder, and the package that has it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/pbutils/pbutils.h>
#include <gst/vloop/core/i18n.h>

#include "gstvloopclipsrc-private.h"

static const gchar *
get_package (const gchar *type)
{
  static const struct
  {
    const gchar *package, *types;
  } packages[] = {
    { "gstreamer1.0-plugins-base",
        " video/ogg audio/ogg video/x-theora audio/x-vorbis audio/x-opus " },
    { "gstreamer1.0-plugins-good",
        " video/quicktime video/x-matroska video/webm video/x-msvideo"
        " video/x-flv video/x-vp8 video/x-vp9 video/x-dv image/jpeg image/png"
        " audio/x-flac audio/x-alaw audio/x-mulaw " },
    { "gstreamer1.0-plugins-bad",
        " video/mpegts video/x-av1 image/webp image/jp2 image/x-jpc " },
    { "gstreamer1.0-plugins-ugly", " video/x-ms-asf " },
  };
  g_autofree gchar *word = g_strconcat (" ", type, " ", NULL);

  for (guint i = 0; i < G_N_ELEMENTS (packages); i++) {
    if (strstr (packages[i].types, word) != NULL)
      return packages[i].package;
  }
  return "gstreamer1.0-libav";
}

gchar *
gst_vloop_describe_missing_decoder (const GstCaps *caps)
{
  const gchar *type = gst_structure_get_name (gst_caps_get_structure (caps, 0));
  g_autofree gchar *decoder = gst_pb_utils_get_decoder_description (caps);

  return g_strdup_printf (_ ("A GStreamer element is missing: %s (%s). On "
                             "Debian or Ubuntu, install %s."),
      decoder, type, get_package (type));
}
