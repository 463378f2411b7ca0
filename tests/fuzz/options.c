/* Fuzzes the command line of each subcommand. None of them is run.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "../../tools/cli/spelling.h"
#include "../../tools/commands/command-line.h"
#include "../../tools/http/listener.h"
#include "../../tools/player/picture-options.h"
#include "../../tools/player/player-options.h"
#include "fuzz.h"

static const struct
{
  const VloopCommand *command;
  const gchar *output;
} commands[] = {
  { &vloop_loop_command, "out.mp4" },
  { &vloop_loop_command, "out.gif" },
  { &vloop_texture_command, "out.webm" },
  { &vloop_panorama_command, "out.mov" },
  { &vloop_views_command, "out.mkv" },
  { &vloop_still_command, "out.png" },
  { &vloop_pack_command, "out.mp4" },
  { &vloop_analyze_command, NULL },
  { &vloop_check_command, NULL },
  { &vloop_play_command, NULL },
};

void
fuzz_set_up (void)
{
  fuzz_hide_warnings ();
}

/* The lines of @data, each as "--LINE", after the words in @first. */
static GStrv
make_args (const gchar *const *first, const guint8 *data, gsize size)
{
  g_autofree gchar *text = fuzz_get_text (data, size);
  g_autoptr (GStrvBuilder) words = g_strv_builder_new ();
  gchar *rest = text;

  g_strv_builder_addv (words, (const gchar **) first);
  for (const gchar *line; (line = strsep (&rest, "\n")) != NULL;) {
    g_autofree gchar *option = g_strconcat ("--", line, NULL);

    /* GLib would print it, and exit. */
    if (!g_str_has_prefix (line, "help"))
      g_strv_builder_add (words, option);
  }
  return g_strv_builder_end (words);
}

static gboolean
parse_for_file (const VloopCommand *command, gchar **args, GError **error)
{
  g_auto (VloopOptions) options = { 0 };

  return vloop_options_parse (&options, command, args, error);
}

static gboolean
parse_for_sign (const VloopCommand *command, gchar **args, GError **error)
{
  g_auto (VloopPlayerOptions) options = { 0 };
  g_auto (VloopPictureOptions) picture = { 0 };
  g_autoptr (GArray) entries = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));
  g_autofree gchar *address = NULL;
  guint16 port;

  vloop_picture_options_add_wall_entries (&picture, entries);
  vloop_picture_options_add_entries (&picture, entries);
  if (!vloop_player_options_parse (
          &options, command, (GOptionEntry *) entries->data, args, error))
    return FALSE;
  /* It would be opened. */
  g_clear_pointer (&picture.given.logo, g_free);
  return vloop_picture_options_read (&picture, error) &&
      (options.control == NULL ||
          vloop_parse_listener (
              "control", options.control, &address, &port, error));
}

/* The input is the number of a command, and an option on each line. */
void
fuzz_try (const guint8 *data, gsize size)
{
  if (size < 2)
    return;

  const guint row = *data % G_N_ELEMENTS (commands);
  const VloopCommand *command = commands[row].command;
  const gchar *const first[] = { "vloop", "in.mp4", commands[row].output,
    NULL };
  g_auto (GStrv) args = make_args (first, data + 1, size - 1);
  g_autofree gchar *text = fuzz_get_text (data + 1, size - 1);
  g_autoptr (GError) error = NULL;
  const gboolean is_parsed = command->run_alone != NULL
      ? parse_for_sign (command, args, &error)
      : parse_for_file (command, args, &error);

  /* GLib quotes a word as it was typed, and the command mends it to print. */
  g_assert_true (is_parsed == (error == NULL));
  vloop_is_misspelling (text, "panorama");
}
