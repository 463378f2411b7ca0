/* Bicubic resampling in AVX2. What lies at an edge goes to the C twin.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <immintrin.h>

#include "kernels.h"

#define EACH(value) _mm256_set1_epi32 (value)

static inline __m256i
load (const void *from)
{
  return _mm256_loadu_si256 (from);
}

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
filter_bytes (
    const GstVloopComponent *src, __m256i at, __m256i across, __m256i down)
{
  __m256i sum = EACH (1 << 11);

  for (gint j = 0; j < 4; j++) {
    const __m256i bytes = _mm256_i32gather_epi32 (
        (const void *) gst_vloop_component_get_row (src, j), at, 1);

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

/* The cubic weights tap by tap, to be looked up by a shuffle. */
typedef struct
{
  __m256i taps[4];
} Cubic;

static inline Cubic
load_cubic (void)
{
  const __m256i by_tap = _mm256_broadcastsi128_si256 (
      _mm_setr_epi8 (0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
  const __m256i first = _mm256_shuffle_epi8 (
      load (gst_vloop_cubic_weights[0]), by_tap);
  const __m256i second = _mm256_shuffle_epi8 (
      load (gst_vloop_cubic_weights[8]), by_tap);
  Cubic cubic;

  for (gint k = 0; k < 4; k++) {
    const __m256i both = _mm256_add_epi32 (
        _mm256_set1_epi64x ((gint64) 4 << 32), EACH (k));

    cubic.taps[k] = _mm256_blend_epi32 (
        _mm256_permutevar8x32_epi32 (first, both),
        _mm256_permutevar8x32_epi32 (second, both), 0xcc);
  }
  return cubic;
}

/* In each word, the weights of taps @k and @k + 1 for the place in it. */
static inline __m256i
get_pairs (const Cubic *cubic, __m256i places, gint k)
{
  const __m256i fraction = _mm256_and_si256 (places, _mm256_set1_epi16 (15));

  return _mm256_or_si256 (
      _mm256_shuffle_epi8 (cubic->taps[k],
          _mm256_or_si256 (fraction, _mm256_set1_epi16 (G_MININT16))),
      _mm256_slli_epi16 (
          _mm256_shuffle_epi8 (cubic->taps[k + 1], fraction), 8));
}

/* Sixteen places as words, in sixteenths. Each half counts from the sample that
 * the lower of its ends lies in, which is put in @origins. */
static inline __m256i
load_places (const gint32 *places, gint origins[2])
{
  __m256i halves[2];

  for (gint h = 0; h < 2; h++) {
    origins[h] = (MIN (places[8 * h], places[8 * h + 7]) + (1 << 11)) >> 16;
    halves[h] = _mm256_srai_epi32 (
        _mm256_add_epi32 (load (places + 8 * h),
            EACH ((1 << 11) - origins[h] * GST_VLOOP_PLACE_ONE)),
        12);
  }
  return _mm256_permute4x64_epi64 (
      _mm256_packs_epi32 (halves[0], halves[1]), 0xd8);
}

/* @near picks each sample's first two taps from the bytes of its half. */
static inline __m256i
filter_line (const guint8 *low, const guint8 *high, gssize offset, __m256i near,
    const __m256i across[2])
{
  const __m256i far = _mm256_add_epi16 (near, _mm256_set1_epi16 (0x0202));
  const __m256i bytes = _mm256_loadu2_m128i (
      (const void *) (high + offset), (const void *) (low + offset));

  return _mm256_add_epi16 (
      _mm256_maddubs_epi16 (_mm256_shuffle_epi8 (bytes, near), across[0]),
      _mm256_maddubs_epi16 (_mm256_shuffle_epi8 (bytes, far), across[1]));
}

/* Sixteen samples of bytes, if each half lies close together within two rows,
 * as nearly all do. Returns %FALSE if not. */
static inline gboolean
resample_close (guint8 *dest, const GstVloopComponent *src, const Cubic *cubic,
    const gint32 *xs, const gint32 *ys)
{
  gint lefts[2], tops[2];
  const __m256i x = load_places (xs, lefts), y = load_places (ys, tops);
  const __m256i excess = _mm256_or_si256 (
      _mm256_subs_epu16 (x, _mm256_set1_epi16 (13 * 16 - 1)),
      _mm256_subs_epu16 (y, _mm256_set1_epi16 (2 * 16 - 1)));

  if (!_mm256_testz_si256 (excess, excess) || MIN (lefts[0], lefts[1]) < 1 ||
      MIN (tops[0], tops[1]) < 1 ||
      MAX (lefts[0], lefts[1]) > src->width - 15 ||
      MAX (tops[0], tops[1]) > src->height - 4)
    return FALSE;

  const guint8 *low = gst_vloop_component_get_row (src, tops[0] - 1) +
      lefts[0] - 1;
  const guint8 *high = gst_vloop_component_get_row (src, tops[1] - 1) +
      lefts[1] - 1;
  const __m256i near = _mm256_add_epi16 (
      _mm256_mullo_epi16 (_mm256_srli_epi16 (x, 4), _mm256_set1_epi16 (0x0101)),
      _mm256_set1_epi16 (0x0100));
  const __m256i across[2] = { get_pairs (cubic, x, 0),
    get_pairs (cubic, x, 2) };
  const __m256i is_lower = _mm256_cmpgt_epi16 (y, _mm256_set1_epi16 (15));
  __m256i lines[5], sums[2] = { EACH (1 << 11), EACH (1 << 11) };

  for (gint j = 0; j < 4; j++)
    lines[j] = filter_line (low, high, (gssize) j * src->stride, near, across);
  if (!_mm256_testz_si256 (is_lower, is_lower)) {
    lines[4] = filter_line (low, high, (gssize) 4 * src->stride, near, across);
    for (gint j = 0; j < 4; j++)
      lines[j] = _mm256_blendv_epi8 (lines[j], lines[j + 1], is_lower);
  }

  for (gint j = 0; j < 4; j += 2) {
    const __m256i down = get_pairs (cubic, y, j);

    sums[0] = _mm256_add_epi32 (sums[0],
        _mm256_madd_epi16 (_mm256_unpacklo_epi16 (lines[j], lines[j + 1]),
            _mm256_srai_epi16 (_mm256_unpacklo_epi8 (down, down), 8)));
    sums[1] = _mm256_add_epi32 (sums[1],
        _mm256_madd_epi16 (_mm256_unpackhi_epi16 (lines[j], lines[j + 1]),
            _mm256_srai_epi16 (_mm256_unpackhi_epi8 (down, down), 8)));
  }

  const __m256i words = _mm256_packs_epi32 (
      _mm256_srai_epi32 (sums[0], 12), _mm256_srai_epi32 (sums[1], 12));
  _mm_storeu_si128 ((void *) dest,
      _mm_packus_epi16 (
          _mm256_castsi256_si128 (words), _mm256_extracti128_si256 (words, 1)));
  return TRUE;
}

void
gst_vloop_resample_avx2 (guint8 *dest, const GstVloopComponent *component,
    const gint32 *xs, const gint32 *ys, gint n)
{
  const GstVloopComponent src = *component;
  const gint size = src.step << (src.depth > 8);
  /* Rounds to a sixteenth, and moves to the first of the four taps. */
  const __m256i bias = EACH ((1 << 11) - GST_VLOOP_PLACE_ONE);
  const Cubic cubic = load_cubic ();
  gint i = 0;

  for (; i + 8 <= n; i += 8) {
    if (size == 1 && i + 16 <= n &&
        resample_close (dest + i, &src, &cubic, xs + i, ys + i)) {
      i += 8;
      continue;
    }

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
            ? filter_bytes (&src, at, across, down)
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
