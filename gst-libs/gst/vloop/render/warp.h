/* Warping a picture by a mesh of offsets.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/kernels.h>

/* In the clip's pixels. */
typedef struct
{
  gfloat x, y;
} GstVloopOffset;

/* Says where each pixel is taken from. Node (i, j) lies at the centre of cell
 * (i - 1, j - 1), so the nodes reach half a cell past the picture all round. */
typedef struct
{
  gint width, height; /* In nodes. */
  gint shift; /* A cell is 2^shift of the clip's pixels on a side. */
  GstVloopOffset offsets[];
} GstVloopMesh;

/* A mesh between two of its rows; @at runs from 0 to 1. */
typedef struct
{
  const GstVloopOffset *upper, *lower;
  gfloat at;
  gint shift;
} GstVloopMeshRow;

/* A mesh that moves nothing, over a picture of @width by @height. */
GstVloopMesh *gst_vloop_mesh_new (gint width, gint height, gint shift);

/* The place of node @i along either side, with pixel centres at 0.5. */
static inline gfloat
gst_vloop_mesh_get_place (const GstVloopMesh *mesh, gint i)
{
  return (i - 0.5f) * (1 << mesh->shift);
}

/* The mesh at row @y of @component. */
GstVloopMeshRow gst_vloop_mesh_get_row (
    const GstVloopMesh *mesh, const GstVloopComponent *component, gint y);

/* Writes @n samples of row @y from column @x on, with the step of @src. */
void gst_vloop_warp_row (const GstVloopKernels *kernels, guint8 *dest,
    const GstVloopComponent *src, const GstVloopMeshRow *mesh, gint x, gint y,
    gint n);

/* @dest and @src have the same layout. */
void gst_vloop_warp_component (const GstVloopComponent *dest,
    const GstVloopComponent *src, const GstVloopMesh *mesh);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopMesh, g_free)
