/* The short form of --help.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* If @args ask for --help, prints that of @context with only the options in
 * @common, and exits, as GLib does. --help-all is left to GLib, and so is all
 * if
 * @common is %NULL. */
void vloop_help_show_common (
    GOptionContext *context, const gchar *const *common, gchar **args);
