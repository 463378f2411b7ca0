/* Memory that several clips share, and that overflows onto the disk.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* What passes the budget is mapped from a file that has no name, so nothing is
 * left behind however the process ends. Thread-safe. */
typedef struct _GstVloopPager GstVloopPager;

/* @max_bytes is as for a clip. A share of it is kept for the work. */
GstVloopPager *gst_vloop_pager_new (guint64 max_bytes);
GstVloopPager *gst_vloop_pager_ref (GstVloopPager *pager);
void gst_vloop_pager_unref (GstVloopPager *pager);

/* Takes @size bytes of the budget. If there are not so many left, it returns
 * %FALSE, unless it is to @force. */
gboolean gst_vloop_pager_reserve (
    GstVloopPager *pager, gsize size, gboolean force);
void gst_vloop_pager_unreserve (GstVloopPager *pager, gsize size);

/* @size bytes on the disk, all allotted, so that no later write can fail. */
guint8 *gst_vloop_pager_map (GstVloopPager *pager, gsize size, GError **error);
void gst_vloop_pager_unmap (GstVloopPager *pager, guint8 *data);

/* Lets go of the pages that were touched. They come back when they are next
 * used, so any thread may call this at any time. @pager may be %NULL. */
void gst_vloop_pager_page_out (GstVloopPager *pager);

/* Starts reading what will soon be needed, if it is on the disk. */
void gst_vloop_pager_prefetch (GstVloopPager *pager, guint8 *data, gsize size);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPager, gst_vloop_pager_unref)
