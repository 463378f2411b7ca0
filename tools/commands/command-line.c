/* The command line, turned into file names and the properties of a session.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "command-line.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/session/session-private.h>

#include "../cli/failure.h"
#include "../cli/help.h"
#include "../encode/formats.h"
#include "../encode/outputs.h"
#include "command.h"
#include "presets.h"

gboolean
vloop_options_ask_for_json (gchar **args)
{
  return vloop_args_have (args, "--json");
}

/* As a path, a file: URI can be told from the output. */
static void
make_path (gchar **input)
{
  gchar *path = g_file_test (*input, G_FILE_TEST_EXISTS)
      ? NULL
      : g_filename_from_uri (*input, NULL, NULL);

  if (path != NULL) {
    g_free (*input);
    *input = path;
  }
}

static gboolean
take_files (VloopOptions *self, const VloopCommand *command, gchar **files,
    GError **error)
{
  const guint most = GST_VLOOP_SESSION_GET_CLASS (self->session)->max_sources;
  const guint n_given = files ? g_strv_length (files) : 0;
  const guint n_inputs = n_given > 2 && most > 1 ? n_given - 1 : 1;
  const guint n_wanted = n_inputs + (command->writes_file ? 1 : 0);

  if (n_given == 0 || *files[0] == '\0')
    return vloop_fail_usage (error, _ ("No input file is named."));
  if (n_given < n_wanted || *files[n_wanted - 1] == '\0')
    return vloop_fail_usage (error, _ ("No output file is named."));
  if (n_given > n_wanted) {
    g_autofree gchar *name = g_filename_display_name (files[n_wanted]);

    return vloop_fail_usage (error, _ ("\"%s\" is one file too many."), name);
  }

  if (n_inputs > most)
    return vloop_fail_usage (
        error, _ ("%u inputs are named; the limit is %u."), n_inputs, most);

  for (guint i = 0; i < n_inputs; i++) {
    make_path (&files[i]);
    gst_vloop_session_add_source (self->session, files[i]);
  }
  self->input = g_strdup (files[0]);
  self->output = g_strdup (files[n_inputs]);
  if (most > 1) {
    self->inputs = g_strdupv (files);
    g_clear_pointer (&self->inputs[n_inputs], g_free);
  }
  return TRUE;
}

/* Whether a shorter loop may be solved for, to make a file fit. */
static gboolean
is_length_free (const VloopOptions *self)
{
  static const gchar *const fixing[] = { "length", "duration", "pause",
    "free-run", "plan" };

  for (guint i = 0; i < G_N_ELEMENTS (fixing); i++) {
    if (vloop_settings_has (self->settings, fixing[i]))
      return FALSE;
  }
  /* Regions are numbered anew for each loop. */
  return self->command == &vloop_loop_command && self->writing.max_bytes > 0 &&
      (self->project == NULL || self->project->edits->regions->len == 0);
}

static gboolean
plan_outputs (VloopOptions *self, GError **error)
{
  const VloopCommand *command = self->command;
  const VloopFormat *video = vloop_format_find (self->output, FALSE, NULL);
  gboolean wants_audio = FALSE, solves_again = FALSE;

  self->is_still = command->writes_only_stills ||
      (command->writes_stills && video == NULL &&
          vloop_has_extension (self->output, "png"));
  self->writing.may_crop = command != &vloop_panorama_command &&
      !vloop_settings_has (self->settings, "crop");
  self->writing.rate_is_free = !vloop_settings_has (self->settings, "rate");
  self->writing.estimates = self->estimates;
  self->writing.length_is_free = is_length_free (self);
  self->outputs = vloop_outputs_new (
      self->output, self->is_still, &self->writing, &self->words, error);
  if (self->outputs == NULL)
    return FALSE;

  for (guint i = 0; i < self->outputs->len; i++) {
    const VloopOutputOptions *options =
        &((VloopOutput *) self->outputs->pdata[i])->options;

    wants_audio |= vloop_output_options_get_audio (options) != NULL;
    solves_again |= options->length_is_free &&
        options->format->kind == VLOOP_KIND_ANIMATION;
  }
  g_object_set (
      self->session, "audio", wants_audio, "keep-clip", solves_again, NULL);
  return TRUE;
}

static void
add_writing_options (VloopOptions *self, GOptionContext *context)
{
  const VloopCommand *command = self->command;
  const GOptionEntry entries[] = {
    { "preset", 0, 0, G_OPTION_ARG_STRING, &self->preset,
        _ ("Options for web, story, square, email, master or wallpaper; see "
           "below"),
        "NAME" },
    G_OPTION_ENTRY_NULL,
  };

  if (command->omitted == NULL ||
      !g_strv_contains (command->omitted, "preset")) {
    g_autofree gchar *presets = vloop_presets_describe ();
    g_autofree gchar *description = g_strconcat (
        presets, "\n\n", _ (command->description), NULL);

    g_option_context_add_main_entries (context, entries, NULL);
    g_option_context_set_description (context, description);
  }
  vloop_output_words_add (&self->words, command->omitted, context);
}

gboolean
vloop_options_parse (VloopOptions *self, const VloopCommand *command,
    gchar **args, GError **error)
{
  g_auto (GStrv) files = NULL;
  gboolean json = FALSE;
  const GOptionEntry writing[] = {
    { "force", 'f', 0, G_OPTION_ARG_NONE, &self->force,
        _ ("Replace OUT if it exists"), NULL },
    { "estimate", 0, 0, G_OPTION_ARG_NONE, &self->estimates,
        _ ("Estimate OUT's size from a few frames, and write nothing"), NULL },
    G_OPTION_ENTRY_NULL,
  };
  /* vloop_options_expand_project() has seen to it. */
  g_autofree gchar *project_path = NULL;
  const GOptionEntry project[] = {
    { "project", 0, 0, G_OPTION_ARG_FILENAME, &project_path,
        _ ("Take IN and the edits from a project of \"vloop edit\""), "FILE" },
    G_OPTION_ENTRY_NULL,
  };
  const GOptionEntry common[] = {
    { "json", 0, 0, G_OPTION_ARG_NONE, &json,
        _ ("Print the result or the error as JSON"), NULL },
    { "progress", 0, 0, G_OPTION_ARG_NONE, &self->prints_progress,
        _ ("Print the progress as lines of JSON"), NULL },
    { "quiet", 'q', 0, G_OPTION_ARG_NONE, &self->quiet,
        _ ("Show no progress bar or summary"), NULL },
    { "version", 0, 0, G_OPTION_ARG_NONE, &self->version,
        _ ("Print the version"), NULL },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &files, NULL,
        NULL },
    G_OPTION_ENTRY_NULL,
  };

  self->command = command;
  self->json = vloop_options_ask_for_json (args);
  self->session = gst_vloop_session_new_of_type (command->mode ());
  self->settings = vloop_settings_new (self->session);
  g_object_set (self->session, "audio", FALSE, "keep-clip", FALSE, NULL);

  g_autoptr (GOptionContext)
      context = g_option_context_new (command->arguments);
  g_option_context_set_summary (context, _ (command->summary));
  g_option_context_set_description (context, _ (command->description));
  if (command->writes_file)
    add_writing_options (self, context);
  if (command->only_reads)
    vloop_settings_add_input_options (self->settings, context);
  else
    vloop_settings_add_options (self->settings, command->omitted, context);
  if (command->writes_file)
    g_option_context_add_main_entries (context, writing, NULL);
  if (command == &vloop_loop_command || command == &vloop_still_command)
    g_option_context_add_main_entries (context, project, NULL);
  if (command->add_options != NULL)
    command->add_options (self, context);
  g_option_context_add_main_entries (context, common, NULL);

  vloop_help_show_common (context, command->common, args);

  g_auto (GStrv) copy = g_strdupv (args);
  if (!g_option_context_parse_strv (context, &copy, error))
    return FALSE;
  return self->version ||
      (take_files (self, command, files, error) &&
          vloop_presets_apply (self, error) &&
          vloop_output_options_parse (&self->writing, &self->words, error) &&
          (!command->writes_file || plan_outputs (self, error)) &&
          vloop_settings_apply (self->settings, error) &&
          (command->prepare == NULL || command->prepare (self, error)));
}

const VloopCommand *
vloop_command_for_mode (VloopEditsMode mode)
{
  static const VloopCommand *const commands[] = {
    [VLOOP_EDITS_LOOP] = &vloop_loop_command,
    [VLOOP_EDITS_TEXTURE] = &vloop_texture_command,
    [VLOOP_EDITS_PANORAMA] = &vloop_panorama_command,
    [VLOOP_EDITS_STILL] = &vloop_still_command,
  };

  return commands[mode];
}

/* Returns how many words from @args on are --project and its @path. */
static guint
match_project (gchar **args, const gchar **path)
{
  static const gchar joined[] = "--project=";

  if (g_str_has_prefix (*args, joined)) {
    *path = *args + strlen (joined);
    return 1;
  }
  if (!g_str_equal (*args, "--project") || args[1] == NULL)
    return 0;
  *path = args[1];
  return 2;
}

/* The project says these in its own way. */
static gboolean
check_beside_project (const gchar *word, GError **error)
{
  static const gchar *const taken[] = { "--mask", "--mask-feather", "--subject",
    "--freeze", "--wake", "--region", NULL };
  g_autofree gchar *name = g_strndup (word, strcspn (word, "="));

  return !g_strv_contains (taken, name) ||
      vloop_fail_usage (error, _ ("%s cannot be used with --project."), name);
}

GStrv
vloop_options_expand_project (VloopOptions *self, const VloopCommand **command,
    gchar **args, GError **error)
{
  g_autoptr (GStrvBuilder) all = g_strv_builder_new ();
  g_autoptr (GPtrArray) rest = g_ptr_array_new ();
  const gboolean is_still = *command == &vloop_still_command;
  const gchar *path = NULL;
  gchar **word = args + 1;

  while (*word != NULL && !g_str_equal (*word, "--")) {
    const guint n = match_project (word, &path);

    if (n == 0)
      g_ptr_array_add (rest, *word);
    word += MAX (n, 1);
  }
  if (path == NULL || (*command != &vloop_loop_command && !is_still))
    return g_strdupv (args);

  self->json = vloop_options_ask_for_json (args);
  self->project = vloop_project_open (path, FALSE, error);
  if (self->project == NULL)
    return NULL;

  const VloopEdits *edits = self->project->edits;
  const VloopEditsMode mode = is_still ? VLOOP_EDITS_STILL : edits->mode;
  *command = vloop_command_for_mode (mode);
  g_strv_builder_add_many (all, args[0], self->project->source, NULL);
  vloop_project_add_options (self->project, edits, mode, all);
  for (guint i = 0; i < rest->len; i++) {
    if (!check_beside_project (rest->pdata[i], error))
      return NULL;
    g_strv_builder_add (all, rest->pdata[i]);
  }
  g_strv_builder_addv (all, (const gchar **) word);
  return g_strv_builder_end (all);
}
