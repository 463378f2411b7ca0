/* A registered pan: where each frame has each direction.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pan.h"

#include <gst/vloop/base/table.h>

/* In proxy pixels. Places stay within what the kernels can hold. */
#define FARTHEST 1000

void
gst_vloop_pan_free (GstVloopPan *self)
{
  g_clear_pointer (&self->anchors, g_array_unref);
  gst_vloop_table_free (self->mesh.offsets);
  g_free (self->zooms);
  g_free (self->rotations);
  g_free (self);
}

void
gst_vloop_pan_mesh_locate (const GstVloopPanMesh *self, GstVloopPoint p,
    gint nodes[4], gfloat shares[4])
{
  const gfloat last_x = self->width - 1, last_y = self->height - 1;
  const gfloat x = CLAMP (p.x / self->spacing + last_x / 2, 0, last_x);
  const gfloat y = CLAMP (p.y / self->spacing + last_y / 2, 0, last_y);
  const gint left = MIN ((gint) x, self->width - 2),
             top = MIN ((gint) y, self->height - 2);

  for (gint k = 0; k < 4; k++) {
    nodes[k] = (top + k / 2) * self->width + left + k % 2;
    shares[k] = (k % 2 ? x - left : 1 - (x - left)) *
        (k / 2 ? y - top : 1 - (y - top));
  }
}

GstVloopPoint
gst_vloop_pan_mesh_get_offset (
    const GstVloopPanMesh *self, gint t, GstVloopPoint p)
{
  GstVloopPoint sum = { 0, 0 };
  gint nodes[4];
  gfloat shares[4];

  if (self->offsets == NULL)
    return sum;

  const gint16 *offsets = self->offsets +
      t * gst_vloop_pan_mesh_get_size (self);
  gst_vloop_pan_mesh_locate (self, p, nodes, shares);
  for (gint k = 0; k < 4; k++) {
    sum.x += shares[k] * offsets[2 * nodes[k]];
    sum.y += shares[k] * offsets[2 * nodes[k] + 1];
  }
  return gst_vloop_point_scale (sum, 1.0 / GST_VLOOP_PAN_MESH_UNIT);
}

GstVloopPoint
gst_vloop_pan_project (const GstVloopPan *self, gint t, GstVloopVec3 direction)
{
  const GstVloopVec3 own = gst_vloop_to_camera (&self->rotations[t], direction);

  if (own.z <= 0.05)
    return (GstVloopPoint){ FARTHEST, FARTHEST };

  const gdouble scale = gst_vloop_pan_get_focal (self, t) / own.z;
  GstVloopPoint p = { own.x * scale, own.y * scale };
  const GstVloopPoint offset = gst_vloop_pan_mesh_get_offset (
      &self->mesh, t, p);

  p = (GstVloopPoint){ p.x + offset.x, p.y + offset.y };
  if (self->distortion != 0)
    p = gst_vloop_distort (self->distortion, p);
  return (GstVloopPoint){ CLAMP (p.x, -FARTHEST, FARTHEST),
    CLAMP (p.y, -FARTHEST, FARTHEST) };
}

GstVloopVec3
gst_vloop_pan_look (const GstVloopPan *self, gint t, GstVloopPoint p)
{
  const GstVloopPoint q = gst_vloop_undistort (self->distortion, p);
  const GstVloopPoint offset = gst_vloop_pan_mesh_get_offset (
      &self->mesh, t, q);

  return gst_vloop_look (&self->rotations[t], gst_vloop_pan_get_focal (self, t),
      (GstVloopPoint){ q.x - offset.x, q.y - offset.y });
}
