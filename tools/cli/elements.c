/* Finds the elements that the command is built from.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "elements.h"

#include <gst/vloop/base/elements.h>

static gchar *
find_own_folder (const gchar *argv0)
{
  g_autofree gchar *path = g_file_read_link ("/proc/self/exe", NULL);

  if (path == NULL)
    path = g_find_program_in_path (argv0);
  return path ? g_path_get_dirname (path) : NULL;
}

void
vloop_load_plugin (const gchar *argv0)
{
  static const gchar *const places[] = { PLUGIN_DIR_BUILT,
    PLUGIN_DIR_INSTALLED };
  g_autofree gchar *folder = find_own_folder (argv0);

  for (guint i = 0; folder != NULL && i < G_N_ELEMENTS (places); i++) {
    g_autofree gchar *path = g_build_filename (
        folder, places[i], PLUGIN_FILE, NULL);
    g_autoptr (GstPlugin) plugin = gst_plugin_load_file (path, NULL);

    if (plugin != NULL)
      return;
  }
}

GstElement *
vloop_make_element (const gchar *factory, GError **error)
{
  GstElement *element = gst_vloop_make_element (factory, factory, error);

  return element != NULL ? gst_object_ref_sink (element) : NULL;
}
