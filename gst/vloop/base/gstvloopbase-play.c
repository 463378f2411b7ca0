/* The base class's source pad task, which plays the scene.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* The segment is played out, as opposed to downstream wanting no more. */
#define FLOW_SEGMENT_END GST_FLOW_CUSTOM_SUCCESS

gboolean
gst_vloop_base_is_live (GstVloopBasePrivate *self)
{
  return self->input_is_live || gst_vloop_base_is_live_source (self);
}

void
gst_vloop_base_set_input_live (GstVloopBasePrivate *self)
{
  /* A seek may have been taken before there was any sign of that. */
  if (!self->input_is_live && self->output.needs_segment)
    gst_segment_init (&self->output.segment, GST_FORMAT_TIME);
  self->input_is_live = TRUE;
}

static gint64
get_length (GstVloopBasePrivate *self)
{
  const GstVloopBaseSettings settings = gst_vloop_base_get_settings (self);
  gint64 end = G_MAXINT64;

  if (self->scene != NULL && settings.num_buffers >= 0)
    end = settings.num_buffers;
  if (self->scene != NULL && settings.loop_count > 0 &&
      self->scene->plan->length > 0)
    end = MIN (end,
        (gint64) gst_vloop_scene_count_frames (
            self->scene, settings.loop_count));
  if (self->scene != NULL && settings.duration > 0) {
    const gint64 n = gst_vloop_duration_to_frames (
        &self->scene->info, settings.duration);

    end = MIN (end, MAX (n, 1));
  }
  return end;
}

gint64
gst_vloop_base_get_end (GstVloopBasePrivate *self)
{
  const GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (self->base);
  const gint64 length = get_length (self);

  if (self->scene != NULL && klass->get_end != NULL)
    return klass->get_end (self->base, self->output.origin);
  return length < G_MAXINT64 ? self->output.origin + length : length;
}

void
gst_vloop_base_rewind_output (GstVloopBasePrivate *self)
{
  self->output = (GstVloopOutput){
    .seqnum = gst_util_seqnum_next (),
    .needs_stream_start = TRUE,
    .needs_caps = TRUE,
    .needs_segment = TRUE,
    .group_id = gst_util_group_id_next (),
  };
  gst_segment_init (&self->output.segment, GST_FORMAT_TIME);
}

void
gst_vloop_base_wake_output (GstVloopBasePrivate *self)
{
  if (self->clock_wait != NULL)
    gst_clock_id_unschedule (self->clock_wait);
  g_cond_broadcast (&self->changed);
}

GstFlowReturn
gst_vloop_base_wait_until_ready (GstVloopBasePrivate *self)
{
  for (;;) {
    const GstVloopOutput *output = &self->output;
    const gboolean can_play = (self->scene != NULL || self->live != NULL) &&
        (self->is_playing || !gst_vloop_base_is_live (self));

    if (self->is_interrupted)
      return GST_FLOW_FLUSHING;
    if (self->status == GST_VLOOP_STATUS_FAILED ||
        (self->must_end &&
            !(can_play && output->next_frame >= 0 &&
                output->next_frame < output->deadline)))
      return GST_FLOW_EOS;
    if (can_play)
      return GST_FLOW_OK;
    g_cond_wait (&self->changed, &self->lock);
  }
}

/* gst_pad_create_stream_id() refuses an element with several sink pads. */
GstEvent *
gst_vloop_base_new_stream_start (GstVloopBasePrivate *self, const gchar *name)
{
  g_autoptr (GstPad) input = gst_vloop_base_get_first_input (self);
  g_autofree gchar *upstream = input ? gst_pad_get_stream_id (input) : NULL;
  g_autofree gchar *id = g_strjoin (
      "/", upstream ? upstream : GST_OBJECT_NAME (self->base), name, NULL);
  GstEvent *event = gst_event_new_stream_start (id);

  gst_event_set_group_id (event, self->output.group_id);
  return event;
}

/* Needs the lock. */
static void
find_first_frame (GstVloopBasePrivate *self)
{
  const GstSegment *segment = &self->output.segment;
  const gint64 end = gst_vloop_base_get_end (self);
  guint64 n = gst_vloop_time_to_frame (&self->scene->info, segment->position);

  n = MIN (n, (guint64) end);
  if (segment->rate < 0 &&
      ((gint64) n == end ||
          gst_vloop_frame_to_time (&self->scene->info, n) == segment->position))
    n--;
  self->output.next_frame = n;
}

/* Needs the lock. GstVideoInfo has no room for HDR metadata. */
static GstCaps *
make_caps (GstVloopBasePrivate *self, const GstVloopScene *scene)
{
  GstCaps *caps = gst_video_info_to_caps (&scene->info);
  const GstCaps *input = self->inputs->len > 0
      ? ((GstVloopInput *) g_ptr_array_index (self->inputs, 0))->capture.caps
      : self->model_caps;
  GstVideoMasteringDisplayInfo display;
  GstVideoContentLightLevel level;

  if (input == NULL)
    return caps;
  if (gst_video_mastering_display_info_from_caps (&display, input))
    gst_video_mastering_display_info_add_to_caps (&display, caps);
  if (gst_video_content_light_level_from_caps (&level, input))
    gst_video_content_light_level_add_to_caps (&level, caps);
  return caps;
}

/* Sends what must come before the next buffer or the end. Without a scene,
 * there are no caps to send. */
static void
push_pending_events (GstVloopBasePrivate *self, const GstVloopScene *scene)
{
  GstVloopOutput *output = &self->output;
  GQueue events = G_QUEUE_INIT;

  g_mutex_lock (&self->lock);
  gboolean needs_stream_start = output->needs_stream_start;
  output->needs_stream_start = FALSE;

  if (output->needs_caps && scene != NULL) {
    g_autoptr (GstCaps) caps = make_caps (self, scene);

    g_queue_push_tail (&events, gst_event_new_caps (caps));
    output->needs_caps = FALSE;
  }
  if (output->needs_segment) {
    GstEvent *event = gst_event_new_segment (&output->segment);

    gst_event_set_seqnum (event, output->seqnum);
    g_queue_push_tail (&events, event);
    for (guint i = 0; i < G_N_ELEMENTS (self->tags); i++) {
      if (self->tags[i] != NULL)
        g_queue_push_tail (
            &events, gst_event_new_tag (gst_tag_list_ref (self->tags[i])));
    }
    if (scene != NULL && self->live == NULL)
      find_first_frame (self);
    output->needs_segment = FALSE;
    g_cond_broadcast (&self->changed);
  }
  g_mutex_unlock (&self->lock);

  if (needs_stream_start)
    gst_pad_push_event (
        self->srcpad, gst_vloop_base_new_stream_start (self, "loop"));
  while (!g_queue_is_empty (&events))
    gst_pad_push_event (self->srcpad, g_queue_pop_head (&events));
}

/* Needs the lock. */
static gboolean
is_in_segment (GstVloopBasePrivate *self, gint64 n)
{
  const GstSegment *segment = &self->output.segment;

  if (n < 0 || n >= gst_vloop_base_get_end (self))
    return FALSE;

  GstClockTime start = gst_vloop_frame_to_time (&self->scene->info, n);
  GstClockTime stop = gst_vloop_frame_to_time (&self->scene->info, n + 1);
  return GST_CLOCK_TIME_IS_VALID (stop) &&
      gst_segment_clip (segment, GST_FORMAT_TIME, start, stop, NULL, NULL);
}

/* Needs the lock. */
static void
advance (GstVloopBasePrivate *self, const GstBuffer *frame)
{
  GstSegment *segment = &self->output.segment;
  GstClockTime start = GST_BUFFER_PTS (frame),
               stop = start + GST_BUFFER_DURATION (frame);

  segment->position = segment->rate < 0 ? MAX (start, segment->start)
                                        : MIN (stop, segment->stop);
  self->output.next_frame += segment->rate < 0 ? -1 : 1;
  if (self->audio_is_active)
    g_cond_broadcast (&self->changed);
}

static GstFlowReturn
push_frame (GstVloopBasePrivate *self, GstVloopScene *scene, gboolean is_first)
{
  g_autoptr (GError) error = NULL;
  GstFlowReturn flow = GST_FLOW_OK;

  g_mutex_lock (&self->lock);
  GstVloopLive *live = self->live;
  const gboolean must_wait = gst_vloop_base_is_live (self) && live == NULL;
  if (must_wait)
    gst_vloop_base_keep_pace (self);
  const gint64 n = self->output.next_frame;
  const gboolean has_skipped = n > 0 && n == self->output.skipped_to;
  const gboolean has_frame = is_in_segment (self, n);
  g_mutex_unlock (&self->lock);
  if (!has_frame)
    return FLOW_SEGMENT_END;

  /* The subclass knows nothing of a live show, and sees only its loops. */
  g_autoptr (GstBuffer) frame = live != NULL
      ? gst_vloop_scene_get_frame (scene, n, &error)
      : gst_vloop_base_render (self->base, scene, n,
            gst_vloop_frame_to_time (&scene->info, n), &error);
  if (frame == NULL) {
    gst_vloop_post_error (GST_ELEMENT (self->base), error);
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
    return GST_FLOW_EOS;
  }
  if (is_first || has_skipped)
    GST_BUFFER_FLAG_SET (frame, GST_BUFFER_FLAG_DISCONT);

  if (live != NULL)
    gst_vloop_live_note_frame (live, frame);

  g_mutex_lock (&self->lock);
  GST_BUFFER_PTS (frame) += self->output.live_offset;
  if (must_wait)
    flow = gst_vloop_base_wait_for_clock (self, GST_BUFFER_PTS (frame));
  if (flow == GST_FLOW_OK)
    advance (self, frame);
  g_mutex_unlock (&self->lock);

  return flow == GST_FLOW_OK
      ? gst_pad_push (self->srcpad, g_steal_pointer (&frame))
      : flow;
}

static void
push_end (GstVloopBasePrivate *self, GstFlowReturn flow)
{
  if (flow == GST_FLOW_NOT_LINKED || flow < GST_FLOW_EOS) {
    GST_ELEMENT_FLOW_ERROR (self->base, flow);
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
  }

  g_mutex_lock (&self->lock);
  const GstVloopOutput output = self->output;
  const gboolean is_segment_done = flow == FLOW_SEGMENT_END &&
      !self->must_end && (output.segment.flags & GST_SEGMENT_FLAG_SEGMENT);
  self->output.sent_eos = !is_segment_done;
  self->output.is_over = TRUE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);

  GstEvent *event;
  if (is_segment_done) {
    GstMessage *message = gst_message_new_segment_done (
        GST_OBJECT (self->base), GST_FORMAT_TIME, output.segment.position);

    gst_message_set_seqnum (message, output.seqnum);
    gst_element_post_message (GST_ELEMENT (self->base), message);
    event = gst_event_new_segment_done (
        GST_FORMAT_TIME, output.segment.position);
  } else {
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_ENDED);
    event = gst_event_new_eos ();
  }
  gst_event_set_seqnum (event, output.seqnum);
  gst_pad_push_event (self->srcpad, event);
}

static void
output_loop (gpointer data)
{
  GstVloopBasePrivate *self = data;

  g_mutex_lock (&self->lock);
  GstFlowReturn flow = gst_vloop_base_wait_until_ready (self);
  GstVloopLive *live = self->live;
  if (flow == GST_FLOW_OK && live != NULL) {
    g_mutex_unlock (&self->lock);
    flow = gst_vloop_live_prepare_frame (live);
    g_mutex_lock (&self->lock);
  }
  /* Nobody drops the scene without pausing this task first. */
  GstVloopScene *scene = self->scene;
  const gboolean is_first = self->output.needs_segment;
  const gboolean has_nothing_yet = flow == GST_FLOW_OK && scene == NULL;
  self->output.next_frame += has_nothing_yet;
  g_mutex_unlock (&self->lock);
  if (has_nothing_yet)
    return;

  if (flow != GST_FLOW_FLUSHING)
    push_pending_events (self, scene);
  if (flow == GST_FLOW_OK && is_first && live == NULL)
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_PLAYING);
  if (flow == GST_FLOW_OK)
    flow = push_frame (self, scene, is_first);
  if (flow == GST_FLOW_OK)
    return;

  GST_DEBUG_OBJECT (self->base, "pausing: %s", gst_flow_get_name (flow));
  gst_pad_pause_task (self->srcpad);
  if (flow != GST_FLOW_FLUSHING)
    push_end (self, flow);
}

static void
interrupt (GstVloopBasePrivate *self)
{
  g_mutex_lock (&self->lock);
  self->is_interrupted = TRUE;
  gst_vloop_base_wake_output (self);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_base_push_everywhere (GstVloopBasePrivate *self, GstEvent *event)
{
  g_autoptr (GstPad) audio_pad = gst_vloop_base_get_audio_pad (self);

  if (audio_pad != NULL)
    gst_pad_push_event (audio_pad, gst_event_ref (event));
  gst_pad_push_event (self->srcpad, event);
}

void
gst_vloop_base_pause_output (GstVloopBasePrivate *self, GstEvent *flush_start)
{
  g_autoptr (GstPad) audio_pad = gst_vloop_base_get_audio_pad (self);

  interrupt (self);
  if (flush_start != NULL)
    gst_vloop_base_push_everywhere (self, flush_start);
  gst_pad_pause_task (self->srcpad);
  if (audio_pad != NULL)
    gst_pad_pause_task (audio_pad);
}

/* Needs the lock, which keeps the pad from being deactivated meanwhile. */
static void
restart_task (GstVloopBasePrivate *self)
{
  if (self->is_active && !self->is_interrupted && self->driver == NULL)
    gst_pad_start_task (self->srcpad, output_loop, self, NULL);
  gst_vloop_base_restart_audio (self);
}

void
gst_vloop_base_resume_output (GstVloopBasePrivate *self)
{
  g_mutex_lock (&self->lock);
  self->is_interrupted = !self->is_active;
  self->output.sent_eos = self->output.is_over = FALSE;
  restart_task (self);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_base_end_output (GstVloopBasePrivate *self, guint32 seqnum)
{
  g_mutex_lock (&self->lock);
  if (self->is_active && !self->output.sent_eos) {
    if (!self->must_end)
      self->output.deadline = gst_vloop_base_get_audio_frame (self);
    self->must_end = TRUE;
    self->output.seqnum = seqnum;
    g_cancellable_cancel (self->cancellable);
    gst_vloop_base_wake_output (self);
    /* It rests after a segment seek's end. */
    restart_task (self);
  }
  g_mutex_unlock (&self->lock);
}

gboolean
gst_vloop_base_activate_output (
    GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);

  if (mode != GST_PAD_MODE_PUSH)
    return FALSE;

  g_mutex_lock (&self->lock);
  self->is_active = FALSE;
  self->is_interrupted = !active;
  gst_vloop_base_wake_output (self);
  if (active)
    gst_vloop_base_rewind_output (self);
  g_mutex_unlock (&self->lock);
  if (!active)
    return gst_pad_stop_task (pad);

  /* Without the lock: making the task posts a message. */
  gboolean started = self->driver != NULL ||
      gst_pad_start_task (pad, output_loop, self, NULL);
  g_mutex_lock (&self->lock);
  self->is_active = started;
  g_mutex_unlock (&self->lock);
  return started;
}
