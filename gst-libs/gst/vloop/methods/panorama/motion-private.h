/* The steps of following a panning camera.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/motion/registration.h>

#include "rotation.h"

/* tracks.c */

typedef struct
{
  guint track;
  GstVloopPoint place; /* In proxy pixels. */
} GstVloopSpot;

typedef struct
{
  /* The longest stretch of the clip in which tracking was never lost. */
  gint first, n_frames;
  /* For each of its frames an array of #GstVloopSpot, by rising track. */
  GPtrArray *spots;
  GArray *lengths; /* guint: each track's frames. Water does not last. */
} GstVloopTracks;

GstVloopTracks *gst_vloop_tracks_new (
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);
void gst_vloop_tracks_free (GstVloopTracks *tracks);

/* How much a track is to be believed, from 0 to 1. */
gfloat gst_vloop_tracks_get_weight (const GstVloopTracks *tracks, guint track);

/* The #GstVloopMatch of each track that frames @a and @b of the stretch share.
 */
GArray *gst_vloop_tracks_match (const GstVloopTracks *tracks, gint a, gint b);

/* bundle.c */

/* What two key frames both see. */
typedef struct
{
  gint a, b;
  GArray *matches; /* GstVloopMatch, from @a to @b. */
} GstVloopKeyPair;

/* Improves the @n_keys @rotations, but for the first, and @focal unless that is
 * to be held. There are no unknown points, so the normal equations are small,
 * and banded but for the pairs that close a loop. Returns %FALSE if the job was
 * cancelled. */
gboolean gst_vloop_bundle_adjust (GstVloopRotation *rotations, gint n_keys,
    gdouble *focal, gboolean holds_focal, const GArray *pairs,
    GstVloopJob *job);

/* The rotation of @pair's second frame that suits @first, improved from what it
 * is. Returns its cost, as gst_vloop_fit_rotation() does. */
gdouble gst_vloop_key_pair_fit (const GstVloopKeyPair *pair,
    const GstVloopRotation *first, gdouble focal, GstVloopRotation *second);

/* rematch.c */

/* A corner that is tracked as a rigid patch slips while perspective stretches
 * it, by enough to spoil the focal length. So one key of each of @pairs is
 * warped to the other's view, and the corners are found there. @frames has each
 * key's frame in @proxy. */
gboolean gst_vloop_pairs_rematch (GArray *pairs, const GstVloopProxy *proxy,
    const gint *frames, const GstVloopRotation *rotations, gdouble focal,
    GstVloopJob *job, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopTracks, gst_vloop_tracks_free)
