/* A file, as upright raw video.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Returns a full reference to a bin whose "src" pad gives the first video
 * stream of @path. What can be known without decoding fails here; the rest
 * through the bus. Opening a named pipe waits for its writer. */
GstElement *vloop_input_new (const gchar *path, GError **error);
