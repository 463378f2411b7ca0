/* A live source and the loops of it: what to solve, and what to show.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/switch/sequencer.h>

#include "gstvloopaudiocollector.h"
#include "gstvloopsolvetask.h"
#include "gstvlooptimeline.h"

G_BEGIN_DECLS

/* The latest action signal. */
typedef enum
{
  GST_VLOOP_REQUEST_NONE,
  GST_VLOOP_REQUEST_CAPTURE,
  GST_VLOOP_REQUEST_RELEASE,
} GstVloopRequest;

/* The output is a sequencer of two kinds of item: the source, and loops of it.
 * Its task sends frames at an even rate whatever the source does, and decides
 * before each of them what to solve and what to show. Times are running times.
 */
typedef struct
{
  GstVloopOwner *owner;
  GstVloopAudioCollector *audio;
  GstVloopSolveTask *task;
  GstVloopTimeline *timeline;
  GstVloopRing *ring;
  GstClockTime start; /* Of the first frame. */

  /* The solver's, while it runs. */
  GstVloopExcerpt *solving;
  GstVloopItem *solution;
  GError *failure;

  /* The rest belongs to the source pad's task. */
  GstVloopItem *source;
  GstVloopAudioTrack track; /* The source's. */
  GstBuffer *frame; /* The source's latest, */
  GstClockTime frame_time; /* and when it was taken. */

  GstVloopItem *loop; /* The latest. Set under the element's object lock. */
  GstVloopItem *cued; /* What is playing, or is about to. */
  gboolean wants_loop; /* As opposed to only covering with one. */
  gboolean needs_capture; /* Even a loop that is being solved is too old. */
  gboolean awaits_capture; /* The one being solved is to be waited for. */
  gboolean is_covering;

  GstVloopExcerpt *excerpt; /* Waits for the solver to be free. */
  gboolean is_solving;
  gboolean is_partial; /* The latest excerpt was cut short by a stall. */
  GstClockTime captured_at, retry_at;
} GstVloopLive;

/* The solver must have stopped. */
void gst_vloop_live_free (GstVloopLive *live);

/* Waits until the source has had its time for the next frame, that of @now. */
GstFlowReturn gst_vloop_live_wait (GstVloopLive *live, GstClockTime *now);

/* Decides what that frame shows. There may still be no scene afterwards. */
GstFlowReturn gst_vloop_live_prepare_frame (GstVloopLive *live,
    GstClockTime now, GstVloopRequest request, gboolean has_ended);

/* Starts and collects the solver's work, at the time @now. */
GstFlowReturn gst_vloop_live_update_solver (GstVloopLive *live,
    const GstVloopSettings *settings, GstClockTime now, gboolean is_stalled,
    gboolean is_over);

G_END_DECLS
