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
#include "metadata.h"

#define TICKS_PER_SECOND 1000
#define QUALITIES 0, 85, 100
/* From 0 to 6. The higher ones take twice as long to save a few percent. */
#define METHOD 2

typedef struct
{
  VloopEncoding *encoding;
  WebPAnimEncoder *encoder;
  WebPConfig config;
} Webp;

static gboolean
fail (const Webp *self, GError **error)
{
  return gst_vloop_fail_in (error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."),
      WebPAnimEncoderGetError (self->encoder));
}

static gint
get_time (const Webp *self, guint64 n)
{
  return (gint) vloop_encoding_get_ticks (self->encoding, n, TICKS_PER_SECOND);
}

static gboolean
add_frame (Webp *self, guint64 n, GError **error)
{
  const AVFrame *frame = vloop_encoding_get_frame (self->encoding, n, error);
  WebPPicture picture;

  if (frame == NULL)
    return FALSE;
  if (!WebPPictureInit (&picture))
    return vloop_encoding_fail (ENOTSUP, error);
  picture.width = frame->width;
  picture.height = frame->height;
  picture.use_argb = TRUE;
  if (!WebPPictureImportRGBA (&picture, frame->data[0], frame->linesize[0]))
    return vloop_encoding_fail (ENOMEM, error);

  const gboolean is_ok = WebPAnimEncoderAdd (
      self->encoder, &picture, get_time (self, n), &self->config);
  WebPPictureFree (&picture);
  return is_ok || fail (self, error);
}

static gboolean
add_exif (WebPData *file, GBytes *exif)
{
  const WebPData chunk = { g_bytes_get_data (exif, NULL),
    g_bytes_get_size (exif) };
  WebPMux *mux = WebPMuxCreate (file, FALSE);
  WebPData joined = { 0 };
  const gboolean is_ok = mux != NULL &&
      WebPMuxSetChunk (mux, "EXIF", &chunk, FALSE) == WEBP_MUX_OK &&
      WebPMuxAssemble (mux, &joined) == WEBP_MUX_OK;

  WebPMuxDelete (mux);
  WebPDataClear (file);
  *file = joined;
  return is_ok;
}

static gboolean
finish (Webp *self, GError **error)
{
  const VloopEncoding *encoding = self->encoding;
  g_autoptr (GBytes) exif = vloop_metadata_make_exif (encoding->tags, NULL);
  WebPData data = { 0 };

  if (!WebPAnimEncoderAdd (
          self->encoder, NULL, get_time (self, encoding->n_frames), NULL) ||
      !WebPAnimEncoderAssemble (self->encoder, &data))
    return fail (self, error);

  const gboolean is_ok = exif == NULL || add_exif (&data, exif)
      ? vloop_encoding_write (encoding, data.bytes, data.size, error)
      : vloop_encoding_fail (ENOMEM, error);
  WebPDataClear (&data);
  return is_ok;
}

gboolean
vloop_write_webp (VloopEncoding *encoding, GError **error)
{
  Webp self = { .encoding = encoding };
  WebPAnimEncoderOptions options;

  if (vloop_encoding_get_duration (encoding) / GST_MSECOND >= G_MAXINT)
    return vloop_encoding_fail (EOVERFLOW, error);
  if (!WebPAnimEncoderOptionsInit (&options) || !WebPConfigInit (&self.config))
    return vloop_encoding_fail (ENOTSUP, error);
  /* No key frame but the first: each would redraw the still parts. */
  options.kmax = 0;
  options.anim_params.bgcolor = 0;
  self.config.quality = (gfloat) vloop_encoding_pick (encoding, QUALITIES);
  self.config.method = METHOD;
  self.config.thread_level = encoding->n_threads != 1;

  self.encoder = WebPAnimEncoderNew (
      encoding->conversion.to.width, encoding->conversion.to.height, &options);
  if (self.encoder == NULL)
    return vloop_encoding_fail (ENOMEM, error);

  gboolean is_ok = TRUE;
  for (guint64 n = 0; is_ok && n < encoding->n_frames; n++)
    is_ok = add_frame (&self, n, error);
  is_ok = is_ok && finish (&self, error);
  WebPAnimEncoderDelete (self.encoder);
  return is_ok;
}
