/* Where and when to go over between a live picture and a loop of it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

/* An item, and what is needed to enter it at once at its best frame. */
typedef struct
{
  GstVloopItem *item;

  /*< private >*/
  GstVloopThumbnail *thumbnails;
  guint n_thumbnails;
  guint64 step; /* How much one frame differs from the next, in the mean. */
} GstVloopEntryPoints;

/* Looks at a pass of @item at the rate of @out, but at no more than @span. With
 * a @span of 0 it is entered at its start, and anything matches it. */
GstVloopEntryPoints *gst_vloop_entry_points_new (GstVloopItem *item,
    const GstVideoInfo *out, GstClockTime span, GCancellable *cancellable);
void gst_vloop_entry_points_free (GstVloopEntryPoints *entry_points);

/* The position that best follows the frames @before and @last. @miss is how far
 * the frame before that position is from @last. */
gint64 gst_vloop_entry_points_find (const GstVloopEntryPoints *entry_points,
    const GstVloopThumbnail *before, const GstVloopThumbnail *last,
    guint64 *miss);

/* Whether to go over with this @miss, having @waited for a better one. At first
 * it must be no worse than the item's own steps; after a second, any will do.
 */
gboolean gst_vloop_entry_points_accepts (
    const GstVloopEntryPoints *entry_points, guint64 miss, GstClockTime waited);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopEntryPoints, gst_vloop_entry_points_free)
