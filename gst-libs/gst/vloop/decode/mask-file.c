/* Reads a mask from an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mask-file.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/error.h>
#include <math.h>

#include "image.h"

#define SHAPE_TOLERANCE 0.02
/* How far paint may be from black, or from grey, and still count as that. */
#define PAINT_TOLERANCE 40
/* JPEG leaves ripples of about this height in flat black and white. */
#define JPEG_NOISE 12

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

GstVloopMask *
gst_vloop_mask_from_pixbuf (
    const GdkPixbuf *pixbuf, gboolean is_jpeg, GError **error)
{
  GstVloopMask *mask = gst_vloop_mask_new (
      gdk_pixbuf_get_width (pixbuf), gdk_pixbuf_get_height (pixbuf));

  if (gst_vloop_memory_check (mask != NULL, error))
    fill (mask, pixbuf, is_jpeg ? JPEG_NOISE : 0);
  return mask;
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
  return gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
      _ ("The mask \"%s\" is %dx%d, which is not the shape of the clip's "
         "%dx%d."),
      name, mask->width, mask->height, (gint) lround (shown * clip->height),
      clip->height);
}

GstVloopMask *
gst_vloop_mask_load (const gchar *location, const GstVideoInfo *clip,
    GCancellable *cancellable, GError **error)
{
  gboolean is_jpeg = FALSE;
  g_autoptr (GdkPixbuf)
      pixbuf = gst_vloop_image_load (location, &is_jpeg, cancellable, error);

  if (pixbuf == NULL)
    return NULL;

  g_autoptr (GstVloopMask)
      mask = gst_vloop_mask_from_pixbuf (pixbuf, is_jpeg, error);
  if (mask != NULL && clip != NULL &&
      !gst_vloop_mask_check_shape (mask, location, clip, error))
    return NULL;
  return g_steal_pointer (&mask);
}
