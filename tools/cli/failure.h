/* Errors that name a file and a cause.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Sets @error to "@path: cause". Returns %FALSE. */
gboolean vloop_fail (GError **error, const gchar *path, const gchar *format,
    ...) G_GNUC_PRINTF (3, 4);

/* Sets an error of the domain %G_OPTION_ERROR, which stands for wrong usage.
 * Returns %FALSE. */
gboolean vloop_fail_usage (GError **error, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* The same for the value @text of --@option. @expected says what is allowed. */
gboolean vloop_refuse_option (const gchar *option, const gchar *text,
    const gchar *expected, GError **error);

/* Returns "@path: @cause", in valid UTF-8 whatever the bytes of @path. */
gchar *vloop_name_file (const gchar *path, const gchar *cause);

/* The domain of vloop_fail(). */
#define VLOOP_FAILURE (vloop_failure_quark ())
GQuark vloop_failure_quark (void);

/* The file that @error is about, or %NULL. */
const gchar *vloop_failure_get_path (const GError *error);
