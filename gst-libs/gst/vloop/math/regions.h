/* Connected parts of a grid.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Numbers the 4-connected regions of cells whose @mask is not 0, from 1 up in
 * reading order; other cells get 0. Returns how many there are. */
guint gst_vloop_find_regions (
    const guint8 *mask, gint width, gint height, guint *regions);
