/* Choosing the next frame of every view at once (Levieux et al. 2012, section
 * 3.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "course.h"
#include "views-plan.h"

/* The view nearest the viewer plays its texture, and each of the others follows
 * its neighbour on that side. So all are always in step, and the lead can pass
 * to any of them without a jump. */
typedef struct _GstVloopViewSync GstVloopViewSync;

/* It is thread-safe, so that the picture and the audio can share one. */
GstVloopViewSync *gst_vloop_view_sync_new (
    GstVloopViewsPlan *plan, const GstVloopRandomParams *random);
GstVloopViewSync *gst_vloop_view_sync_ref (GstVloopViewSync *sync);
void gst_vloop_view_sync_unref (GstVloopViewSync *sync);

/* These count for the steps that are not settled yet. While they stay the same,
 * a step's frames depend on its number alone. */
void gst_vloop_view_sync_steer (GstVloopViewSync *sync,
    const GstVloopCourse *course, const GstVloopSteering *steering);
GstVloopCourse gst_vloop_view_sync_get_course (GstVloopViewSync *sync);

/* Settles the @n steps from @first on, and sets @frames to one view's. Before
 * step 0 there are no jumps, and so it may name frames that the clip lacks. */
void gst_vloop_view_sync_read (GstVloopViewSync *sync, guint view, guint part,
    gint64 first, gint n, gint *frames);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopViewSync, gst_vloop_view_sync_unref)
