/* What the stages of the optical flow share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/flow-kernels.h>

#include "flow.h"

typedef struct
{
  gint shift; /* The finest level. */
  gint spacing; /* Of the patches. */
  gint n_passes; /* Over the patches, in alternating directions. */
  gint n_steps; /* Of descent, for a patch in a pass. */
  gboolean try_still; /* Much of a video is; nothing in a moved view is. */

  gint n_warps;
  gint n_weighings; /* For each warp. */
  gint n_sweeps; /* For each weighing. */
  GstVloopFlowEnergy energy;
} GstVloopFlowPreset;

typedef struct
{
  GstVloopImage a, b; /* With a border, and the same stride. */
  gint columns, rows; /* Of patches. */
} GstVloopFlowLevel;

/* Where a patch went, in 1 / FLOW_ONE pixel. */
typedef struct
{
  gint32 u, v;
  gint32 cost;
  gint32 brighter; /* By how much on average, in FLOW_GREY. */
} GstVloopFlowMatch;

/* The work on one level. */
typedef struct
{
  const GstVloopFlowPreset *preset;
  const GstVloopFlowKernels *kernels;
  GstVloopWorkers *workers;
  const GstVloopFlowLevel *level;
  GstVloopFlowMatch *matches;
  gint brighter; /* The second image as a whole, in FLOW_GREY. */
} GstVloopFlowStage;

/* Fills in the matches and the brightness, starting from the flow of the
 * level above, if there is one. */
void gst_vloop_flow_search (
    GstVloopFlowStage *stage, const GstVloopFlowField *coarse);

/* Turns the matches into a vector for each pixel of the level, times
 * 1 << the field's shift. There is one of @tiles for each worker. */
void gst_vloop_flow_refine (const GstVloopFlowStage *stage,
    GstVloopFlowTile **tiles, GstVloopFlowField *field);

/* Where a column or row of patches starts. The last ends with the image. */
static inline gint
flow_patch_origin (gint index, gint spacing, gint side)
{
  return MIN (index * spacing, MAX (side - FLOW_PATCH, 0));
}

/* Where (@u, @v) takes the patch at (@x, @y). All is alike past the border. */
static inline GstVloopFlowPlace
flow_place (const GstVloopImage *b, gint x, gint y, gint u, gint v)
{
  x = CLAMP (x + (u >> FLOW_BITS), -FLOW_PATCH, b->width);
  y = CLAMP (y + (v >> FLOW_BITS), -FLOW_PATCH, b->height);
  return (GstVloopFlowPlace){ b->data + y * b->stride + x, u & (FLOW_ONE - 1),
    v & (FLOW_ONE - 1) };
}
