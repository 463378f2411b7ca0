/* Connected parts of a grid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Numbers the 4-connected regions of cells whose @mask is not 0, from 1 up in
 * reading order; other cells get 0. Returns how many there are. */
guint gst_vloop_find_regions (
    const guint8 *mask, gint width, gint height, guint *regions);

/* Hands each cell whose @owners entry is @vacant to the nearest owner, breadth
 * first from the @n cells in @queue. That has room for all @size. */
void gst_vloop_grow_regions (
    guint8 *owners, gint width, gint size, guint8 vacant, gint *queue, gint n);

/* Disjoint sets. Each member starts as its own parent, and a set is known by
 * its lowest member. */
static inline guint
gst_vloop_sets_find (guint *parents, guint i)
{
  while (parents[i] != i) {
    parents[i] = parents[parents[i]];
    i = parents[i];
  }
  return i;
}

static inline void
gst_vloop_sets_join (guint *parents, guint a, guint b)
{
  a = gst_vloop_sets_find (parents, a);
  b = gst_vloop_sets_find (parents, b);
  parents[MAX (a, b)] = MIN (a, b);
}
