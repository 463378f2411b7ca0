/* The output formats, and what each can hold.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "formats.h"

#include <gst/vloop/base/elements.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <string.h>

#include "../cli/failure.h"
#include "codecs.h"
#include "encoding.h"

#ifndef HAVE_GIF
#define vloop_write_gif NULL
#endif
#ifndef HAVE_WEBP
#define vloop_write_webp NULL
#endif

static const VloopFormat formats[] = {
  { .extension = "mp4",
      .write = vloop_write_video,
      .codec = &vloop_h264,
      .hdr_codec = &vloop_h265,
      .audio = &vloop_aac,
      .muxer = "mp4mux",
      .remuxer = "mp4",
      .prefers_sdr = TRUE },
  { .extension = "mov",
      .write = vloop_write_video,
      .codec = &vloop_h264,
      .alpha_codec = &vloop_prores,
      .hdr_codec = &vloop_h265,
      .audio = &vloop_aac,
      .muxer = "qtmux",
      .remuxer = "mov" },
  { .extension = "mkv",
      .write = vloop_write_video,
      .codec = &vloop_h264,
      .alpha_codec = &vloop_ffv1,
      .hdr_codec = &vloop_h265,
      .audio = &vloop_flac,
      .muxer = "matroskamux",
      .remuxer = "matroska" },
  { .extension = "webm",
      .write = vloop_write_video,
      .codec = &vloop_vp9,
      .hdr_codec = &vloop_vp9_10_bit,
      .audio = &vloop_opus,
      .muxer = "webmmux" },
  { .extension = "y4m", .write = vloop_write_y4m, .codec = &vloop_y4m },
  { .extension = "gif",
      .write = vloop_write_gif,
      .library = "cgif, libimagequant",
      .codec = &vloop_gif,
      .alpha_codec = &vloop_gif },
  { .extension = "webp",
      .write = vloop_write_webp,
      .library = "libwebp",
      .codec = &vloop_webp,
      .alpha_codec = &vloop_webp },
};

const VloopFormat vloop_png_format = { .extension = "png",
  .write = vloop_write_png,
  .codec = &vloop_png,
  .alpha_codec = &vloop_png };

gboolean
vloop_format_suits (const VloopFormat *format, const gchar *path)
{
  const gchar *dot = strrchr (path, '.');

  return dot != NULL && g_ascii_strcasecmp (dot + 1, format->extension) == 0;
}

const VloopFormat *
vloop_format_find (const gchar *path, const VloopFormat *only, GError **error)
{
  const VloopFormat *known = only ? only : formats;
  const guint n_known = only ? 1 : G_N_ELEMENTS (formats);
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < n_known; i++) {
    if (vloop_format_suits (&known[i], path))
      return &known[i];
    g_string_append_printf (list, "%s.%s", i ? ", " : "", known[i].extension);
  }

  g_autofree gchar *name = g_filename_display_name (path);
  vloop_fail_usage (error, _ ("%s: The output's name must end in one of: %s."),
      name, list->str);
  return NULL;
}

gboolean
vloop_format_check (const VloopFormat *format, GError **error)
{
  if (format->write == NULL)
    return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
        _ ("This vloop cannot write .%s files. Build it again with: %s."),
        format->extension, format->library);

  g_autoptr (GstBin) bin = gst_object_ref_sink (gst_bin_new (NULL));
  return format->muxer == NULL ||
      (gst_vloop_bin_add_new (bin, format->codec->encoder, error) &&
          gst_vloop_bin_add_new (bin, format->muxer, error));
}
