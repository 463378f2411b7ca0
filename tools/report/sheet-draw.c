/* The report's colours, text and pictures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sheet-draw.h"

#include <gst/vloop/render/tonemap.h>

#include "../encode/converter.h"

/* A step of this many grey levels gets the full colour. */
#define FULL_AMOUNT 48
/* The picture is dimmed and paled, so that the colours on it can be read. */
#define BRIGHTNESS 0.8
#define SATURATION 0.35

void
vloop_draw_set_color (cairo_t *cr, guint32 color)
{
  cairo_set_source_rgb (cr, (color >> 16 & 0xff) / 255.0,
      (color >> 8 & 0xff) / 255.0, (color & 0xff) / 255.0);
}

void
vloop_draw_box (cairo_t *cr, VloopArea area, gdouble radius, guint32 color)
{
  const gdouble r = MIN (radius, MIN (area.width, area.height) / 2);
  const gdouble left = area.x + r, right = area.x + area.width - r;
  const gdouble top = area.y + r, bottom = area.y + area.height - r;

  cairo_new_path (cr);
  cairo_arc (cr, right, top, r, -G_PI_2, 0);
  cairo_arc (cr, right, bottom, r, 0, G_PI_2);
  cairo_arc (cr, left, bottom, r, G_PI_2, G_PI);
  cairo_arc (cr, left, top, r, G_PI, 3 * G_PI_2);
  vloop_draw_set_color (cr, color);
  cairo_fill (cr);
}

gdouble
vloop_draw_text (
    cairo_t *cr, gdouble x, gdouble y, VloopFont font, const gchar *format, ...)
{
  cairo_text_extents_t extents;
  va_list values;

  va_start (values, format);
  g_autofree gchar *given = g_strdup_vprintf (format, values);
  va_end (values);
  g_autofree gchar *text = g_utf8_make_valid (given, -1);

  cairo_select_font_face (cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
      font.is_bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size (cr, font.size);
  cairo_text_extents (cr, text, &extents);
  if (font.room > 0 && extents.x_advance > font.room) {
    cairo_set_font_size (cr, font.size * font.room / extents.x_advance);
    cairo_text_extents (cr, text, &extents);
  }
  vloop_draw_set_color (cr, font.color);
  cairo_move_to (cr, x - font.align * extents.x_advance, y);
  cairo_show_text (cr, text);
  cairo_new_path (cr);
  return extents.x_advance;
}

static gboolean
map_sample (GstVideoFrame *frame, GstSample *sample)
{
  GstVideoInfo info;

  return gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) &&
      gst_video_frame_map (
          frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ);
}

static gboolean
map_as_rgb (GstVideoFrame *frame, GstSample *picture)
{
  VloopConversion conversion = { .n_threads = 1 };
  const GstVideoInfo *from = &conversion.from;

  if (!gst_video_info_from_caps (
          &conversion.from, gst_sample_get_caps (picture)))
    return FALSE;
  gst_video_info_set_format (
      &conversion.to, GST_VIDEO_FORMAT_RGBA, from->width, from->height);
  conversion.to.par_n = from->par_n;
  conversion.to.par_d = from->par_d;
  conversion.tone_map = gst_vloop_colorimetry_is_hdr (&from->colorimetry);

  g_autoptr (VloopConverter) converter = vloop_converter_new (&conversion);
  g_autoptr (GstBuffer)
      buffer = vloop_converter_run (converter, gst_sample_get_buffer (picture));
  return buffer != NULL &&
      gst_video_frame_map (frame, &conversion.to, buffer, GST_MAP_READ);
}

/* The entry of @map that lies at a pixel of @picture. */
static guint8
look_up (const GstVideoFrame *map, const GstVideoFrame *picture, gint x, gint y)
{
  const guint8 *entries = map->data[0];

  return entries[y * map->info.height / picture->info.height *
          map->info.stride[0] +
      x * map->info.width / picture->info.width];
}

static guint32
tint_pixel (const guint8 *rgb, guint32 tint, gdouble amount)
{
  const gdouble grey = 0.25 * rgb[0] + 0.65 * rgb[1] + 0.1 * rgb[2];
  const gdouble alpha = amount * (tint >> 24) / 255;
  guint32 pixel = 0;

  for (gint c = 0; c < 3; c++) {
    const gdouble under = BRIGHTNESS * (grey + SATURATION * (rgb[c] - grey));
    /* Shaded by the picture, which thus shows through. */
    const gdouble over = (tint >> (16 - 8 * c) & 0xff) * (0.55 + grey / 567);

    pixel = pixel << 8 | (guint32) (under + alpha * (over - under));
  }
  return pixel;
}

static void
paint (cairo_t *cr, VloopArea area, const GstVideoFrame *picture,
    const GstVideoFrame *map, const GstVideoFrame *amount, const guint32 *tints)
{
  const GstVideoInfo *info = &picture->info;
  g_autofree guint32 *pixels = g_new (
      guint32, (gsize) info->width * info->height);

  for (gint y = 0; y < info->height; y++) {
    const guint8 *row = (guint8 *) picture->data[0] + y * info->stride[0];

    for (gint x = 0; x < info->width; x++) {
      const gint step = amount ? look_up (amount, picture, x, y) : FULL_AMOUNT;

      pixels[y * info->width + x] = tint_pixel (row + 4 * x,
          tints[look_up (map, picture, x, y)],
          0.35 + 0.65 * MIN (step, FULL_AMOUNT) / FULL_AMOUNT);
    }
  }

  const gdouble shown = (gdouble) info->width * info->par_n / info->par_d;
  const gdouble scale = MIN (area.width / shown, area.height / info->height);
  cairo_surface_t *surface = cairo_image_surface_create_for_data (
      (guchar *) pixels, CAIRO_FORMAT_RGB24, info->width, info->height,
      4 * info->width);

  cairo_save (cr);
  cairo_translate (cr, area.x + (area.width - scale * shown) / 2,
      area.y + (area.height - scale * info->height) / 2);
  cairo_scale (cr, scale * shown / info->width, scale);
  cairo_set_source_surface (cr, surface, 0, 0);
  cairo_pattern_set_extend (cairo_get_source (cr), CAIRO_EXTEND_PAD);
  cairo_rectangle (cr, 0, 0, info->width, info->height);
  cairo_fill (cr);
  cairo_restore (cr);
  cairo_surface_destroy (surface);
}

void
vloop_draw_map (cairo_t *cr, VloopArea area, GstSample *picture, GstSample *map,
    GstSample *amount, const guint32 tints[256])
{
  GstVideoFrame frames[3];
  guint n_mapped = map_as_rgb (&frames[0], picture);

  if (n_mapped == 1)
    n_mapped += map_sample (&frames[1], map);
  if (n_mapped == 2 && amount != NULL)
    n_mapped += map_sample (&frames[2], amount);
  if (n_mapped >= 2)
    paint (cr, area, &frames[0], &frames[1], n_mapped > 2 ? &frames[2] : NULL,
        tints);
  while (n_mapped > 0)
    gst_video_frame_unmap (&frames[--n_mapped]);
}
