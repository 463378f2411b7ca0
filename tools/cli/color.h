/* Reads a colour.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Sets @rgb to 0xRRGGBB. Returns %NULL, or what should have been given. */
gchar *vloop_parse_color (const gchar *text, guint32 *rgb);
