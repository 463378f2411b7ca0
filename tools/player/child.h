/* Runs the command itself as a child process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

/* @args begin with the subcommand. The child's output is a pipe, and it ends
 * with the calling thread. Its --max-memory is @memory_percent of the user's.
 */
GSubprocess *vloop_child_spawn (const gchar *const *args,
    gboolean in_background, guint memory_percent, GError **error);

/* The same in the background, with the descriptor @input, which it takes, as
 * its standard input. It is given time to remove its hidden files. */
GSubprocess *vloop_child_spawn_reading (
    const gchar *const *args, gint input, GError **error);

/* Such a child, which is killed if it hangs or takes too long. */
typedef struct _VloopChild VloopChild;

/* Called from the main loop once it has exited, and may free it. @output is
 * %NULL if it cannot be read. */
typedef void (*VloopChildFunc) (const gchar *output, gpointer data);

VloopChild *vloop_child_new (gchar **args, gboolean in_background,
    guint memory_percent, VloopChildFunc exited, gpointer data, GError **error);
/* Kills the process, and calls nothing. */
void vloop_child_free (VloopChild *self);
