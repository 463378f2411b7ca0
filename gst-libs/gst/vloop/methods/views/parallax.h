/* Where each pixel of two pictures is in the other, and whether it is hidden.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/motion/flow.h>

#define GST_VLOOP_VECTOR_BITS 5
#define GST_VLOOP_VECTOR_ONE (1 << GST_VLOOP_VECTOR_BITS)
#define GST_VLOOP_MAX_VECTOR 20000
/* A doubt from here up is that of a pixel which the other picture lacks. */
#define GST_VLOOP_HIDDEN 128

typedef struct
{
  gint16 x, y; /* In 32nds of the map's pixels. */
  guint16 doubt; /* Grey levels by which the two ends differ; below 256. */
} GstVloopVector;

typedef struct
{
  gint width, height;
  gint shift; /* A pixel of the map covers 2^shift of the clip's on a side. */
  GstVloopVector *vectors[2]; /* From each picture to the other. */
} GstVloopParallax;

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

/* parallax-repair.c */

/* Improves the @vectors from @a to @b, whose rows are not padded. */
void gst_vloop_vectors_repair (
    GstVloopVector *vectors, const GstVloopImage *a, const GstVloopImage *b);

/* Where two frames show different things over a wide area, as in the folds of a
 * flag, smooths the vectors. The morph then dissolves there, and does not tear.
 */
void gst_vloop_vectors_calm (GstVloopVector *vectors, gint width, gint height);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopParallax, g_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    GstVloopParallaxFinder, gst_vloop_parallax_finder_free)
