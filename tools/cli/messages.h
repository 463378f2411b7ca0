/* The pipeline's errors and warnings, put for the command's user.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Says which file the messages of @element and its children are about. */
void vloop_set_subject (GstElement *element, const gchar *path);

/* The cause of @error, whose @debug text may be %NULL. */
gchar *vloop_explain_error (const GError *error, const gchar *debug);

/* Puts an error, warning or info message as "file: cause". */
gchar *vloop_explain_message (GstMessage *message);
