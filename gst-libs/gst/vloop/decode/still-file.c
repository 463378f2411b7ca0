/* Reads a retouched still from an image file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "still-file.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/error.h>
#include <gst/vloop/frame/rgb.h>
#include <gst/vloop/render/tonemap.h>
#include <math.h>

#include "image.h"

/* Pixels are made square by stretching either side, and rounding it. */
static gboolean
has_size (const GstVideoInfo *layout, gint width, gint height)
{
  const gdouble ratio = (gdouble) layout->par_n / layout->par_d;

  if (width == layout->width && height == layout->height)
    return TRUE;
  return layout->par_n > 0 && layout->par_n != layout->par_d &&
      ((height == layout->height &&
           fabs (width - layout->width * ratio) <= 2) ||
          (width == layout->width &&
              fabs (height - layout->height / ratio) <= 2));
}

GBytes *
gst_vloop_still_load (const gchar *location, const GstVideoInfo *layout,
    GCancellable *cancellable, GError **error)
{
  g_autofree gchar *name = g_filename_display_name (location);

  /* An image would have to be mapped back from BT.709. */
  if (gst_vloop_colorimetry_is_hdr (&layout->colorimetry) ||
      gst_vloop_colorimetry_is_wide (&layout->colorimetry)) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("The still \"%s\" cannot be used, because the clip is HDR or has a "
           "wide gamut."),
        name);
    return NULL;
  }

  g_autoptr (GdkPixbuf)
      image = gst_vloop_image_load (location, NULL, cancellable, error);
  if (image == NULL)
    return NULL;

  const gint width = gdk_pixbuf_get_width (image);
  const gint height = gdk_pixbuf_get_height (image);
  if (!has_size (layout, width, height)) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
        _ ("The still \"%s\" is %dx%d, but must have the size of the clip, "
           "%dx%d."),
        name, width, height, layout->width, layout->height);
    return NULL;
  }

  g_autoptr (GdkPixbuf) sized = gdk_pixbuf_scale_simple (
      image, layout->width, layout->height, GDK_INTERP_BILINEAR);
  if (sized == NULL) {
    gst_vloop_memory_set_error (error);
    return NULL;
  }
  return gst_vloop_frame_from_rgb (layout, gdk_pixbuf_read_pixels (sized),
      gdk_pixbuf_get_rowstride (sized), gdk_pixbuf_get_n_channels (sized),
      error);
}
