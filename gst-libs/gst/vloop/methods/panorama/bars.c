/* Black bars round the picture, which must not get into a panorama.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "motion.h"

#define N_PROBES 16 /* Frames. */
#define BLACK 28 /* The most that a bar's mean may reach in any of them. */
#define FRINGE 3 /* A bar's edge is soft. */

/* @means has the brightest that each of @n lines gets. */
static gint
measure_bar (const gint *means, gint n, gint step)
{
  gint width = 0;

  while (width < n / 2 && means[width * step] <= BLACK)
    width++;
  /* What is dark up to the middle is the night. */
  return width > 0 && width + FRINGE < n * 2 / 5 ? width + FRINGE : 0;
}

GstVloopBars
gst_vloop_bars_find (const GstVloopProxy *proxy)
{
  const gint width = proxy->inner_width, height = proxy->inner_height;
  gint columns[GST_VLOOP_PROXY_MAX_SIDE] = { 0 },
       rows[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

  for (gint k = 0; k < N_PROBES; k++) {
    const gint t = k * (gst_vloop_proxy_get_n_frames (proxy) - 1) /
        (N_PROBES - 1);
    gint sums[GST_VLOOP_PROXY_MAX_SIDE] = { 0 };

    for (gint y = 0; y < height; y++) {
      const guint8 *row = gst_vloop_proxy_get_row (proxy, t, y);
      gint sum = 0;

      for (gint x = 0; x < width; x++) {
        sum += row[x];
        sums[x] += row[x];
      }
      rows[y] = MAX (rows[y], sum / MAX (width, 1));
    }
    for (gint x = 0; x < width; x++)
      columns[x] = MAX (columns[x], sums[x] / MAX (height, 1));
  }
  return (GstVloopBars){ measure_bar (columns, width, 1),
    measure_bar (rows, height, 1), measure_bar (columns + width - 1, width, -1),
    measure_bar (rows + height - 1, height, -1) };
}
