/* What keys and the mouse do.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "keys.h"

#include <gst/video/navigation.h>

#include "../commands.h"

#define LEFT_BUTTON 1
#define WHEEL_UP 4
#define WHEEL_DOWN 5

/* By their X11 names. If the command does not apply to the current item, that
 * gets the key instead: up and down also tilt a panorama. */
static const struct
{
  const gchar *key, *command;
} keys[] = {
  { "q", "quit" },
  { "Escape", "quit" },
  { "n", "next" },
  { "space", "next" },
  { "Next", "next" },
  { "p", "previous" },
  { "Prior", "previous" },
  { "t", "trigger" },
  { "Return", "trigger" },
  { "c", "capture" },
  { "r", "release" },
  { "Up", "dynamism +0.1" },
  { "Down", "dynamism -0.1" },
  { "Right", "focus +0.1" },
  { "Left", "focus -0.1" },
  { "v", "view" },
  { "0", "region all" },
};

static gchar *
find_command (GstEvent *event)
{
  const gchar *key;
  gint button;

  switch (gst_navigation_event_get_type (event)) {
    case GST_NAVIGATION_EVENT_KEY_PRESS:
      if (!gst_navigation_event_parse_key_event (event, &key))
        return NULL;
      break;
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS:
      if (!gst_navigation_event_parse_mouse_button_event (
              event, &button, NULL, NULL) ||
          (button != WHEEL_UP && button != WHEEL_DOWN))
        return NULL;
      key = button == WHEEL_UP ? "Up" : "Down";
      break;
    default:
      return NULL;
  }

  for (guint i = 0; i < G_N_ELEMENTS (keys); i++) {
    if (g_str_equal (key, keys[i].key))
      return g_strdup (keys[i].command);
  }
  return g_ascii_isdigit (key[0]) && key[1] == '\0'
      ? g_strconcat ("region ", key, NULL)
      : NULL;
}

static gboolean
steers_itself (VloopBranch *branch)
{
  g_autoptr (GstElement) solver = vloop_branch_get_solver (branch);

  return g_object_class_find_property (
             G_OBJECT_GET_CLASS (solver), "interactive") != NULL;
}

static gboolean
run_binding (VloopBindings *bindings, GstEvent *event, gdouble x, gdouble y)
{
  const gchar *key;
  gint button;

  switch (gst_navigation_event_get_type (event)) {
    case GST_NAVIGATION_EVENT_KEY_PRESS:
      return gst_navigation_event_parse_key_event (event, &key) &&
          vloop_bindings_press (bindings, key);
    case GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS:
      return gst_navigation_event_parse_mouse_button_event (
                 event, &button, NULL, NULL) &&
          button == LEFT_BUTTON && vloop_bindings_touch (bindings, x, y);
    case GST_NAVIGATION_EVENT_TOUCH_DOWN:
      return vloop_bindings_touch (bindings, x, y);
    default:
      return FALSE;
  }
}

void
vloop_keys_handle (GstEvent *event, gdouble x, gdouble y, gpointer data)
{
  VloopBindings *bindings = data;
  VloopScheduler *scheduler = bindings->scheduler;

  if (run_binding (bindings, event, x, y) || bindings->is_locked)
    return;

  VloopBranch *branch = vloop_scheduler_get_playback (scheduler)->branch;
  g_autofree gchar *command = find_command (event);

  /* Viewpoints have a focus too, but move with the same keys. */
  if (command != NULL && branch != NULL &&
      g_str_has_prefix (command, "focus") && steers_itself (branch))
    g_clear_pointer (&command, g_free);
  if ((command == NULL || !vloop_handle_command (scheduler, command, NULL)) &&
      branch != NULL)
    gst_element_send_event (branch->sink, gst_event_ref (event));
}
