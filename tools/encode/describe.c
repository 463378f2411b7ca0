/* Says what was written.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "output.h"

gchar *
vloop_format_rate (AVRational rate)
{
  return g_strdup_printf ("%.4g", av_q2d (rate));
}

GstStructure *
vloop_output_describe (const VloopOutput *self)
{
  const VloopEncoding *encoding = &self->encoding;
  const VloopPicture *to = &encoding->conversion.to;
  g_autofree gchar *name = g_filename_display_name (self->path);

  return gst_structure_new ("vloop-output", "output", G_TYPE_STRING, name,
      "width", G_TYPE_INT, to->width, "height", G_TYPE_INT, to->height,
      "framerate", GST_TYPE_FRACTION, encoding->rate.num, encoding->rate.den,
      "n-frames", G_TYPE_UINT, (guint) encoding->n_frames, "duration",
      G_TYPE_UINT64, vloop_encoding_get_duration (encoding), "n-passes",
      G_TYPE_UINT, self->options.n_passes, "codec", G_TYPE_STRING,
      encoding->codec->name, "depth", G_TYPE_UINT,
      vloop_pixels_get_depth (to->pixels), "chroma", G_TYPE_UINT,
      vloop_pixels_get_chroma (to->pixels), "n-bytes", G_TYPE_INT64,
      (gint64) self->n_bytes, "has-sound", G_TYPE_BOOLEAN,
      encoding->audio != NULL, "has-alpha", G_TYPE_BOOLEAN, encoding->has_alpha,
      "is-hdr", G_TYPE_BOOLEAN, encoding->is_hdr, NULL);
}

gchar *
vloop_output_summarize (const VloopOutput *self)
{
  const VloopEncoding *encoding = &self->encoding;
  const VloopPicture *to = &encoding->conversion.to;
  const guint depth = vloop_pixels_get_depth (to->pixels);
  const guint chroma = vloop_pixels_get_chroma (to->pixels);
  g_autofree gchar *rate = vloop_format_rate (encoding->rate);
  g_autofree gchar *size = g_format_size (self->n_bytes);
  GString *text = g_string_new (NULL);

  g_string_printf (text, "%dx%d, ", to->width, to->height);
  if (encoding->format->kind != VLOOP_KIND_STILL)
    g_string_append_printf (text, _ ("%s frames a second, %.2f s, "), rate,
        (gdouble) vloop_encoding_get_duration (encoding) / GST_SECOND);
  g_string_append (text, encoding->codec->title);
  if (chroma != 420 && !vloop_pixels_are_rgb (to->pixels))
    g_string_append (text, chroma == 422 ? " 4:2:2" : " 4:4:4");
  if (depth > 8)
    g_string_append_printf (text, _ (", %u bits"), depth);
  if (encoding->is_hdr)
    g_string_append (text, ", HDR");
  if (encoding->has_alpha)
    g_string_append (text, _ (", transparent"));
  if (encoding->audio != NULL)
    g_string_append (text, _ (", with sound"));
  g_string_append_printf (text, ", %s", size);
  return g_string_free (text, FALSE);
}
