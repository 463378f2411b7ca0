/* A panoramic video texture (Agarwala et al. 2005).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

#include "columns.h"
#include "exposure.h"

#define GST_VLOOP_MAX_PANORAMA_LOOPS 64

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
  /* Where subjects hide the scenery, as gst_vloop_volume_get_covered() has it;
   * or %NULL. */
  GArray *covered;
  /* Else seams are feathered over a cell, as in the plans of version 0.1. */
  gboolean has_pixel_seams;

  /* Of what moves, the share that passed too quickly to loop. */
  gdouble hurried_share;

  /* What it was solved on, with its exposure applied, until a scene takes that.
   */
  GstVloopVolume *volume;
} GstVloopPanoramaPlan;

extern const GstVloopPlanClass gst_vloop_panorama_plan_class;

/* The format of the whole panorama, given the clip's. */
static inline GstVideoInfo
gst_vloop_panorama_get_info (
    const GstVloopPanoramaPlan *plan, const GstVideoInfo *clip)
{
  const GstVloopGrid *grid = &plan->canvas.grid;

  return gst_vloop_info_resize (
      clip, grid->width << grid->shift, grid->height << grid->shift);
}
