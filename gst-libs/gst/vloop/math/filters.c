/* Small filters over arrays of floats.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "filters.h"

#include <string.h>

static void
blur_line (gfloat *values, gint n, gint step, gint radius, gfloat *copy)
{
  for (gint pass = 0; pass < 3; pass++) {
    for (gint i = -radius; i < n + radius; i++)
      copy[i + radius] = values[CLAMP (i, 0, n - 1) * step];
    for (gint i = 0; i < n; i++) {
      gfloat sum = 0;

      for (gint j = 0; j <= 2 * radius; j++)
        sum += copy[i + j];
      values[i * step] = sum / (2 * radius + 1);
    }
  }
}

void
gst_vloop_blur (gfloat *values, gint width, gint height, gint radius)
{
  g_autofree gfloat *copy = g_new0 (gfloat, MAX (width, height) + 2 * radius);

  for (gint y = 0; y < height; y++)
    blur_line (values + y * width, width, 1, radius, copy);
  for (gint x = 0; x < width; x++)
    blur_line (values + x, height, width, radius, copy);
}

gfloat
gst_vloop_select (gfloat *values, gint n, gint rank)
{
  gint low = 0, high = n - 1;

  while (low < high) {
    const gfloat pivot = values[rank];
    gint i = low, j = high;

    while (i <= j) {
      while (values[i] < pivot)
        i++;
      while (pivot < values[j])
        j--;
      if (i <= j) {
        gfloat swapped = values[i];

        values[i++] = values[j];
        values[j--] = swapped;
      }
    }
    if (j < rank)
      low = i;
    if (rank < i)
      high = j;
  }
  return values[rank];
}

void
gst_vloop_fit_line (
    const gfloat *values, gint from, gint to, gfloat *slope, gfloat *intercept)
{
  const gdouble centre = (from + to) / 2.0;
  gdouble sum = 0, moment = 0, spread = 0;

  for (gint i = from; i <= to; i++) {
    sum += values[i];
    moment += (i - centre) * values[i];
    spread += (i - centre) * (i - centre);
  }
  *slope = spread > 0 ? moment / spread : 0;
  *intercept = sum / (to - from + 1) - *slope * centre;
}

/* By counting which are below which. */
void
gst_vloop_find_medians (
    guint8 *restrict medians, const guint8 *const *rows, gint n_rows, gint n)
{
  guint8 ranks[GST_VLOOP_MAX_MEDIANS];

  memset (medians, 0, n);
  for (gint a = 0; a < n_rows; a++) {
    const guint8 *own = rows[a], half = n_rows / 2;

    memset (ranks, 0, n);
    for (gint b = 0; b < n_rows; b++) {
      const guint8 *other = rows[b];

      for (gint x = 0; x < n; x++)
        ranks[x] += other[x] < own[x];
    }
    for (gint x = 0; x < n; x++)
      medians[x] = MAX (medians[x], ranks[x] <= half ? own[x] : 0);
  }
}
