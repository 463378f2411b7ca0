/* The flow's inner loops in arm64's NEON. A vector holds a row of a patch.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <arm_neon.h>
#include <gst/gst.h>

#include "flow-loops.h"

/* A patch's row, times FLOW_ONE. */
static inline int16x8_t
load_row (const guint8 *p)
{
  return vreinterpretq_s16_u16 (vshll_n_u8 (vld1_u8 (p), FLOW_BITS));
}

static inline int16x8_t
subtract_rows (const guint8 *a, const guint8 *b)
{
  return vreinterpretq_s16_u16 (vsubl_u8 (vld1_u8 (a), vld1_u8 (b)));
}

static inline int32x4_t
add_products (int32x4_t sum, int16x8_t a, int16x8_t b)
{
  return vmlal_high_s16 (
      vmlal_s16 (sum, vget_low_s16 (a), vget_low_s16 (b)), a, b);
}

static void
load_patch (GstVloopFlowPatch *patch, const guint8 *a, gint stride)
{
  int16x8_t x = vdupq_n_s16 (0), y = x;
  int32x4_t xx = vdupq_n_s32 (0), xy = xx, yy = xx;

  for (gint i = 0; i < FLOW_PATCH_AREA; i += FLOW_PATCH, a += stride) {
    const int16x8_t dx = subtract_rows (a + 1, a - 1);
    const int16x8_t dy = subtract_rows (a + stride, a - stride);

    vst1q_s16 (patch->pixels + i, load_row (a));
    vst1q_s16 (patch->dx + i, dx);
    vst1q_s16 (patch->dy + i, dy);
    x += dx;
    y += dy;
    xx = add_products (xx, dx, dx);
    xy = add_products (xy, dx, dy);
    yy = add_products (yy, dy, dy);
  }
  patch->sum_x = vaddlvq_s16 (x);
  patch->sum_y = vaddlvq_s16 (y);
  patch->sum_xx = vaddvq_s32 (xx);
  patch->sum_xy = vaddvq_s32 (xy);
  patch->sum_yy = vaddvq_s32 (yy);
}

static inline void
interpolate (int16x8_t *pixels, const GstVloopFlowPlace *b, gint stride)
{
  const uint8x8_t left = vdup_n_u8 (FLOW_ONE - b->fx);
  const uint8x8_t right = vdup_n_u8 (b->fx);
  const int16x8_t fy = vdupq_n_s16 (b->fy << (15 - FLOW_BITS));
  int16x8_t rows[FLOW_PATCH + 1];
  const guint8 *p = b->data;

  for (gint y = 0; y <= FLOW_PATCH; y++, p += stride)
    rows[y] = vreinterpretq_s16_u16 (
        vmlal_u8 (vmull_u8 (vld1_u8 (p), left), vld1_u8 (p + 1), right));
  for (gint y = 0; y < FLOW_PATCH; y++)
    pixels[y] = rows[y] + vqrdmulhq_s16 (rows[y + 1] - rows[y], fy);
}

static inline int16x8_t
difference (int16x8_t b, int16x8_t a)
{
  return (b - a) >> 2;
}

static void
compare (GstVloopFlowResidual *residual, const GstVloopFlowPatch *patch,
    const GstVloopFlowPlace *b, gint stride)
{
  int16x8_t pixels[FLOW_PATCH], sum = vdupq_n_s16 (0);
  int32x4_t squares = vdupq_n_s32 (0), x = squares, y = squares;

  interpolate (pixels, b, stride);
  for (gint i = 0; i < FLOW_PATCH; i++) {
    const gint at = i * FLOW_PATCH;
    const int16x8_t d = difference (pixels[i], vld1q_s16 (patch->pixels + at));

    sum += d;
    squares = add_products (squares, d, d);
    x = add_products (x, d, vld1q_s16 (patch->dx + at));
    y = add_products (y, d, vld1q_s16 (patch->dy + at));
  }
  vst1q_s32 ((gint32 *) residual,
      vpaddq_s32 (vpaddq_s32 (vpaddlq_s16 (sum), squares), vpaddq_s32 (x, y)));
}

static inline void
add_to (gfloat *sums, float32x4_t low, float32x4_t high)
{
  low += vld1q_f32 (sums);
  high += vld1q_f32 (sums + 4);
  vst1q_f32 (sums, low);
  vst1q_f32 (sums + 4, high);
}

static void
vote (GstVloopFlowVotes *votes, gint column, const guint8 *a,
    const GstVloopFlowPlace *b, gint stride, gint offset, gfloat u, gfloat v)
{
  int16x8_t pixels[FLOW_PATCH];

  interpolate (pixels, b, stride);
#pragma GCC unroll 8
  for (gint y = 0; y < FLOW_PATCH; y++, a += stride) {
    const int16x8_t d = difference (pixels[y], load_row (a));
    const int16x8_t error = vmaxq_s16 (
        vabdq_s16 (d, vdupq_n_s16 (offset)), vdupq_n_s16 (FLOW_GREY));
    const float32x4_t low = 1.0f /
        vcvtq_f32_s32 (vmovl_s16 (vget_low_s16 (error)));
    const float32x4_t high = 1.0f / vcvtq_f32_s32 (vmovl_high_s16 (error));

    add_to (votes[y].weight + column, low, high);
    add_to (votes[y].u + column, low * u, high * u);
    add_to (votes[y].v + column, low * v, high * v);
  }
}

static inline float32x4_t
clamp (float32x4_t value, gint high)
{
  return vminq_f32 (vmaxnmq_f32 (value, vdupq_n_f32 (0)), vdupq_n_f32 (high));
}

/* Between the pixels at @index and their right neighbours. */
static inline float32x4_t
gather (const guint8 *data, int32x4_t index, float32x4_t fx)
{
  const uint32x4_t words = vmovl_u16 (
      (uint16x4_t){ GST_READ_UINT16_LE (data + index[0]),
          GST_READ_UINT16_LE (data + index[1]),
          GST_READ_UINT16_LE (data + index[2]),
          GST_READ_UINT16_LE (data + index[3]) });
  const float32x4_t left = vcvtq_f32_u32 (words & 0xff);

  return left + (vcvtq_f32_u32 (words >> 8) - left) * fx;
}

static void
warp_span (gfloat *dest, const GstVloopImage *b, const gfloat *u,
    const gfloat *v, gint x, gint y, gint n)
{
  float32x4_t xs = (float32x4_t){ 0, 2, 4, 6 } + (gfloat) x;
  const GstVloopImage image = *b;

  for (gint i = 0; i < n; i += 4, xs += 8) {
    const float32x4_t to_x = clamp (xs + vld1q_f32 (u + i), image.width - 1);
    const float32x4_t to_y = clamp (
        (gfloat) y + vld1q_f32 (v + i), image.height - 1);
    const float32x4_t fx = to_x - vrndq_f32 (to_x);
    const float32x4_t fy = to_y - vrndq_f32 (to_y);
    const int32x4_t index = vcvtq_s32_f32 (to_y) * image.stride +
        vcvtq_s32_f32 (to_x);
    const float32x4_t above = gather (image.data, index, fx);
    const float32x4_t below = gather (image.data + image.stride, index, fx);

    vst1q_f32 (dest + i, above + (below - above) * fy);
  }
}

const GstVloopFlowKernels gst_vloop_flow_kernels_neon = {
  .halve = halve,
  .load_patch = load_patch,
  .compare = compare,
  .vote = vote,
  .start = start,
  .linearize = linearize,
  .weigh = weigh,
  .relax = relax,
};
