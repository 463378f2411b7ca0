/* Connected parts of a grid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "regions.h"

#include <string.h>

#include "grid.h"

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
      gint next[4];
      const gint n_next = gst_vloop_list_adjacent (
          stack[--n], width, size, next);

      for (gint k = 0; k < n_next; k++) {
        if (mask[next[k]] && regions[next[k]] == 0) {
          regions[next[k]] = n_regions;
          stack[n++] = next[k];
        }
      }
    }
  }
  return n_regions;
}

void
gst_vloop_grow_regions (
    guint8 *owners, gint width, gint size, guint8 vacant, gint *queue, gint n)
{
  for (gint k = 0, next[4]; k < n; k++) {
    const gint n_next = gst_vloop_list_adjacent (queue[k], width, size, next);

    for (gint j = 0; j < n_next; j++) {
      if (owners[next[j]] == vacant)
        owners[queue[n++] = next[j]] = owners[queue[k]];
    }
  }
}
