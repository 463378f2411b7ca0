/* Corners that are followed through a pan.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/mask.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/motion/registration.h>

typedef struct
{
  guint track : 31;
  /* It has moved unlike the scenery, or lain under the mask. It stays so, and
   * says nothing of the camera. */
  guint is_stray : 1;
  GstVloopPoint place; /* In proxy pixels. */
} GstVloopSpot;

typedef struct
{
  /* The longest stretch of the clip in which tracking was never lost. */
  gint first, n_frames;
  /* For each of its frames an array of #GstVloopSpot, by rising track. */
  GPtrArray *spots;
  GArray *lengths; /* guint: each track's frames before it strays. Water does
                      not last. */
} GstVloopTracks;

/* What is black in @mask, which may be %NULL, is not taken for scenery. */
GstVloopTracks *gst_vloop_tracks_new (const GstVloopProxy *proxy,
    const GstVloopMask *mask, GstVloopJob *job, GError **error);
void gst_vloop_tracks_free (GstVloopTracks *tracks);

/* How much a track is to be believed, from 0 to 1. */
gfloat gst_vloop_tracks_get_weight (const GstVloopTracks *tracks, guint track);

/* The #GstVloopMatch of each track that frames @a and @b of the stretch share,
 * but for strays. */
GArray *gst_vloop_tracks_match (const GstVloopTracks *tracks, gint a, gint b);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopTracks, gst_vloop_tracks_free)
