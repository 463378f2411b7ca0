/* Sets of options for the usual deliveries.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "presets.h"

#include <gst/vloop/base/i18n.h>
#include <string.h>

#include "../cli/failure.h"
#include "../encode/formats.h"
#include "command.h"

static const struct
{
  const gchar *name, *words;
} presets[] = {
  { "web",
      "--max-width 1920 --max-height 1920 --quality 62 --hdr map "
      "--no-audio" },
  { "story", "--crop 9:16 --size 1080x1920 --duration 15s --hdr map" },
  { "square", "--crop 1:1 --size 1080x1080 --hdr map" },
  { "email", "--size 600x --max-file-size 1000000 --no-audio" },
  { "master", "--codec prores --effort best" },
  { "wallpaper", "--crop 16:9 --quality 85 --hdr map --no-audio" },
};

gchar *
vloop_presets_describe (void)
{
  GString *text = g_string_new (
      _ ("A --preset fills in these options, unless you give them:"));

  for (guint i = 0; i < G_N_ELEMENTS (presets); i++)
    g_string_append_printf (
        text, "\n  %-10s %s", presets[i].name, presets[i].words);
  return g_string_free (text, FALSE);
}

/* Whether the rest of the command line leaves room for --@option. */
static gboolean
suits (const VloopOptions *options, const gchar *option)
{
  const VloopFormat *format = vloop_format_find (options->output, FALSE, NULL);

  if (g_str_equal (option, "duration"))
    return !vloop_output_words_has (&options->words, "repeat") &&
        !vloop_settings_has (options->settings, "free-run");
  if (g_str_equal (option, "crop"))
    return options->command != &vloop_panorama_command;
  return !g_str_equal (option, "codec") ||
      (format != NULL && format->codecs[1] != NULL);
}

static void
fill (VloopOptions *options, const gchar *words)
{
  g_auto (GStrv) parts = g_strsplit (words + strlen ("--"), " --", -1);

  for (guint i = 0; parts[i] != NULL; i++) {
    g_auto (GStrv) pair = g_strsplit (parts[i], " ", 2);

    /* Views have no passes to fill a duration with. */
    if (g_str_equal (pair[0], "duration") &&
        options->command == &vloop_views_command)
      vloop_settings_fill (options->settings, "length", pair[1]);
    if (!suits (options, pair[0]))
      continue;
    if (!vloop_output_words_fill (&options->words, pair[0], pair[1]))
      vloop_settings_fill (options->settings, pair[0], pair[1]);
  }
}

gboolean
vloop_presets_apply (VloopOptions *options, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  if (options->preset == NULL)
    return TRUE;
  for (guint i = 0; i < G_N_ELEMENTS (presets); i++) {
    if (g_str_equal (options->preset, presets[i].name)) {
      fill (options, presets[i].words);
      return TRUE;
    }
    g_string_append_printf (names, "%s%s", i ? ", " : "", presets[i].name);
  }

  g_autofree gchar *expected = g_strdup_printf (
      _ ("Choose from: %s."), names->str);
  return vloop_refuse_option ("preset", options->preset, expected, error);
}

JsonArray *
vloop_presets_list (void)
{
  JsonArray *list = json_array_new ();

  for (guint i = 0; i < G_N_ELEMENTS (presets); i++) {
    JsonObject *entry = json_object_new ();

    json_object_set_string_member (entry, "name", presets[i].name);
    json_object_set_string_member (entry, "options", presets[i].words);
    json_array_add_object_element (list, entry);
  }
  return list;
}
