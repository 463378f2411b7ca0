/* Where each pixel of two pictures is in the other, and whether it is hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/math/grid.h>
#include <gst/vloop/motion/flow.h>

#define GST_VLOOP_VECTOR_BITS 5
#define GST_VLOOP_VECTOR_ONE (1 << GST_VLOOP_VECTOR_BITS)
#define GST_VLOOP_MAX_VECTOR 20000
/* A doubt from here up is that of a pixel which the other picture lacks. */
#define GST_VLOOP_HIDDEN 128
/* In a map that marks it, the rest of a doubt is how far the pictures show
 * different things round there, up to this. */
#define GST_VLOOP_UNLIKE 127
/* The nearness of a pixel of disparity, unless the scene is too deep for it. */
#define GST_VLOOP_NEARNESS_ONE 2

typedef struct
{
  gint16 x, y; /* In 32nds of the map's pixels. */
  guint8 doubt; /* Grey levels by which the two ends differ. */
  guint8 nearness; /* In a map with depth, the greater is in front; 0 is not
                      drawn. */
} GstVloopVector;

/* How the camera goes round its subject; all 0 if it does not. */
typedef struct
{
  gfloat du, dv; /* Of length 1, along the epipolar lines. */
  gfloat angle; /* In radians; above 0 if what is near moves that way. */
  gfloat fan; /* The angle over the focal length in pixels. */
} GstVloopArc;

typedef struct
{
  gint width, height;
  gint shift; /* A pixel of the map covers 2^shift of the clip's on a side. */
  GstVloopVector *vectors[2]; /* From each picture to the other. */
  gboolean marks_unlike; /* Set it before a map is found. */
  gboolean has_depth;
  GstVloopBox picture; /* With depth: what lies between any black bars. */
  GstVloopArc arc; /* With depth. */
} GstVloopParallax;

static inline gint16
gst_vloop_vector_from_pixels (gfloat pixels)
{
  const gfloat units = CLAMP (pixels * GST_VLOOP_VECTOR_ONE,
      -GST_VLOOP_MAX_VECTOR, GST_VLOOP_MAX_VECTOR);

  return (gint) (units + (GST_VLOOP_MAX_VECTOR + 0.5f)) - GST_VLOOP_MAX_VECTOR;
}

/* For @proxy's frames, halved as often as it takes to leave @max_pixels. */
GstVloopParallax *gst_vloop_parallax_new (
    const GstVloopProxy *proxy, gint max_pixels, GError **error);

/* The index of the pixel at which @vector from (@x, @y) ends, or the nearest.
 */
static inline gint
gst_vloop_parallax_follow (
    const GstVloopParallax *map, gint x, gint y, GstVloopVector vector)
{
  x += (vector.x + GST_VLOOP_VECTOR_ONE / 2) >> GST_VLOOP_VECTOR_BITS;
  y += (vector.y + GST_VLOOP_VECTOR_ONE / 2) >> GST_VLOOP_VECTOR_BITS;
  return CLAMP (y, 0, map->height - 1) * map->width +
      CLAMP (x, 0, map->width - 1);
}

/* The memory for working out one map at a time. */
typedef struct _GstVloopParallaxFinder GstVloopParallaxFinder;

/* For maps made with the same @proxy and @max_pixels. @quality is not fast. */
GstVloopParallaxFinder *gst_vloop_parallax_finder_new (
    const GstVloopProxy *proxy, gint max_pixels, GstVloopFlowQuality quality,
    GError **error);
void gst_vloop_parallax_finder_free (GstVloopParallaxFinder *finder);

/* Fills @map for the luma of two proxy frames, of which @b is exposed @gain
 * times as much as @a. @workers may be %NULL. */
void gst_vloop_parallax_find (GstVloopParallaxFinder *finder,
    const GstVloopImage *a, const GstVloopImage *b, gfloat gain,
    GstVloopParallax *map, GstVloopWorkers *workers);

/* How much texture picture @index of the last map has at pixel @i, which is not
 * on its border; 0 for noise. */
gint gst_vloop_parallax_get_steepness (
    const GstVloopParallaxFinder *finder, gint index, gint i);

/* Any two pictures have flow; this is whether it also makes them alike. */
gboolean gst_vloop_vector_fits (GstVloopVector vector, gint steepness);

/* Of the pixels that have texture. Lengths are shares of the longer side. */
typedef struct
{
  gfloat mean; /* Of the motion of those that both pictures show. */
  gfloat least; /* The motion that nearly all have at least. */
  gfloat agreement; /* The share that both show; 1 if all is flat. */
} GstVloopMotionFigures;

/* Sums up the @map that was last found. Pixels that are set in a mask of
 * @unwanted count for little towards the mean. It may be %NULL. */
GstVloopMotionFigures gst_vloop_parallax_sum_up (
    const GstVloopParallaxFinder *finder, const GstVloopParallax *map,
    guint8 *const unwanted[2]);

/* stereo.c */

/* Fills @map, which is of @proxy's size, for two of its @frames. It is slower
 * than a finder, and meant for a rigid scene. Returns %FALSE without memory. */
gboolean gst_vloop_parallax_find_with_depth (const GstVloopProxy *proxy,
    const guint8 *const frames[2], gfloat gain, GstVloopParallax *map);

/* parallax-repair.c */

/* Improves the @vectors from @a to @b, whose rows are not padded. */
void gst_vloop_vectors_repair (
    GstVloopVector *vectors, const GstVloopImage *a, const GstVloopImage *b);

/* Where two frames show different things over a wide area, as in the folds of a
 * flag, smooths the vectors of one @side, so that the morph does not tear.
 */
void gst_vloop_vectors_calm (const GstVloopParallax *map, gint side);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopParallax, g_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopParallaxFinder, gst_vloop_parallax_finder_free)
