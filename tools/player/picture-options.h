/* The options that say how the picture is fitted, turned and drawn over.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gdk-pixbuf/gdk-pixbuf.h>

typedef enum
{
  VLOOP_OVERLAY_LOGO,
  VLOOP_OVERLAY_CLOCK,
  VLOOP_OVERLAY_TEXT,
  VLOOP_N_OVERLAYS,
} VloopOverlayKind;

typedef enum
{
  VLOOP_CORNER_RIGHT = 1 << 0,
  VLOOP_CORNER_BOTTOM = 1 << 1,
} VloopCorner;

typedef struct
{
  gint n_columns, n_rows, column, row; /* Places count from 0. */
  /* The gaps between screens, in parts of one's width and height. With a
   * negative @gap_y, both are equally wide. */
  gdouble gap_x, gap_y;
} VloopWall;

/* Starts zeroed. */
typedef struct
{
  gint rotation; /* Clockwise: 0, 90, 180 or 270 degrees. */
  gboolean crops; /* A picture of another shape; else it gets borders. */
  guint32 background; /* 0xRRGGBB */
  GdkPixbuf *logo; /* These three may be %NULL. */
  gchar *clock_format, *text;
  VloopCorner corners[VLOOP_N_OVERLAYS];
  VloopWall wall;

  /*< private >*/
  struct
  {
    gchar *rotate, *fit, *background, *logo, *corners[VLOOP_N_OVERLAYS];
    gchar *wall, *tile, *bezel;
  } given;
} VloopPictureOptions;

/* Append to an array of #GOptionEntry. */
void vloop_picture_options_add_entries (
    VloopPictureOptions *self, GArray *entries);
void vloop_picture_options_add_wall_entries (
    VloopPictureOptions *self, GArray *entries);

/* Once those are parsed: checks the values, and loads the logo. */
gboolean vloop_picture_options_read (VloopPictureOptions *self, GError **error);

void vloop_picture_options_clear (VloopPictureOptions *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (
    VloopPictureOptions, vloop_picture_options_clear)
