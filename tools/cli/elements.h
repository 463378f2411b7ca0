/* Finds the elements that the command is built from.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Loads the plugin that was built or installed with this executable. If there
 * is none, the registry's is used. */
void vloop_load_plugin (const gchar *argv0);

/* Returns a full reference, or an error that names the missing element. */
GstElement *vloop_make_element (const gchar *factory, GError **error);
