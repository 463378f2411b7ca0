/* The vloop command: start-up, and the choice of subcommand.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <locale.h>

#include "command.h"
#include "elements.h"
#include "scratch.h"

static const VloopCommand *const named_commands[] = {
  &vloop_analyze_command,
  &vloop_check_command,
  &vloop_pack_command,
  &vloop_panorama_command,
  &vloop_play_command,
  &vloop_serve_command,
  &vloop_still_command,
  &vloop_texture_command,
  &vloop_views_command,
};

static const VloopCommand *
find_command (const gchar *word)
{
  for (guint i = 0; i < G_N_ELEMENTS (named_commands); i++) {
    if (g_strcmp0 (word, named_commands[i]->name) == 0)
      return named_commands[i];
  }
  return &vloop_loop_command;
}

static void
set_locale (void)
{
  setlocale (LC_ALL, "");
  /* Batch jobs often have no locale, and GLib would print each accent in a
   * file's name as a question mark. */
  if (g_strcmp0 (setlocale (LC_CTYPE, NULL), "C") == 0)
    setlocale (LC_CTYPE, "C.UTF-8");
}

static gboolean
run (gchar **argv, VloopOptions *options, VloopReport *report, GError **error)
{
  const VloopCommand *command = find_command (argv[1]);
  g_autofree gchar *name = g_strjoin (" ", "vloop", command->name, NULL);

  g_set_prgname (name);
  if (!gst_init_check (NULL, NULL, error))
    return FALSE;
  vloop_load_plugin (argv[0]);

  if (command->run_alone != NULL)
    return command->run_alone (argv + 1, error);
  if (!vloop_options_parse (
          options, command, argv + (command->name != NULL), error))
    return FALSE;
  if (options->version) {
    g_autofree gchar *gstreamer = gst_version_string ();

    g_print ("vloop %s (%s)\n", VERSION, gstreamer);
    options->json = FALSE;
    return TRUE;
  }
  return command->run (options, report, error);
}

int
main (int argc, char **argv)
{
  g_auto (VloopOptions) options = { 0 };
  g_autoptr (VloopReport) report = vloop_report_new (&options);
  g_autoptr (GError) error = NULL;

  set_locale ();
  vloop_scratch_handle_signals ();
  run (argv, &options, report, &error);
  return vloop_report_finish (report, error);
}
