/* The options that say how the output is written.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output-options.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <string.h>

#include "../cli/failure.h"
#include "formats.h"

#define MAX_PASSES 10000

static gboolean
refuse (const gchar *option, const gchar *text, const gchar *expected,
    GError **error)
{
  return vloop_refuse_option (option + strlen ("--"), text, expected, error);
}

static gboolean
parse_repeat (
    const gchar *option, const gchar *text, gpointer data, GError **error)
{
  VloopOutputOptions *self = data;
  guint64 count;

  if (!g_ascii_string_to_unsigned (text, 10, 1, MAX_PASSES, &count, NULL)) {
    g_autofree gchar *expected = g_strdup_printf (
        _ ("Give a whole number from %u to %u."), 1, MAX_PASSES);

    return refuse (option, text, expected, error);
  }
  self->n_passes = count;
  return TRUE;
}

static gboolean
parse_side (const gchar *text, gint *side)
{
  guint64 number = 0;
  const gboolean is_valid = *text == '\0' ||
      g_ascii_string_to_unsigned (text, 10, 2, VLOOP_MAX_SIDE, &number, NULL);

  *side = (gint) number;
  return is_valid;
}

static gboolean
parse_box (
    const gchar *option, const gchar *text, gpointer data, GError **error)
{
  VloopOutputOptions *self = data;
  g_auto (GStrv) sides = g_strsplit (text, "x", 2);

  if (sides[0] != NULL && parse_side (sides[0], &self->box_width) &&
      parse_side (sides[sides[1] != NULL], &self->box_height) &&
      self->box_width + self->box_height > 0)
    return TRUE;

  g_autofree gchar *expected = g_strdup_printf (
      _ ("Give 2 to %d pixels, such as 640x360, 640x, x360 or 640."),
      VLOOP_MAX_SIDE);
  return refuse (option, text, expected, error);
}

static gboolean
parse_max_bytes (
    const gchar *option, const gchar *text, gpointer data, GError **error)
{
  VloopOutputOptions *self = data;

  return (gst_vloop_parse_size (text, &self->max_bytes) &&
             self->max_bytes > 0) ||
      refuse (option, text, _ ("Give a size above zero, such as 500K or 8M."),
          error);
}

static gboolean
parse_hdr (
    const gchar *option, const gchar *text, gpointer data, GError **error)
{
  static const gchar *const names[] = { "auto", "keep", "map" };
  VloopOutputOptions *self = data;

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    if (g_str_equal (text, names[i])) {
      self->hdr = i;
      return TRUE;
    }
  }

  g_autofree gchar *expected = g_strdup_printf (
      _ ("Choose from: %s."), "auto, keep, map");
  return refuse (option, text, expected, error);
}

static gboolean
parse_background (
    const gchar *option, const gchar *text, gpointer data, GError **error)
{
  VloopOutputOptions *self = data;
  const gchar *digits = text + (*text == '#');
  guint64 color = 0;

  if (g_str_equal (text, "white"))
    color = 0xffffff;
  else if (!g_str_equal (text, "black") &&
      (strlen (digits) != 6 ||
          !g_ascii_string_to_unsigned (digits, 16, 0, 0xffffff, &color, NULL)))
    return refuse (option, text,
        _ ("Give black, white or six hexadecimal digits, such as 336699."),
        error);
  self->background = color;
  self->flatten = TRUE;
  return TRUE;
}

void
vloop_output_options_add (VloopOutputOptions *self, const gchar *const *omitted,
    GOptionContext *context)
{
  const GOptionEntry entries[] = {
    { "repeat", 0, 0, G_OPTION_ARG_CALLBACK, parse_repeat,
        _ ("Passes of the loop to write (default: 1)"), "N" },
    { "size", 0, 0, G_OPTION_ARG_CALLBACK, parse_box,
        _ ("Scale the picture to fit, such as 640x360, 640x or 640"), "WxH" },
    { "max-file-size", 0, 0, G_OPTION_ARG_CALLBACK, parse_max_bytes,
        _ ("Lower the quality, then the picture's size, until OUT fits"),
        "SIZE" },
    { "hdr", 0, 0, G_OPTION_ARG_CALLBACK, parse_hdr,
        _ ("Keep HDR or map it to SDR: auto, keep, map (default: auto)"), "H" },
    { "background", 0, 0, G_OPTION_ARG_CALLBACK, parse_background,
        _ ("Fill what is transparent with black, white or RRGGBB"), "COLOR" },
    { "no-audio", 0, 0, G_OPTION_ARG_NONE, &self->no_audio,
        _ ("Leave out the sound"), NULL },
    G_OPTION_ENTRY_NULL,
  };
  GOptionGroup *group = g_option_group_new (NULL, NULL, NULL, self, NULL);

  self->n_passes = 1;
  for (const GOptionEntry *entry = entries; entry->long_name; entry++) {
    const GOptionEntry one[] = { *entry, G_OPTION_ENTRY_NULL };

    if (omitted == NULL || !g_strv_contains (omitted, entry->long_name))
      g_option_group_add_entries (group, one);
  }
  g_option_context_set_main_group (context, group);
}

gboolean
vloop_output_options_finish (
    VloopOutputOptions *self, const gchar *path, GError **error)
{
  self->format = vloop_format_find (path, self->format, error);
  if (self->format == NULL)
    return FALSE;
  if (self->is_exact && self->format->codec->is_image)
    return vloop_fail_usage (error,
        _ ("A .%s file cannot hold a compact video. Write .mp4, .mov, .mkv, "
           ".webm or .y4m."),
        self->format->extension);
  if (self->is_exact && self->format->hdr_codec != NULL)
    self->hdr = VLOOP_HDR_KEEP;
  return self->hdr != VLOOP_HDR_KEEP || self->format->hdr_codec != NULL ||
      vloop_fail_usage (error,
          _ ("A .%s file cannot hold HDR. Leave out --hdr keep, or write "
             ".mp4, .mov, .mkv or .webm."),
          self->format->extension);
}

gboolean
vloop_output_options_want_audio (const VloopOutputOptions *self)
{
  return !self->no_audio && self->format->audio != NULL;
}
