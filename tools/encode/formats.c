/* The formats that the command writes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "formats.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/numbering.h>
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

#define FAST_START "movflags=faststart"

#define MOTION_PHOTO \
  .kind = VLOOP_KIND_PHOTO, .write = vloop_write_motion_photo, \
  .codecs = { &vloop_h264, &vloop_h265, &vloop_av1 }, \
  .hdr_codec = &vloop_h265, .audio = &vloop_aac, .muxer = "mp4", \
  .muxer_options = FAST_START, .prefers_sdr = TRUE
#define PNG \
  .extension = "png", .write = vloop_write_images, .codecs = { &vloop_png }, \
  .alpha_codec = &vloop_png
#define JPEG .write = vloop_write_images, .codecs = { &vloop_jpeg }
#define WEBP \
  .extension = "webp", .write = vloop_write_webp, .codecs = { &vloop_webp }, \
  .alpha_codec = &vloop_webp

/* The first holds all codecs that can be chosen. */
static const VloopFormat formats[] = {
  { .extension = "mkv",
      .write = vloop_write_video,
      .codecs = { &vloop_h264, &vloop_h265, &vloop_vp9, &vloop_av1,
          &vloop_prores, &vloop_ffv1 },
      .alpha_codec = &vloop_ffv1,
      .hdr_codec = &vloop_h265,
      .audio = &vloop_flac,
      .muxer = "matroska" },
  { .extension = "mp4",
      .write = vloop_write_video,
      .codecs = { &vloop_h264, &vloop_h265, &vloop_vp9, &vloop_av1 },
      .hdr_codec = &vloop_h265,
      .audio = &vloop_aac,
      .muxer = "mp4",
      .muxer_options = FAST_START,
      .prefers_sdr = TRUE },
  { .extension = "mov",
      .write = vloop_write_video,
      .codecs = { &vloop_h264, &vloop_h265, &vloop_prores },
      .alpha_codec = &vloop_prores,
      .hdr_codec = &vloop_h265,
      .audio = &vloop_aac,
      .muxer = "mov",
      .muxer_options = FAST_START },
  { .extension = "webm",
      .write = vloop_write_video,
      .codecs = { &vloop_vp9, &vloop_av1 },
      .alpha_codec = &vloop_vp9,
      .hdr_codec = &vloop_vp9,
      .audio = &vloop_opus,
      .muxer = "webm" },
  { .extension = "y4m", .write = vloop_write_y4m, .codecs = { &vloop_y4m } },
  { .extension = "gif",
      .kind = VLOOP_KIND_ANIMATION,
      .write = vloop_write_gif,
      .codecs = { &vloop_gif },
      .alpha_codec = &vloop_gif,
      .max_rate = 50 },
  { WEBP, .kind = VLOOP_KIND_ANIMATION, .max_rate = 50 },
  { .extension = "avif",
      .kind = VLOOP_KIND_ANIMATION,
      .write = vloop_write_video,
      .codecs = { &vloop_avif },
      .alpha_codec = &vloop_avif,
      .hdr_codec = &vloop_avif,
      .muxer = "avif",
      .prefers_sdr = TRUE,
      .max_rate = 90 },
  { .extension = "apng",
      .kind = VLOOP_KIND_ANIMATION,
      .write = vloop_write_apng,
      .codecs = { &vloop_apng },
      .alpha_codec = &vloop_apng,
      .muxer = "apng",
      .muxer_options = "plays=0",
      .max_rate = 90 },
  { PNG, .kind = VLOOP_KIND_NUMBERED },
  { JPEG, .extension = "jpg", .kind = VLOOP_KIND_NUMBERED },
  { JPEG, .extension = "jpeg", .kind = VLOOP_KIND_NUMBERED },
  { MOTION_PHOTO, .extension = "jpg" },
  { MOTION_PHOTO, .extension = "jpeg" },
  { PNG, .kind = VLOOP_KIND_STILL },
  { JPEG, .extension = "jpg", .kind = VLOOP_KIND_STILL },
  { JPEG, .extension = "jpeg", .kind = VLOOP_KIND_STILL },
  { WEBP, .kind = VLOOP_KIND_STILL },
};

const VloopFormat vloop_live_photo_format = { .extension = "mov",
  .kind = VLOOP_KIND_PHOTO,
  .write = vloop_write_live_photo,
  .codecs = { &vloop_h264, &vloop_h265 },
  .hdr_codec = &vloop_h265,
  .audio = &vloop_aac,
  .muxer = "mov",
  .prefers_sdr = TRUE };

gboolean
vloop_has_extension (const gchar *path, const gchar *extension)
{
  const gchar *dot = strrchr (path, '.');

  return dot != NULL && g_ascii_strcasecmp (dot + 1, extension) == 0;
}

const VloopFormat *
vloop_format_find (const gchar *path, gboolean is_still, GError **error)
{
  g_autoptr (GstVloopNumbering) numbering = gst_vloop_numbering_new (path);
  const gboolean is_numbered = numbering != NULL && !numbering->may_be_text;
  g_autofree gchar *name = g_filename_display_name (path);
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    const VloopFormat *format = &formats[i];
    const gboolean needs_numbers = format->kind == VLOOP_KIND_NUMBERED;

    if ((format->kind == VLOOP_KIND_STILL) != is_still)
      continue;
    if (vloop_has_extension (path, format->extension) &&
        (is_numbered || !needs_numbers))
      return format;
    if (!needs_numbers && !g_str_equal (format->extension, "jpeg"))
      g_string_append_printf (list, ".%s, ", format->extension);
  }

  if (is_still)
    g_string_truncate (list, list->len - strlen (", "));
  else
    g_string_append (list, "%04d.png");
  if (vloop_has_extension (path, "png"))
    vloop_fail_usage (error,
        _ ("%s: A .png file holds one picture. Write .apng, or numbered images "
           "such as frame%%04d.png. For one frame, use --poster or \"vloop "
           "still\"."),
        name);
  else
    vloop_fail_usage (error,
        _ ("%s: The output's name must end in one of: %s."), name, list->str);
  return NULL;
}

const VloopCodec *
vloop_format_find_codec (const VloopFormat *format, const gchar *name)
{
  for (guint i = 0; format->codecs[i] != NULL; i++) {
    if (g_str_equal (format->codecs[i]->name, name))
      return format->codecs[i];
  }
  return NULL;
}

const VloopCodec *
vloop_format_find_any_codec (const gchar *name)
{
  return vloop_format_find_codec (&formats[0], name);
}

gchar *
vloop_format_list_codecs (const VloopFormat *format)
{
  const VloopCodec *const *codecs = (format ? format : &formats[0])->codecs;
  GString *list = g_string_new (NULL);

  for (guint i = 0; codecs[i] != NULL; i++)
    g_string_append_printf (list, "%s%s", i ? ", " : "", codecs[i]->name);
  return g_string_free (list, FALSE);
}

gboolean
vloop_check_encoder (const gchar *name, GError **error)
{
  return avcodec_find_encoder_by_name (name) != NULL ||
      vloop_fail_usage (error,
          _ ("The encoder \"%s\" is missing from this system's libavcodec. "
             "Install a full build of FFmpeg's libraries, or choose another "
             "format."),
          name);
}

gboolean
vloop_codec_check (const VloopCodec *codec, GError **error)
{
  if (codec->missing != NULL)
    return vloop_fail_usage (error,
        _ ("This vloop cannot write %s. Build it again with: %s."),
        codec->title, codec->missing);
  return codec->encoder == NULL || vloop_check_encoder (codec->encoder, error);
}
