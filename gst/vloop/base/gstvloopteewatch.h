/* Warns when another branch of a tee keeps the clip from arriving.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopowner.h"

G_BEGIN_DECLS

/* A solver has no output before it has the whole clip, so until then the
 * pipeline cannot play and a mixer cannot mix. A tee's other branch stops at
 * its first frame, and the tee stops once that branch's queues are full.
 * Whether they will be depends on the clip, so the stall is not predicted but
 * seen. */
typedef struct
{
  GstVloopOwner *owner;
  gint has_input; /* Atomic: since the last check. */

  GMutex lock; /* No other is taken under it. */
  GCond stopped;
  GThread *thread;
} GstVloopTeeWatch;

void gst_vloop_tee_watch_init (GstVloopTeeWatch *watch, GstVloopOwner *owner);
void gst_vloop_tee_watch_clear (GstVloopTeeWatch *watch);

/* Does nothing unless there is a tee upstream of @sinkpad. */
void gst_vloop_tee_watch_start (GstVloopTeeWatch *watch, GstPad *sinkpad);
/* The pads are inactive. */
void gst_vloop_tee_watch_stop (GstVloopTeeWatch *watch);

/* For each frame that arrives. */
void gst_vloop_tee_watch_note_input (GstVloopTeeWatch *watch);

G_END_DECLS
