/* A panoramic video texture (Agarwala et al. 2005).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/scene-private.h>

#include "columns.h"
#include "exposure.h"

#define GST_VLOOP_MAX_PANORAMA_LOOPS 64

typedef struct
{
  GstClockTime min_period, max_period; /* 0 is one second, and two. */

  const GstVloopMask
      *mask; /* What moves, over the whole panorama; may be %NULL. */
} GstVloopPanoramaParams;

/* Frames are numbered from the first of the pan. */
typedef struct
{
  GstVloopPlan parent;

  GstVloopPan *pan;
  GstVloopCanvas canvas;
  GstVloopExposure exposure;
  guint16 *stills; /* Each cell's frame in the still. */
  GstVloopPanoramaLoop
      loops[GST_VLOOP_MAX_PANORAMA_LOOPS]; /* None touches another. */
  guint n_loops;

  /* Of what moves, the share that passed too quickly to loop. */
  gdouble hurried_share;

  /* What it was solved on, with its exposure applied, until a scene takes that.
   */
  GstVloopVolume *volume;
} GstVloopPanoramaPlan;

extern const GstVloopPlanClass gst_vloop_panorama_plan_class;

/* Returns %NULL with no error set if the camera does not pan, or cannot be
 * followed. */
GstVloopPlan *gst_vloop_panorama_plan_new (const GstVloopClip *clip,
    const GstVloopPanoramaParams *params, GstVloopJob *job, GError **error);

/* The format of the whole panorama, given the clip's. */
GstVideoInfo gst_vloop_panorama_get_info (
    const GstVloopPanoramaPlan *plan, const GstVideoInfo *clip);

/* Each returns a warning for the user, or %NULL if there is no cause. */
gchar *gst_vloop_panorama_tell_lost_track (const GstVloopPanoramaPlan *plan);
gchar *gst_vloop_panorama_tell_fast_pan (
    const GstVloopPanoramaPlan *plan, GstClockTime min_period);
