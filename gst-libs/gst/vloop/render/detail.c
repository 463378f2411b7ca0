/* Measuring fine detail block by block, and raising it to what it should be.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "detail.h"

#include <gst/vloop/math/filters.h>
#include <string.h>

#define BLOCK GST_VLOOP_DETAIL_BLOCK
/* A gain of 2^this adds the detail once more. */
#define GAIN_BITS 6
#define MAX_GAIN 1.5f
/* The share of added detail that the filter finds in it again. */
#define RESPONSE 0.6f

/* Eight times what a sample has over a blur of it and its four neighbours. */
G_ALWAYS_INLINE static inline void
filter_row (const GstVloopComponent *src, gint y, gboolean is_deep,
    gint16 *restrict detail)
{
  const guint8 *above = gst_vloop_component_get_row (src, MAX (y - 1, 0));
  const guint8 *row = gst_vloop_component_get_row (src, y);
  const guint8 *below = gst_vloop_component_get_row (
      src, MIN (y + 1, src->height - 1));
  const gint width = src->width;

  for (gint x = 1; x < width - 1; x++)
    detail[x] = 4 * gst_vloop_sample_get (row, x, is_deep) -
        gst_vloop_sample_get (row, x - 1, is_deep) -
        gst_vloop_sample_get (row, x + 1, is_deep) -
        gst_vloop_sample_get (above, x, is_deep) -
        gst_vloop_sample_get (below, x, is_deep);
  detail[0] = 0;
  memset (detail + width - 1, 0,
      (GST_ROUND_UP_N (width, BLOCK) - width + 1) * sizeof *detail);
}

void
gst_vloop_detail_measure (
    const GstVloopComponent *src, gint band, gfloat *energies)
{
  const gint n_blocks = gst_vloop_detail_count_blocks (src->width);
  const gint end = MIN ((band + 1) * BLOCK, src->height);
  g_autofree gint16 *detail = g_new (gint16, n_blocks * BLOCK);
  g_autofree guint32 *sums = g_new0 (guint32, n_blocks * BLOCK);

  for (gint y = band * BLOCK; y < end; y++) {
    if (src->depth > 8)
      filter_row (src, y, TRUE, detail);
    else
      filter_row (src, y, FALSE, detail);
    /* Sixteen squares of 12 bits times four just fit. */
    for (gint x = 0; x < n_blocks * BLOCK; x++)
      sums[x] += detail[x] * detail[x];
  }
  for (gint block = 0; block < n_blocks; block++) {
    guint64 sum = 0;

    for (gint x = 0; x < BLOCK; x++)
      sum += sums[block * BLOCK + x];
    energies[block] = sum;
  }
}

void
gst_vloop_detail_find_gains (const GstVloopComponent *src, gfloat *energies,
    gfloat *wanted, guint8 *gains)
{
  const gint n_columns = gst_vloop_detail_count_blocks (src->width);
  const gint n_rows = gst_vloop_detail_count_blocks (src->height);

  /* What moves is in other blocks by now. */
  gst_vloop_blur (energies, n_columns, n_rows, 1);
  gst_vloop_blur (wanted, n_columns, n_rows, 1);
  for (gint i = 0; i < n_columns * n_rows; i++) {
    const gfloat ratio = (MAX (wanted[i], 0) + BLOCK * BLOCK) /
        (MAX (energies[i], 0) + BLOCK * BLOCK);
    const gfloat gain = (sqrtf (ratio) - 1) / RESPONSE;

    gains[i] = lrintf (CLAMP (gain, 0, MAX_GAIN) * (1 << GAIN_BITS));
  }
}

G_ALWAYS_INLINE static inline void
raise_row (const GstVloopComponent *src, gint y, const guint8 *gains,
    gboolean is_deep, guint8 *restrict dest)
{
  const guint8 *row = gst_vloop_component_get_row (src, y);
  const gint width = src->width, most = (1 << src->depth) - 1;
  const gint n_blocks = gst_vloop_detail_count_blocks (width);
  g_autofree gint16 *detail = g_new (gint16, n_blocks * BLOCK);

  filter_row (src, y, is_deep, detail);
  for (gint block = 0; block < n_blocks; block++) {
    const gint16 gain = gains[y / BLOCK * n_blocks + block];
    gint16 *part = detail + block * BLOCK;

    for (gint x = 0; x < BLOCK; x++)
      part[x] = (part[x] * gain + (4 << GAIN_BITS)) >> (GAIN_BITS + 3);
  }
  for (gint x = 0; x < width; x++) {
    const gint16 value = gst_vloop_sample_get (row, x, is_deep) + detail[x];

    gst_vloop_sample_set (dest, x, is_deep, CLAMP (value, 0, (gint16) most));
  }
}

void
gst_vloop_detail_raise (
    const GstVloopComponent *src, gint y, const guint8 *gains, guint8 *dest)
{
  if (src->depth > 8)
    raise_row (src, y, gains, TRUE, dest);
  else
    raise_row (src, y, gains, FALSE, dest);
}
