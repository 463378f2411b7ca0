/* A grey picture that says something about each part of a clip.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "mask.h"

#include <string.h>

GstVloopMask *
gst_vloop_mask_new (gint width, gint height)
{
  g_return_val_if_fail (width > 0 && height > 0, NULL);

  guint8 *data = g_try_malloc0_n (width, height);
  if (data == NULL)
    return NULL;

  GstVloopMask *self = g_atomic_rc_box_new (GstVloopMask);
  *self = (GstVloopMask){ width, height, data };
  return self;
}

static void
mask_clear (gpointer data)
{
  g_free (((GstVloopMask *) data)->data);
}

void
gst_vloop_mask_unref (GstVloopMask *self)
{
  g_atomic_rc_box_release_full (self, mask_clear);
}

/* A cell along one axis, in units that make a mask pixel @unit long and the
 * cell's ends whole numbers. */
typedef struct
{
  gint64 begin, end, unit;
} Span;

static Span
get_span (gint cell, gint cell_shift, gint clip_size, gint mask_size)
{
  const gint64 index = MIN (cell, (clip_size - 1) >> cell_shift);

  return (Span){ (index << cell_shift) * mask_size,
    MIN ((index + 1) << cell_shift, clip_size) * mask_size, clip_size };
}

static guint64
get_overlap (const Span *span, gint64 pixel)
{
  return MIN (span->end, (pixel + 1) * span->unit) -
      MAX (span->begin, pixel * span->unit);
}

static guint8
get_mean (const GstVloopMask *self, const Span *across, const Span *down)
{
  const guint64 area = (across->end - across->begin) *
      (down->end - down->begin);
  const gint64 left = across->begin / across->unit;
  guint64 sum = area / 2;

  for (gint64 y = down->begin / down->unit; y * down->unit < down->end; y++) {
    const guint8 *row = self->data + y * self->width;
    guint64 row_sum = 0;

    for (gint64 x = left; x * across->unit < across->end; x++)
      row_sum += row[x] * get_overlap (across, x);
    sum += row_sum * get_overlap (down, y);
  }
  return sum / area;
}

void
gst_vloop_mask_shrink (const GstVloopMask *self, gint clip_width,
    gint clip_height, gint cell_shift, gint grid_width, gint grid_height,
    guint8 *means)
{
  for (gint y = 0; y < grid_height; y++) {
    const Span down = get_span (y, cell_shift, clip_height, self->height);

    for (gint x = 0; x < grid_width; x++) {
      const Span across = get_span (x, cell_shift, clip_width, self->width);

      *means++ = get_mean (self, &across, &down);
    }
  }
}

GstVloopMask *
gst_vloop_mask_crop (
    const GstVloopMask *mask, gint width, gint height, const GstVloopBox *box)
{
  GstVloopMask *self = gst_vloop_mask_new (
      box->right - box->left, box->bottom - box->top);

  for (gint y = 0; self != NULL && y < self->height; y++) {
    const Span down = get_span (box->top + y, 0, height, mask->height);

    for (gint x = 0; x < self->width; x++) {
      const Span across = get_span (box->left + x, 0, width, mask->width);

      self->data[(gsize) y * self->width + x] = get_mean (mask, &across, &down);
    }
  }
  return self;
}

void
gst_vloop_mask_harden (GstVloopMask *self, guint8 level)
{
  for (gsize i = 0; i < (gsize) self->width * self->height; i++)
    self->data[i] = self->data[i] < level ? 0 : G_MAXUINT8;
}

void
gst_vloop_mask_invert (GstVloopMask *self)
{
  for (gsize i = 0; i < (gsize) self->width * self->height; i++)
    self->data[i] = G_MAXUINT8 - self->data[i];
}

/* A box filter over @n values that lie @step apart; the ends are repeated. */
static void
blur_line (guint8 *values, gsize step, gint n, gint radius, guint8 *copy)
{
  gint sum = radius;

  for (gint i = 0; i < n; i++)
    copy[i] = values[i * step];
  for (gint i = -radius; i <= radius; i++)
    sum += copy[CLAMP (i, 0, n - 1)];
  for (gint i = 0; i < n; i++) {
    values[i * step] = sum / (2 * radius + 1);
    sum += copy[MIN (i + radius + 1, n - 1)] - copy[MAX (i - radius, 0)];
  }
}

static void
blur (GstVloopMask *self, gint radius)
{
  const gsize width = self->width;
  g_autofree guint8 *copy = g_new0 (guint8, MAX (self->width, self->height));

  for (gint y = 0; y < self->height; y++)
    blur_line (self->data + y * width, 1, self->width, radius, copy);
  for (gint x = 0; x < self->width; x++)
    blur_line (self->data + x, width, self->height, radius, copy);
}

GstVloopMask *
gst_vloop_mask_fit (
    const GstVloopMask *mask, gint width, gint height, guint feather)
{
  GstVloopMask *self = gst_vloop_mask_new (width, height);
  const gint reach = MIN (feather, GST_VLOOP_MAX_FEATHER) / 2;

  if (self == NULL)
    return NULL;
  if (mask->width == width && mask->height == height)
    memcpy (self->data, mask->data, (gsize) width * height);
  else
    gst_vloop_mask_shrink (mask, width, height, 0, width, height, self->data);

  if (feather == 0) {
    gst_vloop_mask_harden (self, GST_VLOOP_MASK_MID_GREY);
  } else {
    /* Two boxes, since the corners of a straight ramp would show. */
    blur (self, reach / 2);
    blur (self, reach - reach / 2);
  }
  return self;
}
