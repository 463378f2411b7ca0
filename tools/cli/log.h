/* What a command that runs for months has to tell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* With @json, each line on standard output is an object with a "status". */
void vloop_log_set_style (gboolean is_quiet, gboolean json);

/* One line on standard output. */
void vloop_log_status (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* Tells whoever listens that something happened, such as "action-started", to
 * the item, action or file with this @name. From the main loop. */
void vloop_log_event (const gchar *kind, const gchar *name);

typedef void (*VloopEventFunc) (
    const gchar *kind, const gchar *name, gpointer data);

/* There is one at most. It gets each warning too, as the kind "warning". */
void vloop_log_set_listener (VloopEventFunc func, gpointer data);

/* One line on standard error, unless it was among the last few. */
void vloop_log_warning (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The same in answer to a command, however often that is given. */
void vloop_log_refusal (const gchar *text);
