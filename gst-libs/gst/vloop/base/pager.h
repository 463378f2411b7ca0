/* Keeps the process within its memory limit, by moving data to the disk.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* There is one pager, as the limit is on the whole process. Everything here is
 * thread-safe. */

/* The tightest of the limits that were added and not removed is in force. */
void gst_vloop_pager_add_limit (guint64 bytes);
void gst_vloop_pager_remove_limit (guint64 bytes);
guint64 gst_vloop_pager_get_limit (void);

/* From now on the disk is used only once the limit is nearly full. It suits a
 * process that has planned its memory, and should write as little as it can. */
void gst_vloop_pager_page_late (void);

/* Makes room if the process has grown, and lets go of pages that were read from
 * the disk. Cheap: code that reads or allocates much calls it often. */
void gst_vloop_pager_check (void);

/* The same before @size bytes are taken from the heap at once. */
void gst_vloop_pager_expect (guint64 size);

/* A check for inner loops, where it costs nothing until the disk is in use. */
extern gint gst_vloop_pager_n_files;

static inline void
gst_vloop_pager_check_reading (void)
{
  if (G_UNLIKELY (g_atomic_int_get (&gst_vloop_pager_n_files) > 0))
    gst_vloop_pager_check ();
}

/* A solver may go through a whole table between two checks. So while a job
 * runs and the disk is in use, a thread checks as well. */
void gst_vloop_pager_begin_job (void);
void gst_vloop_pager_end_job (void);

/* Gives the system back what was freed. */
void gst_vloop_pager_trim_heap (void);

/* Why the disk could not be used when it last had to be: an errno, or 0. */
gint gst_vloop_pager_get_failure (void);

/* The order in which mappings go to the disk. */
typedef enum
{
  GST_VLOOP_PAGE_FIRST,
  GST_VLOOP_PAGE_LAST,
  /* It may be written at any time, so it stays where it was made: in memory if
   * there is room, and else on the disk. */
  GST_VLOOP_PAGE_NEVER,
} GstVloopPageOrder;

/* Pages that start as zeros. They keep their address when they go to the disk,
 * so readers need not know. Each has a file of its own without a name, which is
 * gone when it is freed, or however the process ends. */
typedef struct
{
  guint8 *data;
  gsize size;

  /*< private >*/
  GList link;
  GQueue *queue;
  guint n_writers, n_kept;
  gboolean is_on_disk, is_blank;
} GstVloopMapping;

/* It has one writer. Returns %NULL if there is room neither in memory nor on
 * the disk; gst_vloop_memory_set_error() then says which. */
GstVloopMapping *gst_vloop_mapping_new (gsize size, GstVloopPageOrder order);
void gst_vloop_mapping_free (GstVloopMapping *mapping);

/* A mapping stays in memory while it has writers. This fails if it has gone to
 * the disk, where it can only be read. */
gboolean gst_vloop_mapping_begin_write (GstVloopMapping *mapping);

/* If the writer @keeps what it wrote, that is safe until a matching call to
 * gst_vloop_mapping_forget(). A mapping of which nothing is kept is cleared,
 * and not written to the disk. */
void gst_vloop_mapping_end_write (GstVloopMapping *mapping, gboolean keeps);
void gst_vloop_mapping_forget (GstVloopMapping *mapping);

gboolean gst_vloop_mapping_is_on_disk (const GstVloopMapping *mapping);

G_END_DECLS
