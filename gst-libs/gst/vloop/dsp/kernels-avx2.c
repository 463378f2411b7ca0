/* The inner loops in AVX2. What is left of a row goes to the C twin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <immintrin.h>

#include "flow-kernels.h"

static inline __m256i
load (const void *from)
{
  return _mm256_loadu_si256 (from);
}

/* Sixteen bytes, as sixteen words. */
static inline __m256i
load_wide (const void *from)
{
  return _mm256_cvtepu8_epi16 (_mm_loadu_si128 (from));
}

static inline void
store (void *to, __m256i value)
{
  _mm256_storeu_si256 (to, value);
}

static void
add_row (guint16 *sum, const guint8 *src, gint n)
{
  gint x = 0;

  for (; x + 16 <= n; x += 16)
    store (sum + x, _mm256_add_epi16 (load (sum + x), load_wide (src + x)));
  if (x < n)
    gst_vloop_kernels_c.add_row (sum + x, src + x, n - x);
}

static void
add_ssd (guint32 *sum, const guint8 *a, const guint8 *b, gint n)
{
  gint x = 0;

  for (; x + 16 <= n; x += 16) {
    __m256i step = _mm256_sub_epi16 (load_wide (a + x), load_wide (b + x));
    __m256i square = _mm256_mullo_epi16 (step, step);
    __m256i low = _mm256_cvtepu16_epi32 (_mm256_castsi256_si128 (square));
    __m256i high = _mm256_cvtepu16_epi32 (_mm256_extracti128_si256 (square, 1));

    store (sum + x, _mm256_add_epi32 (load (sum + x), low));
    store (sum + x + 8, _mm256_add_epi32 (load (sum + x + 8), high));
  }
  if (x < n)
    gst_vloop_kernels_c.add_ssd (sum + x, a + x, b + x, n - x);
}

static void
sum_ssd (guint32 *sum, const guint8 *a, const guint8 *b, gint n)
{
  const __m256i low_bytes = _mm256_set1_epi16 (0xff);
  __m256i sums = _mm256_setzero_si256 ();
  guint32 lanes[8];
  gint x = 0;

  for (; x + 32 <= n; x += 32) {
    const __m256i va = load (a + x), vb = load (b + x);
    const __m256i apart = _mm256_sub_epi8 (
        _mm256_max_epu8 (va, vb), _mm256_min_epu8 (va, vb));
    const __m256i even = _mm256_and_si256 (apart, low_bytes);
    const __m256i odd = _mm256_srli_epi16 (apart, 8);

    sums = _mm256_add_epi32 (sums,
        _mm256_add_epi32 (
            _mm256_madd_epi16 (even, even), _mm256_madd_epi16 (odd, odd)));
  }
  store (lanes, sums);
  *sum = 0;
  if (x < n)
    gst_vloop_kernels_c.sum_ssd (sum, a + x, b + x, n - x);
  for (gint i = 0; i < 8; i++)
    *sum += lanes[i];
}

static inline void
raise_to (guint8 *most, __m256i value)
{
  store (most, _mm256_max_epu8 (load (most), value));
}

static void
max_difference (guint8 *most, const guint8 *a, const guint8 *b, gint n)
{
  gint x = 0;

  for (; x + 32 <= n; x += 32) {
    __m256i va = load (a + x), vb = load (b + x);

    raise_to (most + x,
        _mm256_or_si256 (_mm256_subs_epu8 (va, vb), _mm256_subs_epu8 (vb, va)));
  }
  if (x < n)
    gst_vloop_kernels_c.max_difference (most + x, a + x, b + x, n - x);
}

static void
track_range (guint8 *low, guint8 *high, guint8 *rise, guint8 *fall,
    const guint8 *src, gint n)
{
  gint x = 0;

  for (; x + 32 <= n; x += 32) {
    __m256i value = load (src + x);
    __m256i lowest = _mm256_min_epu8 (load (low + x), value);
    __m256i highest = _mm256_max_epu8 (load (high + x), value);

    store (low + x, lowest);
    store (high + x, highest);
    raise_to (rise + x, _mm256_sub_epi8 (value, lowest));
    raise_to (fall + x, _mm256_sub_epi8 (highest, value));
  }
  if (x < n)
    gst_vloop_kernels_c.track_range (
        low + x, high + x, rise + x, fall + x, src + x, n - x);
}

static inline __m256i
between (const gint16 *top, const gint16 *bottom, __m256i at)
{
  __m256i from = load (top);
  __m256i half = _mm256_mulhi_epi16 (
      _mm256_sub_epi16 (load (bottom), from), at);

  return _mm256_add_epi16 (from, _mm256_add_epi16 (half, half));
}

static void
ramp (gint16 *mix, const gint16 *top, const gint16 *bottom, gint at, gint n)
{
  __m256i position = _mm256_set1_epi16 (at);
  gint x = 0;

  for (; x + 16 <= n; x += 16)
    store (mix + x, between (top + x, bottom + x, position));
  if (x < n)
    gst_vloop_kernels_c.ramp (mix + x, top + x, bottom + x, at, n - x);
}

static void
add_layer (gint16 *mix, const guint8 *src, const gint16 *top,
    const gint16 *bottom, gint at, gint n)
{
  __m256i position = _mm256_set1_epi16 (at);
  gint x = 0;

  for (; x + 16 <= n; x += 16) {
    __m256i half = _mm256_mulhi_epi16 (
        _mm256_slli_epi16 (load_wide (src + x), 7),
        between (top + x, bottom + x, position));

    store (mix + x,
        _mm256_add_epi16 (load (mix + x), _mm256_add_epi16 (half, half)));
  }
  if (x < n)
    gst_vloop_kernels_c.add_layer (
        mix + x, src + x, top + x, bottom + x, at, n - x);
}

static inline __m256i
round_mix (const gint16 *mix)
{
  return _mm256_srai_epi16 (
      _mm256_add_epi16 (load (mix), _mm256_set1_epi16 (GST_VLOOP_MIX_HALF)),
      GST_VLOOP_MIX_BITS);
}

static void
pack (guint8 *dest, const gint16 *mix, gint n)
{
  gint x = 0;

  for (; x + 32 <= n; x += 32) {
    __m256i bytes = _mm256_packus_epi16 (
        round_mix (mix + x), round_mix (mix + x + 16));

    /* Packing works within each half; put the quarters back in order. */
    store (
        dest + x, _mm256_permute4x64_epi64 (bytes, _MM_SHUFFLE (3, 1, 2, 0)));
  }
  if (x < n)
    gst_vloop_kernels_c.pack (dest + x, mix + x, n - x);
}

const GstVloopKernels gst_vloop_kernels_avx2 = {
  .name = "avx2",
  .add_row = add_row,
  .add_ssd = add_ssd,
  .sum_ssd = sum_ssd,
  .max_difference = max_difference,
  .track_range = track_range,
  .ramp = ramp,
  .add_layer = add_layer,
  .pack = pack,
  .resample = gst_vloop_resample_avx2,
  .flow = &gst_vloop_flow_kernels_avx2,
};
