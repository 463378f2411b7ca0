/* A small file that is read again when it changes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Starts zeroed. */
typedef struct
{
  gchar *read_stamp, *seen_stamp;
} VloopWatched;

void vloop_watched_clear (VloopWatched *self);

/* Call it every second or so. Whether the file has changed since it was read,
 * and has stayed the same since the last call. */
gboolean vloop_watched_poll (VloopWatched *self, const gchar *path);

/* Up to a byte more than a list may have. The error names the file. @self may
 * be %NULL. */
GBytes *vloop_watched_read (
    VloopWatched *self, const gchar *path, GError **error);

/* The same as text. */
gchar *vloop_watched_read_text (
    VloopWatched *self, const gchar *path, GError **error);
