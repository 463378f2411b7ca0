/* One rendered frame on disk, to show while its loop is loaded.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* In the background, and whole or not at all. A failure goes unreported. */
void vloop_poster_save (const gchar *path, GstSample *frame);

/* %NULL if it is missing or damaged. */
GstSample *vloop_poster_load (const gchar *path);
