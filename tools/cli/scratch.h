/* Hidden files that do not outlive the process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Makes the signals that end the process remove the scratch files first, and a
 * file size limit an ordinary write error. */
void vloop_scratch_handle_signals (void);

/* Creates an empty hidden file in @folder, and opens it as @fd.
 * Returns its path, or %NULL with errno set. For the main thread only. */
gchar *vloop_scratch_create (const gchar *folder, gint *fd);

/* The same for a folder, whose files are named 0, 1, 2... */
gchar *vloop_scratch_create_folder (const gchar *parent);

/* Creates file @n of such a @folder. Returns its descriptor, or -1. */
gint vloop_scratch_add (const gchar *folder, guint n);

/* Removes the file or the folder, if it is still there. Takes @path. */
void vloop_scratch_remove (gchar *path);

/* Meanwhile those signals wait, so that several files get their names together.
 */
void vloop_scratch_hold_signals (void);
void vloop_scratch_release_signals (void);
