/* Files without a name.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Opens an empty file in the cache folder, or else in $TMPDIR, /var/tmp or
 * /tmp. Returns -1, with errno set, if none will do. */
gint gst_vloop_open_temporary (gboolean may_be_in_memory);

/* The same, never in memory, with @size bytes of @data, or of zeros that have
 * their room on the disk. It does not take the last of that room, but goes on
 * to the next folder. ENODEV says that none will do. */
gint gst_vloop_open_temporary_with (const guint8 *data, gsize size);

/* Returns %FALSE, with errno set, unless all is written. */
gboolean gst_vloop_write_all (gint fd, const guint8 *data, gsize size);
