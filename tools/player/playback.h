/* Plays one item, changes to the next that it is given, and notices failures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "branch.h"

#define VLOOP_TICKS_A_SECOND 5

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
  gchar *uri, *loading_uri;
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

/* Whether what is loading may only be waiting until its first frame is due. */
gboolean vloop_playback_awaits_slow_frame (VloopPlayback *self);

/* The latest frame; %NULL if there is none, or another item may be in it. */
GstSample *vloop_playback_get_frame (VloopPlayback *self);
