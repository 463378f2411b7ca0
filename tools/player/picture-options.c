/* The options that say how the picture is fitted, turned and drawn over.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "picture-options.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <gst/vloop/decode/image.h>

#include "../cli/color.h"
#include "../cli/failure.h"
#include "player-options.h"

#define MAX_TILES 64

void
vloop_picture_options_add_entries (VloopPictureOptions *self, GArray *entries)
{
  gchar **corners = self->given.corners;
  const GOptionEntry own[] = {
    { "rotate", 0, 0, G_OPTION_ARG_STRING, &self->given.rotate,
        _ ("Turn the picture clockwise: 0, 90, 180, 270 (default: 0)"),
        "DEGREES" },
    { "fit", 0, 0, G_OPTION_ARG_STRING, &self->given.fit,
        _ ("fit adds borders to an item of another shape, fill crops it "
           "(default: fit)"),
        "HOW" },
    { "background", 0, 0, G_OPTION_ARG_STRING, &self->given.background,
        _ ("For borders and what is transparent: black, white or RRGGBB"),
        "COLOR" },
    { "logo", 0, 0, G_OPTION_ARG_FILENAME, &self->given.logo,
        _ ("Show this image in a corner"), "IMAGE" },
    { "show-clock", 0, 0, G_OPTION_ARG_STRING, &self->clock_format,
        /* xgettext:no-c-format */
        _ ("Show the local time in a format such as %H:%M"), "FORMAT" },
    { "text", 0, 0, G_OPTION_ARG_STRING, &self->text,
        _ ("Show this line of text"), "TEXT" },
    { "logo-corner", 0, 0, G_OPTION_ARG_STRING, &corners[VLOOP_OVERLAY_LOGO],
        _ ("top-left (the default), top-right, bottom-left or bottom-right"),
        "CORNER" },
    { "clock-corner", 0, 0, G_OPTION_ARG_STRING, &corners[VLOOP_OVERLAY_CLOCK],
        _ ("The same for the time (default: top-right)"), "CORNER" },
    { "text-corner", 0, 0, G_OPTION_ARG_STRING, &corners[VLOOP_OVERLAY_TEXT],
        _ ("The same for the text (default: bottom-left)"), "CORNER" },
  };

  g_array_append_vals (entries, own, G_N_ELEMENTS (own));
}

void
vloop_picture_options_add_wall_entries (
    VloopPictureOptions *self, GArray *entries)
{
  const GOptionEntry own[] = {
    { "wall", 0, 0, G_OPTION_ARG_STRING, &self->given.wall,
        _ ("Divide the picture into columns and rows"), "CxR" },
    { "tile", 0, 0, G_OPTION_ARG_STRING, &self->given.tile,
        _ ("Show this column and row of the wall, from 1,1"), "C,R" },
    { "bezel", 0, 0, G_OPTION_ARG_STRING, &self->given.bezel,
        _ ("The gap between a wall's screens, in percent of one's width"),
        "PERCENT" },
  };

  g_array_append_vals (entries, own, G_N_ELEMENTS (own));
}

/* @names are separated by ", ". @index is kept if @text is %NULL. */
static gboolean
read_choice (const gchar *option, const gchar *text, const gchar *names,
    gint *index, GError **error)
{
  g_auto (GStrv) choices = g_strsplit (names, ", ", -1);

  if (text == NULL)
    return TRUE;
  for (*index = 0; choices[*index] != NULL; ++*index) {
    if (g_str_equal (text, choices[*index]))
      return TRUE;
  }

  g_autofree gchar *expected = g_strdup_printf (_ ("Choose from: %s."), names);
  return vloop_refuse_option (option, text, expected, error);
}

static gboolean
parse_gap (const gchar *text, gdouble *gap)
{
  gdouble percent;

  if (!gst_vloop_parse_number (text, &percent))
    return FALSE;
  *gap = percent / 100;
  return percent >= 0 && percent <= 100;
}

static gboolean
read_bezel (VloopWall *wall, const gchar *text, GError **error)
{
  g_auto (GStrv) gaps = g_strsplit (text, "x", 2);

  wall->gap_y = -1;
  return (gaps[0] != NULL && parse_gap (gaps[0], &wall->gap_x) &&
             (gaps[1] == NULL || parse_gap (gaps[1], &wall->gap_y))) ||
      vloop_refuse_option ("bezel", text,
          _ ("Give a percentage from 0 to 100, such as 2.5, or one of the "
             "width and one of the height, such as 2.5x4."),
          error);
}

static gboolean
read_wall (VloopPictureOptions *self, GError **error)
{
  const gchar *size = self->given.wall, *tile = self->given.tile;
  VloopWall *wall = &self->wall;

  wall->n_columns = wall->n_rows = 1;
  if (size == NULL && tile == NULL)
    return self->given.bezel == NULL ||
        vloop_fail_usage (error, _ ("--bezel needs --wall."));
  if (size == NULL || tile == NULL)
    return vloop_fail_usage (
        error, _ ("--wall and --tile must be given together."));
  if (!vloop_parse_pair (size, "x", MAX_TILES, &wall->n_columns, &wall->n_rows))
    return vloop_refuse_option (
        "wall", size, _ ("Give columns and rows, such as 3x2."), error);
  if (!vloop_parse_pair (tile, ",", MAX_TILES, &wall->column, &wall->row) ||
      --wall->column >= wall->n_columns || --wall->row >= wall->n_rows)
    return vloop_refuse_option ("tile", tile,
        _ ("Give a column and a row of the wall; 1,1 is the top left."), error);
  return self->given.bezel == NULL ||
      read_bezel (wall, self->given.bezel, error);
}

/* One without a field is most likely a source that was taken for the format. */
static gboolean
check_clock_format (const gchar *format, GError **error)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree gchar *time = g_date_time_format (now, format);

  return (time != NULL && strchr (format, '%') != NULL) ||
      vloop_refuse_option ("show-clock", format,
          /* xgettext:no-c-format */
          _ ("Give a format as for strftime, such as %H:%M."), error);
}

static gboolean
read_overlays (VloopPictureOptions *self, GError **error)
{
  static const gchar *const options[] = { "logo-corner", "clock-corner",
    "text-corner" };

  for (gint kind = 0; kind < VLOOP_N_OVERLAYS; kind++) {
    gint corner = kind;

    if (!read_choice (options[kind], self->given.corners[kind],
            "top-left, top-right, bottom-left, bottom-right", &corner, error))
      return FALSE;
    self->corners[kind] = corner;
  }
#ifndef HAVE_OVERLAY
  if (self->given.logo || self->clock_format || self->text)
    return vloop_fail_usage (error, _ ("This vloop was built without --%s."),
        self->given.logo ? "logo"
            : self->text ? "text"
                         : "show-clock");
#endif
  if (self->clock_format && !check_clock_format (self->clock_format, error))
    return FALSE;
  if (self->given.logo != NULL)
    self->logo = gst_vloop_image_load (self->given.logo, NULL, NULL, error);
  return self->given.logo == NULL || self->logo != NULL;
}

gboolean
vloop_picture_options_read (VloopPictureOptions *self, GError **error)
{
  const gchar *color = self->given.background;
  g_autofree gchar *expected =
      color ? vloop_parse_color (color, &self->background) : NULL;
  gint n_turns = 0;

  if (expected != NULL)
    return vloop_refuse_option ("background", color, expected, error);
  if (!read_choice (
          "rotate", self->given.rotate, "0, 90, 180, 270", &n_turns, error))
    return FALSE;
  self->rotation = 90 * n_turns;
  return read_choice (
             "fit", self->given.fit, "fit, fill", &self->crops, error) &&
      read_wall (self, error) && read_overlays (self, error);
}

void
vloop_picture_options_clear (VloopPictureOptions *self)
{
  g_clear_object (&self->logo);
  g_free (self->clock_format);
  g_free (self->text);
  g_free (self->given.rotate);
  g_free (self->given.fit);
  g_free (self->given.background);
  g_free (self->given.logo);
  for (gint kind = 0; kind < VLOOP_N_OVERLAYS; kind++)
    g_free (self->given.corners[kind]);
  g_free (self->given.wall);
  g_free (self->given.tile);
  g_free (self->given.bezel);
}
