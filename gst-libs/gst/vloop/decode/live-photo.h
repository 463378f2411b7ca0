/* Finds the video that belongs to a Live Photo's still.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Returns the path of the video that is read in place of the file @path, or
 * %NULL if that is not the still of a pair. */
gchar *gst_vloop_find_live_video (const gchar *path);
