/* Finds the file that a line of a playlist means.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Whether @text has a scheme and "://", and so is not "C:\clip.mp4". */
gboolean vloop_is_uri (const gchar *text);

/* Returns an absolute path, or a URI that is not a file's. The path exists if
 * any reading of @location does. @folder is the playlist's. */
gchar *vloop_locate (const gchar *location, const gchar *folder);

/* The file behind a path or a URI, or %NULL if it is not on this machine. */
gchar *vloop_get_local_path (const gchar *source);

/* Refuses a pipe, a device or the like, which may block for ever when it is
 * opened. A file that is missing or elsewhere passes. */
gboolean vloop_check_file (const gchar *source, GError **error);
