/* The commands that control the player.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "scheduler.h"

/* Does what @line says, such as "next" or "dynamism 0.5". */
gboolean vloop_handle_command (
    VloopScheduler *scheduler, const gchar *line, GError **error);

/* From now on signals and the lines of standard input are commands, whenever
 * @scheduler runs. For one scheduler in a process. */
void vloop_listen_for_commands (VloopScheduler *scheduler);
