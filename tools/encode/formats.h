/* The output formats, and what each can hold.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "format.h"

/* For one picture. */
extern const VloopFormat vloop_png_format;

gboolean vloop_format_suits (const VloopFormat *format, const gchar *path);

/* Goes by the extension of @path, which must be that of @only or, if that is
 * %NULL, of a video. Another is a usage error. */
const VloopFormat *vloop_format_find (
    const gchar *path, const VloopFormat *only, GError **error);

/* Whether the libraries and elements for an ordinary clip are there. */
gboolean vloop_format_check (const VloopFormat *format, GError **error);
