/* The inner loops in plain C, which define the right answers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "flow-kernels.h"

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
sum_ssd (guint32 *sum, const guint8 *a, const guint8 *b, gint n)
{
  guint32 total = 0;

  for (gint x = 0; x < n; x++)
    total += (a[x] - b[x]) * (a[x] - b[x]);
  *sum = total;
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

/* Rounded such that each also has its centre of mass in the right place. */
const gint8 gst_vloop_cubic_weights[16][4] = { { 0, 64, 0, 0 },
  { -2, 64, 2, 0 }, { -3, 62, 5, 0 }, { -4, 59, 10, -1 }, { -5, 56, 15, -2 },
  { -5, 52, 19, -2 }, { -5, 47, 25, -3 }, { -4, 41, 30, -3 },
  { -4, 36, 36, -4 }, { -3, 30, 41, -4 }, { -3, 25, 47, -5 },
  { -2, 19, 52, -5 }, { -2, 15, 56, -5 }, { -1, 10, 59, -4 }, { 0, 5, 62, -3 },
  { 0, 2, 64, -2 } };

void
gst_vloop_resample_c (guint8 *dest, const GstVloopComponent *src,
    const gint32 *xs, const gint32 *ys, gint n)
{
  const gboolean is_deep = src->depth > 8;

  for (gint i = 0; i < n; i++) {
    const gint x = (xs[i] + (1 << 11)) >> 12, y = (ys[i] + (1 << 11)) >> 12;
    const gint8 *across = gst_vloop_cubic_weights[x & 15];
    const gint8 *down = gst_vloop_cubic_weights[y & 15];
    gint columns[4], sum = 1 << 11;

    for (gint k = 0; k < 4; k++)
      columns[k] = CLAMP ((x >> 4) + k - 1, 0, src->width - 1) * src->step;
    for (gint j = 0; j < 4; j++) {
      const guint8 *row = gst_vloop_component_get_row (
          src, CLAMP ((y >> 4) + j - 1, 0, src->height - 1));

      for (gint k = 0; k < 4; k++)
        sum += down[j] * across[k] *
            gst_vloop_sample_get (row, columns[k], is_deep);
    }
    gst_vloop_sample_set (dest, i * src->step, is_deep,
        CLAMP (sum >> 12, 0, (1 << src->depth) - 1));
  }
}

const GstVloopKernels gst_vloop_kernels_c = {
  .name = "c",
  .add_row = add_row,
  .add_ssd = add_ssd,
  .sum_ssd = sum_ssd,
  .max_difference = max_difference,
  .track_range = track_range,
  .ramp = ramp,
  .add_layer = add_layer,
  .pack = pack,
  .resample = gst_vloop_resample_c,
  .flow = &gst_vloop_flow_kernels_c,
};
