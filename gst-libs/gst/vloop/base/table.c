/* Large arrays, which lie on the disk if the memory limit has no room for them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "table.h"

#include "pager.h"

/* Smaller ones come from the heap. */
#define MIN_MAPPED_SIZE ((gsize) 1 << 20)

typedef union
{
  GstVloopMapping *mapping; /* %NULL on the heap. */
  guint8 cache_line[64];
} Header;

gpointer
gst_vloop_table_alloc (gsize n, gsize size)
{
  Header *header = NULL;
  gsize total;

  if (!g_size_checked_mul (&total, n, size) ||
      !g_size_checked_add (&total, total, sizeof *header))
    return NULL;

  if (total < MIN_MAPPED_SIZE) {
    header = g_try_malloc0 (total);
  } else {
    GstVloopMapping *mapping = gst_vloop_mapping_new (
        total, GST_VLOOP_PAGE_NEVER);

    if (mapping != NULL) {
      header = (Header *) mapping->data;
      header->mapping = mapping;
    }
  }
  return header != NULL ? header + 1 : NULL;
}

void
gst_vloop_table_free (gpointer table)
{
  if (table == NULL)
    return;

  Header *header = (Header *) table - 1;
  if (header->mapping != NULL)
    gst_vloop_mapping_free (header->mapping);
  else
    g_free (header);
}
