/* The formats that the command writes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "format.h"

/* The MOV of a Live Photo. */
extern const VloopFormat vloop_live_photo_format;

gboolean vloop_has_extension (const gchar *path, const gchar *extension);

/* Goes by the extension of @path, and by whether that is a numbering pattern.
 * An unknown one is a usage error. */
const VloopFormat *vloop_format_find (
    const gchar *path, gboolean is_still, GError **error);

/* Of any format that offers a choice; %NULL if there is none of that @name. */
const VloopCodec *vloop_format_find_any_codec (const gchar *name);
const VloopCodec *vloop_format_find_codec (
    const VloopFormat *format, const gchar *name);

/* Their names, with commas between them. @format may be %NULL for all. */
gchar *vloop_format_list_codecs (const VloopFormat *format);

/* A missing library or encoder is a usage error. */
gboolean vloop_codec_check (const VloopCodec *codec, GError **error);
gboolean vloop_check_encoder (const gchar *name, GError **error);
