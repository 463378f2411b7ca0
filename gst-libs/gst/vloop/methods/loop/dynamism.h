/* A loop that can be frozen, wholly or in part, while it plays.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>

#include "levels.h"
#include "loop-plan.h"

/* A region's level, to have it follow the dynamism of the whole. */
#define GST_VLOOP_FOLLOW (-1.0)

typedef struct
{
  guint region;
  gdouble level;
} GstVloopRegionLevel;

/* Mixes the frames of @loop, which it takes, with a still. @loop plays a
 * #GstVloopLoopPlan of @clip.
 *
 * Unless the plan has its levels, they are worked out when they are first
 * needed. Till then this costs no time, and the memory of the proxy and a dozen
 * frames. */
GstVloopScene *gst_vloop_dynamism_scene_new (
    GstVloopScene *loop, const GstVloopClip *clip, GstVloopJob *job);

/* Before the first frame: has @still, a frame in the clip's layout, show in
 * place of the one that would be made from the clip. */
void gst_vloop_dynamism_scene_set_still (GstVloopScene *scene, GBytes *still);

/* All of these may be called from any thread. A change is faded in over 20
 * frames (Liao et al. 2013, section 7), unless play starts or seeks there. */

/* Regions that are not among the @n follow @dynamism; those that do not exist
 * are ignored. */
void gst_vloop_dynamism_scene_set_levels (GstVloopScene *scene,
    gdouble dynamism, const GstVloopRegionLevel *regions, guint n);

/* Works them out if need be. They last as long as the scene. */
const GstVloopLevels *gst_vloop_dynamism_scene_get_levels (
    GstVloopScene *scene, GError **error);

/* Whether they are there already. */
gboolean gst_vloop_dynamism_scene_has_levels (GstVloopScene *scene);

/* The region at a pixel, or 0. @is_looping, which may be %NULL, says whether
 * that place is set to move. */
guint gst_vloop_dynamism_scene_find_region (
    GstVloopScene *scene, gint x, gint y, gboolean *is_looping);
