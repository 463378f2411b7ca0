/* The motion that carries one set of points onto another.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <glib.h>

/* In pixels, from the centre of the picture. */
typedef struct
{
  gfloat x, y;
} GstVloopPoint;

typedef struct
{
  gdouble m[3][3];
} GstVloopHomography;

#define GST_VLOOP_IDENTITY \
  ((GstVloopHomography){ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } })

/* A pair with a weight of 0 is ignored. */
typedef struct
{
  GstVloopPoint from, to;
  gfloat weight;
} GstVloopMatch;

static inline GstVloopPoint
gst_vloop_homography_apply (const GstVloopHomography *h, GstVloopPoint p)
{
  const gdouble w = h->m[2][0] * p.x + h->m[2][1] * p.y + h->m[2][2];

  return (
      GstVloopPoint){ (h->m[0][0] * p.x + h->m[0][1] * p.y + h->m[0][2]) / w,
    (h->m[1][0] * p.x + h->m[1][1] * p.y + h->m[1][2]) / w };
}

static inline gfloat
gst_vloop_point_get_square_distance (GstVloopPoint a, GstVloopPoint b)
{
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

/* The square of the distance by which @h misses @match. */
static inline gfloat
gst_vloop_match_get_miss (
    const GstVloopMatch *match, const GstVloopHomography *h)
{
  return gst_vloop_point_get_square_distance (
      gst_vloop_homography_apply (h, match->from), match->to);
}

/* First @b, then @a. */
GstVloopHomography gst_vloop_homography_multiply (
    const GstVloopHomography *a, const GstVloopHomography *b);
GstVloopHomography gst_vloop_homography_invert (const GstVloopHomography *h);

/* Least-squares fits. Both return %FALSE, and leave @h, if the matches do not
 * settle it. A similarity shifts, turns and scales. */
gboolean gst_vloop_fit_similarity (
    const GstVloopMatch *matches, guint n, GstVloopHomography *h);
/* Shear and perspective are used only as far as the matches call for them, so
 * a few that lie close together are safe. @radius is half the picture's size.
 */
gboolean gst_vloop_fit_homography (const GstVloopMatch *matches, guint n,
    gfloat radius, GstVloopHomography *h);

/* The homography that most matches agree with to within @tolerance, by RANSAC
 * with a fixed seed. Returns their number; @h is left if that is 0. */
guint gst_vloop_fit_robustly (const GstVloopMatch *matches, guint n,
    gfloat radius, gfloat tolerance, GstVloopHomography *h);
