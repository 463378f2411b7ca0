/* A three-dimensional video texture (Schödl et al. 2000, section 7.2).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/mask.h>
#include <gst/vloop/model/scene-private.h>

/* @flat, mapped onto @depth, in which white is near. @plate may be %NULL, or a
 * stored frame of the scene without what is in front. */
GstVloopScene *gst_vloop_depth_scene_new (GstVloopScene *flat,
    const GstVloopClip *clip, const GstVloopMask *depth, GBytes *plate,
    GstVloopJob *job, GError **error);

/* Moves the viewer to the right and up, by as much as shifts the nearest
 * against the farthest by these shares of the picture's width. Returns the flat
 * scene;
 * @scene itself if it has no depth. */
GstVloopScene *gst_vloop_depth_scene_look (
    GstVloopScene *scene, gdouble x, gdouble y);
