/* Directions, and the rotations of a camera.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "rotation.h"

#include <gst/vloop/math/linear.h>
#include <math.h>

#define N_ITERATIONS 8
#define MAX_ZOOM_STEP 0.1

GstVloopVec3
gst_vloop_normalize (GstVloopVec3 v)
{
  const gdouble length = MAX (sqrt (gst_vloop_dot (v, v)), 1e-30);

  return (GstVloopVec3){ v.x / length, v.y / length, v.z / length };
}

GstVloopVec3
gst_vloop_look (const GstVloopRotation *r, gdouble focal, GstVloopPoint p)
{
  return gst_vloop_to_world (
      r, gst_vloop_normalize ((GstVloopVec3){ p.x, p.y, focal }));
}

gboolean
gst_vloop_project (
    const GstVloopRotation *r, gdouble focal, GstVloopVec3 v, GstVloopPoint *p)
{
  const GstVloopVec3 own = gst_vloop_to_camera (r, v);

  if (own.z <= 0.05 * sqrt (gst_vloop_dot (v, v)))
    return FALSE;
  *p = (GstVloopPoint){ focal * own.x / own.z, focal * own.y / own.z };
  return TRUE;
}

/* Cayley's formula, which is exactly a rotation and needs no sine. */
void
gst_vloop_turn (GstVloopRotation *r, GstVloopVec3 axis)
{
  const gdouble scale = 1 / (1 + gst_vloop_dot (axis, axis) / 4);
  GstVloopVec3 *const axes[] = { &r->x, &r->y, &r->z };

  for (guint i = 0; i < G_N_ELEMENTS (axes); i++) {
    const GstVloopVec3 once = gst_vloop_cross (axis, *axes[i]);

    *axes[i] = gst_vloop_add (gst_vloop_add (*axes[i], scale, once), scale / 2,
        gst_vloop_cross (axis, once));
  }
}

gdouble
gst_vloop_fit_rotation (GstVloopRotation *r, gdouble *zoom, gdouble focal,
    const GstVloopObservation *observations, guint n, gdouble tolerance)
{
  const gint n_unknowns = zoom != NULL ? 4 : 3;
  gdouble cost = 0, total = 1e-9;

  for (gint i = 0; i < N_ITERATIONS; i++) {
    /* The first rounds bring it near. */
    const gdouble reach = tolerance * (i < 2 ? 1000 : (i < 4 ? 4 : 1));
    gdouble matrix[16] = { 0 }, step[4] = { 0 };

    cost = 0;
    total = 1e-9;
    for (const GstVloopObservation *s = observations; s < observations + n;
         s++) {
      const GstVloopVec3 d = gst_vloop_look (
          r, zoom != NULL ? focal * *zoom : focal, s->pixel);
      /* A longer lens brings it nearer to the axis. */
      const gdouble ahead = gst_vloop_dot (d, r->z);
      const GstVloopVec3 in = gst_vloop_add (r->z, -ahead, d);
      const GstVloopVec3 miss = gst_vloop_add (s->direction, -1, d);
      const gdouble square = gst_vloop_dot (miss, miss) * focal * focal;
      const gdouble trust = 1 / (1 + square / (reach * reach));
      const gdouble weight = s->weight * trust * trust * focal * focal;

      gst_vloop_add_equation (matrix, step, n_unknowns,
          (gdouble[]){ 0, d.z, -d.y, ahead * in.x }, miss.x, weight);
      gst_vloop_add_equation (matrix, step, n_unknowns,
          (gdouble[]){ -d.z, 0, d.x, ahead * in.y }, miss.y, weight);
      gst_vloop_add_equation (matrix, step, n_unknowns,
          (gdouble[]){ d.y, -d.x, 0, ahead * in.z }, miss.z, weight);
      cost += s->weight * square * trust;
      total += s->weight;
    }
    if (n < 3 || !gst_vloop_solve_linear (matrix, step, n_unknowns))
      break;
    gst_vloop_turn (r, (GstVloopVec3){ step[0], step[1], step[2] });
    if (zoom != NULL)
      *zoom *= 1 + CLAMP (step[3], -MAX_ZOOM_STEP, MAX_ZOOM_STEP);
  }
  return cost / total;
}
