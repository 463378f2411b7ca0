/* Files without a name.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Opens an empty file in the cache folder, or else in /var/tmp or the temporary
 * folder. Returns -1, with errno set, if none will do. */
gint gst_vloop_open_temporary (gboolean may_be_in_memory);

/* Returns %FALSE, with errno set, unless all is written. */
gboolean gst_vloop_write_all (gint fd, const guint8 *data, gsize size);
