/* The short form of --help.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* Whether @option stands among @args, which have yet to be parsed. */
gboolean vloop_args_have (gchar **args, const gchar *option);

/* If @args ask for --help, prints that of @context with only the options in
 * @common, and exits, as GLib does. GLib is left to answer --help-all, and
 * --help too if @common is %NULL. */
void vloop_help_show_common (
    GOptionContext *context, const gchar *const *common, gchar **args);
