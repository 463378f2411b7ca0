/* The flow's inner loops in AVX2. A vector holds rows y and y + 4 of a patch.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <immintrin.h>

#include "flow-loops.h"

#define N_VECTORS (FLOW_PATCH / 2)

static inline __m256i
load (const gint16 *from, gint vector)
{
  return _mm256_loadu_si256 ((const __m256i *) from + vector);
}

static inline void
store (gint16 *to, gint vector, __m256i value)
{
  _mm256_storeu_si256 ((__m256i *) to + vector, value);
}

static inline __m256i
load_rows (const guint8 *p, gint stride)
{
  return _mm256_cvtepu8_epi16 (_mm_unpacklo_epi64 (
      _mm_loadu_si64 (p), _mm_loadu_si64 (p + N_VECTORS * stride)));
}

static inline __m256i
add_products (__m256i sum, __m256i a, __m256i b)
{
  return _mm256_add_epi32 (sum, _mm256_madd_epi16 (a, b));
}

/* The sum of each of four vectors. */
static inline __m128i
totals (__m256i a, __m256i b, __m256i c, __m256i d)
{
  __m256i all = _mm256_hadd_epi32 (
      _mm256_hadd_epi32 (a, b), _mm256_hadd_epi32 (c, d));

  return _mm_add_epi32 (
      _mm256_castsi256_si128 (all), _mm256_extracti128_si256 (all, 1));
}

static void
load_patch (GstVloopFlowPatch *patch, const guint8 *a, gint stride)
{
  const __m256i ones = _mm256_set1_epi16 (1);
  __m256i x = _mm256_setzero_si256 (), y = x, xx = x, xy = x, yy = x;
  __m256i above = load_rows (a - stride, stride), here = load_rows (a, stride);

  for (gint i = 0; i < N_VECTORS; i++, a += stride) {
    __m256i below = load_rows (a + stride, stride);
    __m256i dx = _mm256_sub_epi16 (
        load_rows (a + 1, stride), load_rows (a - 1, stride));
    __m256i dy = _mm256_sub_epi16 (below, above);

    store (patch->pixels, i, _mm256_slli_epi16 (here, FLOW_BITS));
    store (patch->dx, i, dx);
    store (patch->dy, i, dy);
    x = add_products (x, dx, ones);
    y = add_products (y, dy, ones);
    xx = add_products (xx, dx, dx);
    xy = add_products (xy, dx, dy);
    yy = add_products (yy, dy, dy);
    above = here;
    here = below;
  }

  __m128i sums = totals (x, y, xx, xy);
  patch->sum_x = _mm_extract_epi32 (sums, 0);
  patch->sum_y = _mm_extract_epi32 (sums, 1);
  patch->sum_xx = _mm_extract_epi32 (sums, 2);
  patch->sum_xy = _mm_extract_epi32 (sums, 3);
  patch->sum_yy = _mm_cvtsi128_si32 (totals (yy, yy, yy, yy));
}

static inline void
interpolate (__m256i *pixels, const GstVloopFlowPlace *b, gint stride)
{
  const __m256i pairs = _mm256_broadcastsi128_si256 (
      _mm_setr_epi8 (0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8));
  __m256i fx = _mm256_set1_epi16 (b->fx << 8 | (FLOW_ONE - b->fx));
  __m256i fy = _mm256_set1_epi16 (b->fy << (15 - FLOW_BITS));
  __m256i rows[N_VECTORS + 1];
  const guint8 *p = b->data;

  for (gint i = 0; i <= N_VECTORS; i++, p += stride) {
    __m256i bytes = _mm256_loadu2_m128i (
        (const __m128i *) (p + N_VECTORS * stride), (const __m128i *) p);

    rows[i] = _mm256_maddubs_epi16 (_mm256_shuffle_epi8 (bytes, pairs), fx);
  }
  for (gint i = 0; i < N_VECTORS; i++) {
    __m256i step = _mm256_sub_epi16 (rows[i + 1], rows[i]);

    pixels[i] = _mm256_add_epi16 (rows[i], _mm256_mulhrs_epi16 (step, fy));
  }
}

static inline __m256i
difference (__m256i b, __m256i a)
{
  return _mm256_srai_epi16 (_mm256_sub_epi16 (b, a), 2);
}

static void
compare (GstVloopFlowResidual *residual, const GstVloopFlowPatch *patch,
    const GstVloopFlowPlace *b, gint stride)
{
  __m256i sum = _mm256_setzero_si256 (), squares = sum, x = sum, y = sum;
  __m256i pixels[N_VECTORS];

  interpolate (pixels, b, stride);
  for (gint i = 0; i < N_VECTORS; i++) {
    __m256i d = difference (pixels[i], load (patch->pixels, i));

    sum = _mm256_add_epi16 (sum, d);
    squares = add_products (squares, d, d);
    x = add_products (x, d, load (patch->dx, i));
    y = add_products (y, d, load (patch->dy, i));
  }
  sum = _mm256_madd_epi16 (sum, _mm256_set1_epi16 (1));
  _mm_storeu_si128 ((__m128i *) residual, totals (sum, squares, x, y));
}

static inline void
add_to (gfloat *sums, __m256 values)
{
  _mm256_storeu_ps (sums, _mm256_loadu_ps (sums) + values);
}

static inline void
vote_row (
    GstVloopFlowVotes *votes, gint column, __m128i errors, gfloat u, gfloat v)
{
  __m256 weight = 1.0f / _mm256_cvtepi32_ps (_mm256_cvtepu16_epi32 (errors));

  add_to (votes->weight + column, weight);
  add_to (votes->u + column, weight * u);
  add_to (votes->v + column, weight * v);
}

static void
vote (GstVloopFlowVotes *votes, gint column, const guint8 *a,
    const GstVloopFlowPlace *b, gint stride, gint offset, gfloat u, gfloat v)
{
  __m256i pixels[N_VECTORS];

  interpolate (pixels, b, stride);
  for (gint i = 0; i < N_VECTORS; i++, a += stride) {
    __m256i d = difference (
        pixels[i], _mm256_slli_epi16 (load_rows (a, stride), FLOW_BITS));

    d = _mm256_abs_epi16 (_mm256_sub_epi16 (d, _mm256_set1_epi16 (offset)));
    d = _mm256_max_epi16 (d, _mm256_set1_epi16 (FLOW_GREY));
    vote_row (votes + i, column, _mm256_castsi256_si128 (d), u, v);
    vote_row (
        votes + i + N_VECTORS, column, _mm256_extracti128_si256 (d, 1), u, v);
  }
}

static inline __m256
clamp (__m256 value, gint high)
{
  return _mm256_min_ps (
      _mm256_max_ps (value, _mm256_setzero_ps ()), _mm256_set1_ps (high));
}

/* Between the pixels at @index and their right neighbours. */
static inline __m256
gather (const guint8 *data, __m256i index, __m256 fx)
{
  const __m256i byte = _mm256_set1_epi32 (0xff);
  __m256i words = _mm256_i32gather_epi32 ((const gint *) data, index, 1);
  __m256 left = _mm256_cvtepi32_ps (words & byte);
  __m256 right = _mm256_cvtepi32_ps (_mm256_srli_epi32 (words, 8) & byte);

  return left + (right - left) * fx;
}

static void
warp_span (gfloat *dest, const GstVloopImage *b, const gfloat *u,
    const gfloat *v, gint x, gint y, gint n)
{
  __m256 xs = _mm256_setr_ps (0, 2, 4, 6, 8, 10, 12, 14) + (gfloat) x;
  const GstVloopImage image = *b;

  for (gint i = 0; i < n; i += 8, xs += 16) {
    __m256 to_x = clamp (xs + _mm256_loadu_ps (u + i), image.width - 1);
    __m256 to_y = clamp (
        (gfloat) y + _mm256_loadu_ps (v + i), image.height - 1);
    __m256i column = _mm256_cvttps_epi32 (to_x);
    __m256i row = _mm256_cvttps_epi32 (to_y);
    __m256 fx = to_x - _mm256_cvtepi32_ps (column);
    __m256 fy = to_y - _mm256_cvtepi32_ps (row);
    __m256i index = _mm256_add_epi32 (
        _mm256_mullo_epi32 (row, _mm256_set1_epi32 (image.stride)), column);
    __m256 above = gather (image.data, index, fx);
    __m256 below = gather (image.data + image.stride, index, fx);

    _mm256_storeu_ps (dest + i, above + (below - above) * fy);
  }
}

const GstVloopFlowKernels gst_vloop_flow_kernels_avx2 = {
  .halve = halve,
  .load_patch = load_patch,
  .compare = compare,
  .vote = vote,
  .start = start,
  .linearize = linearize,
  .weigh = weigh,
  .relax = relax,
};
