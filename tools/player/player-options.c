/* The options that vloop play and vloop serve share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "player-options.h"

#include <gio/gio.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>

#include "../cli/failure.h"
#include "../cli/settings.h"
#include "locate.h"
#include "log.h"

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
  "position", "sweep", "tilt", "tour", "zoom", NULL };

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
  const gchar *name = modes[VLOOP_MODE_LOOP].name;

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

static gboolean
finish (VloopPlayerOptions *self, VloopSettings *settings, GError **error)
{
  g_autoptr (GStrvBuilder) args = g_strv_builder_new ();

  if (self->sources == NULL || *self->sources[0] == '\0')
    return vloop_fail_usage (error, _ ("No input file is named."));
  if (!vloop_settings_apply (settings, error))
    return FALSE;

  vloop_settings_repeat_options (settings, not_for_solver, args);
  self->solver_args = g_strv_builder_end (args);
  if (self->mode == VLOOP_MODE_VIEWS && self->sources[1] != NULL) {
    self->views = self->sources;
    self->sources = g_new0 (gchar *, 2);
    self->sources[0] = g_strdup (self->views[0]);
  }
  vloop_log_set_quiet (self->is_quiet);

  return TRUE;
}

gboolean
vloop_player_options_parse (VloopPlayerOptions *self,
    const VloopCommand *command, const GOptionEntry *entries, gchar **args,
    GError **error)
{
  g_autofree gchar *mode = NULL, *time = NULL, *dissolve = NULL, *size = NULL,
                   *cache_size = NULL, *refresh = NULL, *cover = NULL;
  g_auto (GStrv) actions = NULL;
  const GOptionEntry shared[] = {
    { "mode", 0, 0, G_OPTION_ARG_STRING, &mode,
        _ ("loop (the default), texture, panorama or views; each has its own "
           "--help"),
        "M" },
    { "time", 't', 0, G_OPTION_ARG_STRING, &time,
        _ ("How long to show each item (default: 60s)"), "T" },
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
  if (!find_mode (args, &self->mode, error))
    return FALSE;
  self->solver = modes[self->mode].element;
  self->model = gst_vloop_session_new_with_mode (modes[self->mode].session);

  g_autoptr (VloopSettings) settings = vloop_settings_new (self->model);
  g_autoptr (GOptionContext)
      context = g_option_context_new (command->arguments);
  g_option_context_set_summary (context, _ (command->summary));
  g_option_context_set_description (context, _ (command->description));
  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_add_main_entries (context, shared, NULL);
  vloop_settings_add_options (settings, omitted, context);

  g_auto (GStrv) copy = g_strdupv (args);
  return g_option_context_parse_strv (context, &copy, error) &&
      read_amount ("time", time, 0, &self->item_time, error) &&
      read_amount ("refresh", refresh, 0, &self->refresh, error) &&
      read_amount ("cover", cover, 0, &self->cover, error) &&
      read_values (self, dissolve, size, error) &&
      read_amount ("cache-size", cache_size, GST_VLOOP_VALUE_SIZE,
          &self->cache_size, error) &&
      finish (self, settings, error) && read_actions (self, actions, error);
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

/* A panorama's window shows only a part of it, and a retouched still has the
 * size of its clip. */
static gboolean
can_scale (const VloopPlayerOptions *self)
{
  g_autofree gchar *still = NULL;

  if (self->mode == VLOOP_MODE_LOOP)
    g_object_get (self->model, "still-location", &still, NULL);
  return self->mode != VLOOP_MODE_PANORAMA && still == NULL;
}

gboolean
vloop_player_options_fit (VloopPlayerOptions *self, const VloopOutlet *outlet,
    gboolean is_clock_shared, GError **error)
{
  /* Screens in step must find the same loop, whatever their displays. */
  const gboolean takes_display = self->width == 0 && outlet->fills_display &&
      !is_clock_shared;
  guint64 max_bytes;

  if (can_scale (self)) {
    limit_side (self, "max-width", takes_display ? outlet->width : self->width);
    limit_side (
        self, "max-height", takes_display ? outlet->height : self->height);
  }

  g_object_get (self->model, "max-memory", &max_bytes, NULL);
  self->budget = vloop_budget_divide (max_bytes,
      !self->no_cache && self->mode <= VLOOP_MODE_TEXTURE,
      outlet->n_held_frames);
  g_object_set (self->model, "max-memory", self->budget.player, NULL);
  if (!vloop_budget_check (&self->budget, self->width, self->height, error))
    return FALSE;
  vloop_budget_enforce (&self->budget);
  return TRUE;
}

void
vloop_player_options_clear (VloopPlayerOptions *self)
{
  gst_clear_object (&self->model);
  g_strfreev (self->solver_args);
  g_strfreev (self->sources);
  g_strfreev (self->views);
  g_clear_pointer (&self->actions, g_array_unref);
}
