/* Choosing the next frame of every view at once (Levieux et al. 2012, section
 * 3.3).
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "views-plan.h"

/* The view nearest the viewer plays its texture, and each of the others follows
 * its neighbour on that side. So all are always in step, and the lead can pass
 * to any of them without a jump. */
typedef struct _GstVloopViewSync GstVloopViewSync;

/* @plan must outlive it. */
GstVloopViewSync *gst_vloop_view_sync_new (
    const GstVloopViewsPlan *plan, const GstVloopRandomParams *random);
void gst_vloop_view_sync_free (GstVloopViewSync *sync);

/* Settles the steps from @first to @last, which are at most a few hundred
 * apart. @leader and @steering count for those that are not settled yet.
 * While they stay the same, a step's frames depend on its number alone. */
void gst_vloop_view_sync_settle (GstVloopViewSync *sync, gint64 first,
    gint64 last, guint leader, const GstVloopSteering *steering);

/* The frame at a @step that was just settled. */
gint gst_vloop_view_sync_get (
    const GstVloopViewSync *sync, guint view, guint part, gint64 step);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopViewSync, gst_vloop_view_sync_free)
