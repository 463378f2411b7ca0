/* Draws the logo, the time and the text.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "overlay.h"

#include <math.h>
#include <pango/pangocairo.h>

/* In parts of the wall's shorter side. */
#define MARGIN (1 / 40.0)
#define FONT_SIZE (1 / 20.0)
#define LOGO_HEIGHT (1 / 8.0)
#define MAX_LOGO_WIDTH (1 / 3.0)
/* Of the black behind the letters. */
#define OPACITY 0.6

typedef struct
{
  const VloopPlacement *placement;
  gint side, margin;
  gint taken[4]; /* The height that is used in each corner. */
  GstVideoOverlayComposition *composition;
} Overlay;

/* Puts a box of this size in @corner, beyond what is there. Returns a context
 * whose origin is the box's, for the @part that is on the screen; or %NULL. */
static cairo_t *
begin_box (Overlay *self, VloopCorner corner, gint width, gint height,
    GstVideoRectangle *part)
{
  const GstVideoRectangle *wall = &self->placement->wall;
  const VloopSize *screen = &self->placement->screen;
  const gint inset = self->margin + self->taken[corner];
  const gint x = wall->x +
      (corner & VLOOP_CORNER_RIGHT ? wall->w - self->margin - width
                                   : self->margin);
  const gint y = wall->y +
      (corner & VLOOP_CORNER_BOTTOM ? wall->h - inset - height : inset);

  self->taken[corner] = inset + height;
  *part = (GstVideoRectangle){ MAX (x, 0), MAX (y, 0),
    MIN (x + width, screen->width) - MAX (x, 0),
    MIN (y + height, screen->height) - MAX (y, 0) };
  if (part->w <= 0 || part->h <= 0)
    return NULL;

  cairo_surface_t *surface = cairo_image_surface_create (
      CAIRO_FORMAT_ARGB32, part->w, part->h);
  cairo_t *cr = cairo_create (surface);
  cairo_surface_destroy (surface);
  cairo_translate (cr, x - part->x, y - part->y);
  return cr;
}

/* Takes @cr. */
static void
end_box (Overlay *self, cairo_t *cr, const GstVideoRectangle *part)
{
  cairo_surface_t *surface = cairo_get_target (cr);

  cairo_surface_flush (surface);
  if (cairo_status (cr) == CAIRO_STATUS_SUCCESS) {
    g_autoptr (GstBuffer) pixels = gst_buffer_new_memdup (
        cairo_image_surface_get_data (surface), (gsize) 4 * part->w * part->h);

    gst_buffer_add_video_meta (pixels, GST_VIDEO_FRAME_FLAG_NONE,
        GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB, part->w, part->h);

    GstVideoOverlayRectangle *box = gst_video_overlay_rectangle_new_raw (pixels,
        part->x, part->y, part->w, part->h,
        GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA);
    if (self->composition == NULL)
      self->composition = gst_video_overlay_composition_new (NULL);
    gst_video_overlay_composition_add_rectangle (self->composition, box);
    gst_video_overlay_rectangle_unref (box);
  }
  cairo_destroy (cr);
}

/* A large image would hold up a frame at each tick of the clock. */
static const GdkPixbuf *
shrink (const GdkPixbuf *image, VloopSize size, GdkPixbuf **kept)
{
  if (size.width >= gdk_pixbuf_get_width (image))
    return image;
  if (*kept == NULL || gdk_pixbuf_get_width (*kept) != size.width) {
    g_clear_object (kept);
    *kept = gdk_pixbuf_scale_simple (
        image, size.width, size.height, GDK_INTERP_BILINEAR);
  }
  return *kept ? *kept : image;
}

static void
draw_logo (Overlay *self, VloopCorner corner, const GdkPixbuf *logo,
    GdkPixbuf **scaled)
{
  const gdouble shape = (gdouble) gdk_pixbuf_get_width (logo) /
      gdk_pixbuf_get_height (logo);
  const gdouble tall = self->side * MIN (LOGO_HEIGHT, MAX_LOGO_WIDTH / shape);
  const VloopSize size = { (gint) lround (tall * shape), (gint) lround (tall) };
  GstVideoRectangle part;
  cairo_t *cr = begin_box (self, corner, size.width, size.height, &part);

  if (cr == NULL)
    return;
  logo = shrink (logo, size, scaled);

  /* Cairo's colours are multiplied by alpha, and a pixbuf's are not. */
  const gint width = gdk_pixbuf_get_width (logo);
  const gint height = gdk_pixbuf_get_height (logo);
  const gint n_channels = gdk_pixbuf_get_n_channels (logo);
  cairo_surface_t *image = cairo_image_surface_create (
      CAIRO_FORMAT_ARGB32, width, height);
  guint32 *to = (guint32 *) cairo_image_surface_get_data (image);
  for (gint y = 0; to != NULL && y < height; y++) {
    const guint8 *from = gdk_pixbuf_read_pixels (logo) +
        (gsize) y * gdk_pixbuf_get_rowstride (logo);

    for (gint x = 0; x < width; x++, from += n_channels) {
      const guint32 alpha = n_channels == 4 ? from[3] : 255;

      *to++ = alpha << 24 | from[0] * alpha / 255 << 16 |
          from[1] * alpha / 255 << 8 | from[2] * alpha / 255;
    }
  }
  cairo_surface_mark_dirty (image);
  cairo_scale (
      cr, (gdouble) size.width / width, (gdouble) size.height / height);
  cairo_set_source_surface (cr, image, 0, 0);
  cairo_pattern_set_extend (cairo_get_source (cr), CAIRO_EXTEND_PAD);
  cairo_paint (cr);
  cairo_surface_destroy (image);
  end_box (self, cr, &part);
}

static void
draw_text (Overlay *self, VloopCorner corner, const gchar *text)
{
  PangoContext *context = pango_font_map_create_context (
      pango_cairo_font_map_get_default ());
  g_autoptr (PangoLayout) layout = pango_layout_new (context);
  PangoFontDescription *font = pango_font_description_from_string ("Sans");
  const gint padding = self->margin / 2;
  GstVideoRectangle part;
  PangoRectangle size;

  pango_font_description_set_absolute_size (
      font, MAX (FONT_SIZE * self->side, 1) * PANGO_SCALE);
  pango_layout_set_font_description (layout, font);
  pango_font_description_free (font);
  g_object_unref (context);
  pango_layout_set_single_paragraph_mode (layout, TRUE);
  pango_layout_set_ellipsize (layout, PANGO_ELLIPSIZE_END);
  pango_layout_set_width (layout,
      (self->placement->wall.w - 2 * (self->margin + padding)) * PANGO_SCALE);
  pango_layout_set_text (layout, text, -1);
  pango_layout_get_pixel_extents (layout, NULL, &size);

  cairo_t *cr = begin_box (
      self, corner, size.width + 2 * padding, size.height + padding, &part);
  if (cr == NULL)
    return;
  cairo_set_source_rgba (cr, 0, 0, 0, OPACITY);
  cairo_paint (cr);
  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_move_to (cr, padding - size.x, padding / 2.0);
  pango_cairo_show_layout (cr, layout);
  end_box (self, cr, &part);
}

GstVideoOverlayComposition *
vloop_overlay_draw (const VloopPictureOptions *options,
    const VloopPlacement *placement, const gchar *time, const gchar *text,
    GdkPixbuf **scaled_logo)
{
  const gint side = MIN (placement->wall.w, placement->wall.h);
  Overlay self = {
    .placement = placement, .side = side, .margin = (gint) (MARGIN * side)
  };

  if (options->logo != NULL)
    draw_logo (&self, options->corners[VLOOP_OVERLAY_LOGO], options->logo,
        scaled_logo);
  if (*time != '\0')
    draw_text (&self, options->corners[VLOOP_OVERLAY_CLOCK], time);
  if (*text != '\0')
    draw_text (&self, options->corners[VLOOP_OVERLAY_TEXT], text);
  return self.composition;
}
