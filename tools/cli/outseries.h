/* Numbered output files, which appear whole and together.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct _VloopOutseries VloopOutseries;

/* Checks that any files that fit @pattern may be replaced, and creates a hidden
 * folder beside them. */
VloopOutseries *vloop_outseries_new (
    const gchar *pattern, gboolean force, GError **error);

/* Removes whatever was not committed. */
void vloop_outseries_free (VloopOutseries *self);

/* Writes the next file; the first is number 1. Sets errno if it fails. */
gboolean vloop_outseries_add (
    VloopOutseries *self, const guint8 *data, gsize size);

/* Of all files together. */
guint64 vloop_outseries_get_size (const VloopOutseries *self);

/* The files that fit the pattern, and that will not be replaced. */
guint vloop_outseries_count_others (const VloopOutseries *self);

/* As for a #VloopOutfile. */
gboolean vloop_outseries_close (VloopOutseries *self, GError **error);
gboolean vloop_outseries_commit (VloopOutseries *self, GError **error);
