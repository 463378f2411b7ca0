/* The small copy of a clip that all analysis reads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "proxy.h"

#include <string.h>

GstVloopProxy *
gst_vloop_proxy_new_within (const GstVideoInfo *info, gint max_side)
{
  GstVloopProxy *self = g_new0 (GstVloopProxy, 1);

  while (MAX (info->width, info->height) > max_side << self->shift)
    self->shift++;
  self->inner_width = GST_VIDEO_SUB_SCALE (self->shift, info->width);
  self->inner_height = GST_VIDEO_SUB_SCALE (self->shift, info->height);
  self->width = GST_ROUND_UP_N (self->inner_width, GST_VLOOP_PROXY_ALIGN);
  self->height = GST_ROUND_UP_N (self->inner_height, GST_VLOOP_PROXY_ALIGN);
  self->frame_size = self->width * self->height * 3 / 2;

  self->kernels = gst_vloop_kernels_get ();
  self->frames = gst_vloop_frame_store_new_for_proxy (self->frame_size);
  return self;
}

GstVloopProxy *
gst_vloop_proxy_new (const GstVideoInfo *info)
{
  return gst_vloop_proxy_new_within (info, GST_VLOOP_PROXY_MAX_SIDE);
}

GstVloopProxy *
gst_vloop_proxy_share (const GstVloopProxy *proxy)
{
  GstVloopProxy *self = g_memdup2 (proxy, sizeof *proxy);

  self->frames = gst_vloop_frame_store_copy (proxy->frames);
  return self;
}

void
gst_vloop_proxy_free (GstVloopProxy *self)
{
  gst_vloop_frame_store_free (self->frames);
  g_free (self);
}

/* Adds neighbours in pairs. Called with a constant @step, which lets the
 * compiler vectorise it. */
static inline void
halve (guint16 *restrict dest, const guint16 *restrict src, gint step, gint n)
{
  for (gint x = 0; x < n; x++)
    dest[x] = src[2 * x * step] + src[(2 * x + 1) * step];
}

static void
add_deep_row (
    guint16 *restrict sum, const guint16 *restrict src, gint shift, gint n)
{
  for (gint x = 0; x < n; x++)
    sum[x] += src[x] >> shift;
}

/* Box-filters @from into @to. Sums of up to 256 samples fit 16 bits; of a
 * larger box, every fourth row is taken. */
static void
shrink_component (const GstVloopProxy *self, const GstVloopComponent *from,
    const GstVloopComponent *to)
{
  const gint shift_x = to->shift_x - from->shift_x;
  const gint shift_y = to->shift_y - from->shift_y;
  const gint skip = shift_x + shift_y > 8 ? 2 : 0;
  const gint shift = shift_x + shift_y - skip;
  const gint step = from->step, n_samples = (from->width - 1) * step + 1;
  const gint width = to->width, dest_step = to->step;
  guint16 rows[2][GST_VLOOP_MAX_SIDE];

  for (gint y = 0; y < to->height; y++) {
    guint16 *sums = rows[0];
    gint sums_step = step;

    memset (sums, 0, n_samples * sizeof *sums);
    for (gint row = y << shift_y; row < (y + 1) << shift_y; row += 1 << skip) {
      const guint8 *src = gst_vloop_component_get_row (
          from, MIN (row, from->height - 1));

      if (from->depth > 8)
        add_deep_row (sums, (const guint16 *) src, from->depth - 8, n_samples);
      else
        self->kernels->add_row (sums, src, n_samples);
    }
    for (gint x = from->width; x < width << shift_x; x++)
      sums[x * step] = sums[n_samples - 1];

    for (gint left = shift_x - 1; left >= 0; left--) {
      guint16 *other = rows[sums == rows[0]];

      if (sums_step == 1)
        halve (other, sums, 1, width << left);
      else
        halve (other, sums, 2, width << left);
      sums = other;
      sums_step = 1;
    }

    guint8 *out = gst_vloop_component_get_row (to, y);
    const guint16 half = (1 << shift) >> 1;
    for (gint x = 0; x < width; x++)
      out[x * dest_step] = (guint16) (sums[x * sums_step] + half) >> shift;
  }
}

/* To full-range BT.601, which the compositor undoes for its corrections. */
static void
shrink_rgb (const GstVloopProxy *self, const GstVloopPicture *from,
    const GstVloopPicture *to)
{
  const gint width = self->width, size = width * self->height;
  g_autofree guint8 *rgb = g_new0 (guint8, 3 * size);
  const guint8 *red = rgb, *green = red + size, *blue = green + size;
  guint8 *luma = to->components[0].data, *chroma = to->components[1].data;

  for (gint c = 0; c < 3; c++) {
    GstVloopComponent plane = to->components[0];

    plane.data = rgb + c * size;
    shrink_component (self, &from->components[c], &plane);
  }
  for (gint i = 0; i < size; i++)
    luma[i] = (77 * red[i] + 150 * green[i] + 29 * blue[i] + 128) >> 8;

#define QUAD(p) ((p)[i] + (p)[i + 1] + (p)[i + width] + (p)[i + width + 1])
  for (gint y = 0; y < self->height; y += 2) {
    for (gint i = y * width; i < (y + 1) * width; i += 2) {
      *chroma++ = 128 + (QUAD (blue) - QUAD (luma)) * 143 / 1024;
      *chroma++ = 128 + (QUAD (red) - QUAD (luma)) * 181 / 1024;
    }
  }
#undef QUAD
}

GstVloopPicture
gst_vloop_proxy_wrap (const GstVloopProxy *self, guint8 *data)
{
  const gint width = self->width, height = self->height, shift = self->shift;
  GstVloopPicture picture = { .n_components = 3,
    .components = { { data, width, height, width, 1, 8, shift, shift } } };

  for (gint c = 1; c < 3; c++)
    picture.components[c] = (GstVloopComponent){ data + width * height + c - 1,
      width / 2, height / 2, width, 2, 8, shift + 1, shift + 1 };
  return picture;
}

void
gst_vloop_proxy_shrink (
    const GstVloopProxy *self, const GstVloopPicture *picture, guint8 *data)
{
  const GstVloopPicture small = gst_vloop_proxy_wrap (self, data);

  if (picture->is_rgb) {
    shrink_rgb (self, picture, &small);
    return;
  }
  for (gint c = 0; c < MIN (picture->n_components, 3); c++)
    shrink_component (self, &picture->components[c], &small.components[c]);
  if (picture->n_components == 1)
    memset (small.components[1].data, 128, self->frame_size / 3);
}

gboolean
gst_vloop_proxy_set (GstVloopProxy *self, guint t,
    const GstVloopPicture *picture, GError **error)
{
  g_autoptr (GstVloopFrame)
      frame = gst_vloop_frame_store_alloc (self->frames, error);

  if (frame == NULL)
    return FALSE;
  gst_vloop_proxy_shrink (self, picture, frame->data);
  gst_vloop_frame_store_set (self->frames, t, frame);
  return TRUE;
}

guint64
gst_vloop_proxy_get_fingerprint (const GstVloopProxy *self)
{
  guint64 hash = (guint64) self->width << 32 | self->height;

  for (gint t = 0; t < gst_vloop_proxy_get_n_frames (self); t++) {
    const guint8 *pixels = gst_vloop_proxy_get_row (self, t, 0);

    for (gsize i = 0; i < self->frame_size; i += sizeof (guint64)) {
      guint64 word;

      memcpy (&word, pixels + i, sizeof word);
      hash = (hash ^ GUINT64_FROM_LE (word)) *
          G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);
      hash ^= hash >> 32;
    }
  }
  return hash;
}

gint
gst_vloop_proxy_get_contrast (
    const GstVloopProxy *self, gint t, gint left, gint top, gint side)
{
  gint low = G_MAXUINT8, high = 0;

  for (gint y = MAX (top, 0); y < MIN (top + side, self->height); y++) {
    const guint8 *row = gst_vloop_proxy_get_row (self, t, y);

    for (gint x = MAX (left, 0); x < MIN (left + side, self->width); x++) {
      low = MIN (low, row[x]);
      high = MAX (high, row[x]);
    }
  }
  return high - low;
}
