/* A scene that goes from one item to another, at one size and rate.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

/* For a position: the item shows frame n when the sequencer does. */
#define GST_VLOOP_IN_STEP (-1)

/* A scene that plays @first from frame @start on. With a @audio_rate above 0 it
 * has a track, which is silent during items that have no sound of that rate and
 * those channels. The other functions may be called from any thread.
 *
 * Asking for an earlier frame than before ends all that is under way, in favour
 * of the last item that was cued. */
GstVloopScene *gst_vloop_sequencer_new (const GstVideoInfo *info,
    gint audio_rate, gint n_channels, GstVloopItem *first, gint64 start,
    GError **error);

/* Goes over to @item, from its @position on, as soon as the frames and the
 * sound already given out allow. It takes the place of an item that has not
 * begun. */
void gst_vloop_sequencer_cue (GstVloopScene *sequencer, GstVloopItem *item,
    gint64 position, GstClockTime dissolve);

/* Plays one pass of @action. It leaves the last item at the frame most like the
 * action's beginning within @max_wait, and returns to the one most like its
 * end; or, with @keeps_step, to where that item would have been by then.
 * Returns %FALSE if an action is under way already. */
gboolean gst_vloop_sequencer_interject (GstVloopScene *sequencer,
    GstVloopItem *action, GstClockTime max_wait, GstClockTime dissolve,
    gboolean keeps_step);

/* The item of the latest frame, or the one that was dissolving in. */
GstVloopItem *gst_vloop_sequencer_get_item (GstVloopScene *sequencer);

/* Whether an item waits for its turn or is dissolving in. */
gboolean gst_vloop_sequencer_is_changing (GstVloopScene *sequencer);
