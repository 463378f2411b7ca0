/* Playing a panoramic video texture.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "panorama-plan-data.h"
#include "window.h"

/* Renders the still and each loop once, and keeps nothing of the clip. It shows
 * the whole panorama, until it is given a window. */
GstVloopScene *gst_vloop_panorama_scene_new (GstVloopPlan *plan,
    const GstVloopClip *clip, GstVloopJob *job, GError **error);

gboolean gst_vloop_scene_is_panorama (const GstVloopScene *scene);

/* Before the first frame. */
gboolean gst_vloop_panorama_scene_set_window (
    GstVloopScene *scene, gint width, gint height, GError **error);

/* Before the first frame, and after the window: makes a pass as long as a tour
 * of about
 * @duration; 0 is a slow one. Returns its frames, which come
 * at a smooth rate even if the clip's did not. */
guint gst_vloop_panorama_scene_plan_tour (GstVloopScene *scene,
    const GstVloopViewport *viewport, GstClockTime duration);

/* Before frame @n of a tour is drawn. The loops are then faded to its instant,
 * which may lie between two of their frames. */
void gst_vloop_panorama_scene_set_tour_frame (GstVloopScene *scene, guint64 n);

const GstVloopCanvas *gst_vloop_panorama_scene_get_canvas (
    const GstVloopScene *scene);

/* Between frames. With @is_still nothing moves, and the mosaic shows
 * everywhere. */
void gst_vloop_panorama_scene_set_viewport (
    GstVloopScene *scene, const GstVloopViewport *viewport, gboolean is_still);
