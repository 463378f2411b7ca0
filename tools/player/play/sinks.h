/* Chooses the elements that picture and sound go to.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

/* Makes a bin of what the user gave to --@option. Returns a full reference. */
GstElement *vloop_parse_sink (
    const gchar *option, const gchar *description, GError **error);

/* For Wayland or X11 if the environment names a display, and else for KMS.
 * Returns a full reference. */
GstElement *vloop_find_video_sink (GError **error);

/* The element in @sink, or @sink itself, that does the work. Returns a
 * reference, or %NULL. */
GstElement *vloop_get_inner_sink (GstElement *sink);

/* A floating bin that takes any sound. @description may be %NULL. */
GstElement *vloop_make_audio_sink (const gchar *description);
