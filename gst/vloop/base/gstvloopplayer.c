/* Sends the scene from the source pads, and seeks in it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopplayer.h"

#include <gst/vloop/base/timing.h>

#include "gstvloopallocation.h"
#include "gstvlooppads.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* The segment is played out, as opposed to downstream wanting no more. */
#define FLOW_SEGMENT_END GST_FLOW_CUSTOM_SUCCESS

void
gst_vloop_player_init (GstVloopPlayer *self, GstVloopCollector *collector,
    GstVloopLiveController *controller, GstVloopTimeline *timeline)
{
  *self = (GstVloopPlayer){ .owner = timeline->owner,
    .collector = collector,
    .controller = controller,
    .timeline = timeline };
  g_rec_mutex_init (&self->seek_lock);
  gst_vloop_audio_player_init (&self->audio, collector, timeline);
}

void
gst_vloop_player_clear (GstVloopPlayer *self)
{
  gst_vloop_audio_player_clear (&self->audio);
  g_rec_mutex_clear (&self->seek_lock);
}

/* Sends what must come before the next buffer or the end. Without a scene,
 * there are no caps to send. */
static void
push_pending_events (GstVloopPlayer *self, const GstVloopScene *scene)
{
  GstVloopTimeline *timeline = self->timeline;
  GstVloopOutput *output = &timeline->output;
  GQueue events = G_QUEUE_INIT;

  g_mutex_lock (&timeline->lock);
  const gboolean is_new_segment = output->needs_segment;
  gboolean needs_stream_start = output->needs_stream_start;
  output->needs_stream_start = FALSE;

  if (output->needs_caps && scene != NULL) {
    g_autoptr (GstCaps)
        caps = gst_vloop_collector_make_caps (self->collector, &scene->info);

    g_queue_push_tail (&events, gst_event_new_caps (caps));
    output->needs_caps = FALSE;
  }
  if (output->needs_segment) {
    g_queue_push_tail (&events,
        gst_vloop_with_seqnum (
            gst_event_new_segment (&output->segment), output->seqnum));
    gst_vloop_collector_queue_tags (self->collector, &events);
    if (scene != NULL && timeline->input != GST_VLOOP_INPUT_PASSED_THROUGH)
      gst_vloop_timeline_find_first_frame (timeline);
    output->needs_segment = FALSE;
    g_cond_broadcast (&timeline->changed);
  }
  g_mutex_unlock (&timeline->lock);

  if (needs_stream_start)
    gst_pad_push_event (self->srcpad,
        gst_vloop_collector_new_stream_start (
            self->collector, "loop", output->group_id));
  while (!g_queue_is_empty (&events))
    gst_pad_push_event (self->srcpad, g_queue_pop_head (&events));

  /* The caps may be new, or a flush may have cut the last query short. */
  if (is_new_segment)
    gst_pad_mark_reconfigure (self->srcpad);
}

static GstFlowReturn
push_frame (GstVloopPlayer *self, GstVloopScene *scene, gboolean is_passing,
    gboolean is_first)
{
  GstVloopTimeline *timeline = self->timeline;
  g_autoptr (GError) error = NULL;
  GstFlowReturn flow = GST_FLOW_OK;

  gst_vloop_negotiate_allocation (self->srcpad, &self->peer_pool);

  g_mutex_lock (&timeline->lock);
  const gboolean must_wait = gst_vloop_timeline_is_live (timeline) &&
      !is_passing;
  if (must_wait)
    gst_vloop_timeline_keep_pace (timeline);
  const gint64 n = timeline->output.next_frame;
  const gboolean has_skipped = n > 0 && n == timeline->output.skipped_to;
  const gboolean has_frame = gst_vloop_timeline_has_frame (timeline, n);
  g_mutex_unlock (&timeline->lock);
  if (!has_frame)
    return FLOW_SEGMENT_END;

  /* With a live source the scene is a sequencer. The subclass sees only the
   * loops in it. */
  scene->peer_pool = &self->peer_pool;
  g_autoptr (GstBuffer) frame = is_passing
      ? gst_vloop_scene_get_frame (scene, n, &error)
      : gst_vloop_owner_render (self->owner, scene, n,
            gst_vloop_frame_to_time (&scene->info, n), &error);
  scene->peer_pool = NULL;
  if (frame == NULL) {
    gst_vloop_owner_fail (self->owner, error);
    return GST_FLOW_EOS;
  }
  if (is_first || has_skipped)
    GST_BUFFER_FLAG_SET (frame, GST_BUFFER_FLAG_DISCONT);

  g_mutex_lock (&timeline->lock);
  GST_BUFFER_PTS (frame) += timeline->output.live_offset;
  if (must_wait)
    flow = gst_vloop_timeline_wait_for_clock (timeline, GST_BUFFER_PTS (frame));
  if (flow == GST_FLOW_OK)
    gst_vloop_timeline_advance (timeline, frame);
  g_mutex_unlock (&timeline->lock);

  return flow == GST_FLOW_OK
      ? gst_pad_push (self->srcpad, g_steal_pointer (&frame))
      : flow;
}

static void
push_end (GstVloopPlayer *self, GstFlowReturn flow)
{
  GstVloopTimeline *timeline = self->timeline;

  if (flow == GST_FLOW_NOT_LINKED || flow < GST_FLOW_EOS) {
    GST_ELEMENT_FLOW_ERROR (self->owner->element, flow);
    gst_vloop_owner_fail (self->owner, NULL);
  }

  g_mutex_lock (&timeline->lock);
  const GstVloopOutput output = timeline->output;
  const gboolean is_segment_done = flow == FLOW_SEGMENT_END &&
      !gst_vloop_owner_must_end (self->owner) &&
      (output.segment.flags & GST_SEGMENT_FLAG_SEGMENT);
  timeline->output.state = is_segment_done ? GST_VLOOP_OUTPUT_SEGMENT_DONE
                                           : GST_VLOOP_OUTPUT_EOS;
  g_cond_broadcast (&timeline->changed);
  g_mutex_unlock (&timeline->lock);

  GstEvent *event;
  if (is_segment_done) {
    GstMessage *message = gst_message_new_segment_done (
        GST_OBJECT (self->owner->element), GST_FORMAT_TIME,
        output.segment.position);

    gst_message_set_seqnum (message, output.seqnum);
    gst_element_post_message (self->owner->element, message);
    event = gst_event_new_segment_done (
        GST_FORMAT_TIME, output.segment.position);
  } else {
    gst_vloop_lifecycle_handle (&self->owner->lifecycle, GST_VLOOP_ON_END);
    event = gst_event_new_eos ();
  }
  gst_pad_push_event (
      self->srcpad, gst_vloop_with_seqnum (event, output.seqnum));
}

static void
output_loop (gpointer data)
{
  GstVloopPlayer *self = data;
  GstVloopTimeline *timeline = self->timeline;

  g_mutex_lock (&timeline->lock);
  GstFlowReturn flow = gst_vloop_timeline_wait_until_ready (timeline);
  const gboolean is_passing = timeline->input == GST_VLOOP_INPUT_PASSED_THROUGH;
  if (flow == GST_FLOW_OK && is_passing) {
    g_mutex_unlock (&timeline->lock);
    flow = gst_vloop_live_controller_prepare_frame (self->controller);
    g_mutex_lock (&timeline->lock);
  }
  /* Nobody drops the scene without pausing this task first. */
  GstVloopScene *scene = timeline->scene;
  const gboolean is_first = timeline->output.needs_segment;
  const gboolean has_nothing_yet = flow == GST_FLOW_OK && scene == NULL;
  timeline->output.next_frame += has_nothing_yet;
  g_mutex_unlock (&timeline->lock);
  if (has_nothing_yet)
    return;

  if (flow != GST_FLOW_FLUSHING)
    push_pending_events (self, scene);
  if (flow == GST_FLOW_OK && is_first && !is_passing)
    gst_vloop_lifecycle_handle (&self->owner->lifecycle, GST_VLOOP_ON_PLAY);
  if (flow == GST_FLOW_OK)
    flow = push_frame (self, scene, is_passing, is_first);
  if (flow == GST_FLOW_OK)
    return;

  GST_DEBUG_OBJECT (
      self->owner->element, "pausing: %s", gst_flow_get_name (flow));
  gst_pad_pause_task (self->srcpad);
  if (flow != GST_FLOW_FLUSHING)
    push_end (self, flow);
}

static void
push_on_both_pads (GstVloopPlayer *self, GstEvent *event)
{
  g_autoptr (GstPad) audio_pad = gst_vloop_audio_player_get_pad (&self->audio);

  if (audio_pad != NULL)
    gst_pad_push_event (audio_pad, gst_event_ref (event));
  gst_pad_push_event (self->srcpad, event);
}

void
gst_vloop_player_pause (GstVloopPlayer *self, GstEvent *flush_start)
{
  g_autoptr (GstPad) audio_pad = gst_vloop_audio_player_get_pad (&self->audio);

  g_mutex_lock (&self->timeline->lock);
  self->timeline->is_interrupted = TRUE;
  gst_vloop_timeline_wake (self->timeline);
  g_mutex_unlock (&self->timeline->lock);
  if (flush_start != NULL)
    push_on_both_pads (self, flush_start);
  gst_pad_pause_task (self->srcpad);
  if (audio_pad != NULL)
    gst_pad_pause_task (audio_pad);
}

/* Needs the timeline's lock, which keeps the pad from being deactivated
 * meanwhile. */
static void
restart_task (GstVloopPlayer *self)
{
  if (self->timeline->is_active && !self->timeline->is_interrupted &&
      self->owner->driver == NULL)
    gst_pad_start_task (self->srcpad, output_loop, self, NULL);
  gst_vloop_audio_player_restart (&self->audio);
}

static void
resume (GstVloopPlayer *self)
{
  GstVloopTimeline *timeline = self->timeline;

  g_mutex_lock (&timeline->lock);
  timeline->is_interrupted = !timeline->is_active;
  timeline->output.state = GST_VLOOP_OUTPUT_RUNNING;
  restart_task (self);
  g_mutex_unlock (&timeline->lock);
}

/* Needs the timeline's lock. */
static void
rewind_output (GstVloopPlayer *self)
{
  gst_vloop_timeline_rewind (self->timeline);
  self->audio.output = (GstVloopAudioOutput){ 0 };
}

void
gst_vloop_player_restart (GstVloopPlayer *self, GstEvent *flush_stop)
{
  g_mutex_lock (&self->timeline->lock);
  rewind_output (self);
  g_mutex_unlock (&self->timeline->lock);

  push_on_both_pads (self, flush_stop);
  resume (self);
}

void
gst_vloop_player_drain (GstVloopPlayer *self, guint32 seqnum)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->timeline->lock);
  GstVloopOutput *output = &self->timeline->output;

  if (!self->timeline->is_active || output->state == GST_VLOOP_OUTPUT_EOS)
    return;

  if (!gst_vloop_owner_must_end (self->owner))
    output->deadline = gst_vloop_audio_player_get_frame (&self->audio);
  gst_vloop_lifecycle_handle (&self->owner->lifecycle, GST_VLOOP_ON_DRAIN);
  output->seqnum = seqnum;
  gst_vloop_solve_task_cancel (self->controller->task);
  gst_vloop_timeline_wake (self->timeline);
  /* It is paused after a segment seek's end. */
  restart_task (self);
}

static gboolean
activate (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstVloopPlayer *self = gst_pad_get_element_private (pad);
  GstVloopTimeline *timeline = self->timeline;

  if (mode != GST_PAD_MODE_PUSH)
    return FALSE;

  g_mutex_lock (&timeline->lock);
  timeline->is_active = FALSE;
  timeline->is_interrupted = !active;
  gst_vloop_timeline_wake (timeline);
  if (active)
    rewind_output (self);
  g_mutex_unlock (&timeline->lock);
  if (!active) {
    const gboolean has_stopped = gst_pad_stop_task (pad);

    gst_vloop_peer_pool_clear (&self->peer_pool);
    return has_stopped;
  }

  /* Without the lock: making the task posts a message. */
  gboolean started = self->owner->driver != NULL ||
      gst_pad_start_task (pad, output_loop, self, NULL);
  g_mutex_lock (&timeline->lock);
  timeline->is_active = started;
  g_mutex_unlock (&timeline->lock);
  return started;
}

void
gst_vloop_player_set_pad (GstVloopPlayer *self, GstPad *pad)
{
  self->srcpad = pad;
  gst_pad_set_element_private (pad, self);
  gst_pad_set_activatemode_function (pad, activate);
}

void
gst_vloop_player_set_playing (GstVloopPlayer *self, gboolean is_playing)
{
  GstVloopTimeline *timeline = self->timeline;

  g_mutex_lock (&timeline->lock);
  if (timeline->is_playing != is_playing) {
    timeline->is_playing = is_playing;
    gst_vloop_audio_player_allow_preroll (&self->audio);
  }
  gst_vloop_timeline_wake (timeline);
  g_mutex_unlock (&timeline->lock);
}

static gboolean
is_not_live (GstElement *element, GstPad *pad, gpointer data)
{
  return g_str_equal (GST_PAD_NAME (pad), "audio_sink") ||
      !gst_vloop_peer_may_be_live (pad);
}

/* Before the first frame, only upstream can tell. */
gboolean
gst_vloop_player_is_seekable (GstVloopPlayer *self)
{
  g_mutex_lock (&self->timeline->lock);
  const gboolean is_live = gst_vloop_timeline_is_live (self->timeline);
  g_mutex_unlock (&self->timeline->lock);

  g_autoptr (GstPad)
      input = gst_vloop_collector_get_first_pad (self->collector);
  const gboolean is_known = input == NULL ||
      gst_vloop_lifecycle_get_status (&self->owner->lifecycle) >
          GST_VLOOP_STATUS_COLLECTING;

  return !is_live &&
      (is_known ||
          gst_element_foreach_sink_pad (
              self->owner->element, is_not_live, NULL));
}

gboolean
gst_vloop_player_seek (GstVloopPlayer *self, GstEvent *event)
{
  GstVloopTimeline *timeline = self->timeline;
  const guint32 seqnum = gst_event_get_seqnum (event);
  GstSeekFlags flags;
  GstSegment segment;

  if (!gst_vloop_player_is_seekable (self))
    return FALSE;

  g_mutex_lock (&timeline->lock);
  /* After a tee, each sink sends the same seek. */
  gboolean is_repeat = seqnum == timeline->output.seqnum;
  gboolean is_possible = gst_vloop_timeline_plan_seek (
      timeline, event, &segment);
  g_mutex_unlock (&timeline->lock);
  if (is_repeat || !is_possible)
    return is_repeat;

  gst_event_parse_seek (event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  const gboolean flush = (flags & GST_SEEK_FLAG_FLUSH) != 0;

  g_rec_mutex_lock (&self->seek_lock);
  gst_vloop_player_pause (self,
      flush ? gst_vloop_with_seqnum (gst_event_new_flush_start (), seqnum)
            : NULL);

  /* Again, as the position has moved on. */
  g_mutex_lock (&timeline->lock);
  is_possible = gst_vloop_timeline_plan_seek (timeline, event, &segment);
  if (is_possible) {
    GST_DEBUG_OBJECT (
        self->owner->element, "seeking to %" GST_SEGMENT_FORMAT, &segment);
    timeline->output.segment = segment;
    timeline->output.seqnum = seqnum;
    /* An end that cancelled the solver cannot be undone. */
    if (flush && timeline->scene != NULL)
      gst_vloop_lifecycle_handle (&self->owner->lifecycle, GST_VLOOP_ON_SEEK);
  }
  timeline->output.needs_segment = TRUE;
  timeline->output.deadline = 0;
  self->audio.output = (GstVloopAudioOutput){
    .state = MIN (self->audio.output.state, GST_VLOOP_AUDIO_NEEDS_SEGMENT)
  };
  g_mutex_unlock (&timeline->lock);

  if (flush)
    push_on_both_pads (
        self, gst_vloop_with_seqnum (gst_event_new_flush_stop (TRUE), seqnum));
  if (is_possible && (flags & GST_SEEK_FLAG_SEGMENT)) {
    GstMessage *message = gst_message_new_segment_start (
        GST_OBJECT (self->owner->element), GST_FORMAT_TIME, segment.position);

    gst_message_set_seqnum (message, seqnum);
    gst_element_post_message (self->owner->element, message);
  }
  resume (self);
  g_rec_mutex_unlock (&self->seek_lock);
  return is_possible;
}
