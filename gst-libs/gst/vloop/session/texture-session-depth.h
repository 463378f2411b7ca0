/* The depth of a texture, and the viewpoint from which it is seen.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "session-private.h"

/* A member of the session, under its object lock. */
typedef struct
{
  gchar *depth_location, *second_view_location, *plate_location;
  gboolean is_inverted, is_draggable;
  gdouble parallax, x, y;
  GstClockTime sway_duration;

  gint width, height; /* Of the scene, if it has depth; else 0. */
  gboolean is_dragged;
} GstVloopDepthSettings;

/* For the settings at @offset in the session. */
void gst_vloop_depth_settings_install (GObjectClass *klass, gssize offset);

gboolean gst_vloop_depth_settings_check (
    GstVloopDepthSettings *settings, GstVloopSession *session, GError **error);

/* Returns @flat with depth, or if none is set another reference to it. */
GstVloopScene *gst_vloop_depth_settings_apply (GstVloopDepthSettings *settings,
    GstVloopSession *session, GstVloopScene *flat, GstVloopJob *job,
    GError **error);

/* Sets the viewpoint of frame @n of that @scene, and returns the flat one. */
GstVloopScene *gst_vloop_depth_settings_steer (GstVloopDepthSettings *settings,
    GstVloopSession *session, GstVloopScene *scene, guint64 n);

gboolean gst_vloop_depth_settings_navigate (
    GstVloopDepthSettings *settings, GstVloopSession *session, GstEvent *event);
