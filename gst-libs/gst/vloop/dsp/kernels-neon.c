/* The inner loops in arm64's NEON. What is left of a row goes to the C twin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <arm_neon.h>

#include "flow-kernels.h"

static void
add_row (guint16 *sum, const guint8 *src, gint n)
{
  gssize x = 0;

  for (; x < (n & ~15); x += 16) {
    const uint8x16_t bytes = vld1q_u8 (src + x);
    uint16x8x2_t sums = vld1q_u16_x2 (sum + x);

    sums.val[0] = vaddw_u8 (sums.val[0], vget_low_u8 (bytes));
    sums.val[1] = vaddw_high_u8 (sums.val[1], bytes);
    vst1q_u16_x2 (sum + x, sums);
  }
  if (x < n)
    gst_vloop_kernels_c.add_row (sum + x, src + x, n - x);
}

static inline uint8x16_t
distance (const guint8 *a, const guint8 *b)
{
  return vabdq_u8 (vld1q_u8 (a), vld1q_u8 (b));
}

static inline uint16x8x2_t
square (uint8x16_t bytes)
{
  return (uint16x8x2_t){ { vmull_u8 (vget_low_u8 (bytes), vget_low_u8 (bytes)),
      vmull_high_u8 (bytes, bytes) } };
}

static inline void
add_words (guint32 *sum, uint16x8_t words)
{
  const uint32x4_t low = vld1q_u32 (sum), high = vld1q_u32 (sum + 4);

  vst1q_u32 (sum, vaddw_u16 (low, vget_low_u16 (words)));
  vst1q_u32 (sum + 4, vaddw_high_u16 (high, words));
}

static void
add_ssd (guint32 *sum, const guint8 *a, const guint8 *b, gint n)
{
  gssize x = 0;

  for (; x < (n & ~15); x += 16) {
    const uint16x8x2_t squares = square (distance (a + x, b + x));

    add_words (sum + x, squares.val[0]);
    add_words (sum + x + 8, squares.val[1]);
  }
  if (x < n)
    gst_vloop_kernels_c.add_ssd (sum + x, a + x, b + x, n - x);
}

static void
sum_ssd (guint32 *sum, const guint8 *a, const guint8 *b, gint n)
{
  uint32x4_t low = vdupq_n_u32 (0), high = low;
  gssize x = 0;

  for (; x < (n & ~15); x += 16) {
    const uint16x8x2_t squares = square (distance (a + x, b + x));

    low = vpadalq_u16 (low, squares.val[0]);
    high = vpadalq_u16 (high, squares.val[1]);
  }
  *sum = 0;
  if (x < n)
    gst_vloop_kernels_c.sum_ssd (sum, a + x, b + x, n - x);
  *sum += vaddvq_u32 (low + high);
}

static inline void
raise_to (guint8 *most, uint8x16_t value)
{
  vst1q_u8 (most, vmaxq_u8 (vld1q_u8 (most), value));
}

static void
max_difference (guint8 *most, const guint8 *a, const guint8 *b, gint n)
{
  gssize x = 0;

  for (; x < (n & ~15); x += 16)
    raise_to (most + x, distance (a + x, b + x));
  if (x < n)
    gst_vloop_kernels_c.max_difference (most + x, a + x, b + x, n - x);
}

static void
track_range (guint8 *low, guint8 *high, guint8 *rise, guint8 *fall,
    const guint8 *src, gint n)
{
  gssize x = 0;

  for (; x < (n & ~15); x += 16) {
    const uint8x16_t value = vld1q_u8 (src + x);
    const uint8x16_t lowest = vminq_u8 (vld1q_u8 (low + x), value);
    const uint8x16_t highest = vmaxq_u8 (vld1q_u8 (high + x), value);

    vst1q_u8 (low + x, lowest);
    vst1q_u8 (high + x, highest);
    raise_to (rise + x, value - lowest);
    raise_to (fall + x, highest - value);
  }
  if (x < n)
    gst_vloop_kernels_c.track_range (
        low + x, high + x, rise + x, fall + x, src + x, n - x);
}

/* ((a * b) >> 16) * 2 */
static inline int16x8_t
multiply_high (int16x8_t a, int16x8_t b)
{
  return vqdmulhq_s16 (a, b) & vdupq_n_s16 (~1);
}

static inline int16x8_t
between (const gint16 *top, const gint16 *bottom, gint at)
{
  const int16x8_t from = vld1q_s16 (top);

  return from + multiply_high (vld1q_s16 (bottom) - from, vdupq_n_s16 (at));
}

static void
ramp (gint16 *mix, const gint16 *top, const gint16 *bottom, gint at, gint n)
{
  gssize x = 0;

  for (; x < (n & ~7); x += 8)
    vst1q_s16 (mix + x, between (top + x, bottom + x, at));
  if (x < n)
    gst_vloop_kernels_c.ramp (mix + x, top + x, bottom + x, at, n - x);
}

static void
add_layer (gint16 *mix, const guint8 *src, const gint16 *top,
    const gint16 *bottom, gint at, gint n)
{
  gssize x = 0;

  for (; x < (n & ~7); x += 8) {
    const int16x8_t layer = multiply_high (
        vreinterpretq_s16_u16 (vshll_n_u8 (vld1_u8 (src + x), 7)),
        between (top + x, bottom + x, at));

    vst1q_s16 (mix + x, vld1q_s16 (mix + x) + layer);
  }
  if (x < n)
    gst_vloop_kernels_c.add_layer (
        mix + x, src + x, top + x, bottom + x, at, n - x);
}

static void
pack (guint8 *dest, const gint16 *mix, gint n)
{
  gssize x = 0;

  for (; x < (n & ~15); x += 16) {
    const int16x8x2_t words = vld1q_s16_x2 (mix + x);
    const uint8x8_t low = vqrshrun_n_s16 (words.val[0], GST_VLOOP_MIX_BITS);

    vst1q_u8 (
        dest + x, vqrshrun_high_n_s16 (low, words.val[1], GST_VLOOP_MIX_BITS));
  }
  if (x < n)
    gst_vloop_kernels_c.pack (dest + x, mix + x, n - x);
}

const GstVloopKernels gst_vloop_kernels_neon = {
  .name = "neon",
  .add_row = add_row,
  .add_ssd = add_ssd,
  .sum_ssd = sum_ssd,
  .max_difference = max_difference,
  .track_range = track_range,
  .ramp = ramp,
  .add_layer = add_layer,
  .pack = pack,
  .resample = gst_vloop_resample_neon,
  .flow = &gst_vloop_flow_kernels_neon,
};
