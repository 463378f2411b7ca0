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

#define EACH(value) _mm256_set1_epi32 (value)

/* Each lane's four weights, as bytes. */
static inline __m256i
get_cubic_weights (__m256i place)
{
  return _mm256_castps_si256 (
      _mm256_blendv_ps (_mm256_castsi256_ps (_mm256_permutevar8x32_epi32 (
                            load (gst_vloop_cubic_weights[0]), place)),
          _mm256_castsi256_ps (_mm256_permutevar8x32_epi32 (
              load (gst_vloop_cubic_weights[8]), place)),
          _mm256_castsi256_ps (_mm256_slli_epi32 (place, 28))));
}

/* Bytes @low and @high of each lane, as two signed words. */
static inline __m256i
widen (__m256i bytes, gint low, gint high)
{
  const __m256i lanes = _mm256_setr_epi32 (0, 0x04040404, 0x08080808,
      0x0c0c0c0c, 0, 0x04040404, 0x08080808, 0x0c0c0c0c);

  return _mm256_srai_epi16 (
      _mm256_shuffle_epi8 (
          bytes, _mm256_add_epi32 (lanes, EACH (low << 8 | high << 24))),
      8);
}

/* Eight samples of bytes that lie side by side; @at is each one's top left. */
static inline __m256i
filter_bytes (const GstVloopComponent *src, __m256i at, __m256i across,
    __m256i down, gboolean has_room)
{
  const gint first = _mm256_cvtsi256_si32 (at);
  const __m256i apart = _mm256_sub_epi32 (at, EACH (first));
  /* As a rule all lie in one row and close together, and need no gather. */
  const gboolean is_close = has_room &&
      _mm256_movemask_epi8 (_mm256_cmpeq_epi32 (
          _mm256_min_epu32 (apart, EACH (12)), apart)) == -1;
  const __m256i order = _mm256_add_epi8 (
      _mm256_mullo_epi32 (apart, EACH (0x01010101)), EACH (0x03020100));
  __m256i sum = EACH (1 << 11);

  for (gint j = 0; j < 4; j++) {
    const guint8 *row = gst_vloop_component_get_row (src, j);
    const __m256i bytes = is_close
        ? _mm256_shuffle_epi8 (_mm256_broadcastsi128_si256 (_mm_loadu_si128 (
                                   (const void *) (row + first))),
              order)
        : _mm256_i32gather_epi32 ((const void *) row, at, 1);

    sum = _mm256_add_epi32 (sum,
        _mm256_madd_epi16 (
            _mm256_maddubs_epi16 (bytes, across), widen (down, j, j)));
  }
  return sum;
}

/* The same for samples two bytes apart: deep ones, or NV12's chroma. */
static inline __m256i
filter_words (
    const GstVloopComponent *src, __m256i at, __m256i across, __m256i down)
{
  const __m256i mask = EACH (src->depth > 8 ? -1 : 0x00ff00ff);
  __m256i sum = EACH (1 << 11);

  for (gint j = 0; j < 4; j++) {
    const guint8 *row = gst_vloop_component_get_row (src, j);
    __m256i line = _mm256_setzero_si256 ();

    for (gint k = 0; k < 4; k += 2) {
      const __m256i words = _mm256_and_si256 (
          _mm256_i32gather_epi32 ((const void *) (row + 2 * k), at, 1), mask);

      line = _mm256_add_epi32 (
          line, _mm256_madd_epi16 (words, widen (across, k, k + 1)));
    }
    sum = _mm256_add_epi32 (sum,
        _mm256_mullo_epi32 (line, _mm256_srai_epi32 (widen (down, j, j), 16)));
  }
  return sum;
}

static inline gboolean
is_within (__m256i values, gint most)
{
  return most >= 0 &&
      _mm256_movemask_epi8 (_mm256_cmpeq_epi32 (
          _mm256_min_epu32 (values, EACH (most)), values)) == -1;
}

static void
resample (guint8 *dest, const GstVloopComponent *component, const gint32 *xs,
    const gint32 *ys, gint n)
{
  const GstVloopComponent src = *component;
  const gint size = src.step << (src.depth > 8);
  /* Rounds to a sixteenth, and moves to the first of the four taps. */
  const __m256i bias = EACH ((1 << 11) - GST_VLOOP_PLACE_ONE);
  gint i = 0;

  for (; i + 8 <= n; i += 8) {
    const __m256i x = _mm256_srai_epi32 (
        _mm256_add_epi32 (load (xs + i), bias), 12);
    const __m256i y = _mm256_srai_epi32 (
        _mm256_add_epi32 (load (ys + i), bias), 12);
    const __m256i left = _mm256_srai_epi32 (x, 4);
    const __m256i top = _mm256_srai_epi32 (y, 4);

    if (!is_within (left, src.width - 5) || !is_within (top, src.height - 4)) {
      gst_vloop_resample_c (dest + i * size, &src, xs + i, ys + i, 8);
      continue;
    }

    const __m256i at = _mm256_add_epi32 (_mm256_slli_epi32 (left, size - 1),
        _mm256_mullo_epi32 (top, EACH (src.stride)));
    const __m256i across = get_cubic_weights (x), down = get_cubic_weights (y);
    const __m256i sums = _mm256_srai_epi32 (size == 1
            ? filter_bytes (&src, at, across, down,
                  _mm256_cvtsi256_si32 (left) + 16 <= src.width)
            : filter_words (&src, at, across, down),
        12);
    const __m128i words = _mm_min_epu16 (
        _mm_packus_epi32 (
            _mm256_castsi256_si128 (sums), _mm256_extracti128_si256 (sums, 1)),
        _mm_set1_epi16 ((1 << src.depth) - 1));
    guint16 values[8];

    if (size == 1) {
      _mm_storel_epi64 ((void *) (dest + i), _mm_packus_epi16 (words, words));
    } else if (src.depth > 8) {
      _mm_storeu_si128 ((void *) (dest + 2 * i), words);
    } else {
      _mm_storeu_si128 ((void *) values, words);
      for (gint k = 0; k < 8; k++)
        dest[2 * (i + k)] = values[k];
    }
  }
  if (i < n)
    gst_vloop_resample_c (dest + i * size, &src, xs + i, ys + i, n - i);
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
  .resample = resample,
  .flow = &gst_vloop_flow_kernels_avx2,
};
