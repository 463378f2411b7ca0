/* An output file that appears whole or not at all.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

typedef struct _VloopOutfile VloopOutfile;

/* Checks that @path may be written and is not @input, and creates a hidden
 * file beside it. */
VloopOutfile *vloop_outfile_new (
    const gchar *path, const gchar *input, gboolean force, GError **error);

/* Removes whatever was not committed. */
void vloop_outfile_free (VloopOutfile *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopOutfile, vloop_outfile_free)

/* The name that was asked for. */
const gchar *vloop_outfile_get_path (const VloopOutfile *self);

/* The hidden file. */
gint vloop_outfile_get_fd (const VloopOutfile *self);
const gchar *vloop_outfile_get_temporary (const VloopOutfile *self);

/* A second hidden file on the same disk, for what is yet to be remuxed. */
const gchar *vloop_outfile_get_spool (VloopOutfile *self, GError **error);

/* Flushes the file to the disk and gives it its name. */
gboolean vloop_outfile_commit (VloopOutfile *self, GError **error);
