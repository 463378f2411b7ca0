/* A session that makes a panoramic video texture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/panorama/panorama-scene.h>

#include "session-private.h"

G_DECLARE_FINAL_TYPE (GstVloopPanoramaSession, gst_vloop_panorama_session, GST,
    VLOOP_PANORAMA_SESSION, GstVloopSession)

#define GST_VLOOP_PANORAMA_MAX_ZOOM 16

typedef enum
{
  GST_VLOOP_PANORAMA_VIEW_AUTO,
  GST_VLOOP_PANORAMA_VIEW_WHOLE,
  GST_VLOOP_PANORAMA_VIEW_WINDOW,
  GST_VLOOP_PANORAMA_VIEW_STILL,
} GstVloopPanoramaView;

/* The window that is playing. */
typedef struct
{
  GstVloopCanvas canvas;
  gint width, height; /* 0 if there is none. */
  GstVloopViewport viewport; /* Of the latest frame. */
  gboolean tours;

  gboolean is_dragged;
  gdouble pointer_x, pointer_y;
  /* A viewer's move holds the tour up for a while. */
  gboolean was_moved, is_held;
  guint64 moved_at;
} GstVloopPanoramaViewer;

struct _GstVloopPanoramaSession
{
  GstVloopSession parent;

  GstClockTime min_period, max_period, tour_duration;
  gchar *registration_mask_location;
  GstVloopPanoramaView view;
  GstVloopViewport viewport;
  gboolean tours, is_interactive;
  GstVloopPanoramaViewer window;
};

void gst_vloop_panorama_session_steer (
    GstVloopSession *session, GstVloopScene *scene, guint64 n);
gboolean gst_vloop_panorama_session_navigate (
    GstVloopSession *session, GstEvent *event);
