/* Mixing two frames in the format in which they go out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "dissolve.h"

static inline guint
mix (guint a, guint b, guint weight)
{
  return (a * (GST_VLOOP_DISSOLVE_ONE - weight) + b * weight +
             GST_VLOOP_DISSOLVE_ONE / 2) /
      GST_VLOOP_DISSOLVE_ONE;
}

static void
mix_bytes (guint8 *restrict dest, const guint8 *a, const guint8 *b, gsize size,
    guint8 weight)
{
  for (gsize i = 0; i < size; i++)
    dest[i] = mix (a[i], b[i], weight);
}

/* The samples lie @shift bits up in their words. */
static void
mix_words (guint8 *restrict dest, const guint8 *a, const guint8 *b, gsize size,
    guint weight, guint shift)
{
  for (gsize i = 0; i + 2 <= size; i += 2) {
    const guint word = mix (GST_READ_UINT16_LE (a + i) >> shift,
                           GST_READ_UINT16_LE (b + i) >> shift, weight)
        << shift;

    GST_WRITE_UINT16_LE (dest + i, word);
  }
}

static void
mix_v210 (guint8 *restrict dest, const guint8 *a, const guint8 *b, gsize size,
    guint weight)
{
  for (gsize i = 0; i + 4 <= size; i += 4) {
    const guint32 from = GST_READ_UINT32_LE (a + i);
    const guint32 to = GST_READ_UINT32_LE (b + i);
    guint32 word = 0;

    for (guint shift = 0; shift < 30; shift += 10)
      word |= mix (from >> shift & 1023, to >> shift & 1023, weight) << shift;
    GST_WRITE_UINT32_LE (dest + i, word);
  }
}

static void
mix_row (const GstVideoFormatInfo *format, guint8 *dest, const guint8 *a,
    const guint8 *b, gsize size, guint weight)
{
  if (format->format == GST_VIDEO_FORMAT_v210)
    mix_v210 (dest, a, b, size, weight);
  else if (format->bits > 8)
    mix_words (dest, a, b, size, weight, format->shift[0]);
  else
    mix_bytes (dest, a, b, size, weight);
}

void
gst_vloop_dissolve (const GstVideoInfo *dest_info, guint8 *dest,
    const GstVideoInfo *info, const guint8 *a, const guint8 *b, guint weight)
{
  g_return_if_fail (weight < GST_VLOOP_DISSOLVE_ONE);

  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES (info); p++) {
    gint components[GST_VIDEO_MAX_COMPONENTS];

    gst_video_format_info_component (info->finfo, p, components);

    const gsize height = GST_VIDEO_INFO_COMP_HEIGHT (info, components[0]);
    for (gsize y = 0; y < height; y++) {
      const gsize at = info->offset[p] + y * info->stride[p];

      mix_row (info->finfo,
          dest + dest_info->offset[p] + y * dest_info->stride[p], a + at,
          b + at, info->stride[p], weight);
    }
  }
}
