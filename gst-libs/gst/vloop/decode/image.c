/* Decodes an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "image.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/video/video.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/error.h>
#include <sys/stat.h>
#include <unistd.h>

#include "decoder.h"

#define MAX_SIDE 16384
#define MAX_MEGAPIXELS 70 /* The largest frame fits. */
#define MAX_FILE_MIB 512
#define BLOCK_SIZE (16 * 1024)
#define JPEG_SCAN 0xda
#define JPEG_END 0xd9

#define FAIL(error, ...) \
  g_set_error (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS, __VA_ARGS__)

typedef struct
{
  GdkPixbufLoader *loader;
  gint width, height; /* As the header has them. */
  gint64 n_decoded; /* Pixels. */
  guint8 last_byte;
  gboolean is_in_scan; /* If this is a JPEG. */
} Decoder;

static gboolean
is_too_large (const Decoder *decoder)
{
  return MAX (decoder->width, decoder->height) > MAX_SIDE ||
      (gint64) decoder->width * decoder->height > MAX_MEGAPIXELS * 1000000LL;
}

static void
check_size (GdkPixbufLoader *loader, gint width, gint height, Decoder *decoder)
{
  decoder->width = width;
  decoder->height = height;
  /* This stops the loader before it allocates the picture. */
  if (is_too_large (decoder))
    gdk_pixbuf_loader_set_size (loader, 0, 0);
}

/* A loader does not complain of a file that ends early. */
static void
count_pixels (GdkPixbufLoader *loader, gint x, gint y, gint width, gint height,
    Decoder *decoder)
{
  decoder->n_decoded += (gint64) width * height;
}

/* The JPEG loader even makes up the missing rows. */
static void
follow_markers (Decoder *decoder, const guint8 *bytes, gssize n)
{
  for (gssize i = 0; i < n; decoder->last_byte = bytes[i++]) {
    if (decoder->last_byte == 0xff &&
        (bytes[i] == JPEG_SCAN || bytes[i] == JPEG_END))
      decoder->is_in_scan = bytes[i] == JPEG_SCAN;
  }
}

static gboolean
fail_to_read (GError **error, const gchar *name, const gchar *cause)
{
  FAIL (error, _ ("Could not read the image \"%s\": %s"), name, cause);
  return FALSE;
}

static gboolean
fail_as_unknown (GError **error, const gchar *name)
{
  return fail_to_read (error, name,
      _ ("It is not an image of a known kind, such as PNG or JPEG."));
}

/* The decoder's own complaint goes to @fault. */
static gboolean
feed (Decoder *decoder, gint fd, const gchar *name, GCancellable *cancellable,
    GError **fault, GError **error)
{
  guint8 block[BLOCK_SIZE];
  struct stat status;

  if (fstat (fd, &status) != 0 || !S_ISREG (status.st_mode))
    return fail_to_read (error, name, _ ("It is not a regular file."));
  if (status.st_size == 0)
    return fail_as_unknown (error, name);
  if (status.st_size > (gint64) MAX_FILE_MIB << 20) {
    FAIL (error, _ ("The image \"%s\" is larger than %d MiB."), name,
        MAX_FILE_MIB);
    return FALSE;
  }

  while (!g_cancellable_set_error_if_cancelled (cancellable, error)) {
    const gssize n = read (fd, block, sizeof block);

    if (n < 0 && errno != EINTR)
      return fail_to_read (error, name, g_strerror (errno));
    follow_markers (decoder, block, n);
    if (n == 0 || is_too_large (decoder) ||
        (n > 0 && !gdk_pixbuf_loader_write (decoder->loader, block, n, fault)))
      return TRUE;
  }
  return FALSE;
}

static GdkPixbuf *
copy_sample (GstSample *sample)
{
  GstVideoFrame frame;
  GstVideoInfo info;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) ||
      !gst_video_frame_map (
          &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return NULL;

  g_autoptr (GdkPixbuf) lent = gdk_pixbuf_new_from_data (frame.data[0],
      GDK_COLORSPACE_RGB, TRUE, 8, info.width, info.height,
      GST_VIDEO_FRAME_PLANE_STRIDE (&frame, 0), NULL, NULL);
  GdkPixbuf *copy = gdk_pixbuf_copy (lent);
  gst_video_frame_unmap (&frame);
  return copy;
}

/* For what GdkPixbuf has no loader of its own for, such as WebP and AVIF. */
static GdkPixbuf *
load_first_frame (const gchar *location, const gchar *name,
    GCancellable *cancellable, GError **error)
{
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  g_autoptr (GError) fault = NULL;

  params.location = location;
  params.wants_rgba = TRUE;
  params.n_threads = 1;
  g_autoptr (GstVloopDecoder)
      decoder = gst_vloop_decoder_new (&params, cancellable, &fault);
  g_autoptr (GstSample) sample = decoder
      ? gst_vloop_decoder_read (decoder, GST_STREAM_TYPE_VIDEO, &fault)
      : NULL;
  GdkPixbuf *pixbuf = sample ? copy_sample (sample) : NULL;

  if (pixbuf != NULL ||
      g_cancellable_set_error_if_cancelled (cancellable, error))
    return pixbuf;
  if (g_error_matches (fault, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE))
    fail_as_unknown (error, name);
  else
    fail_to_read (error, name, fault ? fault->message : g_strerror (ENOMEM));
  return NULL;
}

GdkPixbuf *
gst_vloop_image_load (const gchar *location, gboolean *is_jpeg,
    GCancellable *cancellable, GError **error)
{
  g_autofree gchar *name = g_filename_display_name (location);
  /* Without O_NONBLOCK a named pipe would wait for a writer. */
  const gint fd = open (location, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

  if (fd < 0) {
    fail_to_read (error, name, g_strerror (errno));
    return NULL;
  }

  g_autoptr (GError) fault = NULL;
  g_autoptr (GdkPixbufLoader) loader = gdk_pixbuf_loader_new ();
  Decoder decoder = { .loader = loader };
  g_signal_connect (loader, "size-prepared", G_CALLBACK (check_size), &decoder);
  g_signal_connect (
      loader, "area-updated", G_CALLBACK (count_pixels), &decoder);
  const gboolean is_read = feed (
      &decoder, fd, name, cancellable, &fault, error);
  close (fd);
  gdk_pixbuf_loader_close (loader, fault == NULL ? &fault : NULL);
  if (!is_read)
    return NULL;

  GdkPixbuf *pixbuf = gdk_pixbuf_loader_get_pixbuf (loader);
  GdkPixbufFormat *format = gdk_pixbuf_loader_get_format (loader);
  g_autofree gchar *kind = format ? gdk_pixbuf_format_get_name (format) : NULL;
  const gboolean has_scans = g_strcmp0 (kind, "jpeg") == 0;
  if (is_jpeg != NULL)
    *is_jpeg = has_scans;
  if (is_too_large (&decoder)) {
    FAIL (error,
        _ ("The image \"%s\" is %dx%d; the limit is %d pixels on a side and %d "
           "megapixels."),
        name, decoder.width, decoder.height, MAX_SIDE, MAX_MEGAPIXELS);
  } else if (format == NULL) {
    return load_first_frame (location, name, cancellable, error);
  } else if (fault != NULL || pixbuf == NULL ||
      (has_scans && decoder.is_in_scan) ||
      decoder.n_decoded < (gint64) decoder.width * decoder.height) {
    fail_to_read (
        error, name, fault != NULL ? fault->message : _ ("It is truncated."));
  } else {
    GdkPixbuf *upright = gdk_pixbuf_apply_embedded_orientation (pixbuf);

    if (upright == NULL)
      fail_to_read (error, name, g_strerror (ENOMEM));
    return upright;
  }
  return NULL;
}
