/* What the parts of a sequencer share.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "sequencer.h"

#define GST_VLOOP_ALL_DECIDED G_MAXINT64

/* All are counted in the sequencer's frames. */
typedef struct
{
  GstVloopItem *item;
  gint64 start;
  gint64 fade; /* So many frames are mixed with the cue before. */
  gint64 offset; /* From the sequencer's frames to the item's positions. */
  gboolean is_action;
  gboolean is_resumed; /* The item goes on after an action. */
} GstVloopCue;

typedef struct
{
  GstVloopScene parent;
  GstVloopAudioTrack track;

  /* These belong to the thread that renders. */
  GstVloopSwitchFunc switched;
  GstVloopItem *current; /* That of the latest frame, or dissolving in. */
  gboolean keeps_history;
  GstBuffer *history[2]; /* The last two frames, oldest first. */
  /* gst_vloop_sequencer_try_cue() has been refused since this frame. */
  gint64 wait_start;
  gboolean is_waiting;

  GMutex lock; /* Guards all below. */
  GCond decided;
  GArray *cues; /* GstVloopCue; never empty. Their fades do not overlap. */
  GstVloopCue scheduled; /* Only its item, which may be %NULL, and its fade. */
  gboolean is_scheduled_in_step;
  gint64 change_frame;
  gint64 item_start;
  gint64 next_frame;
  guint64 next_sample;

  /* Frames and audio from here on must wait for the search. */
  gint64 undecided;
  GThread *search;
  GCancellable *cancellable;
} GstVloopSequencer;

static inline GstVloopCue *
gst_vloop_sequencer_get_cue (const GstVloopSequencer *sequencer, guint index)
{
  return &g_array_index (sequencer->cues, GstVloopCue, index);
}

/* A cue that has its own reference to the item. */
GstVloopCue gst_vloop_cue_copy (const GstVloopCue *cue);
GArray *gst_vloop_cues_new (void);

/* These need the lock. */

/* The first frame at which a further cue can start. */
gint64 gst_vloop_sequencer_get_next_start (const GstVloopSequencer *sequencer);
void gst_vloop_sequencer_wait_for (GstVloopSequencer *sequencer, gint64 frame);
/* Cues the scheduled item, if it is due by @frame. */
void gst_vloop_sequencer_advance (GstVloopSequencer *sequencer, gint64 frame);
/* Leaves only the last cue, after a seek back to @frame. */
void gst_vloop_sequencer_rewind (GstVloopSequencer *sequencer, gint64 frame);

/* sequencer-audio.c */

void gst_vloop_sequencer_init_track (
    GstVloopSequencer *sequencer, gint rate, gint n_channels);
/* The first frame whose audio is all still to come; 0 if none was rendered. */
gint64 gst_vloop_sequencer_get_audio_frame (const GstVloopSequencer *sequencer);
