/* Starts the command itself as a child process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gio/gio.h>

/* @args begin with the subcommand. The child's output is a pipe, and it ends
 * with the calling thread. */
GSubprocess *vloop_child_new (
    const gchar *const *args, gboolean in_background, GError **error);
