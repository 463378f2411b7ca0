/* All the files that one command writes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "output.h"

/* The #VloopOutput for @path, and then those for the other files that @words
 * ask for. Only the first gets the codec, depth and chroma of @options. Nothing
 * is created yet, and all errors are of usage. */
GPtrArray *vloop_outputs_new (const gchar *path, gboolean is_still,
    const VloopOutputOptions *options, const VloopOutputWords *words,
    GError **error);

/* Whether a file at @path, which need not exist, would be written to. */
gboolean vloop_output_covers (const VloopOutput *output, const gchar *path);

/* Refuses to overwrite the files, or the numbered images, at @inputs. Then
 * creates the hidden files. */
gboolean vloop_outputs_open (GPtrArray *outputs, const gchar *const *inputs,
    gboolean force, GError **error);

/* No file gets its name until all are safely on the disk. @other, which may be
 * %NULL, is one more. */
gboolean vloop_outputs_commit (
    GPtrArray *outputs, VloopOutfile *other, GError **error);
