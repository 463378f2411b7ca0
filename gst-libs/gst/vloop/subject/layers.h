/* Draws the subjects over a frame of the scenery.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "subjects.h"

typedef struct _GstVloopLayers GstVloopLayers;

/* @subjects must outlive the result. @proxy is the clip's own. */
GstVloopLayers *gst_vloop_layers_new (const GstVloopSubjects *subjects,
    const GstVloopProxy *proxy, GstVloopJob *job, GError **error);
void gst_vloop_layers_free (GstVloopLayers *layers);

/* Adds to @frames (guint) those that frame @n of the loop needs, unless they
 * are there. */
void gst_vloop_layers_list_frames (
    const GstVloopLayers *layers, guint64 n, GArray *frames);

/* @sources are the clip's frames, in @layout. */
void gst_vloop_layers_draw (const GstVloopLayers *layers, guint64 n,
    const GstVloopFrameStore *sources, const GstVideoInfo *layout,
    guint8 *pixels, GstVloopWorkers *workers);

/* The same for the subjects that are in the still. */
void gst_vloop_layers_draw_still (const GstVloopSubjects *subjects,
    const GstVloopFrameStore *sources, const GstVideoInfo *layout,
    guint8 *pixels, GstVloopWorkers *workers);

/* A map of where the subjects are in frame @n, or would be if they were not
 * removed. It has their numbers, which start again from 1 after @n_colours. */
guint8 *gst_vloop_layers_draw_map (
    const GstVloopSubjects *subjects, guint64 n, guint n_colours);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopLayers, gst_vloop_layers_free)
