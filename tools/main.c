/* The vloop command: start-up, and the choice of subcommand.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/properties.h>
#include <locale.h>
#include <string.h>

#include "cli/elements.h"
#include "cli/failure.h"
#include "cli/scratch.h"
#include "cli/spelling.h"
#include "commands/command-line.h"
#include "commands/command.h"

static const VloopCommand *const named_commands[] = {
  &vloop_analyze_command,
  &vloop_check_command,
  &vloop_edit_command,
  &vloop_pack_command,
  &vloop_panorama_command,
  &vloop_play_command,
  &vloop_serve_command,
  &vloop_sprite_command,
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

/* The command that @word was meant for, unless it may well be a file. */
static const gchar *
guess_command (const gchar *word)
{
  if (word == NULL || *word == '-' || strpbrk (word, "./:%") != NULL ||
      g_file_test (word, G_FILE_TEST_EXISTS))
    return NULL;
  for (guint i = 0; i < G_N_ELEMENTS (named_commands); i++) {
    if (vloop_is_misspelling (word, named_commands[i]->name))
      return named_commands[i]->name;
  }
  return NULL;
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

/* What a codec or a panorama's seams take is only estimated beforehand. */
static void
check_peak (GstVloopSession *session, VloopReport *report)
{
  const gdouble peak = (gdouble) gst_vloop_memory_get_peak ();
  guint64 limit;

  g_object_get (session, "max-memory", &limit, NULL);
  if (limit == 0 || peak <= 1.1 * (gdouble) limit)
    return;

  g_autofree gchar *text = g_strdup_printf (
      _ ("This took %.0f MiB, which is more than --max-memory. The rest could "
         "not go to the disk."),
      GST_VLOOP_MIB (peak));
  vloop_report_warn (report, text);
}

static gboolean
run (gchar **argv, VloopOptions *options, VloopReport *report, GError **error)
{
  const VloopCommand *command = find_command (argv[1]);
  g_autofree gchar *name = g_strjoin (" ", "vloop", command->name, NULL);

  g_set_prgname (name);
  if (!gst_init_check (NULL, NULL, error))
    return FALSE;
  gst_vloop_set_setting_names (vloop_name_option);

  const gchar *meant = command->name ? NULL : guess_command (argv[1]);
  if (meant != NULL) {
    g_autofree gchar *typed = g_filename_display_name (argv[1]);

    options->json = vloop_options_ask_for_json (argv);
    return vloop_fail_usage (error,
        _ ("\"%s\" is neither a command nor a file. Did you mean \"%s\"?"),
        typed, meant);
  }
  if (command->run_alone != NULL) {
    vloop_load_plugin (argv[0]);
    return command->run_alone (argv + 1, error);
  }

  g_auto (GStrv) args = vloop_options_expand_project (
      options, &command, argv + (command->name != NULL), error);
  if (args == NULL || !vloop_options_parse (options, command, args, error))
    return FALSE;
  if (options->version) {
    g_autofree gchar *gstreamer = gst_version_string ();

    g_print ("vloop %s (%s)\n", VERSION, gstreamer);
    options->json = FALSE;
    return TRUE;
  }
  if (!command->run (options, report, error))
    return FALSE;
  check_peak (options->session, report);
  return TRUE;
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
