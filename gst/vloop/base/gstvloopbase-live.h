/* The base class with a live source, which it passes through until it loops.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/audio/audio.h>
#include <gst/vloop/switch/entry-points.h>
#include <gst/vloop/switch/ring.h>

#include "gstvloopbase-private.h"

G_BEGIN_DECLS

/* The output is a sequencer of two kinds of item: the source, and loops of it.
 * Its task sends frames at an even rate whatever the source does, and decides
 * before each of them what to solve and what to show. Times are running times.
 */
struct _GstVloopLive
{
  GstVloopBasePrivate *owner;
  GstVloopRing *ring;
  GstClockTime start; /* Of the first frame. */

  /* Under the owner's lock. */
  GstClockTime upstream_latency;
  gboolean has_ended;
  GstAudioConverter *converter; /* For sound that has changed its format. */
  GstAudioInfo converted_from;
  gboolean is_solved; /* The solver has left one of these, or was cancelled. */
  GstVloopEntryPoints *solution;
  GError *failure;

  /* The rest belongs to the source pad's task. */
  GstVloopItem *source;
  GstVloopTrack track; /* The source's. */
  GstBuffer *frame; /* The source's latest, */
  GstClockTime frame_time; /* and when it was taken. */
  GstBuffer *sent[2]; /* The output's latest two. */

  GstVloopEntryPoints *loop; /* The latest. */
  GstVloopItem *cued; /* What is on show, or going to be. */
  gboolean wants_loop; /* As opposed to only covering with one. */
  gboolean needs_capture; /* No loop there is, or is being solved, will do. */
  gboolean awaits_capture; /* The one being solved is to be waited for. */
  gboolean is_covering;
  GstClockTime waiting_since; /* For a good moment to go over. */

  GstVloopExcerpt *excerpt; /* Waits for the solver to be free. */
  gboolean is_solving;
  gboolean is_partial; /* The latest excerpt was cut short by a stall. */
  GstClockTime captured_at, retry_at;
};

/* gstvloopbase-live-input.c */

/* Needs the lock. Fixes the format of the sound, and returns its track or
 * %NULL. */
const GstVloopTrack *gst_vloop_live_open_audio (GstVloopLive *live);
/* Needs the lock. */
void gst_vloop_live_add_audio_to (GstVloopLive *live, GstVloopExcerpt *excerpt);

/* gstvloopbase-live-solve.c */

/* Starts and collects the solver's work, at the time @now. */
GstFlowReturn gst_vloop_live_tend_solver (GstVloopLive *live,
    const GstVloopBaseSettings *settings, GstClockTime now, gboolean is_stalled,
    gboolean is_over);

G_END_DECLS
