/* Connected parts of a grid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "regions.h"

#include <string.h>

guint
gst_vloop_find_regions (
    const guint8 *mask, gint width, gint height, guint *regions)
{
  const gint size = width * height;
  g_autofree gint *stack = g_new (gint, size);
  guint n_regions = 0;

  memset (regions, 0, size * sizeof *regions);
  for (gint seed = 0; seed < size; seed++) {
    gint n = 0;

    if (mask[seed] && regions[seed] == 0) {
      regions[seed] = ++n_regions;
      stack[n++] = seed;
    }
    while (n > 0) {
      const gint i = stack[--n], x = i % width;
      const gint next[] = { x > 0 ? i - 1 : -1, x + 1 < width ? i + 1 : -1,
        i - width, i + width };

      for (guint k = 0; k < G_N_ELEMENTS (next); k++) {
        if (next[k] >= 0 && next[k] < size && mask[next[k]] &&
            regions[next[k]] == 0) {
          regions[next[k]] = n_regions;
          stack[n++] = next[k];
        }
      }
    }
  }
  return n_regions;
}
