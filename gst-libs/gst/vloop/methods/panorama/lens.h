/* What a camera does to a picture, besides turning.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <math.h>

#include "rotation.h"

/* Lengths are in proxy pixels, from the picture's centre. */
typedef struct
{
  gdouble focal;
  /* Of the division model (Fitzgibbon 2001): what lies at p would, through a
   * pinhole, lie at p / (1 + distortion |p|^2). A barrel's is negative. */
  gdouble distortion;
  /* A rolling shutter: by how many frames a pixel is later than the one to its
   * left, and the one above it. Upright video is read out sideways. */
  gdouble readout[2];
} GstVloopLens;

/* The camera in one frame. */
typedef struct
{
  GstVloopRotation rotation;
  gdouble zoom; /* Times the lens's focal length. */
  GstVloopPoint velocity; /* Of the picture, in a frame. */
} GstVloopPose;

static inline GstVloopPoint
gst_vloop_point_scale (GstVloopPoint p, gdouble scale)
{
  return (GstVloopPoint){ p.x * scale, p.y * scale };
}

static inline GstVloopPoint
gst_vloop_undistort (gdouble distortion, GstVloopPoint p)
{
  return gst_vloop_point_scale (
      p, 1 / MAX (1 + distortion * (p.x * p.x + p.y * p.y), 0.1));
}

static inline GstVloopPoint
gst_vloop_distort (gdouble distortion, GstVloopPoint p)
{
  const gdouble square = 1 - 4 * distortion * (p.x * p.x + p.y * p.y);

  return gst_vloop_point_scale (p, 2 / (1 + sqrt (MAX (square, 0))));
}

/* How far the rolling shutter displaces what a global one would have at @p. */
static inline GstVloopPoint
gst_vloop_lens_get_skew (
    const GstVloopLens *lens, const GstVloopPose *pose, GstVloopPoint p)
{
  const gdouble *r = lens->readout;

  return gst_vloop_point_scale (pose->velocity,
      (r[0] * p.x + r[1] * p.y) /
          MAX (1 - r[0] * pose->velocity.x - r[1] * pose->velocity.y, 0.5));
}

/* Where a pinhole with a global shutter, and no zoom, would have pixel @p. */
static inline GstVloopPoint
gst_vloop_lens_correct (
    const GstVloopLens *lens, const GstVloopPose *pose, GstVloopPoint p)
{
  const GstVloopPoint q = gst_vloop_undistort (lens->distortion, p);
  const gdouble delay = lens->readout[0] * q.x + lens->readout[1] * q.y;

  return (GstVloopPoint){ (q.x - delay * pose->velocity.x) / pose->zoom,
    (q.y - delay * pose->velocity.y) / pose->zoom };
}

/* Moves @p from the picture of the pose @from to that of @to. Returns %FALSE,
 * and leaves it, if it is behind the camera there. */
static inline gboolean
gst_vloop_lens_carry (const GstVloopLens *lens, const GstVloopPose *from,
    const GstVloopPose *to, GstVloopPoint *p)
{
  GstVloopPoint q;

  if (!gst_vloop_project (&to->rotation, lens->focal * to->zoom,
          gst_vloop_look (&from->rotation, lens->focal,
              gst_vloop_lens_correct (lens, from, *p)),
          &q))
    return FALSE;

  const GstVloopPoint skew = gst_vloop_lens_get_skew (lens, to, q);
  *p = gst_vloop_distort (
      lens->distortion, (GstVloopPoint){ q.x + skew.x, q.y + skew.y });
  return TRUE;
}
