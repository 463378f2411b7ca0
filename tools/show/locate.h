/* Finds the file that a line of a playlist means.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Whether @text has a scheme and "://", and so is not "C:\clip.mp4". */
gboolean vloop_is_uri (const gchar *text);

/* Returns an absolute path, or a URI that is not a file's. The path exists if
 * any reading of @location does. @folder is the playlist's. */
gchar *vloop_locate (const gchar *location, const gchar *folder);
