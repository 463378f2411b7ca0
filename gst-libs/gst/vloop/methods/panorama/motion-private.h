/* The steps of following a panning camera.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "motion.h"

/* bundle.c */

/* What two key frames both see. */
typedef struct
{
  gint a, b;
  GArray *matches; /* GstVloopMatch, from @a to @b. */
} GstVloopKeyPair;

/* What is to be found, besides the rotations. */
typedef enum
{
  GST_VLOOP_BUNDLE_FOCAL = 1 << 0,
  GST_VLOOP_BUNDLE_DISTORTION = 1 << 1,
  GST_VLOOP_BUNDLE_READOUT = 1 << 2,
  GST_VLOOP_BUNDLE_ZOOMS = 1 << 3,
  GST_VLOOP_BUNDLE_IS_NEAR = 1 << 4, /* No match is far out to begin with. */
} GstVloopBundleFlags;

/* Improves the @n_keys @poses, but for the first, and @lens. @size is the
 * picture's. There are no unknown points, so the normal equations are small,
 * and banded but for the pairs that close a loop. Returns the mean of a cost
 * that is the miss squared, up to a tolerance. The job says whether it was
 * cancelled. */
gdouble gst_vloop_bundle_adjust (GstVloopPose *poses, gint n_keys,
    GstVloopLens *lens, gdouble size, GstVloopBundleFlags flags,
    const GArray *pairs, GstVloopJob *job);

/* Improves the rotation of @pair's @second frame to suit @first, and with
 * @zooms its zoom. Returns the cost, as gst_vloop_fit_rotation() does. */
gdouble gst_vloop_key_pair_fit (const GstVloopKeyPair *pair,
    const GstVloopLens *lens, gboolean zooms, const GstVloopPose *first,
    GstVloopPose *second);

/* rematch.c */

/* A corner that is tracked as a rigid patch slips while perspective stretches
 * it, by enough to spoil the focal length. So one key of each of @pairs is
 * warped to the other's view, and the corners are found there. @frames has each
 * key's frame in @proxy. */
gboolean gst_vloop_pairs_rematch (GArray *pairs, const GstVloopProxy *proxy,
    const gint *frames, const GstVloopPose *poses, const GstVloopLens *lens,
    GstVloopJob *job, GError **error);

/* align.c */

/* Makes @pan's mesh, so that the scenery's @tracks stand still. @poses has one
 * for each frame, and @directions each track's sum of them, or 0. */
gboolean gst_vloop_pan_align (GstVloopPan *pan, const GstVloopProxy *proxy,
    const GstVloopTracks *tracks, const GstVloopLens *lens,
    const GstVloopPose *poses, const GstVloopVec3 *directions, GstVloopJob *job,
    GError **error);
