/* Measures the proxy in square cells, a row of cells at a time.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "cells.h"

#include <gst/vloop/math/filters.h>
#include <string.h>

/* Defines a function that adds up every @step-th of each @size sums. The
 * switch gives the loops constant bounds, which lets them vectorise. */
#define DEFINE_FOLD(name, type) \
  static inline void name##_sized ( \
      gfloat *out, const type *sums, gint n, gint size, gint step) \
  { \
    for (gint x = 0; x < n; x++) { \
      gint32 sum = 0; \
      for (gint i = 0; i < size; i += step) \
        sum += sums[x * size + i]; \
      out[x] = sum * ((gfloat) (step * step) / (size * size)); \
    } \
  } \
  static inline void name ( \
      gfloat *out, const type *sums, gint n, gint size, gint step) \
  { \
    if (size == 2) \
      name##_sized (out, sums, n, 2, step); \
    else if (size == 4) \
      name##_sized (out, sums, n, 4, step); \
    else \
      name##_sized (out, sums, n, 8, step); \
  }

DEFINE_FOLD (fold_errors, guint32)
DEFINE_FOLD (fold_samples, guint16)

void
gst_vloop_cells_compare (const GstVloopProxy *proxy, const GstVloopGrid *grid,
    gint row, gint a, gint b, gfloat *errors)
{
  const gint size = 1 << (grid->shift - proxy->shift);
  guint32 sums[GST_VLOOP_PROXY_MAX_SIDE];

  memset (sums, 0, proxy->width * sizeof *sums);
  for (gint i = 0; i < size * 3 / 2; i++) {
    gint y = i < size ? row * size + i
                      : proxy->height + row * size / 2 + i - size;

    proxy->kernels->add_ssd (sums, gst_vloop_proxy_get_row (proxy, a, y),
        gst_vloop_proxy_get_row (proxy, b, y), proxy->width);
  }
  fold_errors (errors, sums, grid->width, size, 1);
}

void
gst_vloop_cells_average (const GstVloopProxy *proxy, const GstVloopGrid *grid,
    gint row, gint t, gint component, gfloat *means)
{
  const gint size = 1 << (grid->shift - proxy->shift);
  const gint n_rows = component == GST_VIDEO_COMP_Y ? size : size / 2;
  const gint first = row * n_rows +
      (component == GST_VIDEO_COMP_Y ? 0 : proxy->height);
  guint16 sums[GST_VLOOP_PROXY_MAX_SIDE];

  memset (sums, 0, proxy->width * sizeof *sums);
  for (gint y = first; y < first + n_rows; y++)
    proxy->kernels->add_row (
        sums, gst_vloop_proxy_get_row (proxy, t, y), proxy->width);

  if (component == GST_VIDEO_COMP_Y)
    fold_samples (means, sums, grid->width, size, 1);
  else
    fold_samples (
        means, sums + (component == GST_VIDEO_COMP_V), grid->width, size, 2);
}

gfloat *
gst_vloop_cells_read_mask (const GstVloopGrid *grid, const GstVloopMask *mask,
    const GstVideoInfo *info)
{
  if (mask == NULL)
    return NULL;

  /* In half cells, as that is how far a cell is feathered into its neighbours.
   */
  const gint width = 2 * grid->width, height = 2 * grid->height;
  const gint n_cells = gst_vloop_grid_get_size (grid);
  g_autofree guint8 *halves = g_new (guint8, width * height);
  g_autofree gfloat *near = g_new (gfloat, n_cells);
  gfloat *freedom = g_new (gfloat, n_cells);

  gst_vloop_mask_shrink (
      mask, info->width, info->height, grid->shift - 1, width, height, halves);
  for (gint i = 0; i < n_cells; i++) {
    const gint x = 2 * (i % grid->width) - 1, y = 2 * (i / grid->width) - 1;

    near[i] = 1;
    for (gint k = 0; k < 16; k++)
      near[i] *= halves[CLAMP (y + k / 4, 0, height - 1) * width +
                     CLAMP (x + k % 4, 0, width - 1)] == G_MAXUINT8;
    freedom[i] = near[i];
  }
  gst_vloop_blur (near, grid->width, grid->height,
      MAX (MAX (grid->width, grid->height) / 80, 1));
  for (gint i = 0; i < n_cells; i++)
    freedom[i] *= CLAMP (2 * near[i] - 1, 0.01f, 1);
  return freedom;
}

guint8 *
gst_vloop_cells_find_hidden (const GstVloopGrid *grid, const GstVloopMask *mask)
{
  const gint n_cells = gst_vloop_grid_get_size (grid);
  const gint half = 1 << (grid->shift - 1);
  guint8 *is_hidden = g_new0 (guint8, n_cells);

  for (gint i = 0; mask != NULL && i < n_cells; i++) {
    const gint x = i % grid->width * 2 * half, y = i / grid->width * 2 * half;
    const gint left = MAX (x - half, 0),
               right = MIN (x + 3 * half, mask->width);
    const gint bottom = MIN (y + 3 * half, mask->height);
    guint8 shades = 0;

    for (gint row = MAX (y - half, 0); row < bottom && shades == 0; row++) {
      for (gint column = left; column < right; column++)
        shades |= mask->data[(gsize) row * mask->width + column];
    }
    is_hidden[i] = shades == 0;
  }
  return is_hidden;
}
