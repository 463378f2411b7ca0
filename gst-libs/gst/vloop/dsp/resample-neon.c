/* Bicubic sampling in arm64's NEON, of eight samples at a time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <arm_neon.h>

#include "kernels.h"

#define ALWAYS_INLINE inline __attribute__ ((always_inline))

/* So many bytes of a row can be looked up in at once. */
#define WINDOW 32

/* Eight places along one axis. */
typedef struct
{
  uint16x8_t first; /* Of the four taps; beyond any side if it is negative. */
  int16x8_t weights[4];
} Axis;

static ALWAYS_INLINE Axis
get_axis (const gint32 *places, int8x16x4_t weights)
{
  /* Rounds to a sixteenth, and moves to the first of the four taps. */
  const int32x4_t bias = vdupq_n_s32 ((1 << 11) - GST_VLOOP_PLACE_ONE);
  const uint16x8_t a = vreinterpretq_u16_s32 (vld1q_s32 (places) + bias);
  const uint16x8_t b = vreinterpretq_u16_s32 (vld1q_s32 (places + 4) + bias);
  const uint8x8_t sixteenths = vmovn_u16 (vuzp1q_u16 (a, b) >> 12);
  Axis axis = { .first = vuzp2q_u16 (a, b) };

  for (gint k = 0; k < 4; k++)
    axis.weights[k] = vmovl_s8 (vqtbl1_s8 (weights.val[k], sixteenths));
  return axis;
}

/* The taps of samples that begin @apart bytes into the window at @row. */
static ALWAYS_INLINE uint16x8x4_t
look_up (const guint8 *row, uint16x8_t apart, gint size, gboolean is_deep)
{
  const uint8x16x2_t window = vld1q_u8_x2 (row);
  /* An index outside the window gives zero. */
  const uint16x8_t order = is_deep ? apart * 0x0101 + 0x0100 : apart + 0x8000;
  uint16x8x4_t taps;

  for (gint k = 0; k < 4; k++)
    taps.val[k] = vreinterpretq_u16_u8 (vqtbl2q_u8 (
        window, vreinterpretq_u8_u16 (order) + vdupq_n_u8 (k * size)));
  return taps;
}

/* The four taps at @from. Those of NV12's chroma come with the other one's. */
static ALWAYS_INLINE uint16x4_t
load_taps (const guint8 *from, gint size)
{
  return size == 1
      ? vget_low_u16 (vmovl_u8 (vcreate_u8 (GST_READ_UINT32_LE (from))))
      : vreinterpret_u16_u8 (vld1_u8 (from));
}

/* The taps of samples that begin anywhere, @at bytes past @row. */
static ALWAYS_INLINE uint16x8x4_t
gather (const guint8 *row, const gssize *at, gint size, gboolean is_deep)
{
  uint16x8_t pairs[4];
  uint16x8x4_t taps;

  for (gint i = 0; i < 4; i++)
    pairs[i] = vcombine_u16 (load_taps (row + at[2 * i], size),
        load_taps (row + at[2 * i + 1], size));

  const uint16x8x2_t low = vuzpq_u16 (pairs[0], pairs[1]);
  const uint16x8x2_t high = vuzpq_u16 (pairs[2], pairs[3]);
  for (gint k = 0; k < 2; k++) {
    taps.val[k] = vuzp1q_u16 (low.val[k], high.val[k]);
    taps.val[k + 2] = vuzp2q_u16 (low.val[k], high.val[k]);
  }
  for (gint k = 0; k < 4 && size == 2 && !is_deep; k++)
    taps.val[k] &= 0xff;
  return taps;
}

static ALWAYS_INLINE void
add_products (int32x4_t *sums, int16x8_t a, int16x8_t b)
{
  sums[0] = vmlal_s16 (sums[0], vget_low_s16 (a), vget_low_s16 (b));
  sums[1] = vmlal_high_s16 (sums[1], a, b);
}

/* A row of bytes, once filtered, still fits 16 bits. */
static ALWAYS_INLINE void
add_taps (int32x4_t *sums, uint16x8x4_t taps, const int16x8_t *across,
    int16x8_t down, gboolean is_deep)
{
  int16x8_t line = vdupq_n_s16 (0);

  for (gint k = 0; k < 4; k++) {
    const int16x8_t tap = vreinterpretq_s16_u16 (taps.val[k]);

    if (is_deep)
      add_products (sums, tap, across[k] * down);
    else
      line += tap * across[k];
  }
  if (!is_deep)
    add_products (sums, line, down);
}

static ALWAYS_INLINE uint16x8_t
filter (const GstVloopComponent *src, const Axis *x, const Axis *y, gint size,
    gboolean is_deep)
{
  const guint16 left = x->first[0], top = y->first[0];
  const uint16x8_t apart = x->first - left;
  int32x4_t sums[2] = { vdupq_n_s32 (0), vdupq_n_s32 (0) };

  /* As a rule all lie in one row and close together, and need no gather. */
  if (left + WINDOW / size < src->width &&
      vmaxvq_u16 (apart | vtstq_u16 (y->first ^ top, vdupq_n_u16 (0xffff))) <=
          WINDOW / size - 4) {
    for (gint j = 0; j < 4; j++)
      add_taps (sums,
          look_up (gst_vloop_component_get_row (src, top + j) + left * size,
              apart * (guint16) size, size, is_deep),
          x->weights, y->weights[j], is_deep);
  } else {
    gssize at[8];

    for (gint i = 0; i < 8; i++)
      at[i] = (gssize) y->first[i] * src->stride + x->first[i] * size;
#pragma GCC unroll 4
    for (gint j = 0; j < 4; j++)
      add_taps (sums,
          gather (gst_vloop_component_get_row (src, j), at, size, is_deep),
          x->weights, y->weights[j], is_deep);
  }
  return vqrshrun_high_n_s32 (vqrshrun_n_s32 (sums[0], 12), sums[1], 12);
}

/* @size is the distance between samples, in bytes. */
static ALWAYS_INLINE void
resample (guint8 *dest, const GstVloopComponent *component, const gint32 *xs,
    const gint32 *ys, gint n, gint size, gboolean is_deep)
{
  const GstVloopComponent src = *component;
  const int8x16x4_t weights = vld4q_s8 (gst_vloop_cubic_weights[0]);
  gssize i = 0;

  for (; i < (n & ~7); i += 8, dest += 8 * size) {
    const Axis x = get_axis (xs + i, weights), y = get_axis (ys + i, weights);

    if (vmaxvq_u16 (x.first) > src.width - 5 ||
        vmaxvq_u16 (y.first) > src.height - 4) {
      gst_vloop_resample_c (dest, component, xs + i, ys + i, 8);
      continue;
    }

    const uint16x8_t words = vminq_u16 (filter (&src, &x, &y, size, is_deep),
        vdupq_n_u16 ((1 << src.depth) - 1));
    if (is_deep) {
      vst1q_u8 (dest, vreinterpretq_u8_u16 (words));
    } else if (size == 1) {
      vst1_u8 (dest, vmovn_u16 (words));
    } else {
      for (gint k = 0; k < 8; k++)
        dest[2 * k] = words[k];
    }
  }
  if (i < n)
    gst_vloop_resample_c (dest, component, xs + i, ys + i, n - i);
}

void
gst_vloop_resample_neon (guint8 *dest, const GstVloopComponent *src,
    const gint32 *xs, const gint32 *ys, gint n)
{
  if (src->depth > 8)
    resample (dest, src, xs, ys, n, 2, TRUE);
  else if (src->step == 2)
    resample (dest, src, xs, ys, n, 2, FALSE);
  else
    resample (dest, src, xs, ys, n, 1, FALSE);
}
