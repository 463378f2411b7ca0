/* Small filters over arrays.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>
#include <math.h>

/* Three box filters each way: close to a Gaussian of variance
 * radius * (radius + 1), with no libm call that could differ between
 * machines. Edges are repeated. */
void gst_vloop_blur (gfloat *values, gint width, gint height, gint radius);

/* The one of @n @values that has @rank others below it. They are reordered. */
gfloat gst_vloop_select (gfloat *values, gint n, gint rank);

static inline gfloat
gst_vloop_median (gfloat *values, gint n)
{
  return gst_vloop_select (values, n, n / 2);
}

static inline gfloat
gst_vloop_quantile (gfloat *values, gint n, gfloat fraction)
{
  return gst_vloop_select (values, n, lrintf (fraction * (gfloat) (n - 1)));
}

/* The least-squares line through (i, values[i]) for @from <= i <= @to. */
void gst_vloop_fit_line (
    const gfloat *values, gint from, gint to, gfloat *slope, gfloat *intercept);

#define GST_VLOOP_MAX_MEDIANS 640

/* The upper median, over up to 255 @rows, of each of their @n samples. */
void gst_vloop_find_medians (
    guint8 *restrict medians, const guint8 *const *rows, gint n_rows, gint n);
