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
} GstVloopCue;

typedef struct
{
  GstVloopScene parent;
  GstVloopTrack track;

  GMutex lock; /* Guards all below. */
  GCond decided;
  GArray *cues; /* GstVloopCue; never empty. Their fades do not overlap. */
  GstVloopItem *on_show;
  gint64 n_shown; /* The frame after the latest. */
  guint64 n_heard; /* The sample after the latest. */

  /* Frames and sound from here on must wait for the search. */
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
gint64 gst_vloop_sequencer_get_opening (const GstVloopSequencer *sequencer);
void gst_vloop_sequencer_wait_for (GstVloopSequencer *sequencer, gint64 frame);
/* Leaves only the last cue, after a seek back to @frame. */
void gst_vloop_sequencer_turn_back (GstVloopSequencer *sequencer, gint64 frame);

/* sequencer-audio.c */

void gst_vloop_sequencer_init_track (
    GstVloopSequencer *sequencer, gint rate, gint n_channels);
/* The first frame whose sound is all still to come; 0 if none was heard. */
gint64 gst_vloop_sequencer_get_unheard (const GstVloopSequencer *sequencer);
