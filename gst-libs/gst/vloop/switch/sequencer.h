/* A scene that goes from one act to another, at one size and rate.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

/* For a position: the act shows frame n when the show does. */
#define GST_VLOOP_IN_STEP (-1)

/* A scene that plays @first from frame @start on. With a @sound_rate above 0 it
 * has a track, which is silent during acts that have no sound of that rate and
 * those channels. The other functions may be called from any thread.
 *
 * Asking for an earlier frame than before ends all that is under way, in favour
 * of the last act that was cued. */
GstVloopScene *gst_vloop_show_new (const GstVideoInfo *info, gint sound_rate,
    gint n_channels, GstVloopAct *first, gint64 start, GError **error);

/* Goes over to @act, from its @position on, as soon as the frames and the sound
 * already given out allow. It takes the place of an act that has not begun. */
void gst_vloop_show_cue (GstVloopScene *show, GstVloopAct *act, gint64 position,
    GstClockTime dissolve);

/* Plays one pass of @action. It leaves the last act at the frame most like the
 * action's beginning within @max_wait, and returns to the one most like its
 * end; or, with @keeps_step, to where that act would have been by then. Returns
 * %FALSE if an action is under way already. */
gboolean gst_vloop_show_interject (GstVloopScene *show, GstVloopAct *action,
    GstClockTime max_wait, GstClockTime dissolve, gboolean keeps_step);

/* The act of the latest frame, or the one that was dissolving in. */
GstVloopAct *gst_vloop_show_get_act (GstVloopScene *show);

/* Whether an act waits for its turn or is dissolving in. */
gboolean gst_vloop_show_is_changing (GstVloopScene *show);
