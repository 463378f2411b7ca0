/* Times and sizes, as people type them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Reads 4, 4.5s, 500ms, 2min, 1:02.5 or 1:00:00. The decimal mark is a point in
 * every locale, so that a script means the same everywhere. */
gboolean gst_vloop_parse_time (const gchar *text, GstClockTime *time);

/* Reads 4096, 500M, 1.5G or 2GiB. Every prefix is a power of 1024. */
gboolean gst_vloop_parse_size (const gchar *text, guint64 *n_bytes);

/* Reads a finite number, with nothing after it. */
gboolean gst_vloop_parse_number (const gchar *text, gdouble *number);
