/* A session that makes one scene of several views.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/views/views-scene.h>

#include "session-private.h"

G_DECLARE_FINAL_TYPE (GstVloopViewsSession, gst_vloop_views_session, GST,
    VLOOP_VIEWS_SESSION, GstVloopSession)

struct _GstVloopViewsSession
{
  GstVloopSession parent;

  GstVloopViewsParams params;
  gboolean splits;
  gdouble position;
  GstClockTime sweep_duration;
  GstVloopSteering steering;
  gboolean is_interactive;

  struct
  {
    gint width; /* 0 until there is a scene. */
    gboolean is_ring;
    gdouble shown; /* The last frame's position. */
    gboolean is_dragged;
    gdouble drag_x;
  } state;
};

void gst_vloop_views_session_steer (
    GstVloopSession *session, GstVloopScene *scene, guint64 n);
gboolean gst_vloop_views_session_navigate (
    GstVloopSession *session, GstEvent *event);
