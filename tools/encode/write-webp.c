/* Writes an animated WebP.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "../cli/failure.h"
#include "encoding.h"

#define TICKS_PER_SECOND 1000
#define BEST_QUALITY 85
#define WORST_QUALITY 45
/* From 0 to 6. The higher ones take twice as long to save a few percent. */
#define METHOD 2

typedef struct
{
  const GstVideoInfo *info;
  WebPAnimEncoder *encoder;
  WebPConfig config;
  guint64 end;
} Webp;

static gboolean
fail (const Webp *self, GError **error)
{
  return gst_vloop_fail_in (error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."),
      WebPAnimEncoderGetError (self->encoder));
}

static gboolean
add_frame (const guint8 *pixels, guint64 start, guint64 end, gpointer data,
    GError **error)
{
  Webp *self = data;
  WebPPicture picture;

  if (end > G_MAXINT || !WebPPictureInit (&picture))
    return vloop_encoding_fail (EOVERFLOW, error);
  picture.width = self->info->width;
  picture.height = self->info->height;
  picture.use_argb = TRUE;
  if (!WebPPictureImportRGBA (&picture, pixels, 4 * picture.width))
    return vloop_encoding_fail (ENOMEM, error);

  const gboolean is_ok = WebPAnimEncoderAdd (
      self->encoder, &picture, (gint) start, &self->config);
  WebPPictureFree (&picture);
  self->end = end;
  return is_ok || fail (self, error);
}

static gboolean
finish (Webp *self, const VloopEncoding *encoding, GError **error)
{
  WebPData data = { 0 };

  if (!WebPAnimEncoderAdd (self->encoder, NULL, (gint) self->end, NULL) ||
      !WebPAnimEncoderAssemble (self->encoder, &data))
    return fail (self, error);

  const gboolean is_ok = vloop_encoding_write (
      encoding, data.bytes, data.size, error);
  WebPDataClear (&data);
  return is_ok;
}

gboolean
vloop_write_webp (const VloopEncoding *encoding, GError **error)
{
  Webp self = { .info = &encoding->info };
  WebPAnimEncoderOptions options;

  if (!WebPAnimEncoderOptionsInit (&options) || !WebPConfigInit (&self.config))
    return vloop_encoding_fail (ENOTSUP, error);
  /* No key frame but the first: each would redraw the still parts. */
  options.kmax = 0;
  options.anim_params.bgcolor = 0;
  self.config.quality =
      (gfloat) (BEST_QUALITY - encoding->loss * (BEST_QUALITY - WORST_QUALITY));
  self.config.method = METHOD;
  self.config.thread_level = encoding->n_threads != 1;

  self.encoder = WebPAnimEncoderNew (
      self.info->width, self.info->height, &options);
  if (self.encoder == NULL)
    return vloop_encoding_fail (ENOMEM, error);

  const gboolean is_ok = vloop_encoding_show_all (encoding, TICKS_PER_SECOND,
                             add_frame, &self, error) &&
      finish (&self, encoding, error);
  WebPAnimEncoderDelete (self.encoder);
  return is_ok;
}
