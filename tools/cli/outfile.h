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

/* An empty file with no name, on the same disk; or -1, with errno set. */
gint vloop_outfile_open_spool (const VloopOutfile *self);

/* Flushes the file to the disk, and checks again that it may have its name. */
gboolean vloop_outfile_close (VloopOutfile *self, GError **error);

/* The same, and then gives it that name. */
gboolean vloop_outfile_commit (VloopOutfile *self, GError **error);

/* The steps that numbered files share. */

/* Sets @error from a value of errno. Returns %FALSE. */
gboolean vloop_fail_to_write (const gchar *path, gint reason, GError **error);
/* Whether @target, where @path leads, is free or may be replaced. */
gboolean vloop_check_target (
    const gchar *path, const gchar *target, gboolean force, GError **error);
/* A replacement is no more public than the file before it. */
void vloop_inherit_mode (const gchar *target, gint fd);
/* Without @force it fails with EEXIST rather than replace @to, and may leave
 * @from as a second link. */
gboolean vloop_rename (const gchar *from, const gchar *to, gboolean force);
/* The files are in place by then, so a failure is not worth reporting. */
void vloop_sync_folder (const gchar *folder);
