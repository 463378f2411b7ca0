/* The inner loops in plain C, which define the right answers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "kernels.h"

static void
add_row (guint16 *sum, const guint8 *src, gint n)
{
  for (gint x = 0; x < n; x++)
    sum[x] += src[x];
}

static void
add_ssd (guint32 *sum, const guint8 *a, const guint8 *b, gint n)
{
  for (gint x = 0; x < n; x++)
    sum[x] += (a[x] - b[x]) * (a[x] - b[x]);
}

static void
max_difference (guint8 *most, const guint8 *a, const guint8 *b, gint n)
{
  for (gint x = 0; x < n; x++)
    most[x] = MAX (most[x], ABS (a[x] - b[x]));
}

static void
track_range (guint8 *low, guint8 *high, guint8 *rise, guint8 *fall,
    const guint8 *src, gint n)
{
  for (gint x = 0; x < n; x++) {
    low[x] = MIN (low[x], src[x]);
    high[x] = MAX (high[x], src[x]);
    rise[x] = MAX (rise[x], src[x] - low[x]);
    fall[x] = MAX (fall[x], high[x] - src[x]);
  }
}

/* The lowest bit is given up, so that one 16-bit multiply-high does it. */
static inline gint
between (gint top, gint bottom, gint at)
{
  return top + (((bottom - top) * at) >> 16) * 2;
}

static void
ramp (gint16 *mix, const gint16 *top, const gint16 *bottom, gint at, gint n)
{
  for (gint x = 0; x < n; x++)
    mix[x] = between (top[x], bottom[x], at);
}

static void
add_layer (gint16 *mix, const guint8 *src, const gint16 *top,
    const gint16 *bottom, gint at, gint n)
{
  for (gint x = 0; x < n; x++)
    mix[x] += (((src[x] << 7) * between (top[x], bottom[x], at)) >> 16) * 2;
}

static void
pack (guint8 *dest, const gint16 *mix, gint n)
{
  for (gint x = 0; x < n; x++)
    dest[x] = CLAMP (
        (mix[x] + GST_VLOOP_MIX_HALF) >> GST_VLOOP_MIX_BITS, 0, 255);
}

const GstVloopKernels gst_vloop_kernels_c = {
  .name = "c",
  .add_row = add_row,
  .add_ssd = add_ssd,
  .max_difference = max_difference,
  .track_range = track_range,
  .ramp = ramp,
  .add_layer = add_layer,
  .pack = pack,
};
