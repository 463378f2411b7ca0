/* The report's colours, text and pictures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sheet-draw.h"

#include <gst/vloop/render/tonemap.h>

#include "../encode/target.h"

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

static AVFrame *
make_rgb (GstSample *picture)
{
  VloopConversion conversion = { .n_threads = 1 };
  const GstVideoInfo *from = &conversion.from;

  if (!gst_video_info_from_caps (
          &conversion.from, gst_sample_get_caps (picture)))
    return NULL;
  conversion.to.width = from->width;
  conversion.to.height = from->height;
  conversion.to.aspect = av_make_q (from->par_n, from->par_d);
  vloop_conversion_make_still (&conversion);

  g_autoptr (VloopConverter) converter = vloop_converter_new (&conversion);
  const AVFrame *frame = vloop_converter_run (
      converter, gst_sample_get_buffer (picture));
  return frame != NULL ? av_frame_clone (frame) : NULL;
}

/* The entry of @map that lies at a pixel of @picture. */
static guint8
look_up (const GstVideoFrame *map, const AVFrame *picture, gint x, gint y)
{
  const guint8 *entries = map->data[0];

  return entries[y * map->info.height / picture->height * map->info.stride[0] +
      x * map->info.width / picture->width];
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
paint (cairo_t *cr, VloopArea area, const AVFrame *picture,
    const GstVideoFrame *map, const GstVideoFrame *amount, const guint32 *tints)
{
  g_autofree guint32 *pixels = g_new (
      guint32, (gsize) picture->width * picture->height);

  for (gint y = 0; y < picture->height; y++) {
    const guint8 *row = picture->data[0] + y * picture->linesize[0];

    for (gint x = 0; x < picture->width; x++) {
      const gint step = amount ? look_up (amount, picture, x, y) : FULL_AMOUNT;

      pixels[y * picture->width + x] = tint_pixel (row + 3 * x,
          tints[look_up (map, picture, x, y)],
          0.35 + 0.65 * MIN (step, FULL_AMOUNT) / FULL_AMOUNT);
    }
  }

  const gdouble shown = picture->width * av_q2d (picture->sample_aspect_ratio);
  const gdouble scale = MIN (area.width / shown, area.height / picture->height);
  cairo_surface_t *surface = cairo_image_surface_create_for_data (
      (guchar *) pixels, CAIRO_FORMAT_RGB24, picture->width, picture->height,
      4 * picture->width);

  cairo_save (cr);
  cairo_translate (cr, area.x + (area.width - scale * shown) / 2,
      area.y + (area.height - scale * picture->height) / 2);
  cairo_scale (cr, scale * shown / picture->width, scale);
  cairo_set_source_surface (cr, surface, 0, 0);
  cairo_pattern_set_extend (cairo_get_source (cr), CAIRO_EXTEND_PAD);
  cairo_rectangle (cr, 0, 0, picture->width, picture->height);
  cairo_fill (cr);
  cairo_restore (cr);
  cairo_surface_destroy (surface);
}

void
vloop_draw_map (cairo_t *cr, VloopArea area, GstSample *picture, GstSample *map,
    GstSample *amount, const guint32 tints[256])
{
  g_autoptr (AVFrame) rgb = make_rgb (picture);
  GstVideoFrame frames[2];
  guint n_mapped = rgb != NULL && map_sample (&frames[0], map);

  if (n_mapped == 1 && amount != NULL)
    n_mapped += map_sample (&frames[1], amount);
  if (n_mapped > 0)
    paint (cr, area, rgb, &frames[0], n_mapped > 1 ? &frames[1] : NULL, tints);
  while (n_mapped > 0)
    gst_video_frame_unmap (&frames[--n_mapped]);
}
