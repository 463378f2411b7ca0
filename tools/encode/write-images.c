/* Writes PNG and JPEG: one still, or an image for each frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <libavutil/crc.h>
#include <math.h>
#include <turbojpeg.h>

#include "../cli/failure.h"
#include "codecs.h"
#include "encoder.h"
#include "metadata.h"
#include "target.h"

#define JPEG_QUALITIES 5, 90, 100
/* The signature and the IHDR chunk. */
#define PNG_HEAD_SIZE 33
#define JPEG_HEAD_SIZE 2

static void
append_bytes (GByteArray *array, GBytes *bytes)
{
  g_byte_array_append (
      array, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
}

/* It is empty if there is nothing to say. */
static GBytes *
make_exif_chunk (const VloopEncoding *encoding)
{
  g_autoptr (GBytes) exif = vloop_metadata_make_exif (encoding->tags, NULL);
  GByteArray *chunk = g_byte_array_new ();
  guint8 word[4];

  if (exif != NULL) {
    GST_WRITE_UINT32_BE (word, g_bytes_get_size (exif));
    g_byte_array_append (chunk, word, sizeof word);
    g_byte_array_append (chunk, (const guint8 *) "eXIf", 4);
    append_bytes (chunk, exif);
    GST_WRITE_UINT32_BE (word,
        ~av_crc (av_crc_get_table (AV_CRC_32_IEEE_LE), G_MAXUINT32,
            chunk->data + sizeof word, chunk->len - sizeof word));
    g_byte_array_append (chunk, word, sizeof word);
  }
  return g_byte_array_free_to_bytes (chunk);
}

static gboolean
write_image (VloopEncoding *encoding, GBytes *image, GError **error)
{
  gsize size;
  const guint8 *data = g_bytes_get_data (image, &size);

  if (encoding->series == NULL)
    return vloop_encoding_write (encoding, data, size, error);
  return vloop_outseries_add (encoding->series, data, size) ||
      vloop_encoding_fail (errno, error);
}

static gboolean
write_png (AVPacket *packet, gpointer encoding, GError **error)
{
  g_autoptr (GBytes) exif = make_exif_chunk (encoding);
  GByteArray *png = g_byte_array_new ();

  g_byte_array_append (png, packet->data, PNG_HEAD_SIZE);
  append_bytes (png, exif);
  g_byte_array_append (
      png, packet->data + PNG_HEAD_SIZE, packet->size - PNG_HEAD_SIZE);

  g_autoptr (GBytes) image = g_byte_array_free_to_bytes (png);
  return write_image (encoding, image, error);
}

static gboolean
write_pngs (VloopEncoding *encoding, GError **error)
{
  g_autoptr (VloopEncoder) encoder = vloop_encoder_new (encoding, FALSE, error);

  for (guint64 n = 0; encoder != NULL && n < encoding->n_frames; n++) {
    const AVFrame *frame = vloop_encoding_get_frame (encoding, n, error);

    if (frame == NULL ||
        !vloop_encoder_encode (encoder, frame, write_png, encoding, error))
      return FALSE;
  }
  return encoder != NULL &&
      vloop_encoder_encode (encoder, NULL, write_png, encoding, error);
}

gboolean
vloop_write_apng (VloopEncoding *encoding, GError **error)
{
  g_autoptr (GBytes) exif = make_exif_chunk (encoding);

  return vloop_write_video (encoding, error) &&
      (g_bytes_get_size (exif) == 0 ||
          vloop_encoding_insert (encoding, PNG_HEAD_SIZE, exif, error));
}

/* An APP1 segment. The @name ends with a zero, which is written too. */
static void
append_segment (
    GByteArray *jpeg, const gchar *name, gsize name_size, GBytes *payload)
{
  guint8 head[4] = { 0xff, 0xe1 };

  GST_WRITE_UINT16_BE (head + 2, 2 + name_size + g_bytes_get_size (payload));
  g_byte_array_append (jpeg, head, sizeof head);
  g_byte_array_append (jpeg, (const guint8 *) name, name_size);
  append_bytes (jpeg, payload);
}

static GBytes *
add_segments (const VloopEncoding *encoding, const guint8 *data, gsize size,
    const gchar *xmp)
{
  static const gchar exif_name[] = "Exif\0";
  static const gchar xmp_name[] = "http://ns.adobe.com/xap/1.0/";
  g_autoptr (GBytes)
      exif = vloop_metadata_make_exif (encoding->tags, encoding->identifier);
  g_autoptr (GBytes) packet = xmp ? g_bytes_new (xmp, strlen (xmp)) : NULL;
  GByteArray *jpeg = g_byte_array_new ();
  /* Exif and JFIF both want to come first, so the latter makes way. */
  const gsize jfif_size = 2 + GST_READ_UINT16_BE (data + JPEG_HEAD_SIZE + 2);

  g_byte_array_append (jpeg, data, JPEG_HEAD_SIZE + (exif ? 0 : jfif_size));
  if (exif != NULL)
    append_segment (jpeg, exif_name, sizeof exif_name, exif);
  if (packet != NULL)
    append_segment (jpeg, xmp_name, sizeof xmp_name, packet);
  g_byte_array_append (jpeg, data + JPEG_HEAD_SIZE + jfif_size,
      size - JPEG_HEAD_SIZE - jfif_size);
  return g_byte_array_free_to_bytes (jpeg);
}

static GBytes *
compress (VloopEncoding *encoding, guint64 n, const gchar *xmp, GError **error)
{
  const AVFrame *frame = vloop_encoding_get_frame (encoding, n, error);
  if (frame == NULL)
    return NULL;

  tjhandle compressor = tjInitCompress ();
  unsigned char *data = NULL;
  unsigned long size = 0;
  GBytes *jpeg = NULL;

  if (compressor != NULL &&
      tjCompress2 (compressor, frame->data[0], frame->width, frame->linesize[0],
          frame->height, TJPF_RGB, &data, &size,
          encoding->quality > VLOOP_USUAL_QUALITY ? TJSAMP_444 : TJSAMP_420,
          (gint) lround (vloop_encoding_pick (encoding, JPEG_QUALITIES)),
          TJFLAG_ACCURATEDCT) == 0)
    jpeg = add_segments (encoding, data, size, xmp);
  else
    gst_vloop_fail_in (error, VLOOP_FAILURE, 0, _ ("Cannot write: %s."),
        tjGetErrorStr2 (compressor));
  tjFree (data);
  g_clear_pointer (&compressor, tjDestroy);
  return jpeg;
}

GBytes *
vloop_encode_jpeg (VloopEncoding *encoding, const gchar *xmp, GError **error)
{
  VloopEncoding still = *encoding;

  vloop_conversion_make_still (&still.conversion);
  g_autoptr (VloopConverter)
      converter = vloop_converter_new (&still.conversion);
  still.converter = converter;
  return compress (&still, 0, xmp, error);
}

gboolean
vloop_write_images (VloopEncoding *encoding, GError **error)
{
  if (encoding->codec != &vloop_jpeg)
    return write_pngs (encoding, error);

  for (guint64 n = 0; n < encoding->n_frames; n++) {
    g_autoptr (GBytes) jpeg = compress (encoding, n, NULL, error);

    if (jpeg == NULL || !write_image (encoding, jpeg, error))
      return FALSE;
  }
  return TRUE;
}
