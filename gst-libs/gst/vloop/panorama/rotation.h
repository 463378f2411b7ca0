/* Directions, and the rotations of a camera.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/vision/registration.h>

/* x runs to the right, y down and z ahead. */
typedef struct
{
  gdouble x, y, z;
} GstVloopVector;

/* The camera's three axes, as directions in the world. */
typedef struct
{
  GstVloopVector x, y, z;
} GstVloopRotation;

#define GST_VLOOP_UNTURNED \
  ((GstVloopRotation){ { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } })

static inline gdouble
gst_vloop_dot (GstVloopVector a, GstVloopVector b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline GstVloopVector
gst_vloop_cross (GstVloopVector a, GstVloopVector b)
{
  return (GstVloopVector){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z,
    a.x * b.y - a.y * b.x };
}

/* @a + @times * @b */
static inline GstVloopVector
gst_vloop_add (GstVloopVector a, gdouble times, GstVloopVector b)
{
  return (GstVloopVector){ a.x + times * b.x, a.y + times * b.y,
    a.z + times * b.z };
}

GstVloopVector gst_vloop_normalize (GstVloopVector v);

static inline GstVloopVector
gst_vloop_to_world (const GstVloopRotation *r, GstVloopVector v)
{
  const GstVloopVector none = { 0, 0, 0 };

  return gst_vloop_add (
      gst_vloop_add (gst_vloop_add (none, v.x, r->x), v.y, r->y), v.z, r->z);
}

static inline GstVloopVector
gst_vloop_to_camera (const GstVloopRotation *r, GstVloopVector v)
{
  return (GstVloopVector){ gst_vloop_dot (v, r->x), gst_vloop_dot (v, r->y),
    gst_vloop_dot (v, r->z) };
}

/* The direction of a pixel, for a focal length in pixels. */
GstVloopVector gst_vloop_look (
    const GstVloopRotation *r, gdouble focal, GstVloopPoint p);

/* Its inverse. Returns %FALSE if @v is behind the camera. */
gboolean gst_vloop_project (const GstVloopRotation *r, gdouble focal,
    GstVloopVector v, GstVloopPoint *p);

/* Turns @r about @axis, in the world, by about its length in radians. */
void gst_vloop_turn (GstVloopRotation *r, GstVloopVector axis);

/* A pixel that is to be seen in a direction. */
typedef struct
{
  GstVloopPoint pixel;
  GstVloopVector direction;
  gdouble weight;
} GstVloopSighting;

/* Improves @r, taking little notice of sightings that miss by more than
 * @tolerance pixels. Returns the mean of a cost that is the miss squared, up to
 * that. */
gdouble gst_vloop_fit_rotation (GstVloopRotation *r, gdouble focal,
    const GstVloopSighting *sightings, guint n, gdouble tolerance);
