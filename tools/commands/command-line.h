/* The command line, turned into file names and element properties.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "options.h"

/* Needs no parsing, so that a fault in an earlier word can be reported as JSON
 * too. */
gboolean vloop_options_ask_for_json (gchar **args);

/* @args starts with the program's or subcommand's name. Prints the help and
 * exits if that is asked for. @self->json is valid even after a failure. */
gboolean vloop_options_parse (VloopOptions *self, const VloopCommand *command,
    gchar **args, GError **error);

/* Returns @args, with IN and the options of a project in the place of
 * --project. That sets the project of @self, and may change the @command. */
GStrv vloop_options_expand_project (VloopOptions *self,
    const VloopCommand **command, gchar **args, GError **error);

const VloopCommand *vloop_command_for_mode (VloopEditsMode mode);
