/* Runs a fuzz target on the files in a folder, without libFuzzer.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "fuzz.h"

int
main (int argc, char **argv)
{
  g_autoptr (GDir) folder = argc == 2 ? g_dir_open (argv[1], 0, NULL) : NULL;
  const gchar *name;
  guint n = 0;

  if (folder == NULL) {
    g_printerr ("usage: %s FOLDER\n", argv[0]);
    return 2;
  }

  LLVMFuzzerInitialize (&argc, &argv);
  while ((name = g_dir_read_name (folder)) != NULL) {
    g_autofree gchar *path = g_build_filename (argv[1], name, NULL);
    g_autofree gchar *data = NULL;
    gsize size;

    g_print ("# %s\n", name);
    g_assert_true (g_file_get_contents (path, &data, &size, NULL));
    LLVMFuzzerTestOneInput ((const guint8 *) data, size);
    g_print ("ok %u - %s\n", ++n, name);
  }
  g_print ("1..%u\n", n);
  return n == 0;
}
