/* What the steps share that find the depth between two pictures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "parallax.h"

typedef struct
{
  guint32 census; /* Which of the 5x5 pixels round it are brighter. */
  union
  {
    struct
    {
      guint8 y, u, v, zero;
    };
    guint32 color;
  };
} GstVloopStereoPixel;

/* One of the two pictures, and its vectors to the other. Rows are not padded.
 */
typedef struct
{
  gint width, height;
  guint8 *luma;
  GstVloopStereoPixel *pixels;
  gfloat *u, *v;
  gfloat *nearness; /* The vector's length along its epipolar line. */
  guint8 *is_hidden; /* The other picture does not show it. */
} GstVloopStereoView;

static inline gint
gst_vloop_stereo_compare_colors (GstVloopStereoPixel a, GstVloopStereoPixel b)
{
  return ABS (a.y - b.y) + ABS (a.u - b.u) + ABS (a.v - b.v);
}

/* The index of the pixel nearest to a place, or -1 outside the picture. */
static inline gint
gst_vloop_stereo_locate (const GstVloopStereoView *view, gfloat x, gfloat y)
{
  return x > -0.5f && y > -0.5f && x < view->width - 0.5f &&
          y < view->height - 0.5f
      ? (gint) (y + 0.5f) * view->width + (gint) (x + 0.5f)
      : -1;
}

/* epipolar.c */

/* If the scene is rigid, each pixel's match lies on a line, and its place along
 * that line is its disparity. */
typedef struct
{
  gdouble matrix[9]; /* The fundamental one, from the first picture. */
  gdouble plane[2][3]; /* The affine flow that has a disparity of 0. */
  gfloat low, high; /* The disparities that the flow has. */
  gfloat rigid_share; /* Of the flow, which keeps to the lines. */
  GstVloopArc arc;
} GstVloopEpipolar;

typedef struct
{
  gfloat u, v; /* The vector for a disparity of 0. */
  gfloat du, dv; /* What a disparity of 1 adds. */
} GstVloopEpipolarLine;

/* Fits both directions to the vectors of @view that are not
 * hidden. Returns %FALSE if there are too few. */
gboolean gst_vloop_epipolar_fit (
    GstVloopEpipolar geometries[2], const GstVloopStereoView *view);

GstVloopEpipolarLine gst_vloop_epipolar_get_line (
    const GstVloopEpipolar *geometry, gfloat x, gfloat y);

static inline gfloat
gst_vloop_epipolar_get_disparity (GstVloopEpipolarLine line, gfloat u, gfloat v)
{
  return (u - line.u) * line.du + (v - line.v) * line.dv;
}

/* stereo-match.c */

/* Searches the whole of each pixel's line, and gives @own what it finds, except
 * where the vectors that it has fit better. Returns %FALSE without memory. */
gboolean gst_vloop_stereo_match (GstVloopStereoView *own,
    const GstVloopStereoView *other, const GstVloopEpipolar *geometry);

/* stereo-occlusion.c */

/* Hidden pixels are those whose vector the one at its end does not undo. */
void gst_vloop_stereo_find_hidden (GstVloopStereoView views[2]);

/* Hides the few visible pixels that agree with none round them. */
void gst_vloop_stereo_hide_specks (GstVloopStereoView *view);

/* Sets each view's nearness, which grows towards the camera. */
void gst_vloop_stereo_find_nearness (
    GstVloopStereoView views[2], const GstVloopEpipolar geometries[2]);

/* Gives hidden pixels the vectors of the surface behind. */
void gst_vloop_stereo_fill_hidden (
    GstVloopStereoView *view, const GstVloopEpipolar *geometry);

/* Moves the edges between surfaces to those in the picture. */
void gst_vloop_stereo_snap_edges (GstVloopStereoView *view);

/* stereo-refine.c */

/* Finds the fractions of a pixel, and keeps the edges between surfaces. Returns
 * %FALSE without memory. */
gboolean gst_vloop_stereo_refine (
    GstVloopStereoView *own, const GstVloopStereoView *other);
