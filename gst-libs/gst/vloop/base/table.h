/* Large arrays, which lie on the disk if the memory limit has no room for them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* @n elements of @size bytes, all zero; or %NULL, and then
 * gst_vloop_memory_set_error() says why. */
gpointer gst_vloop_table_alloc (gsize n, gsize size);
/* @table may be %NULL. */
void gst_vloop_table_free (gpointer table);

#define gst_vloop_table_new(type, n) \
  ((type *) gst_vloop_table_alloc (n, sizeof (type)))

static inline void
gst_vloop_table_cleanup (gpointer variable)
{
  gst_vloop_table_free (*(gpointer *) variable);
}

/* As g_autofree. */
#define gst_vloop_autotable __attribute__ ((cleanup (gst_vloop_table_cleanup)))
