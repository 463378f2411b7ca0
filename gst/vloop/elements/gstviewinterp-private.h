/* What the parts of viewinterp share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/methods/views/views-scene.h>

#include "../base/gstvloopbase.h"

G_BEGIN_DECLS

#define GST_TYPE_VIEW_INTERP (gst_view_interp_get_type ())
G_DECLARE_FINAL_TYPE (
    GstViewInterp, gst_view_interp, GST, VIEW_INTERP, GstVloopBase)

struct _GstViewInterp
{
  GstVloopBase parent;

  GRecMutex request_lock; /* One pad is requested or released at a time. */

  /* All under the object lock. */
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

/* gstviewinterp-pads.c */

void gst_view_interp_set_up_pads (GstElementClass *klass);

/* The names of the inputs, in order. */
GPtrArray *gst_view_interp_list_inputs (GstViewInterp *self);

/* gstviewinterp-steer.c */

void gst_view_interp_steer (
    GstVloopBase *base, GstVloopScene *scene, guint64 n);
gboolean gst_view_interp_navigate (GstVloopBase *base, GstEvent *event);

G_END_DECLS
