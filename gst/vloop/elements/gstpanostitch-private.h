/* What the parts of the panostitch element share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/panorama/panorama-scene.h>

#include "../base/gstvloopbase.h"

G_BEGIN_DECLS

#define GST_PANO_STITCH_MAX_ZOOM 16

#define GST_TYPE_PANO_STITCH (gst_pano_stitch_get_type ())
G_DECLARE_FINAL_TYPE (
    GstPanoStitch, gst_pano_stitch, GST, PANO_STITCH, GstVloopBase)

typedef enum
{
  GST_PANO_STITCH_VIEW_AUTO,
  GST_PANO_STITCH_VIEW_WHOLE,
  GST_PANO_STITCH_VIEW_WINDOW,
  GST_PANO_STITCH_VIEW_STILL,
} GstPanoStitchView;

/* The window that is playing. */
typedef struct
{
  GstVloopCanvas canvas;
  gint width, height; /* 0 if there is none. */
  GstVloopGaze gaze; /* Of the latest frame. */
  gboolean tours;

  gboolean is_dragged;
  gdouble pointer_x, pointer_y;
  /* A viewer's move holds the tour up for a while. */
  gboolean was_moved, is_held;
  guint64 moved_at;
} GstPanoStitchWindow;

struct _GstPanoStitch
{
  GstVloopBase parent;

  /* All under the object lock. */
  GstClockTime min_period, max_period, tour_duration;
  GstPanoStitchView view;
  GstVloopGaze gaze;
  gboolean tours, is_interactive;
  GstPanoStitchWindow window;
};

void gst_pano_stitch_steer (
    GstVloopBase *base, GstVloopScene *scene, guint64 n);
gboolean gst_pano_stitch_navigate (GstVloopBase *base, GstEvent *event);

G_END_DECLS
