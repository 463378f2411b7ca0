/* The outlet that shows frames in a window or on a whole display.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "../picture.h"

typedef struct
{
  gboolean is_fullscreen;
  gint width, height; /* Of the window before there is a picture, or 0. */
  gboolean stays_open; /* A window that is closed comes back. */
  const VloopPictureOptions *picture;
  const gchar *video_sink, *audio_sink; /* Descriptions, or %NULL. */

  /* Gets keys and the mouse in the main loop. Coordinates are those of the
   * frames that the outlet is given; @x and @y are the same place on the
   * upright screen, from 0 to 1. */
  void (*navigate) (GstEvent *event, gdouble x, gdouble y, gpointer data);
  gpointer data;
} VloopScreenSetup;

VloopOutlet *vloop_screen_new (const VloopScreenSetup *setup, GError **error);
void vloop_screen_free (VloopOutlet *outlet);
