/* Reads a mask from an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopmask.h"

#include <errno.h>
#include <fcntl.h>
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <gst/vloop/core/i18n.h>
#include <gst/vloop/error.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_SIDE 16384
#define MAX_MEGAPIXELS 70 /* The largest frame fits. */
#define MAX_FILE_MIB 512
#define BLOCK_SIZE (16 * 1024)
#define SHAPE_TOLERANCE 0.02
/* How far paint may be from black, or from grey, and still count as that. */
#define PAINT_TOLERANCE 40
/* JPEG leaves ripples of about this height in flat black and white. */
#define JPEG_NOISE 12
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
  FAIL (error, _ ("Could not read the mask \"%s\": %s"), name, cause);
  return FALSE;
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
  if (status.st_size > (gint64) MAX_FILE_MIB << 20) {
    FAIL (error, _ ("The mask \"%s\" is larger than %d MiB."), name,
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
decode (const gchar *location, const gchar *name, gboolean *is_jpeg,
    GCancellable *cancellable, GError **error)
{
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
  *is_jpeg = g_strcmp0 (kind, "jpeg") == 0;
  if (is_too_large (&decoder)) {
    FAIL (error,
        _ ("The mask \"%s\" is %dx%d; the limit is %d pixels on a side and %d "
           "megapixels."),
        name, decoder.width, decoder.height, MAX_SIDE, MAX_MEGAPIXELS);
  } else if (format == NULL) {
    fail_to_read (error, name,
        _ ("It is not an image of a known kind, such as PNG or JPEG."));
  } else if (fault != NULL || pixbuf == NULL ||
      (*is_jpeg && decoder.is_in_scan) ||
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

/* Half a pixel is allowed on top, which matters for a tiny mask. */
static gboolean
has_shape (gint width, gint height, gdouble ratio)
{
  return fabs (width - height * ratio) <=
      width * SHAPE_TOLERANCE + MAX (1, ratio) / 2;
}

typedef enum
{
  READ_ON_BLACK,
  READ_ON_WHITE,
  READ_ALPHA,
} Reading;

/* Grey paint means what it shows, and bare canvas the opposite of the paint.
 * Coloured paint, or a cut-out of a frame, only marks a place. */
static Reading
choose_reading (const GdkPixbuf *pixbuf)
{
  const gint width = gdk_pixbuf_get_width (pixbuf);
  const gint height = gdk_pixbuf_get_height (pixbuf);
  const gsize stride = gdk_pixbuf_get_rowstride (pixbuf);
  guint64 paint = 0, black = 0, coloured = 0;
  gboolean has_canvas = FALSE;

  if (!gdk_pixbuf_get_has_alpha (pixbuf))
    return READ_ON_BLACK;

  for (gint y = 0; y < height; y++) {
    const guint8 *p = gdk_pixbuf_read_pixels (pixbuf) + y * stride;

    for (gint x = 0; x < width; x++, p += 4) {
      const gint most = MAX (p[0], MAX (p[1], p[2]));
      const gint least = MIN (p[0], MIN (p[1], p[2]));

      paint += p[3];
      black += most <= PAINT_TOLERANCE ? p[3] : 0;
      coloured += most - least > PAINT_TOLERANCE / 4 ? p[3] : 0;
      has_canvas |= p[3] < 128;
    }
  }
  if (has_canvas && paint > 0 && black >= paint - paint / 1000)
    return READ_ON_WHITE;
  return has_canvas && coloured > paint / 20 ? READ_ALPHA : READ_ON_BLACK;
}

static void
fill (GstVloopMask *mask, const GdkPixbuf *pixbuf, gint noise)
{
  const Reading reading = choose_reading (pixbuf);
  const gint canvas = reading == READ_ON_WHITE ? 255 : 0;
  const gint n_channels = gdk_pixbuf_get_n_channels (pixbuf);
  const gsize stride = gdk_pixbuf_get_rowstride (pixbuf);
  guint8 *out = mask->data;

  for (gint y = 0; y < mask->height; y++) {
    const guint8 *p = gdk_pixbuf_read_pixels (pixbuf) + y * stride;

    for (gint x = 0; x < mask->width; x++, p += n_channels) {
      const gint alpha = n_channels == 4 ? p[3] : 255;
      const gint luma = (77 * p[0] + 150 * p[1] + 29 * p[2] + 128) >> 8;
      const gint paint = reading == READ_ON_BLACK ? luma : 255 - canvas;
      const gint grey = (paint * alpha + canvas * (255 - alpha) + 127) / 255;

      if (grey <= noise)
        *out++ = 0;
      else
        *out++ = grey >= 255 - noise ? 255 : grey;
    }
  }
}

gboolean
gst_vloop_mask_check_shape (const GstVloopMask *mask, const gchar *location,
    const GstVideoInfo *clip, GError **error)
{
  /* A frame saved to paint on may have been made square-pixelled, or not. */
  const gdouble stored = (gdouble) clip->width / clip->height;
  const gdouble shown = clip->par_n > 0 ? stored * clip->par_n / clip->par_d
                                        : stored;

  if (has_shape (mask->width, mask->height, stored) ||
      has_shape (mask->width, mask->height, shown))
    return TRUE;

  g_autofree gchar *name = g_filename_display_name (location);
  FAIL (error,
      _ ("The mask \"%s\" is %dx%d, which is not the shape of the clip's "
         "%dx%d."),
      name, mask->width, mask->height, (gint) lround (shown * clip->height),
      clip->height);
  return FALSE;
}

GstVloopMask *
gst_vloop_mask_load (const gchar *location, const GstVideoInfo *clip,
    GCancellable *cancellable, GError **error)
{
  g_autofree gchar *name = g_filename_display_name (location);
  gboolean is_jpeg = FALSE;
  g_autoptr (GdkPixbuf)
      pixbuf = decode (location, name, &is_jpeg, cancellable, error);

  if (pixbuf == NULL)
    return NULL;

  g_autoptr (GstVloopMask) mask = gst_vloop_mask_new (
      gdk_pixbuf_get_width (pixbuf), gdk_pixbuf_get_height (pixbuf));
  if (mask == NULL) {
    fail_to_read (error, name, g_strerror (ENOMEM));
    return NULL;
  }
  if (clip != NULL && !gst_vloop_mask_check_shape (mask, location, clip, error))
    return NULL;
  fill (mask, pixbuf, is_jpeg ? JPEG_NOISE : 0);
  return g_steal_pointer (&mask);
}
