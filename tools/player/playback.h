/* Plays one item, changes to the next that it is given, and notices failures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "branch.h"
#include "capture.h"

#define VLOOP_TICKS_A_SECOND 5

/* A GstClock never goes back. One that ought to gets another as its data under
 * this key, which playback then goes over to. */
#define VLOOP_CLOCK_SUCCESSOR "vloop-successor"

typedef enum
{
  VLOOP_PLAYBACK_SHOWN, /* The item that was loading is now playing. */
  VLOOP_PLAYBACK_REFUSED, /* It failed to load, and the old item plays on. */
  VLOOP_PLAYBACK_NO_ROOM, /* The same, for want of memory or of disk space. */
  VLOOP_PLAYBACK_ENDED, /* The item that was playing has ended or stalled. */
  VLOOP_PLAYBACK_FAILED, /* It has failed. */
  VLOOP_PLAYBACK_CLOSED, /* The outlet was closed, or has failed. */
} VloopPlaybackEvent;

/* Called from the main loop. The first three events have an @item. @cause is
 * %NULL unless something went wrong. */
typedef void (*VloopPlaybackFunc) (VloopPlaybackEvent event, VloopItem *item,
    const gchar *cause, gpointer data);

typedef struct
{
  VloopBranchSetup setup;
  VloopBranch *branch; /* %NULL while nothing is playing. */
  VloopItem *loading; /* May be %NULL. */

  /*< private >*/
  VloopPlaybackFunc func;
  gpointer data;
  guint watch;
  VloopBranch *incoming; /* If what is loading needs a new branch. */
  VloopBranchShared shared;
  VloopItem *item; /* The last that was shown. */
  gchar *uri, *loading_uri;
  GstClockTime change_time;
  guint starter; /* Loading begins once the caller has had its say on that. */
  guint releaser; /* Lets the incoming branch take over. */
  guint finisher; /* Reports a change within the branch. */
  gboolean is_paused;
  gdouble volume;
  const gchar *triggered, *action; /* Names: the last asked for; under way. */
  VloopCapture *capture;
  GstSample *poster;
  gint64 dissolve_end; /* In monotonic time. */
  GstClockTimeDiff clock_lead; /* Over this machine's own, at the last tick. */

  /* In ticks, so that a suspended machine does not look like a failure. */
  guint64 now, load_start, last_input, last_frame, audio_retry;
  gint n_frames;
} VloopPlayback;

void vloop_playback_start (VloopPlayback *self, const VloopBranchSetup *setup,
    VloopPlaybackFunc func, gpointer data);
/* Stops the outlet too. */
void vloop_playback_stop (VloopPlayback *self);

/* Call VLOOP_TICKS_A_SECOND times a second. */
void vloop_playback_tick (VloopPlayback *self);

/* Loads @item, and changes to it once it is ready. Nothing else may be loading.
 * @poster, which may be %NULL, is shown meanwhile if nothing has played yet. */
gboolean vloop_playback_load (VloopPlayback *self, VloopItem *item,
    const VloopScript *script, GstSample *poster, GError **error);
void vloop_playback_cancel (VloopPlayback *self);

/* Has the change to what is loading begin with the first frame at or after
 * @time on the player's clock, or once it is ready if that is later. With
 * %GST_CLOCK_TIME_NONE, which each load starts with, it is not held back.
 *
 * With a shared clock, a plain item's first frame belongs to @time even if that
 * has passed, so a screen that joins late is in step. For that, call this
 * before returning to the main loop from the load. */
void vloop_playback_set_change_time (VloopPlayback *self, GstClockTime time);

/* For a plain item, which plays again and again until it is replaced: when on
 * the player's clock a change must begin in order to end with the pass that is
 * playing. Else, and while its length is unknown, %GST_CLOCK_TIME_NONE; also
 * for a single picture, and while paused. Ask after loading the next item,
 * whose dissolve counts, and again after a pause. */
GstClockTime vloop_playback_get_end_time (VloopPlayback *self);

/* How far a plain item is into its pass, and how long that is. */
gboolean vloop_playback_get_position (
    VloopPlayback *self, GstClockTime *position, GstClockTime *duration);

/* Stops what is playing and what is loading. No event follows. */
void vloop_playback_unload (VloopPlayback *self);

/* Holds the frame on show, in silence. It lasts across changes of item, which
 * then show their first frame. The watchdog is still fed. */
void vloop_playback_set_paused (VloopPlayback *self, gboolean is_paused);

/* From 0 to 1. It lasts across changes of item. */
void vloop_playback_set_volume (VloopPlayback *self, gdouble volume);

/* Plays the action with this @name, or with %NULL the first. The error is a
 * sentence for the user. */
gboolean vloop_playback_trigger (
    VloopPlayback *self, const gchar *name, GError **error);

/* Begins to write one pass of the camera's loop that is playing to @path, which
 * must not exist, without holding up a frame. The event "saved" follows, or a
 * warning. */
gboolean vloop_playback_save_capture (
    VloopPlayback *self, const gchar *path, GError **error);

/* Since the start: frames that left more than a frame's time late, or never. */
guint64 vloop_playback_count_late_frames (VloopPlayback *self);

/* Whether what is loading may only be waiting until its first frame is due. */
gboolean vloop_playback_awaits_slow_frame (VloopPlayback *self);

/* The latest frame; %NULL if there is none, or another item may be in it. */
GstSample *vloop_playback_get_frame (VloopPlayback *self);
