/* The pixels of one scale of a mesh flow.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/render/warp.h>

/* Only mesh-flow.c includes this, hence the short names. */

/* A node has 2^this of its level's pixels on a side. */
#define NODE_SHIFT 2
#define NODE (1 << NODE_SHIFT)
#define MAX_NODES (GST_VLOOP_PROXY_MAX_SIDE / NODE)

typedef struct
{
  gint width, height; /* In nodes. */
  GstVloopComponent images[2][3], warped[2][3];
  /* In the level's pixels: now, for the pair before, and as found. */
  GstVloopOffset *motions, *before, *found;
} GstVloopMeshLevel;

void gst_vloop_mesh_level_init (
    GstVloopMeshLevel *level, gint width, gint height);
void gst_vloop_mesh_level_clear (GstVloopMeshLevel *level);

/* Each sample of @dest is the mean of a square of 2^@shift on a side, which is
 * at most 16. Edges are repeated. */
void gst_vloop_mesh_level_shrink (const GstVloopKernels *kernels,
    const GstVloopComponent *dest, const GstVloopComponent *src, gint shift);

/* Warps both images to @share of the way from the first to the second. */
void gst_vloop_mesh_level_warp (const GstVloopMeshLevel *level, gfloat share);

/* Products of the gradients X and Y, and of the difference D between the
 * images. */
enum
{
  XX,
  XY,
  YY,
  XD,
  YD,
  DD,
  N_SUMS
};

/* Writes their means for each node of a @row. */
void gst_vloop_mesh_level_sum_row (const GstVloopMeshLevel *level,
    gboolean is_warped, gint row, gfloat means[][N_SUMS]);

/* Writes each node's mean squared difference, and unless @changes is %NULL its
 * mean one in Y, U and V. */
void gst_vloop_mesh_level_compare (const GstVloopMeshLevel *level,
    gboolean is_warped, gfloat *errors, gfloat *const *changes);
