/* Reads an M3U playlist.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#define VLOOP_M3U_MAX_BYTES (1 << 20)

typedef struct
{
  /* A path or URI as it was written: UTF-8, or the bytes of some code page. */
  gchar *location;
  GstClockTime time; /* From #EXTINF; 0 if there is none. */
} VloopM3uEntry;

/* Returns an array of #VloopM3uEntry. Looks at nothing but @data. */
GArray *vloop_m3u_parse (const guint8 *data, gsize size, GError **error);
