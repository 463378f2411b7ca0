/* A pipeline that plays items into an outlet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "outlet.h"
#include "store.h"

typedef struct _VloopBranch VloopBranch;

typedef enum
{
  VLOOP_BRANCH_STARTED, /* Its first frame has come. */
  VLOOP_BRANCH_CHANGED, /* What vloop_branch_change() asked for is on show. */
  VLOOP_BRANCH_ENDED, /* As an item's URI can ask for. */
  VLOOP_BRANCH_REFUSED, /* That would not play, and the old item goes on. */
  VLOOP_BRANCH_FAILED,
  VLOOP_BRANCH_AUDIO_FAILED,
} VloopBranchEvent;

/* Called from the main loop, and may free @branch. The last three have a cause.
 */
typedef void (*VloopBranchFunc) (VloopBranch *branch, VloopBranchEvent event,
    const gchar *cause, gpointer data);

typedef struct
{
  const VloopPlayerOptions *options;
  VloopOutlet *outlet;
  GstClock *clock;
  gboolean is_clock_shared; /* The frame follows from the time on it. */
  gboolean wants_audio;
  gboolean
      fills_silence; /* Later items may have sound where the first has none. */
  VloopBranchFunc func;
  gpointer data;
} VloopBranchSetup;

/* It starts at once, but its frames go nowhere until it is put on air. */
VloopBranch *vloop_branch_new (const VloopBranchSetup *setup,
    const VloopItem *item, const VloopScript *script, GError **error);
void vloop_branch_free (VloopBranch *self);

void vloop_branch_set_on_air (VloopBranch *self, gboolean is_on_air);

/* Dissolves to another item. Returns %FALSE, and does nothing, if that needs a
 * branch of its own: it is of another kind, would lose size or rate, or either
 * is very slow. */
gboolean vloop_branch_change (VloopBranch *self, const VloopScript *script);
void vloop_branch_cancel_change (VloopBranch *self);

/* Whether the clip that is being loaded has got on since the last call. */
gboolean vloop_branch_poll_loading (VloopBranch *self);

/* How long a frame lasts, or 0 if that is not known. */
GstClockTime vloop_branch_get_frame_time (VloopBranch *self);
gboolean vloop_branch_is_slow (VloopBranch *self);
/* If it is, shows the latest frame again: the outlet's count of frames is
 * what tells that it is alive. */
void vloop_branch_repeat_slow_frame (VloopBranch *self);

/* Whether it shows a camera. */
gboolean vloop_branch_is_live (const VloopBranch *self);
guint vloop_branch_count_frames (VloopBranch *self);
/* The latest, or %NULL. */
GstSample *vloop_branch_get_frame (VloopBranch *self);

/* The element that makes the picture on show. */
GstElement *vloop_branch_get_solver (VloopBranch *self);
gboolean vloop_branch_trigger (VloopBranch *self);
/* Takes @event, whose coordinates are those of the frames. */
void vloop_branch_navigate (VloopBranch *self, GstEvent *event);
