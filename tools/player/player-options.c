/* The options that vloop play and vloop serve share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "player-options.h"

#include <gio/gio.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>

#include "../cli/failure.h"
#include "../cli/help.h"
#include "../cli/settings.h"
#include "locate.h"
#include "../cli/log.h"

#define MAX_SIDE 8192
#define MAX_DISSOLVE (60 * GST_SECOND)

static const struct
{
  const gchar *name, *element;
  GstVloopSessionMode session;
} modes[] = {
  [VLOOP_MODE_LOOP] = { "loop", "vloopsolve", GST_VLOOP_SESSION_LOOP },
  [VLOOP_MODE_TEXTURE] = { "texture", "videotexture",
      GST_VLOOP_SESSION_TEXTURE },
  [VLOOP_MODE_PANORAMA] = { "panorama", "panostitch",
      GST_VLOOP_SESSION_PANORAMA },
  [VLOOP_MODE_VIEWS] = { "views", "viewinterp", GST_VLOOP_SESSION_VIEWS },
  /* Of its model, only the settings for reading count. */
  [VLOOP_MODE_PLAIN] = { "plain", NULL, GST_VLOOP_SESSION_LOOP },
};

static const gchar *const omitted[] = { "crop", "length", "plan", "view",
  VLOOP_TIMING_OPTIONS, NULL };
/* These have no bearing on what is solved. */
static const gchar *const not_for_solver[] = { "dynamism", "max-memory",
  "parallax", "position", "sway", "sweep", "tilt", "tour", "viewpoint-x",
  "viewpoint-y", "zoom", NULL };

const gchar *
vloop_mode_get_name (VloopMode mode)
{
  return modes[mode].name;
}

gboolean
vloop_parse_pair (
    const gchar *text, const gchar *separator, gint max, gint *a, gint *b)
{
  g_auto (GStrv) parts = g_strsplit (text, separator, 2);
  guint64 first, second;

  if (g_strv_length (parts) != 2 ||
      !g_ascii_string_to_unsigned (parts[0], 10, 1, max, &first, NULL) ||
      !g_ascii_string_to_unsigned (parts[1], 10, 1, max, &second, NULL))
    return FALSE;
  *a = (gint) first;
  *b = (gint) second;
  return TRUE;
}

/* It is needed before the rest, since it decides which options there are. */
static gboolean
find_mode (gchar **args, VloopMode *mode, GError **error)
{
  const gchar *name = modes[*mode].name;

  for (; *args != NULL && !g_str_equal (*args, "--"); args++) {
    if (g_str_has_prefix (*args, "--mode="))
      name = *args + strlen ("--mode=");
    else if (g_str_equal (*args, "--mode") && args[1] != NULL)
      name = args[1];
  }
  for (*mode = 0; *mode < G_N_ELEMENTS (modes); (*mode)++) {
    if (g_str_equal (name, modes[*mode].name))
      return TRUE;
  }

  g_autofree gchar *expected = g_strdup_printf (
      _ ("Choose from: %s."), "loop, texture, panorama, views, plain");
  return vloop_refuse_option ("mode", name, expected, error);
}

/* A time or a size above zero. @text is %NULL if the option was not given. */
static gboolean
read_amount (const gchar *option, const gchar *text, GstVloopValueFlags flags,
    guint64 *amount, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;

  if (text == NULL)
    return TRUE;

  g_autofree gchar *expected = gst_vloop_value_parse (
      NULL, text, flags | GST_VLOOP_VALUE_NOT_ZERO, &value);
  *amount = g_value_get_uint64 (&value);
  return expected == NULL ||
      vloop_refuse_option (option, text, expected, error);
}

static gboolean
read_values (VloopPlayerOptions *self, const gchar *dissolve, const gchar *size,
    GError **error)
{
  if (dissolve &&
      (!gst_vloop_parse_time (dissolve, &self->dissolve) ||
          self->dissolve > MAX_DISSOLVE))
    return vloop_refuse_option (
        "dissolve", dissolve, _ ("Give a time from 0 to 60s."), error);
  if (size &&
      !vloop_parse_pair (size, "x", MAX_SIDE, &self->width, &self->height))
    return vloop_refuse_option ("size", size,
        _ ("Give a width and a height, such as 1920x1080."), error);
  return TRUE;
}

static void
clear_action (gpointer data)
{
  VloopAction *action = data;

  g_free (action->name);
  g_free (action->path);
}

/* Each is NAME=FILE, or a FILE that is called by its name without the ending.
 */
static gboolean
read_actions (VloopPlayerOptions *self, GStrv given, GError **error)
{
  for (; given != NULL && *given != NULL; given++) {
    const gsize length = strspn (
        *given, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_");
    const gboolean is_named = length > 0 && (*given)[length] == '=' &&
        !g_file_test (*given, G_FILE_TEST_EXISTS);
    const gchar *path = is_named ? *given + length + 1 : *given;
    g_autofree gchar *base = g_filename_display_basename (path);
    g_autofree gchar *name = is_named
        ? g_strndup (*given, length)
        : g_strndup (base, strcspn (base, ". \t"));
    g_autoptr (GError) cause = NULL;

    for (guint i = 0; i < self->actions->len; i++) {
      if (g_str_equal (
              g_array_index (self->actions, VloopAction, i).name, name))
        return vloop_fail_usage (error,
            _ ("Two actions are called \"%s\". Name them, as in --action "
               "wave=FILE."),
            name);
    }
    if (vloop_check_file (path, &cause))
      g_array_append_vals (self->actions,
          &(VloopAction){ g_steal_pointer (&name), g_strdup (path) }, 1);
    else
      vloop_log_warning ("%s", cause->message);
  }
  return TRUE;
}

/* No shell runs it. */
static gboolean
read_command (
    const gchar *option, const gchar *text, GStrv *words, GError **error)
{
  return text == NULL || g_shell_parse_argv (text, NULL, words, NULL) ||
      vloop_refuse_option (option, text,
          _ ("Give a program and its arguments, with quotes round any that has "
             "a space."),
          error);
}

/* For the mode that @args name. */
static gboolean
begin_settings (VloopPlayerOptions *self, gchar **args, GError **error)
{
  if (!find_mode (args, &self->mode, error))
    return FALSE;
  self->solver = modes[self->mode].element;
  self->model = gst_vloop_session_new_with_mode (modes[self->mode].session);
  self->settings = vloop_settings_new (self->model);
  return TRUE;
}

static gboolean
apply_settings (VloopPlayerOptions *self, GError **error)
{
  g_autoptr (GStrvBuilder) args = g_strv_builder_new ();

  vloop_settings_repeat_options (self->settings, not_for_solver, args);
  self->solver_args = g_strv_builder_end (args);
  return vloop_settings_apply (self->settings, error);
}

static gboolean
finish (VloopPlayerOptions *self, GError **error)
{
  if (self->sources == NULL || *self->sources[0] == '\0')
    return vloop_fail_usage (error, _ ("No input file is named."));
  if (self->control == NULL && self->token_file != NULL)
    return vloop_fail_usage (error, _ ("--token-file needs --control."));

  if (self->mode == VLOOP_MODE_VIEWS && self->sources[1] != NULL) {
    self->views = self->sources;
    self->sources = g_new0 (gchar *, 2);
    self->sources[0] = g_strdup (self->views[0]);
  }
  vloop_log_set_style (self->is_quiet, self->json);
  return apply_settings (self, error);
}

gboolean
vloop_player_options_parse (VloopPlayerOptions *self,
    const VloopCommand *command, const GOptionEntry *entries, gchar **args,
    GError **error)
{
  g_autofree gchar *mode = NULL, *time = NULL, *dissolve = NULL, *size = NULL,
                   *cache_size = NULL, *refresh = NULL, *cover = NULL;
  g_autofree gchar *on_command = NULL, *off_command = NULL;
  g_auto (GStrv) actions = NULL;
  const GOptionEntry shared[] = {
    { "mode", 0, 0, G_OPTION_ARG_STRING, &mode,
        _ ("loop (the default), texture, panorama, views or plain; each has "
           "its own "
           "--help"),
        "M" },
    { "time", 't', 0, G_OPTION_ARG_STRING, &time,
        _ ("How long to show each item (default: 60s)"), "T" },
    { "shuffle", 0, 0, G_OPTION_ARG_NONE, &self->shuffles,
        _ ("Show the items in a new order in each round"), NULL },
    { "fallback", 0, 0, G_OPTION_ARG_FILENAME, &self->fallback,
        _ ("Show this while nothing is due (default: black)"), "FILE" },
    { "hours", 0, 0, G_OPTION_ARG_STRING_ARRAY, &self->hours,
        _ ("When the screen is on, such as \"mon-fri 8:00-18:00\"; may be "
           "repeated"),
        "RULES" },
    { "hours-file", 0, 0, G_OPTION_ARG_FILENAME, &self->hours_file,
        _ ("The same from a file, which may change"), "FILE" },
    { "on-command", 0, 0, G_OPTION_ARG_FILENAME, &on_command,
        _ ("Run this when the screen goes on"), "COMMAND" },
    { "off-command", 0, 0, G_OPTION_ARG_FILENAME, &off_command,
        _ ("Run this when it goes off"), "COMMAND" },
    { "control", 0, 0, G_OPTION_ARG_STRING, &self->control,
        _ ("Serve a page and an API for remote control here"),
        "[ADDRESS:]PORT" },
    { "token-file", 0, 0, G_OPTION_ARG_FILENAME, &self->token_file,
        _ ("Take their token from this file (default: a new one)"), "FILE" },
    { "save-folder", 0, 0, G_OPTION_ARG_FILENAME, &self->save_folder,
        _ ("Let the command \"save\" write a camera's loop here"), "FOLDER" },
    { "dissolve", 0, 0, G_OPTION_ARG_STRING, &dissolve,
        _ ("How long a change takes; 0 is a cut (default: 1s)"), "T" },
    { "action", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &actions,
        _ ("A clip to play once at each trigger; may be repeated"),
        "[NAME=]FILE" },
    { "manual", 0, 0, G_OPTION_ARG_NONE, &self->is_manual,
        _ ("Show a camera live until told to capture"), NULL },
    { "refresh", 0, 0, G_OPTION_ARG_STRING, &refresh,
        _ ("Renew a camera's loop this often"), "T" },
    { "cover", 0, 0, G_OPTION_ARG_STRING, &cover,
        _ ("Show a loop while a camera has been silent this long"), "T" },
    { "size", 0, 0, G_OPTION_ARG_STRING, &size,
        _ ("Fit every item into this size"), "WxH" },
    { "no-audio", 0, 0, G_OPTION_ARG_NONE, &self->no_audio,
        _ ("Leave out the sound"), NULL },
    { "cache-size", 0, 0, G_OPTION_ARG_STRING, &cache_size,
        _ ("Disk space for solved loops (default: 2G)"), "SIZE" },
    { "no-cache", 0, 0, G_OPTION_ARG_NONE, &self->no_cache,
        _ ("Solve each item whenever it is shown"), NULL },
    { "json", 0, 0, G_OPTION_ARG_NONE, &self->json,
        _ ("Print lines of JSON in place of the words"), NULL },
    { "quiet", 'q', 0, G_OPTION_ARG_NONE, &self->is_quiet,
        _ ("Do not say what is being shown"), NULL },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &self->sources,
        NULL, NULL },
    G_OPTION_ENTRY_NULL,
  };

  self->actions = g_array_new (FALSE, FALSE, sizeof (VloopAction));
  g_array_set_clear_func (self->actions, clear_action);
  self->item_time = 60 * GST_SECOND;
  self->dissolve = GST_SECOND;
  self->cache_size = G_GUINT64_CONSTANT (2) << 30;
  if (!begin_settings (self, args, error))
    return FALSE;

  g_autoptr (GOptionContext)
      context = g_option_context_new (command->arguments);
  g_option_context_set_summary (context, _ (command->summary));
  g_option_context_set_description (context, _ (command->description));
  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_add_main_entries (context, shared, NULL);
  vloop_settings_add_options (self->settings, omitted, context);

  vloop_help_show_common (context, command->common, args);

  g_auto (GStrv) copy = g_strdupv (args);
  if (!g_option_context_parse_strv (context, &copy, error))
    return FALSE;
  self->has_item_time = time != NULL;
  return read_amount ("time", time, 0, &self->item_time, error) &&
      read_command ("on-command", on_command, &self->on_command, error) &&
      read_command ("off-command", off_command, &self->off_command, error) &&
      read_amount ("refresh", refresh, 0, &self->refresh, error) &&
      read_amount ("cover", cover, 0, &self->cover, error) &&
      read_values (self, dissolve, size, error) &&
      read_amount ("cache-size", cache_size, GST_VLOOP_VALUE_SIZE,
          &self->cache_size, error) &&
      finish (self, error) && read_actions (self, actions, error);
}

/* Lowers the model's @property, and the option of that name, to @side. */
static void
limit_side (VloopPlayerOptions *self, const gchar *property, gint side)
{
  g_autoptr (GStrvBuilder) args = g_strv_builder_new ();
  g_autofree gchar *option = g_strdup_printf ("--%s=%d", property, side);
  gint given;

  g_object_get (self->model, property, &given, NULL);
  if (side == 0 || (given > 0 && given <= side))
    return;
  g_object_set (self->model, property, side, NULL);
  g_strv_builder_addv (args, (const gchar **) self->solver_args);
  g_strv_builder_add (args, option);
  g_strfreev (self->solver_args);
  self->solver_args = g_strv_builder_end (args);
}

/* A panorama's window shows only a part of it, and a retouched still or a plate
 * has the size of its clip. */
static gboolean
can_scale (const VloopPlayerOptions *self)
{
  g_autofree gchar *still = NULL;

  if (self->mode == VLOOP_MODE_LOOP)
    g_object_get (self->model, "still-location", &still, NULL);
  else if (self->mode == VLOOP_MODE_TEXTURE)
    g_object_get (self->model, "plate-location", &still, NULL);
  return self->mode != VLOOP_MODE_PANORAMA && still == NULL;
}

static void
fit_model (VloopPlayerOptions *self)
{
  if (can_scale (self)) {
    limit_side (self, "max-width", self->max_width);
    limit_side (self, "max-height", self->max_height);
  }
  g_object_set (self->model, "max-memory", self->budget.player, NULL);
}

gboolean
vloop_player_options_fit (VloopPlayerOptions *self, const VloopOutlet *outlet,
    gboolean is_clock_shared, GError **error)
{
  /* Screens in step must find the same loop, whatever their displays. */
  const gboolean takes_display = self->width == 0 && outlet->fills_display &&
      !is_clock_shared;
  guint64 max_bytes;

  /* What is cropped to fill the picture needs more pixels than fit in it. */
  if (!outlet->crops) {
    self->max_width = takes_display ? outlet->width : self->width;
    self->max_height = takes_display ? outlet->height : self->height;
  }
  g_object_get (self->model, "max-memory", &max_bytes, NULL);
  /* Among plain items there may be some with a mode of their own. */
  self->budget = vloop_budget_divide (max_bytes,
      !self->no_cache &&
          (self->mode <= VLOOP_MODE_TEXTURE || self->mode == VLOOP_MODE_PLAIN),
      outlet->n_held_frames);
  fit_model (self);
  if (!vloop_budget_check (&self->budget, self->width, self->height, error))
    return FALSE;
  vloop_budget_enforce (&self->budget);
  return TRUE;
}

static void
clear_settings (VloopPlayerOptions *self)
{
  g_clear_pointer (&self->settings, vloop_settings_free);
  gst_clear_object (&self->model);
  g_clear_pointer (&self->solver_args, g_strfreev);
}

static gboolean
parse_derived (VloopPlayerOptions *self, const VloopPlayerOptions *parent,
    gchar **args, GError **error)
{
  g_autofree gchar *mode = NULL, *dissolve = NULL;
  const GOptionEntry entries[] = {
    { "mode", 0, 0, G_OPTION_ARG_STRING, &mode, NULL, NULL },
    { "dissolve", 0, 0, G_OPTION_ARG_STRING, &dissolve, NULL, NULL },
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (GOptionContext) context = g_option_context_new (NULL);
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  if (!begin_settings (self, args, error))
    return FALSE;
  if (self->mode == VLOOP_MODE_VIEWS && parent->mode != VLOOP_MODE_VIEWS)
    return vloop_fail_usage (error, _ ("One item cannot be views."));
  g_option_context_set_help_enabled (context, FALSE);
  g_option_context_add_main_entries (context, entries, NULL);
  vloop_settings_add_options (self->settings, omitted, context);
  g_strv_builder_add (builder, "item");
  g_strv_builder_addv (builder, (const gchar **) args);

  g_auto (GStrv) copy = g_strv_builder_end (builder);
  if (!g_option_context_parse_strv (context, &copy, error))
    return FALSE;
  vloop_settings_inherit (self->settings, parent->settings);
  return read_values (self, dissolve, NULL, error) &&
      apply_settings (self, error);
}

VloopPlayerOptions *
vloop_player_options_derive (
    const VloopPlayerOptions *parent, gchar **args, GError **error)
{
  VloopPlayerOptions *self = g_memdup2 (parent, sizeof *parent);

  self->model = NULL;
  self->settings = NULL;
  self->solver_args = NULL;
  if (!parse_derived (self, parent, args, error)) {
    vloop_player_options_free_derived (self);
    return NULL;
  }
  if (self->mode != VLOOP_MODE_VIEWS)
    self->views = NULL;
  /* No memory has been set aside for a child. */
  self->no_cache |= self->budget.child == 0 && self->mode <= VLOOP_MODE_TEXTURE;
  fit_model (self);
  return self;
}

void
vloop_player_options_free_derived (VloopPlayerOptions *self)
{
  clear_settings (self);
  g_free (self);
}

void
vloop_player_options_clear (VloopPlayerOptions *self)
{
  clear_settings (self);
  g_strfreev (self->sources);
  g_strfreev (self->views);
  g_clear_pointer (&self->actions, g_array_unref);
  g_free (self->fallback);
  g_strfreev (self->hours);
  g_strfreev (self->on_command);
  g_strfreev (self->off_command);
  g_free (self->hours_file);
  g_free (self->control);
  g_free (self->token_file);
  g_free (self->save_folder);
}
