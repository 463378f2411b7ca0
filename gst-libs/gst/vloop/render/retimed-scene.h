/* A scene at another speed, rate or length.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/model/scene-private.h>
#include <gst/vloop/model/time-map.h>

/* Returns frame @n of @source, as gst_vloop_scene_get_frame() does. */
typedef GstBuffer *(*GstVloopRenderFunc) (
    gpointer data, GstVloopScene *source, guint64 n, GError **error);

/* Plays @source as @map says, at the rate of @info. @source must give each of
 * its frames once, and @render is asked for them. The result has no audio. */
GstVloopScene *gst_vloop_retimed_scene_new (GstVloopScene *source,
    const GstVloopTimeMap *map, const GstVideoInfo *info,
    GstVloopRenderFunc render, gpointer data, const GstVloopClip *clip,
    GstVloopJob *job);

gboolean gst_vloop_scene_is_retimed (const GstVloopScene *scene);

/* Says that the source's frames may have changed. If any has been drawn, none
 * is kept from then on, since a change may take a while to show in full. */
void gst_vloop_retimed_scene_forget (GstVloopScene *scene);
