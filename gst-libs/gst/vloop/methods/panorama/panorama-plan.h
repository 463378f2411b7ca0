/* Makes a panorama's plan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>

#include "panorama-plan-data.h"

/* Of a period, unless max_period is given. */
#define GST_VLOOP_PANORAMA_MAX_SECONDS 2

typedef struct
{
  GstClockTime min_period, max_period; /* 0 is one second, and two. */

  const GstVloopMask
      *mask; /* What moves, over the whole panorama; may be %NULL. */
  /* What tells how the camera moves, over each frame; may be %NULL. */
  const GstVloopMask *registration_mask;
} GstVloopPanoramaParams;

/* Returns %NULL with no error set if the camera does not pan, or cannot be
 * followed. */
GstVloopPlan *gst_vloop_panorama_plan_new (const GstVloopClip *clip,
    const GstVloopPanoramaParams *params, GstVloopJob *job, GError **error);

void gst_vloop_panorama_plan_archive (
    GstVloopPlan *plan, GstVloopArchive *archive);

/* Each returns a warning for the user, or %NULL if there is no cause. */
gchar *gst_vloop_panorama_get_lost_track_warning (
    const GstVloopPanoramaPlan *plan);
gchar *gst_vloop_panorama_get_fast_pan_warning (
    const GstVloopPanoramaPlan *plan, GstClockTime min_period);
