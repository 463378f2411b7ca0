/* The outlet that shows frames in a window or on a whole display.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../outlet.h"

typedef struct
{
  gboolean is_fullscreen;
  gint width, height; /* Of the window before there is a picture, or 0. */
  gint n_columns, n_rows, column, row; /* Of a wall; places count from 0. */
  gint rotation; /* Clockwise: 0, 90, 180 or 270 degrees. */
  const gchar *video_sink, *audio_sink; /* Descriptions, or %NULL. */

  /* Gets keys and the mouse in the main loop. Coordinates are those of the
   * frames that the outlet is given. */
  void (*navigate) (GstEvent *event, gpointer data);
  gpointer data;
} VloopScreenSetup;

VloopOutlet *vloop_screen_new (const VloopScreenSetup *setup, GError **error);
void vloop_screen_free (VloopOutlet *outlet);
