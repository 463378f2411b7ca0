/* Warping a picture by a mesh of offsets.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "warp.h"

#include <string.h>

#define CHUNK 512
/* Keeps places inside 32 bits, whatever the offsets. */
#define MAX_OFFSET 8192.0f

GstVloopMesh *
gst_vloop_mesh_new (gint width, gint height, gint shift)
{
  const GstVloopMesh shape = { GST_VIDEO_SUB_SCALE (shift, width) + 2,
    GST_VIDEO_SUB_SCALE (shift, height) + 2, shift };
  GstVloopMesh *self = g_malloc0 (
      sizeof *self + sizeof (GstVloopOffset) * shape.width * shape.height);

  *self = shape;
  return self;
}

static inline gint32
to_place (gfloat upper, gfloat lower, gfloat at, gint shift)
{
  const gfloat offset = upper + (lower - upper) * at;

  return CLAMP (offset, -MAX_OFFSET, MAX_OFFSET) *
      (GST_VLOOP_PLACE_ONE >> shift);
}

/* Runs are short, so this writes whole eights, and up to seven places too many.
 */
static inline void
fill_places (gint32 *places, guint32 first, guint32 step, gint n)
{
  typedef guint32 Four __attribute__ ((vector_size (16)));
  Four low = { first, first + step, first + 2 * step, first + 3 * step };
  Four high = low + 4 * step;

  for (gint i = 0; i < n; i += 8, low += 8 * step, high += 8 * step) {
    memcpy (places + i, &low, sizeof low);
    memcpy (places + i + 4, &high, sizeof high);
  }
}

/* Returns %FALSE if none of the @n samples is moved. */
static gboolean
find_places (gint32 *xs, gint32 *ys, const GstVloopComponent *src,
    const GstVloopMeshRow *mesh, gint x, gint y, gint n)
{
  const gint shift = mesh->shift - src->shift_x, size = 1 << shift;
  const gint first = x + (size + 1) / 2;
  const GstVloopOffset *upper = mesh->upper + (first >> shift);
  const GstVloopOffset *lower = mesh->lower + (first >> shift);
  const gfloat at = mesh->at;
  const gint shift_x = src->shift_x, shift_y = src->shift_y;
  gint32 dx[2] = { 0, to_place (upper->x, lower->x, at, shift_x) };
  gint32 dy[2] = { 0, to_place (upper->y, lower->y, at, shift_y) };
  gint32 moved = dx[1] | dy[1];

  for (gint i = 0, into = first & (size - 1); i < n; into = 0) {
    const gint count = MIN (size - into, n - i);

    upper++;
    lower++;
    dx[0] = dx[1];
    dy[0] = dy[1];
    dx[1] = to_place (upper->x, lower->x, at, shift_x);
    dy[1] = to_place (upper->y, lower->y, at, shift_y);
    moved |= dx[1] | dy[1];

    const gint32 step_x = (dx[1] - dx[0]) >> shift;
    const gint32 step_y = (dy[1] - dy[0]) >> shift;
    const gint half = size > 1;
    fill_places (xs + i,
        (x + i) * GST_VLOOP_PLACE_ONE + dx[0] + step_x * into +
            half * step_x / 2,
        GST_VLOOP_PLACE_ONE + step_x, count);
    fill_places (ys + i,
        y * GST_VLOOP_PLACE_ONE + dy[0] + step_y * into + half * step_y / 2,
        step_y, count);
    i += count;
  }
  return moved != 0;
}

void
gst_vloop_warp_row (const GstVloopKernels *kernels, guint8 *dest,
    const GstVloopComponent *src, const GstVloopMeshRow *mesh, gint x, gint y,
    gint n)
{
  const gint size = src->step << (src->depth > 8);
  gint32 xs[CHUNK + 7], ys[CHUNK + 7];

  for (gint i = 0; i < n; i += CHUNK) {
    const gint count = MIN (CHUNK, n - i);

    if (find_places (xs, ys, src, mesh, x + i, y, count) || src->step > 1)
      kernels->resample (dest + i * size, src, xs, ys, count);
    else
      memcpy (dest + i * size,
          gst_vloop_component_get_row (src, y) + (x + i) * size, count * size);
  }
}

GstVloopMeshRow
gst_vloop_mesh_get_row (
    const GstVloopMesh *mesh, const GstVloopComponent *component, gint y)
{
  const gfloat scale = (gfloat) (1 << component->shift_y) / (1 << mesh->shift);
  const gfloat place = (y + 0.5f) * scale + 0.5f;
  const GstVloopOffset *upper = mesh->offsets + (gint) place * mesh->width;

  return (GstVloopMeshRow){ upper, upper + mesh->width, place - (gint) place,
    mesh->shift };
}

void
gst_vloop_warp_component (const GstVloopComponent *dest,
    const GstVloopComponent *src, const GstVloopMesh *mesh)
{
  const GstVloopKernels *kernels = gst_vloop_kernels_get ();

  for (gint y = 0; y < src->height; y++) {
    const GstVloopMeshRow row = gst_vloop_mesh_get_row (mesh, src, y);

    gst_vloop_warp_row (kernels, gst_vloop_component_get_row (dest, y), src,
        &row, 0, y, src->width);
  }
}
