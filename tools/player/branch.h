/* A pipeline that plays items into an outlet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "outlet.h"
#include "store.h"

typedef struct _VloopStage VloopStage;

typedef enum
{
  VLOOP_STAGE_STARTED, /* Its first frame has come. */
  VLOOP_STAGE_CHANGED, /* What vloop_stage_change() asked for is on show. */
  VLOOP_STAGE_ENDED, /* As an item's URI can ask for. */
  VLOOP_STAGE_REFUSED, /* That would not play, and the old item goes on. */
  VLOOP_STAGE_FAILED,
  VLOOP_STAGE_SOUND_FAILED,
} VloopStageEvent;

/* Called from the main loop, and may free @stage. The last three have a cause.
 */
typedef void (*VloopStageFunc) (VloopStage *stage, VloopStageEvent event,
    const gchar *cause, gpointer data);

typedef struct
{
  const VloopShowOptions *options;
  VloopOutlet *outlet;
  GstClock *clock;
  gboolean is_clock_shared; /* The frame follows from the time on it. */
  gboolean wants_sound;
  gboolean
      fills_silence; /* Later items may have sound where the first has none. */
  VloopStageFunc func;
  gpointer data;
} VloopStageSetup;

/* It starts at once, but its frames go nowhere until it is put on air. */
VloopStage *vloop_stage_new (const VloopStageSetup *setup,
    const VloopItem *item, const VloopScript *script, GError **error);
void vloop_stage_free (VloopStage *self);

void vloop_stage_set_on_air (VloopStage *self, gboolean is_on_air);

/* Dissolves to another item. Returns %FALSE, and does nothing, if that needs a
 * stage of its own: it is of another kind, would lose size or rate, or either
 * is very slow. */
gboolean vloop_stage_change (VloopStage *self, const VloopScript *script);
void vloop_stage_cancel_change (VloopStage *self);

/* Whether the clip that is being loaded has got on since the last call. */
gboolean vloop_stage_poll_loading (VloopStage *self);

/* How long a frame lasts, or 0 if that is not known. */
GstClockTime vloop_stage_get_frame_time (VloopStage *self);
gboolean vloop_stage_is_slow (VloopStage *self);
/* If it is, shows the latest frame again: the outlet's count of frames is
 * what tells that it is alive. */
void vloop_stage_repeat_slow_frame (VloopStage *self);

/* Whether it shows a camera. */
gboolean vloop_stage_is_live (const VloopStage *self);
guint vloop_stage_count_frames (VloopStage *self);
/* The latest, or %NULL. */
GstSample *vloop_stage_get_frame (VloopStage *self);

/* The element that makes the picture on show. */
GstElement *vloop_stage_get_solver (VloopStage *self);
gboolean vloop_stage_trigger (VloopStage *self);
/* Takes @event, whose coordinates are those of the frames. */
void vloop_stage_navigate (VloopStage *self, GstEvent *event);
