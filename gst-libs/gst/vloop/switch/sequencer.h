/* A scene that switches from one item to another, at one size and rate.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "item.h"

/* For a position: the item shows frame n when the sequencer does. */
#define GST_VLOOP_IN_STEP (-1)

/* A scene that plays @first from frame @start on. With an @audio_rate above 0
 * it has a track, which is silent during items that have no audio of that rate
 * and those channels. The other functions may be called from any thread.
 *
 * Seeking back cancels all transitions, and leaves the item cued last. */
GstVloopScene *gst_vloop_sequencer_new (const GstVideoInfo *info,
    gint audio_rate, gint n_channels, GstVloopItem *first, gint64 start,
    GError **error);

/* Called without locks, on the thread that renders, before the first frame that
 * has @item in it. @previous is %NULL at the very first frame. */
typedef void (*GstVloopSwitchFunc) (
    GstVloopItem *previous, GstVloopItem *item, GstClockTime time);

/* Call these two before the first frame. The second has the sequencer keep its
 * last two frames, for gst_vloop_sequencer_try_cue(). */
void gst_vloop_sequencer_set_switch_func (
    GstVloopScene *sequencer, GstVloopSwitchFunc func);
void gst_vloop_sequencer_keep_history (GstVloopScene *sequencer);

/* Switches to @item, from its @position on, right after the frames and the
 * audio that were already rendered. It replaces an item that has not begun. */
void gst_vloop_sequencer_cue (GstVloopScene *sequencer, GstVloopItem *item,
    gint64 position, GstClockTime dissolve);

/* The same from the item's start, or @is_in_step, but not before the change
 * frame. Until then it waits aside, and does not hold up an action. It replaces
 * one that is waiting. In step, a sequential item starts at the change frame
 * even if that has passed; and this first has the item draw the frames that are
 * due, since that may take long, and playback would wait for it. */
void gst_vloop_sequencer_schedule (GstVloopScene *sequencer, GstVloopItem *item,
    gboolean is_in_step, GstClockTime dissolve);
/* It is 0 at first. */
void gst_vloop_sequencer_set_change_frame (
    GstVloopScene *sequencer, gint64 frame);
/* Returns %FALSE if no item was waiting. */
gboolean gst_vloop_sequencer_unschedule (GstVloopScene *sequencer);

/* Cues @item if it matches the output now. The thread that renders calls this
 * before each frame until it returns %TRUE. The tolerance grows with each call;
 * after a second, or if it @is_urgent, any frame matches.
 *
 * A loop is entered at its best indexed frame. For a live item, @live_frame is
 * its frame from the time of the last output frame; else it is %NULL. */
gboolean gst_vloop_sequencer_try_cue (GstVloopScene *sequencer,
    GstVloopItem *item, GstBuffer *live_frame, gboolean is_urgent,
    GstClockTime dissolve);

/* Plays one pass of @action. It leaves the last item at the frame most like the
 * action's beginning within @max_wait, and returns to the one most like its
 * end; or, with @keeps_step, to where that item would have been by then.
 * A sequential item is left at once, and goes on from where it was left.
 * Returns %FALSE if an action is under way already. */
gboolean gst_vloop_sequencer_play_action (GstVloopScene *sequencer,
    GstVloopItem *action, GstClockTime max_wait, GstClockTime dissolve,
    gboolean keeps_step);

/* The frame at which the current item began. Actions do not count. */
gint64 gst_vloop_sequencer_get_item_start (GstVloopScene *sequencer);

/* The length of the current item if that is sequential, else 0; and the frame
 * that is its position 0. */
guint64 gst_vloop_sequencer_get_pass (GstVloopScene *sequencer, gint64 *origin);

/* Whether an item waits for its turn or is dissolving in. */
gboolean gst_vloop_sequencer_is_changing (GstVloopScene *sequencer);
