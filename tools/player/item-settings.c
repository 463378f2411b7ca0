/* Gives an item the settings that are its own.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>

#include "../cli/failure.h"
#include "item.h"
#include "list/list.h"
#include "locate.h"
#include "../cli/log.h"
#include "watched.h"

#define MAX_SETTINGS 64

typedef struct
{
  gchar *option; /* As --name=value. */
  gchar *place; /* The file and the line. */
} Setting;

static void
clear_setting (gpointer data)
{
  g_free (((Setting *) data)->option);
  g_free (((Setting *) data)->place);
}

static gboolean
set_time (VloopItem *item, const gchar *text, GError **error)
{
  g_auto (GValue) value = G_VALUE_INIT;
  g_autofree gchar *expected = gst_vloop_value_parse (
      NULL, text, GST_VLOOP_VALUE_NOT_ZERO, &value);

  if (expected == NULL)
    item->time = g_value_get_uint64 (&value);
  return expected == NULL ||
      vloop_refuse_option ("time", text, expected, error);
}

/* Hours that cannot be read must not turn into "always". */
static gboolean
add_hours (VloopItem *item, const gchar *text, GError **error)
{
  if (item->hours == NULL)
    item->hours = vloop_hours_new ();
  if (vloop_hours_add (item->hours, text, error))
    return TRUE;
  vloop_hours_add (item->hours, "..1970-01-01", NULL);
  return FALSE;
}

static void
read_setting (VloopItem *item, gchar *text, const gchar *file, guint line,
    GArray *settings)
{
  g_autofree gchar *name = g_ascii_strdown (
      vloop_list_trim (strsep (&text, "=")), -1);
  g_autofree gchar *folder = g_path_get_dirname (file),
                   *shown = g_filename_display_name (file);
  g_autofree gchar *place = g_strdup_printf (_ ("%s: Line %u"), shown, line);
  const gchar *value = text ? vloop_list_trim (text) : NULL;
  g_autoptr (GError) error = NULL;

  if (g_str_equal (name, "time")) {
    set_time (item, value ? value : "", &error);
  } else if (g_str_equal (name, "hours")) {
    add_hours (item, value ? value : "", &error);
  } else if (settings->len < MAX_SETTINGS) {
    const gboolean is_image = value != NULL &&
        g_strv_contains (
            (const gchar *const[]){ "mask", "registration-mask", "still",
                "depth-map", "second-view", "plate", NULL },
            name);
    g_autofree gchar *own = is_image ? vloop_locate (value, folder) : NULL;
    g_autofree gchar *lower = value ? g_ascii_strdown (value, -1) : NULL;
    const Setting setting = { g_strconcat ("--", name, value ? "=" : NULL,
                                  own                              ? own
                                      : g_str_equal (name, "mode") ? lower
                                                                   : value,
                                  NULL),
      g_strdup (place) };

    g_array_append_val (settings, setting);
  }
  if (error != NULL)
    vloop_log_warning ("%s: %s", place, error->message);
}

/* With a @line, all of @text stands for that one. */
static void
read_lines (VloopItem *item, gchar *text, const gchar *file, guint line,
    GArray *settings)
{
  gchar *setting;

  for (guint n = 1; (setting = vloop_list_take_line (&text)) != NULL; n++) {
    gchar *comment = strstr (setting, " #");

    if (comment != NULL)
      *comment = '\0';
    if (strchr ("#;[", *setting) == NULL)
      read_setting (item, setting, file, line > 0 ? line : n, settings);
  }
}

static void
read_file_beside (VloopItem *item, GArray *settings)
{
  g_autofree gchar *path = g_strconcat (
      item->path, VLOOP_SETTINGS_SUFFIX, NULL);
  g_autoptr (GError) error = NULL;
  g_autofree gchar *text = g_file_test (path, G_FILE_TEST_EXISTS)
      ? vloop_watched_read_text (NULL, path, &error)
      : NULL;

  if (error != NULL)
    vloop_log_warning ("%s", error->message);
  read_lines (item, text, path, 0, settings);
}

static gboolean
derive (VloopItem *item, const VloopPlayerOptions *options,
    const GPtrArray *words, GError **error)
{
  VloopPlayerOptions *own = vloop_player_options_derive (
      options, (gchar **) words->pdata, error);

  if (own == NULL)
    return FALSE;
  g_clear_pointer (&item->own_options, vloop_player_options_free_derived);
  item->options = item->own_options = own;
  return TRUE;
}

static gint
put_modes_first (gconstpointer a, gconstpointer b)
{
  return g_str_has_prefix (((const Setting *) b)->option, "--mode=") -
      g_str_has_prefix (((const Setting *) a)->option, "--mode=");
}

void
vloop_item_configure (VloopItem *item, const VloopPlayerOptions *options,
    const gchar *text, const gchar *list, guint line)
{
  g_autoptr (GArray) settings = g_array_new (FALSE, FALSE, sizeof (Setting));
  g_autoptr (GPtrArray) words = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  g_autofree gchar *copy = g_strdup (text);

  item->options = options;
  g_array_set_clear_func (settings, clear_setting);
  if (item->path != NULL)
    read_file_beside (item, settings);
  read_lines (item, copy, list, line, settings);
  g_array_sort (settings, put_modes_first);
  for (guint i = 0; i < settings->len; i++)
    g_ptr_array_add (words, g_array_index (settings, Setting, i).option);
  if (settings->len == 0 || derive (item, options, words, NULL))
    return;

  /* One by one, to find those that are wrong. */
  g_ptr_array_set_size (words, 0);
  for (guint i = 0; i < settings->len; i++) {
    const Setting *setting = &g_array_index (settings, Setting, i);
    g_autoptr (GError) error = NULL;

    g_ptr_array_add (words, setting->option);
    if (!derive (item, options, words, &error)) {
      vloop_log_warning ("%s: %s", setting->place, error->message);
      g_ptr_array_set_size (words, (gint) words->len - 1);
    }
  }
}
