/* Where the output stands in the scene, and when each frame is due.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "gstvloopowner.h"

G_BEGIN_DECLS

typedef enum
{
  GST_VLOOP_INPUT_FILE,
  GST_VLOOP_INPUT_RECORDED, /* A live source that is not passed through. */
  GST_VLOOP_INPUT_PASSED_THROUGH,
} GstVloopInputKind;

typedef enum
{
  GST_VLOOP_OUTPUT_RUNNING,
  GST_VLOOP_OUTPUT_SEGMENT_DONE,
  GST_VLOOP_OUTPUT_EOS,
} GstVloopOutputState;

/* Where the output stands. Replaced whole when it starts again. */
typedef struct
{
  GstVloopOutputState state;
  GstSegment segment;
  guint32 seqnum;
  gboolean needs_stream_start, needs_caps, needs_segment;
  gint64 next_frame; /* Known once the segment is sent; -1 before frame 0. */
  gint64 origin; /* The frame that the stream began with. */
  gint64 skipped_to; /* The frames before this one were never sent. */
  gboolean is_paced; /* Live output has begun, */
  GstClockTimeDiff live_offset; /* and this is the running time of frame 0. */
  gint64 deadline; /* After EOS, frames up to here go out to match the audio. */
  guint group_id;
} GstVloopOutput;

/* Video and audio are sent by two tasks that wait for each other, so both
 * hold this lock while they decide what to send. */
typedef struct
{
  GstVloopOwner *owner;

  /* Guards all below, and is never held while pushing or posting. Those of the
   * collectors, the solve task and the element may be taken under it. */
  GMutex lock;
  GCond changed;

  GstVloopScene *scene; /* Only the source pad's task renders with it. */
  GstCaps *audio_caps; /* Those of the scene's track. */
  GstVloopInputKind input;
  GstVloopOutput output;
  gboolean is_active; /* The source pad is. */
  gboolean is_playing; /* The element is in PLAYING. */
  gboolean is_interrupted; /* The tasks are to stop waiting, and pause. */
  GstClockID clock_wait;
  GstClockTime pipeline_latency;
  GstClockTime upstream_latency; /* Of a source that is passed through. */
} GstVloopTimeline;

void gst_vloop_timeline_init (GstVloopTimeline *timeline, GstVloopOwner *owner);
void gst_vloop_timeline_clear (GstVloopTimeline *timeline);

/* These take the lock. */

/* Takes references. Either may be %NULL; to drop a scene, the tasks must be
 * paused. */
void gst_vloop_timeline_set_scene (
    GstVloopTimeline *timeline, GstVloopScene *scene, GstCaps *audio_caps);

/* Forgets the stream. */
void gst_vloop_timeline_reset (GstVloopTimeline *timeline);

/* Answers for position, duration, seeking and segment. */
gboolean gst_vloop_timeline_query (
    GstVloopTimeline *timeline, GstQuery *query, gboolean can_seek);

/* The rest need the lock. */

void gst_vloop_timeline_rewind (GstVloopTimeline *timeline);
void gst_vloop_timeline_wake (GstVloopTimeline *timeline);
gboolean gst_vloop_timeline_is_live (GstVloopTimeline *timeline);
void gst_vloop_timeline_set_live_input (
    GstVloopTimeline *timeline, GstVloopInputKind input);

/* In frames; G_MAXINT64 if the stream is endless or not yet solved. */
gint64 gst_vloop_timeline_get_end (GstVloopTimeline *timeline);

/* Makes @segment the one that @event asks for, if that can be played. */
gboolean gst_vloop_timeline_plan_seek (
    GstVloopTimeline *timeline, GstEvent *event, GstSegment *segment);

/* Sets the next frame from the segment's position. */
void gst_vloop_timeline_find_first_frame (GstVloopTimeline *timeline);
gboolean gst_vloop_timeline_has_frame (GstVloopTimeline *timeline, gint64 n);
void gst_vloop_timeline_advance (
    GstVloopTimeline *timeline, const GstBuffer *frame);

/* Ties the next frame of live output to the clock. */
void gst_vloop_timeline_keep_pace (GstVloopTimeline *timeline);

/* How long after its running time a frame is sent. */
GstClockTime gst_vloop_timeline_get_delay (GstVloopTimeline *timeline);

/* The latest frame of live output whose time has come; 0 unless playing. */
gint64 gst_vloop_timeline_get_due_frame (GstVloopTimeline *timeline);

/* Waits until there is a scene and the element may play it. */
GstFlowReturn gst_vloop_timeline_wait_until_ready (GstVloopTimeline *timeline);

/* The same, and then for @running_time. */
GstFlowReturn gst_vloop_timeline_wait_for_clock (
    GstVloopTimeline *timeline, GstClockTime running_time);

/* Returns @event. */
static inline GstEvent *
gst_vloop_with_seqnum (GstEvent *event, guint32 seqnum)
{
  gst_event_set_seqnum (event, seqnum);
  return event;
}

G_END_DECLS
