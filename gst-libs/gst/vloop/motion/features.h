/* Corners, and following them from frame to frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/dsp/image.h>
#include <gst/vloop/frame/proxy.h>

#include "registration.h"

#define GST_VLOOP_PYRAMID_LEVELS 4
#define GST_VLOOP_PATCH_SIZE 12

/* An image, smoothed, at its own size and at half, a quarter and so on. */
typedef struct
{
  /* May be lowered, to fill and use fewer. */
  gint n_levels;
  struct
  {
    gint width, height;
    gfloat *pixels;
  } levels[GST_VLOOP_PYRAMID_LEVELS];

  /*< private >*/
  gfloat *row;
} GstVloopPyramid;

/* For images the size of @proxy's luma. */
GstVloopPyramid *gst_vloop_pyramid_new (const GstVloopProxy *proxy);
void gst_vloop_pyramid_free (GstVloopPyramid *pyramid);
void gst_vloop_pyramid_fill (
    GstVloopPyramid *pyramid, const GstVloopImage *image);

/* Fills it with frame @t. */
static inline void
gst_vloop_pyramid_load (
    GstVloopPyramid *pyramid, const GstVloopProxy *proxy, gint t)
{
  const GstVloopImage luma = gst_vloop_proxy_get_luma (proxy, t);

  gst_vloop_pyramid_fill (pyramid, &luma);
}

/* What a corner looks like on each level of the image it was found in. */
typedef struct
{
  GstVloopPoint place;

  /*< private >*/
  struct
  {
    gfloat values[3]
                 [GST_VLOOP_PATCH_SIZE * GST_VLOOP_PATCH_SIZE]; /* I, dx, dy */
    gfloat inverse[3]; /* Of the structure tensor; 0 if the patch is flat. */
    gfloat energy;
  } levels[GST_VLOOP_PYRAMID_LEVELS];
} GstVloopFeature;

/* The best corner (Shi and Tomasi 1994) in each of about @n_cells cells, so
 * that a busy subject gets no more than its share. An array of
 * #GstVloopFeature. */
GArray *gst_vloop_features_find (const GstVloopPyramid *pyramid, gint n_cells);

/* Describes what @pyramid has at @place. @feature starts zeroed. */
void gst_vloop_feature_init (GstVloopFeature *feature,
    const GstVloopPyramid *pyramid, GstVloopPoint place);

/* Moves @place from a guess to where @feature is in @pyramid (Lucas and Kanade
 * 1981). The guess may be off by about 3 pixels, doubled for each level past
 * the first. Returns the correlation there, whatever the exposure; 0 if the
 * feature has left the image. */
gfloat gst_vloop_feature_track (const GstVloopFeature *feature,
    const GstVloopPyramid *pyramid, gint n_levels, GstVloopPoint *place);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPyramid, gst_vloop_pyramid_free)
