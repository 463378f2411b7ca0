/* A registered pan: where each frame has each direction.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "lens.h"

/* Black bars round the picture, which must not get into a panorama: how much of
 * each side of the frames is not to be used, in proxy pixels. */
typedef struct
{
  gint left, top, right, bottom;
} GstVloopBars;

/* A camera that slides is one that turns with an endless lens. This many times
 * the picture's size is as good as that. */
#define GST_VLOOP_FLAT_FOCAL 200
#define GST_VLOOP_MAX_PAN_ZOOM 16.0f

#define GST_VLOOP_MAX_PAN_MESH_SIDE 17
#define GST_VLOOP_PAN_MESH_UNIT 64 /* Steps in a proxy pixel. */

/* For each frame, what the rolling shutter and parallax add to a place before
 * the lens distorts it. The nodes are centred on the picture. */
typedef struct
{
  gint width, height; /* In nodes; at least 2. */
  gint spacing; /* In proxy pixels. */
  gint16 *offsets; /* [frame][y][x][2], a table; or %NULL if all are 0. */
} GstVloopPanMesh;

typedef struct
{
  gint first, n_frames; /* The stretch of the clip that could be followed. */
  GstVloopBars bars;
  gdouble focal; /* In proxy pixels. */
  gboolean is_flat; /* The focal length is GST_VLOOP_FLAT_FOCAL. */
  gdouble distortion; /* As in #GstVloopLens. */
  GstVloopRotation *rotations; /* One for each frame of the stretch. */
  gfloat *zooms; /* The same; or %NULL if all are 1. */
  GstVloopPanMesh mesh;
  GArray *anchors; /* GstVloopVec3: places that are known to stand still. Not
                      saved. */
} GstVloopPan;

void gst_vloop_pan_free (GstVloopPan *pan);

static inline gdouble
gst_vloop_pan_get_focal (const GstVloopPan *pan, gint t)
{
  return pan->zooms != NULL ? pan->focal * pan->zooms[t] : pan->focal;
}

/* Where frame @t has @direction. If that is behind the camera, it is far
 * outside the picture. */
GstVloopPoint gst_vloop_pan_project (
    const GstVloopPan *pan, gint t, GstVloopVec3 direction);

/* Its inverse. */
GstVloopVec3 gst_vloop_pan_look (
    const GstVloopPan *pan, gint t, GstVloopPoint p);

/* The number of values in each frame's part of @mesh. */
static inline gsize
gst_vloop_pan_mesh_get_size (const GstVloopPanMesh *mesh)
{
  return (gsize) 2 * mesh->width * mesh->height;
}

/* Writes the four nodes round @p, in rising order, and their shares in it. */
void gst_vloop_pan_mesh_locate (const GstVloopPanMesh *mesh, GstVloopPoint p,
    gint nodes[4], gfloat shares[4]);

GstVloopPoint gst_vloop_pan_mesh_get_offset (
    const GstVloopPanMesh *mesh, gint t, GstVloopPoint p);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPan, gst_vloop_pan_free)
