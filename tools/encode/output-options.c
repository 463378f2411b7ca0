/* The options that say what to write.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output-options.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <string.h>

#include "../cli/color.h"
#include "../cli/failure.h"
#include "codecs.h"
#include "converter.h"
#include "formats.h"

#define MAX_PASSES 10000

/* Each returns %NULL, or else a sentence that says what is allowed. */

static gchar *
parse_count (const gchar *text, guint least, guint most, guint *count)
{
  guint64 number;

  if (!g_ascii_string_to_unsigned (text, 10, least, most, &number, NULL))
    return g_strdup_printf (
        _ ("Give a whole number from %u to %u."), least, most);
  *count = number;
  return NULL;
}

static gchar *
parse_choice (const gchar *text, const gchar *choices, guint *index)
{
  g_auto (GStrv) names = g_strsplit (choices, ", ", -1);

  for (*index = 0; names[*index] != NULL; ++*index) {
    if (g_str_equal (text, names[*index]))
      return NULL;
  }
  return g_strdup_printf (_ ("Choose from: %s."), choices);
}

static gchar *
parse_repeat (VloopOutputOptions *self, const gchar *text)
{
  return parse_count (text, 1, MAX_PASSES, &self->n_passes);
}

static gchar *
parse_quality (VloopOutputOptions *self, const gchar *text)
{
  return parse_count (text, 0, 100, &self->quality);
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

static gchar *
parse_box (VloopOutputOptions *self, const gchar *text)
{
  g_auto (GStrv) sides = g_strsplit (text, "x", 2);

  if (sides[0] == NULL || !parse_side (sides[0], &self->box_width) ||
      !parse_side (sides[sides[1] != NULL], &self->box_height) ||
      self->box_width + self->box_height == 0)
    return g_strdup_printf (
        _ ("Give 2 to %d pixels, such as 640x360, 640x, x360 or 640."),
        VLOOP_MAX_SIDE);
  self->box_has_shape = sides[1] != NULL && self->box_width > 0 &&
      self->box_height > 0;
  return NULL;
}

static gchar *
parse_max_bytes (VloopOutputOptions *self, const gchar *text)
{
  return gst_vloop_parse_size (text, &self->max_bytes) && self->max_bytes > 0
      ? NULL
      : g_strdup (_ ("Give a size above zero, such as 500K or 8M."));
}

static gchar *
parse_codec (VloopOutputOptions *self, const gchar *text)
{
  g_autofree gchar *choices = vloop_format_list_codecs (NULL);
  guint index;

  self->codec = vloop_format_find_any_codec (text);
  return parse_choice (text, choices, &index);
}

static gchar *
parse_depth (VloopOutputOptions *self, const gchar *text)
{
  guint index;

  self->depth = (guint) g_ascii_strtoull (text, NULL, 10);
  return parse_choice (text, "8, 10, 12, 16", &index);
}

static gchar *
parse_chroma (VloopOutputOptions *self, const gchar *text)
{
  g_auto (GStrv) parts = g_strsplit (text, ":", -1);
  g_autofree gchar *digits = g_strjoinv ("", parts);
  guint index;

  self->chroma = (guint) g_ascii_strtoull (digits, NULL, 10);
  return parse_choice (digits, "420, 422, 444", &index);
}

static gchar *
parse_hdr (VloopOutputOptions *self, const gchar *text)
{
  guint index;
  gchar *expected = parse_choice (text, "auto, keep, map", &index);

  self->hdr = index;
  return expected;
}

static gchar *
parse_background (VloopOutputOptions *self, const gchar *text)
{
  self->flatten = TRUE;
  return vloop_parse_color (text, &self->background);
}

static const struct
{
  const gchar *option, *placeholder;
  gchar *(*parse) (VloopOutputOptions *self, const gchar *text);
  const gchar *help;
} table[] = {
  { "repeat", "N", parse_repeat,
      N_ ("Passes of the loop to write (default: 1)") },
  { "size", "WxH", parse_box,
      N_ ("Scale the picture to fit, such as 640x360, 640x or 640") },
  { "max-file-size", "SIZE", parse_max_bytes,
      N_ ("Give up quality, and last of all pixels, until each file fits") },
  { "codec", "C", parse_codec,
      N_ ("h264, h265, vp9, av1, prores or ffv1 (default: the format's usual "
          "one)") },
  { "quality", "Q", parse_quality,
      N_ ("From the smallest file (0) to the best picture (100) (default: "
          "75)") },
  { "depth", "BITS", parse_depth,
      N_ ("8, 10, 12 or 16 (default: 8, or the clip's with a --codec that "
          "suits)") },
  { "chroma", "C", parse_chroma,
      N_ ("420, 422 or 444 (default: 420, or the clip's with prores and "
          "ffv1)") },
  { "hdr", "H", parse_hdr,
      N_ ("Keep HDR or map it to SDR: auto, keep, map (default: auto)") },
  { "background", "COLOR", parse_background,
      N_ ("Fill what is transparent with black, white or RRGGBB") },
};
G_STATIC_ASSERT (G_N_ELEMENTS (table) == VLOOP_N_OUTPUT_OPTIONS);

void
vloop_output_words_clear (VloopOutputWords *self)
{
  for (guint i = 0; i < G_N_ELEMENTS (table); i++)
    g_clear_pointer (&self->values[i], g_free);
  g_clear_pointer (&self->poster, g_free);
  g_clear_pointer (&self->also, g_strfreev);
}

static gboolean
is_offered (const VloopOutputWords *self, const gchar *option)
{
  return self->omitted == NULL || !g_strv_contains (self->omitted, option);
}

static void
add_entry (const VloopOutputWords *self, const GOptionEntry *entry,
    GOptionContext *context)
{
  const GOptionEntry entries[] = { *entry, G_OPTION_ENTRY_NULL };

  if (is_offered (self, entry->long_name))
    g_option_context_add_main_entries (context, entries, NULL);
}

void
vloop_output_words_add (VloopOutputWords *self, const gchar *const *omitted,
    GOptionContext *context)
{
  const GOptionEntry others[] = {
    { "no-audio", 0, 0, G_OPTION_ARG_NONE, &self->no_audio,
        _ ("Leave out the sound"), NULL },
    { "audio", 0, 0, G_OPTION_ARG_NONE, &self->keeps_audio,
        _ ("Keep the sound, even if the preset leaves it out"), NULL },
    { "keep-location", 0, 0, G_OPTION_ARG_NONE, &self->keeps_location,
        _ ("Carry over where IN was filmed"), NULL },
    { "poster", 0, 0, G_OPTION_ARG_FILENAME, &self->poster,
        _ ("Write the first frame too, as .jpg, .webp or .png"), "FILE" },
    { "also", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &self->also,
        _ ("Write the same picture to FILE too; may be repeated"), "FILE" },
    { "live-photo", 0, 0, G_OPTION_ARG_NONE, &self->is_live_photo,
        _ ("Write OUT as an Apple Live Photo: a .jpg and a .mov"), NULL },
  };

  self->omitted = omitted;
  for (guint i = 0; i < G_N_ELEMENTS (table); i++)
    add_entry (self,
        &(GOptionEntry){ table[i].option, 0, 0, G_OPTION_ARG_STRING,
            &self->values[i], _ (table[i].help), table[i].placeholder },
        context);
  for (guint i = 0; i < G_N_ELEMENTS (others); i++)
    add_entry (self, &others[i], context);
}

static gint
find_row (const gchar *option)
{
  gint row = G_N_ELEMENTS (table) - 1;

  while (row >= 0 && !g_str_equal (option, table[row].option))
    row--;
  return row;
}

gboolean
vloop_output_words_has (const VloopOutputWords *self, const gchar *option)
{
  const gint row = find_row (option);

  return row >= 0 && self->values[row] != NULL;
}

gboolean
vloop_output_words_fill (
    VloopOutputWords *self, const gchar *option, const gchar *value)
{
  const gint row = find_row (option);

  if (g_str_equal (option, "no-audio")) {
    self->no_audio |= !self->keeps_audio;
    return TRUE;
  }
  if (row >= 0 && self->values[row] == NULL && is_offered (self, option))
    self->values[row] = g_strdup (value);
  return row >= 0;
}

gboolean
vloop_output_options_parse (
    VloopOutputOptions *self, const VloopOutputWords *words, GError **error)
{
  self->n_passes = 1;
  self->quality = VLOOP_USUAL_QUALITY;
  self->no_audio = words->no_audio;
  self->keeps_location = words->keeps_location;
  for (guint i = 0; i < G_N_ELEMENTS (table); i++) {
    const gchar *text = words->values[i];
    g_autofree gchar *expected = text ? table[i].parse (self, text) : NULL;

    if (expected != NULL)
      return vloop_refuse_option (table[i].option, text, expected, error);
  }
  return !words->no_audio || !words->keeps_audio ||
      vloop_fail_usage (error, _ ("Give --audio or --no-audio, not both."));
}

static gboolean
check_codec (VloopOutputOptions *self, GError **error)
{
  const VloopFormat *format = self->format;
  const VloopCodec *wanted = self->codec;
  g_autofree gchar *choices = vloop_format_list_codecs (format);

  self->codec = vloop_format_find_codec (format, wanted->name);
  if (self->codec != NULL)
    return TRUE;
  return format->codecs[1] != NULL
      ? vloop_fail_usage (error,
            _ ("A .%s file cannot hold %s. Choose a --codec from: %s; or write "
               ".mkv, which holds them all."),
            format->extension, wanted->title, choices)
      : vloop_fail_usage (error,
            _ ("A .%s file has no choice of --codec. Write .mp4, .mov, .mkv or "
               ".webm."),
            format->extension);
}

static gboolean
check_pixels (
    const VloopOutputOptions *self, const VloopCodec *codec, GError **error)
{
  gboolean has_depth = FALSE;

  for (const enum AVPixelFormat *pixels = codec->pixels;
       *pixels != AV_PIX_FMT_NONE; pixels++) {
    if (self->depth != 0 && self->depth != vloop_pixels_get_depth (*pixels))
      continue;
    if (self->chroma == 0 || self->chroma == vloop_pixels_get_chroma (*pixels))
      return TRUE;
    has_depth = TRUE;
  }
  return vloop_fail_usage (error, _ ("%s cannot be written with %s %u."),
      codec->title, has_depth ? "--chroma" : "--depth",
      has_depth ? self->chroma : self->depth);
}

static gboolean
check_hdr (const VloopOutputOptions *self, GError **error)
{
  if (self->hdr != VLOOP_HDR_KEEP)
    return TRUE;
  if (self->format->hdr_codec == NULL)
    return vloop_fail_usage (error,
        _ ("A .%s file cannot hold HDR. Leave out --hdr keep, or write "
           ".mp4, .mov, .mkv or .webm."),
        self->format->extension);
  return self->depth != 8 ||
      vloop_fail_usage (error, _ ("HDR needs a --depth of 10 or more."));
}

gboolean
vloop_output_options_check (VloopOutputOptions *self, GError **error)
{
  const VloopFormat *format = self->format;

  if (self->is_exact && format->kind != VLOOP_KIND_VIDEO)
    return vloop_fail_usage (error,
        _ ("A .%s file cannot hold a compact video. Write .mp4, .mov, .mkv, "
           ".webm or .y4m."),
        format->extension);
  if (self->is_exact && format->hdr_codec != NULL)
    self->hdr = VLOOP_HDR_KEEP;
  if (self->max_bytes > 0 && format->kind == VLOOP_KIND_NUMBERED)
    return vloop_fail_usage (
        error, _ ("--max-file-size is for one file, not numbered images."));
  if (self->codec != NULL && !check_codec (self, error))
    return FALSE;

  const VloopCodec *codec = self->codec;
  const VloopAudioCodec *audio = vloop_output_options_get_audio (self);
  if (codec == NULL)
    codec = self->depth > 8 && format->hdr_codec != NULL ? format->hdr_codec
                                                         : format->codecs[0];
  if (MIN (self->box_width ? self->box_width : G_MAXINT,
          self->box_height ? self->box_height : G_MAXINT) < codec->min_side)
    return vloop_fail_usage (error,
        _ ("%s needs a --size of %d pixels or more."), codec->title,
        codec->min_side);
  return check_hdr (self, error) && check_pixels (self, codec, error) &&
      vloop_codec_check (codec, error) &&
      (audio == NULL || vloop_check_encoder (audio->encoder, error));
}

const VloopAudioCodec *
vloop_output_options_get_audio (const VloopOutputOptions *self)
{
  if (self->no_audio)
    return NULL;
  return self->codec == &vloop_prores && self->format->audio == &vloop_aac
      ? &vloop_pcm
      : self->format->audio;
}
