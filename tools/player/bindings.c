/* The commands that the user has bound to keys, touches and buttons.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "bindings.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "commands.h"
#include "evdev.h"
#include "../cli/log.h"

typedef struct
{
  gchar *command;
  /* It is a key, a device's key, or with neither a touch. */
  gchar *key, *device;
  gint code;
  gint area[4]; /* Width, height, left and top, in percent. */
} Binding;

void
vloop_bindings_add_entries (
    VloopBindings *self, gboolean has_screen, GArray *entries)
{
  const GOptionEntry own[] = {
    { "bind", 0, 0, G_OPTION_ARG_STRING_ARRAY, &self->given,
        has_screen ? _ ("Run a command at key:NAME, touch[:WxH+X+Y] or "
                        "evdev:DEVICE:KEY; may be repeated")
                   : _ ("Run a command at evdev:DEVICE:KEY; may be repeated"),
        "INPUT=COMMAND" },
    { "lock", 0, 0, G_OPTION_ARG_NONE, &self->is_locked,
        _ ("Ignore keys and clicks that are not bound, and keep the window "
           "open"),
        NULL },
  };

  self->has_screen = has_screen;
  g_array_append_vals (entries, own, has_screen ? 2 : 1);
}

/* These return %NULL, or what should have been given. */

static const gchar *
parse_area (Binding *binding, const gchar *text)
{
  g_auto (GStrv) numbers = g_strsplit_set (text, "x+", -1);
  gint *area = binding->area;

  if (g_regex_match_simple (
          "^\\d{1,3}x\\d{1,3}\\+\\d{1,3}\\+\\d{1,3}$", text, 0, 0)) {
    for (guint i = 0; i < G_N_ELEMENTS (binding->area); i++)
      area[i] = (gint) g_ascii_strtoll (numbers[i], NULL, 10);
  }
  return area[0] > 0 && area[1] > 0 && area[0] + area[2] <= 100 &&
          area[1] + area[3] <= 100
      ? NULL
      : _ ("Give a part of the screen in percent, such as touch:50x100+50+0 "
           "for the right half.");
}

static const gchar *
parse_device (Binding *binding, const gchar *text)
{
#ifdef HAVE_EVDEV
  /* The path may have colons too. */
  const gchar *colon = strrchr (text, ':');

  if (colon == NULL || colon == text ||
      (binding->code = vloop_evdev_find_code (colon + 1)) < 0)
    return _ ("Give a device and one of its keys, such as "
              "evdev:/dev/input/event0:KEY_1.");
  binding->device = g_strndup (text, colon - text);
  return NULL;
#else
  return _ ("This vloop was built without evdev.");
#endif
}

static const gchar *
parse (VloopBindings *self, Binding *binding, const gchar *text)
{
  const gchar *equals = strchr (text, '=');

  if (equals == NULL || equals[1] == '\0')
    return _ ("Give an input and a command, such as key:a=next.");

  g_autofree gchar *input = g_strndup (text, equals - text);
  binding->command = g_strdup (equals + 1);
  if (g_str_has_prefix (input, "evdev:"))
    return parse_device (binding, input + strlen ("evdev:"));
  if (!self->has_screen)
    return _ ("Without a screen, an input must be evdev:DEVICE:KEY.");
  if (g_str_equal (input, "touch"))
    return parse_area (binding, "100x100+0+0");
  if (g_str_has_prefix (input, "touch:"))
    return parse_area (binding, input + strlen ("touch:"));
  if (!g_regex_match_simple ("^key:[A-Za-z0-9_]+$", input, 0, 0))
    return _ (
        "An input is key:NAME, touch, touch:WxH+X+Y or evdev:DEVICE:KEY.");
  binding->key = g_strdup (input + strlen ("key:"));
  return NULL;
}

static void
clear_binding (gpointer data)
{
  Binding *binding = data;

  g_free (binding->command);
  g_free (binding->key);
  g_free (binding->device);
}

static Binding *
get_binding (VloopBindings *self, guint index)
{
  return &g_array_index (self->bindings, Binding, index);
}

gboolean
vloop_bindings_read (VloopBindings *self, GError **error)
{
  self->bindings = g_array_new (FALSE, TRUE, sizeof (Binding));
  g_array_set_clear_func (self->bindings, clear_binding);
  g_array_set_size (
      self->bindings, self->given ? g_strv_length (self->given) : 0);
  for (guint i = 0; self->given != NULL && self->given[i] != NULL; i++) {
    const gchar *expected = parse (self, get_binding (self, i), self->given[i]);

    if (expected != NULL)
      return vloop_refuse_option ("bind", self->given[i], expected, error);
  }
  return TRUE;
}

/* @input has no command. For a touch, its area is the point, in percent. */
static gboolean
matches (const Binding *binding, const Binding *input)
{
  const gint *area = binding->area;
  const gint x = input->area[2] - area[2], y = input->area[3] - area[3];

  if (input->key != NULL)
    return binding->key != NULL &&
        g_ascii_strcasecmp (binding->key, input->key) == 0;
  if (input->device != NULL)
    return g_strcmp0 (binding->device, input->device) == 0 &&
        binding->code == input->code;
  return x >= 0 && x < area[0] && y >= 0 && y < area[1];
}

static gboolean
run (VloopBindings *self, const Binding *input)
{
  gboolean is_bound = FALSE;

  for (guint i = 0; i < self->bindings->len; i++) {
    const Binding *binding = get_binding (self, i);
    g_autoptr (GError) error = NULL;

    if (!matches (binding, input))
      continue;
    is_bound = TRUE;
    if (!vloop_handle_command (self->scheduler, binding->command, &error))
      vloop_log_warning ("%s", error->message);
  }
  return is_bound;
}

gboolean
vloop_bindings_press (VloopBindings *self, const gchar *key)
{
  return run (self, &(Binding){ .key = (gchar *) key });
}

gboolean
vloop_bindings_touch (VloopBindings *self, gdouble x, gdouble y)
{
  return run (self,
      &(Binding){ .area = { 0, 0, (gint) CLAMP (100 * x, 0, 99),
                      (gint) CLAMP (100 * y, 0, 99) } });
}

#ifdef HAVE_EVDEV
static void
on_device_key (const gchar *path, gint code, gpointer self)
{
  run (self, &(Binding){ .device = (gchar *) path, .code = code });
}
#endif

void
vloop_bindings_start (VloopBindings *self, VloopScheduler *scheduler)
{
  self->scheduler = scheduler;
#ifdef HAVE_EVDEV
  self->devices = g_hash_table_new_full (
      g_str_hash, g_str_equal, NULL, (GDestroyNotify) vloop_evdev_free);
  for (guint i = 0; i < self->bindings->len; i++) {
    gchar *path = get_binding (self, i)->device;

    if (path != NULL && !g_hash_table_contains (self->devices, path))
      g_hash_table_insert (self->devices, path,
          vloop_evdev_new (path, self->is_locked, on_device_key, self));
  }
#endif
}

void
vloop_bindings_clear (VloopBindings *self)
{
  g_clear_pointer (&self->devices, g_hash_table_unref);
  g_clear_pointer (&self->bindings, g_array_unref);
  g_strfreev (self->given);
}
