/* Draws cut-outs of frames over a picture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/workers.h>
#include <gst/vloop/frame/frame-store.h>
#include <gst/vloop/render/warp.h>

#include "shape.h"

typedef struct
{
  /* One frame, or two that are mixed. Each is warped by its mesh, if it has
   * one.
   */
  GstVloopFrame *frames[2];
  GstVloopMesh *meshes[2];
  gfloat weight; /* Of the second. */

  GstVloopShape *matte;
  guint8 opacity;
} GstVloopLayer;

/* @layers run from the bottom to the top. The opacities of layers that overlap
 * add up, so that one can dissolve into another. */
void gst_vloop_overlay_draw (const GstVloopLayer *layers, guint n_layers,
    const GstVloopGrid *size, const GstVideoInfo *layout, guint8 *pixels,
    GstVloopWorkers *workers);
