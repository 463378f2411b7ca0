/* The part of a frame that is to be kept.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "crop.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <math.h>

#define DIGITS "0123456789"
#define MAX_NUMBER 1000000

/* Reads a number that is followed by @end, and moves @text past both. */
static gboolean
read_number (
    const gchar **text, const gchar *characters, gchar end, gdouble *number)
{
  const gsize length = strspn (*text, characters);
  /* On its own, or "0x10" would be hexadecimal. */
  g_autofree gchar *digits = g_strndup (*text, length);
  gchar *rest;

  *number = g_ascii_strtod (digits, &rest);
  if (length == 0 || *rest != '\0' || (*text)[length] != end)
    return FALSE;
  *text += length + 1;
  return *number <= MAX_NUMBER;
}

static gboolean
parse_box (GstVloopCrop *self, const gchar *text)
{
  gdouble n[4];

  for (guint i = 0; i < G_N_ELEMENTS (n); i++) {
    if (!read_number (&text, DIGITS, "x++"[i], &n[i]))
      return FALSE;
  }
  self->kind = GST_VLOOP_CROP_BOX;
  self->box = (GstVideoRectangle){ n[2], n[3], n[0], n[1] };
  return self->box.w > 0 && self->box.h > 0;
}

static gboolean
parse_shape (GstVloopCrop *self, const gchar *text)
{
  const gboolean is_placed = strchr (text, '@') != NULL;
  gdouble width, height;

  if (!read_number (&text, DIGITS ".", ':', &width) ||
      !read_number (&text, DIGITS ".", is_placed ? '@' : '\0', &height) ||
      MIN (width, height) * MAX_NUMBER < 1)
    return FALSE;
  self->kind = is_placed ? GST_VLOOP_CROP_PLACED_SHAPE : GST_VLOOP_CROP_SHAPE;
  self->ratio = width / height;
  return !is_placed ||
      (read_number (&text, DIGITS ".", ',', &self->x) &&
          read_number (&text, DIGITS ".", '\0', &self->y) &&
          MAX (self->x, self->y) <= 1);
}

gboolean
gst_vloop_crop_parse (GstVloopCrop *self, const gchar *text, GError **error)
{
  *self = (GstVloopCrop){ .x = 0.5, .y = 0.5 };
  if (text == NULL || g_str_equal (text, "none") || parse_box (self, text) ||
      parse_shape (self, text))
    return TRUE;

  g_autofree gchar *shown = g_utf8_make_valid (text, -1);
  self->kind = GST_VLOOP_CROP_NONE;
  return gst_vloop_fail (error, GST_VLOOP_ERROR_CROP,
      _ ("The crop \"%s\" should be a shape such as 9:16, a shape and its "
         "centre from 0 to 1 such as 9:16@0.3,0.5, or a box such as "
         "640x360+100+50."),
      shown);
}

gboolean
gst_vloop_crop_check (
    const GstVloopCrop *self, gint width, gint height, GError **error)
{
  const GstVideoRectangle *box = &self->box;

  return self->kind != GST_VLOOP_CROP_BOX ||
      (box->x + box->w <= width && box->y + box->h <= height) ||
      gst_vloop_fail (error, GST_VLOOP_ERROR_CROP,
          _ ("The crop %dx%d+%d+%d reaches outside the upright frame, which is "
             "%dx%d."),
          box->w, box->h, box->x, box->y, width, height);
}

/* The nearest even length that @side holds, if it holds any. */
static gint
fit_even (gdouble length, gint side)
{
  return side < 2 ? side : CLAMP (2 * round (length / 2), 2, side & ~1);
}

/* The even place that is nearest to centring @length on @centre. */
static gint
place_even (gdouble centre, gint length, gint side)
{
  const gint place = 2 * lround ((centre - length / 2.0) / 2);

  return CLAMP (place, 0, (side - length) & ~1);
}

static GstVideoRectangle
fit_shape (const GstVloopCrop *self, const GstVideoInfo *layout)
{
  const gdouble ratio = layout->par_n > 0
      ? self->ratio * layout->par_d / layout->par_n
      : self->ratio;
  GstVideoRectangle box = { .w = fit_even (layout->width, layout->width),
    .h = fit_even (layout->height, layout->height) };

  if (box.w > box.h * ratio)
    box.w = fit_even (box.h * ratio, layout->width);
  else
    box.h = fit_even (box.w / ratio, layout->height);
  box.x = place_even (self->x * layout->width, box.w, layout->width);
  box.y = place_even (self->y * layout->height, box.h, layout->height);
  return box;
}

/* Takes @place and @length from a side of @from pixels to one of @to. */
static void
scale_span (gint *place, gint *length, gint from, gint to)
{
  const gdouble scale = (gdouble) to / from;
  const gdouble centre = (*place + *length / 2.0) * scale;

  if (from == to)
    return;
  *length = fit_even (*length * scale, to);
  *place = place_even (centre, *length, to);
}

GstVideoRectangle
gst_vloop_crop_find_box (const GstVloopCrop *self, const GstVideoInfo *layout,
    gint width, gint height)
{
  GstVideoRectangle box = self->box;

  if (self->kind != GST_VLOOP_CROP_BOX)
    return fit_shape (self, layout);

  scale_span (&box.x, &box.w, width, layout->width);
  scale_span (&box.y, &box.h, height, layout->height);
  box.x = GST_ROUND_DOWN_N (box.x, 1 << layout->finfo->w_sub[1]);
  box.y = GST_ROUND_DOWN_N (box.y, 1 << layout->finfo->h_sub[1]);
  return box;
}

void
gst_vloop_picture_crop (
    const GstVloopPicture *to, const GstVloopPicture *from, gint x, gint y)
{
  for (gint c = 0; c < to->n_components; c++) {
    const GstVloopComponent *dest = &to->components[c];
    const GstVloopComponent *src = &from->components[c];
    const gsize sample_size = src->depth > 8 ? 2 : 1;
    const gsize skipped = (x >> src->shift_x) * src->step * sample_size;
    /* Of interleaved components, each also copies what lies between. */
    const gsize size = ((dest->width - 1) * dest->step + 1) * sample_size;

    for (gint row = 0; row < dest->height; row++)
      memcpy (gst_vloop_component_get_row (dest, row),
          gst_vloop_component_get_row (src, (y >> src->shift_y) + row) +
              skipped,
          size);
  }
}
