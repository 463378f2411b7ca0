/* Directions, and the rotations of a camera.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/motion/registration.h>

/* x runs to the right, y down and z ahead. */
typedef struct
{
  gdouble x, y, z;
} GstVloopVec3;

/* The camera's three axes, as directions in the world. */
typedef struct
{
  GstVloopVec3 x, y, z;
} GstVloopRotation;

#define GST_VLOOP_UNTURNED \
  ((GstVloopRotation){ { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } })

static inline gdouble
gst_vloop_dot (GstVloopVec3 a, GstVloopVec3 b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline GstVloopVec3
gst_vloop_cross (GstVloopVec3 a, GstVloopVec3 b)
{
  return (GstVloopVec3){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z,
    a.x * b.y - a.y * b.x };
}

/* @a + @times * @b */
static inline GstVloopVec3
gst_vloop_add (GstVloopVec3 a, gdouble times, GstVloopVec3 b)
{
  return (
      GstVloopVec3){ a.x + times * b.x, a.y + times * b.y, a.z + times * b.z };
}

GstVloopVec3 gst_vloop_normalize (GstVloopVec3 v);

static inline GstVloopVec3
gst_vloop_to_world (const GstVloopRotation *r, GstVloopVec3 v)
{
  const GstVloopVec3 none = { 0, 0, 0 };

  return gst_vloop_add (
      gst_vloop_add (gst_vloop_add (none, v.x, r->x), v.y, r->y), v.z, r->z);
}

static inline GstVloopVec3
gst_vloop_to_camera (const GstVloopRotation *r, GstVloopVec3 v)
{
  return (GstVloopVec3){ gst_vloop_dot (v, r->x), gst_vloop_dot (v, r->y),
    gst_vloop_dot (v, r->z) };
}

/* The direction of a pixel, for a focal length in pixels. */
GstVloopVec3 gst_vloop_look (
    const GstVloopRotation *r, gdouble focal, GstVloopPoint p);

/* Its inverse. Returns %FALSE if @v is behind the camera. */
gboolean gst_vloop_project (
    const GstVloopRotation *r, gdouble focal, GstVloopVec3 v, GstVloopPoint *p);

/* Turns @r about @axis, in the world, by about its length in radians. */
void gst_vloop_turn (GstVloopRotation *r, GstVloopVec3 axis);

/* A pixel that is to be seen in a direction. */
typedef struct
{
  GstVloopPoint pixel;
  GstVloopVec3 direction;
  gdouble weight;
} GstVloopObservation;

/* Improves @r, and @zoom unless that is %NULL, taking little notice of
 * observations that miss by more than
 * @tolerance pixels. Returns the mean of a cost that is the miss squared, up to
 * that. */
gdouble gst_vloop_fit_rotation (GstVloopRotation *r, gdouble *zoom,
    gdouble focal, const GstVloopObservation *observations, guint n,
    gdouble tolerance);
