/* The one picture that everything frozen shows.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/job.h>
#include <gst/vloop/frame/proxy.h>
#include <gst/vloop/render/composite.h>
#include <gst/vloop/subject/subjects.h>

#define GST_VLOOP_N_STILLS 12

/* Which frame each part of the still comes from. It never changes once made. */
typedef struct
{
  GstVloopGrid grid; /* Its own, so that all methods and efforts agree. */
  guint16 frames[]; /* For each cell. */
} GstVloopStillMap;

/* All of frame 0. */
GstVloopStillMap *gst_vloop_still_map_alloc (const GstVloopGrid *grid);

/* Puts each part in a typical pose, and keeps to frame @base where that is as
 * good as any. With @is_chosen it is that frame alone. Neither a mask nor a
 * loop has a say, so a mask can be painted on the result. */
GstVloopStillMap *gst_vloop_still_map_new (const GstVloopProxy *proxy,
    guint base, gboolean is_chosen, GstVloopJob *job, GError **error);
GstVloopStillMap *gst_vloop_still_map_ref (GstVloopStillMap *map);
void gst_vloop_still_map_unref (GstVloopStillMap *map);

/* The frames that gst_vloop_still_map_new() chooses from; those of a saved map
 * may be any. Returns how many. */
guint gst_vloop_still_list_frames (guint n_frames, guint base,
    gboolean is_chosen, guint frames[GST_VLOOP_N_STILLS]);

/* The frame at the centre of @cell, in another @grid over the same proxy. */
guint gst_vloop_still_map_get_frame (
    const GstVloopStillMap *map, const GstVloopGrid *grid, gint cell);

/* The still at full size. @sources are the clip's frames, in @layout;
 * if @subjects is %NULL, only those that @map names are read. */
GBytes *gst_vloop_still_draw (const GstVloopStillMap *map,
    const GstVloopSubjects *subjects, const GstVideoInfo *layout,
    const GstVloopFrameStore *sources, GstVloopWorkers *workers,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopStillMap, gst_vloop_still_map_unref)
