/* The small copy of a clip that all analysis reads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "proxy.h"

#include <string.h>

#include "clip-private.h"

GstVloopProxy *
gst_vloop_proxy_new (const GstVideoInfo *info)
{
  GstVloopProxy *self = g_new0 (GstVloopProxy, 1);

  while (
      MAX (info->width, info->height) > GST_VLOOP_PROXY_MAX_SIDE << self->shift)
    self->shift++;
  self->width = GST_ROUND_UP_N (
      GST_VIDEO_SUB_SCALE (self->shift, info->width), GST_VLOOP_PROXY_ALIGN);
  self->height = GST_ROUND_UP_N (
      GST_VIDEO_SUB_SCALE (self->shift, info->height), GST_VLOOP_PROXY_ALIGN);
  self->frame_size = self->width * self->height * 3 / 2;

  self->kernels = gst_vloop_kernels_get ();
  self->arena = gst_vloop_arena_new (self->frame_size);
  self->frames = g_array_new (FALSE, FALSE, sizeof (GstVloopBlock));
  g_array_set_clear_func (self->frames, (GDestroyNotify) gst_vloop_block_clear);
  return self;
}

void
gst_vloop_proxy_free (GstVloopProxy *self)
{
  g_array_unref (self->frames);
  gst_vloop_arena_unref (self->arena);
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

/* Box-filters one component into rows of @dest, @dest_step bytes apart. Sums
 * of up to 16 by 16 samples fit 16 bits. */
static void
shrink_component (const GstVloopProxy *self, const GstVideoFrame *frame,
    gint component, guint8 *dest, gint dest_step)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  const gint halved = component > 0;
  const gint shift_x = self->shift + halved - format->w_sub[component];
  const gint shift_y = self->shift + halved - format->h_sub[component];
  const gint width = GST_VIDEO_FRAME_COMP_WIDTH (frame, component);
  const gint height = GST_VIDEO_FRAME_COMP_HEIGHT (frame, component);
  const gint step = GST_VIDEO_FRAME_COMP_PSTRIDE (frame, component);
  const gint stride = GST_VIDEO_FRAME_COMP_STRIDE (frame, component);
  const guint8 *src = GST_VIDEO_FRAME_COMP_DATA (frame, component);
  const gint dest_width = self->width >> halved;
  const gint n_bytes = (width - 1) * step + 1;
  const gint shift = shift_x + shift_y;
  guint16 rows[2][GST_VLOOP_MAX_SIDE];

  for (gint y = 0; y < self->height >> halved; y++) {
    guint16 *sums = rows[0];
    gint sums_step = step;

    memset (sums, 0, n_bytes * sizeof *sums);
    for (gint row = y << shift_y; row < (y + 1) << shift_y; row++)
      self->kernels->add_row (
          sums, src + (gssize) MIN (row, height - 1) * stride, n_bytes);
    for (gint x = width; x < dest_width << shift_x; x++)
      sums[x * step] = sums[n_bytes - 1];

    for (gint left = shift_x - 1; left >= 0; left--) {
      guint16 *other = rows[sums == rows[0]];

      if (sums_step == 1)
        halve (other, sums, 1, dest_width << left);
      else
        halve (other, sums, 2, dest_width << left);
      sums = other;
      sums_step = 1;
    }

    guint8 *out = dest + y * self->width;
    const guint16 half = (1 << shift) >> 1;
    for (gint x = 0; x < dest_width; x++)
      out[x * dest_step] = (guint16) (sums[x * sums_step] + half) >> shift;
  }
}

gboolean
gst_vloop_proxy_append (
    GstVloopProxy *self, const GstVideoFrame *frame, GError **error)
{
  GstVloopBlock block;

  if (!gst_vloop_arena_alloc (self->arena, &block, error))
    return FALSE;

  guint8 *chroma = block.data + self->width * self->height;
  shrink_component (self, frame, GST_VIDEO_COMP_Y, block.data, 1);
  shrink_component (self, frame, GST_VIDEO_COMP_U, chroma, 2);
  shrink_component (self, frame, GST_VIDEO_COMP_V, chroma + 1, 2);
  g_array_append_val (self->frames, block);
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
