/* Plays the scene's audio in step with its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopaudioplayer.h"

#include <gst/vloop/base/timing.h>

#include "gstvlooppads.h"

#define LIVE_LEAD (100 * GST_MSECOND)
#define BUFFER_DURATION (20 * GST_MSECOND)

/* The video never waits for the audio, and the audio stays near the video.
 * But downstream may hold the video until more audio comes: a muxer does, and
 * so does a sink until all others have prerolled. So the audio has a lead, goes
 * on by the clock if it is live, and gets an allowance with each pause. */

typedef enum
{
  STEP_WAIT,
  STEP_CAPS,
  STEP_SAMPLES,
  STEP_GAP,
  STEP_END,
} StepKind;

/* What the task does next. */
typedef struct
{
  StepKind kind;
  const GstVloopAudioTrack *track;
  guint64 first, n_samples;
} Step;

void
gst_vloop_audio_player_init (GstVloopAudioPlayer *self,
    GstVloopCollector *collector, GstVloopTimeline *timeline)
{
  *self = (GstVloopAudioPlayer){
    .owner = timeline->owner, .collector = collector, .timeline = timeline
  };
  g_mutex_init (&self->lock);
}

void
gst_vloop_audio_player_clear (GstVloopAudioPlayer *self)
{
  g_mutex_clear (&self->lock);
}

GstPad *
gst_vloop_audio_player_get_pad (GstVloopAudioPlayer *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->timeline->lock);

  return self->pad ? gst_object_ref (self->pad) : NULL;
}

static const GstVloopAudioTrack *
get_track (const GstVloopAudioPlayer *self)
{
  return self->timeline->scene != NULL ? self->timeline->scene->track : NULL;
}

static guint64
count_samples (const GstVloopAudioTrack *track, GstClockTime time)
{
  return gst_util_uint64_scale_int_round (time, track->rate, GST_SECOND);
}

static GstClockTime
get_time (const GstVloopAudioTrack *track, guint64 sample)
{
  return gst_util_uint64_scale_int (sample, GST_SECOND, track->rate);
}

static GstClockTime
get_frame_time (const GstVloopAudioPlayer *self, gint64 n)
{
  return gst_vloop_frame_to_time (&self->timeline->scene->info, MAX (n, 0));
}

gint64
gst_vloop_audio_player_get_frame (GstVloopAudioPlayer *self)
{
  const GstVloopAudioTrack *track = get_track (self);
  const GstVloopOutput *output = &self->timeline->output;

  if (track == NULL || !self->is_active || output->segment.rate < 0 ||
      self->output.state < GST_VLOOP_AUDIO_PLAYING ||
      output->state != GST_VLOOP_OUTPUT_RUNNING ||
      !gst_pad_is_linked (self->pad))
    return 0;
  return 1 +
      MAX (output->next_frame,
          (gint64) gst_vloop_time_to_frame (&self->timeline->scene->info,
              get_time (track, self->output.position)));
}

void
gst_vloop_audio_player_allow_preroll (GstVloopAudioPlayer *self)
{
  GstVloopAudioOutput *audio = &self->output;

  /* A live pipeline does not wait for its sinks before it plays again. */
  audio->allowance = self->timeline->is_playing
      ? MIN (audio->allowance, BUFFER_DURATION)
      : GST_VLOOP_AUDIO_LEAD;
}

/* The functions up to plan_step() need the timeline's lock. */

static guint64
find_last_sample (GstVloopAudioPlayer *self, const GstVloopAudioTrack *track)
{
  const GstVloopOutput *output = &self->timeline->output;
  gint64 end = gst_vloop_timeline_get_end (self->timeline);
  GstClockTime stop = output->segment.stop;

  if (output->state != GST_VLOOP_OUTPUT_RUNNING)
    end = MIN (end, output->next_frame);
  else if (gst_vloop_owner_must_end (self->owner))
    end = MIN (end, MAX (output->next_frame, output->deadline));
  if (end < G_MAXINT64)
    stop = MIN (stop, get_frame_time (self, end));
  return GST_CLOCK_TIME_IS_VALID (stop) ? count_samples (track, stop)
                                        : G_MAXUINT64;
}

static StepKind
plan_forwards (GstVloopAudioPlayer *self, Step *step)
{
  const GstVloopOutput *output = &self->timeline->output;
  const GstVloopAudioTrack *track = step->track;
  const guint64 last = find_last_sample (self, track);
  const GstClockTime start = MAX (
      output->segment.start + output->segment.offset,
      get_frame_time (
          self, MAX (output->skipped_to, self->output.first_frame)));

  step->first = gst_util_uint64_scale_int_ceil (start, track->rate, GST_SECOND);
  if (self->output.state == GST_VLOOP_AUDIO_PLAYING)
    step->first = MAX (step->first, self->output.position);
  if (step->first >= last)
    return STEP_END;
  step->n_samples = MIN (step->n_samples, last - step->first);

  const GstClockTime time = get_time (track, step->first);
  if (self->output.allowance == 0 &&
      time >= get_frame_time (self, output->next_frame) + GST_VLOOP_AUDIO_LEAD)
    return STEP_WAIT;
  if (!gst_vloop_timeline_is_live (self->timeline) ||
      output->state != GST_VLOOP_OUTPUT_RUNNING)
    return STEP_SAMPLES;

  const gint64 n = MAX (
      output->next_frame, gst_vloop_timeline_get_due_frame (self->timeline));
  if (self->timeline->input != GST_VLOOP_INPUT_PASSED_THROUGH)
    return time < get_frame_time (self, n) + LIVE_LEAD ? STEP_SAMPLES
                                                       : STEP_WAIT;

  /* The source's audio is only sure to be there up to the latest frame. */
  const guint64 arrived = count_samples (track, get_frame_time (self, n - 1));
  if (step->first >= arrived)
    return STEP_WAIT;
  step->n_samples = MIN (step->n_samples, arrived - step->first);
  return STEP_SAMPLES;
}

/* There is no audio backwards, but the stream must last as long as the video:
 * a player keeps an early EOS from its sink, which then never prerolls. */
static StepKind
plan_backwards (GstVloopAudioPlayer *self, Step *step)
{
  const GstVloopOutput *output = &self->timeline->output;
  const GstVloopAudioTrack *track = step->track;
  const GstClockTime shown = get_frame_time (self, output->next_frame + 1);
  const guint64 start = gst_util_uint64_scale_int_ceil (
      output->segment.start, track->rate, GST_SECOND);
  const gint64 n_frames = gst_vloop_timeline_get_end (self->timeline);
  GstClockTime stop = output->segment.stop - output->segment.offset;

  if (n_frames < G_MAXINT64)
    stop = MIN (stop, get_frame_time (self, n_frames));

  const guint64 end = self->output.state == GST_VLOOP_AUDIO_PLAYING
      ? self->output.position
      : gst_util_uint64_scale_int (stop, track->rate, GST_SECOND);
  if (gst_vloop_owner_must_end (self->owner) ||
      (output->state != GST_VLOOP_OUTPUT_RUNNING &&
          (end <= start || get_time (track, end) <= shown)))
    return STEP_END;

  step->n_samples = MIN (step->n_samples, end - MIN (start, end));
  step->first = MAX (start, end) - step->n_samples;
  if (self->output.allowance > 0 ||
      self->output.state != GST_VLOOP_AUDIO_PLAYING)
    return STEP_GAP;
  return step->n_samples > 0 &&
          get_time (track, end) + GST_VLOOP_AUDIO_LEAD > shown
      ? STEP_GAP
      : STEP_WAIT;
}

static Step
plan_step (GstVloopAudioPlayer *self)
{
  const GstVloopOutput *output = &self->timeline->output;
  Step step = { .kind = STEP_WAIT, .track = get_track (self) };

  if (output->needs_segment)
    return step;
  if (gst_vloop_timeline_is_live (self->timeline) && !output->is_paced &&
      output->state == GST_VLOOP_OUTPUT_RUNNING) {
    /* playbin holds the first frame back until it has seen the audio's caps. */
    if (self->output.state == GST_VLOOP_AUDIO_NEEDS_CAPS)
      step.kind = STEP_CAPS;
  } else if (step.track == NULL) {
    step.kind = STEP_END;
  } else {
    step.n_samples = MAX (count_samples (step.track, BUFFER_DURATION), 1);
    step.kind = output->segment.rate > 0 ? plan_forwards (self, &step)
                                         : plan_backwards (self, &step);
  }
  return step;
}

/* Needs the timeline's lock. Gives %STEP_WAIT if the task is to pause. */
static Step
wait_for_step (GstVloopAudioPlayer *self, const GstPad *pad)
{
  GstVloopTimeline *timeline = self->timeline;

  /* The video's pad may be activated after this one. */
  while (pad == self->pad && self->is_active &&
      !(timeline->is_interrupted && timeline->is_active)) {
    const Step step = timeline->is_active ? plan_step (self)
                                          : (Step){ .kind = STEP_WAIT };

    if (step.kind != STEP_WAIT)
      return step;
    if (timeline->is_playing && timeline->output.is_paced)
      g_cond_wait_until (&timeline->changed, &timeline->lock,
          g_get_monotonic_time () + GST_TIME_AS_USECONDS (BUFFER_DURATION));
    else
      g_cond_wait (&timeline->changed, &timeline->lock);
  }
  return (Step){ .kind = STEP_WAIT };
}

/* Needs the timeline's lock. */
static void
advance (GstVloopAudioOutput *audio, const Step *step)
{
  audio->state = step->kind == STEP_CAPS ? GST_VLOOP_AUDIO_NEEDS_SEGMENT
                                         : GST_VLOOP_AUDIO_PLAYING;
  if (step->kind == STEP_SAMPLES) {
    audio->position = step->first + step->n_samples;
    audio->allowance -= MIN (audio->allowance, BUFFER_DURATION);
  } else if (step->kind == STEP_GAP) {
    audio->position = step->first;
    audio->allowance = 0;
  }
}

static GstEvent *
new_caps_event (GstVloopAudioPlayer *self, GstPad *pad)
{
  g_mutex_lock (&self->timeline->lock);
  g_autoptr (GstCaps) caps = self->timeline->audio_caps != NULL
      ? gst_caps_ref (self->timeline->audio_caps)
      : NULL;
  g_mutex_unlock (&self->timeline->lock);

  if (caps == NULL)
    caps = gst_vloop_make_up_audio_caps (pad);
  return gst_event_new_caps (caps);
}

/* A sink prerolls on an empty one too, if it lies in the segment. */
static GstEvent *
new_gap_event (const Step *step, const GstVloopOutput *output)
{
  const GstClockTime time = get_time (step->track, step->first);

  return step->n_samples == 0
      ? gst_event_new_gap (output->segment.start, 0)
      : gst_event_new_gap (
            time, get_time (step->track, step->first + step->n_samples) - time);
}

/* Returns %NULL if the pad is not linked. */
static GstBuffer *
render (GstVloopAudioPlayer *self, GstPad *pad, const Step *step,
    const GstVloopOutput *output, const GstVloopAudioOutput *before)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstVloopAudioTrack *track = step->track;

  /* The scene may be gone, if the pad was released. */
  if (pad != self->pad || !gst_pad_is_linked (pad))
    return NULL;

  const guint64 end = step->first + step->n_samples;
  const gsize n_values = step->n_samples * track->n_channels;
  gfloat *samples = g_new (gfloat, n_values);
  track->render (track, step->first, step->n_samples, samples);

  GstBuffer *buffer = gst_buffer_new_wrapped (
      samples, n_values * sizeof *samples);
  GST_BUFFER_OFFSET (buffer) = step->first;
  GST_BUFFER_OFFSET_END (buffer) = end;
  GST_BUFFER_PTS (buffer) = output->live_offset + get_time (track, step->first);
  GST_BUFFER_DURATION (buffer) = get_time (track, end) -
      get_time (track, step->first);
  if (before->state != GST_VLOOP_AUDIO_PLAYING ||
      step->first != before->position)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  return buffer;
}

static void
push_end (GstVloopAudioPlayer *self, GstPad *pad, GstFlowReturn flow)
{
  g_mutex_lock (&self->timeline->lock);
  const gboolean is_released = pad != self->pad;
  const GstSegment segment = self->timeline->output.segment;
  const guint32 seqnum = self->timeline->output.seqnum;
  const gboolean is_segment_done = flow == GST_FLOW_OK &&
      !gst_vloop_owner_must_end (self->owner) && get_track (self) != NULL &&
      (segment.flags & GST_SEGMENT_FLAG_SEGMENT);
  if (!is_released && !is_segment_done)
    self->output.state = GST_VLOOP_AUDIO_ENDED;
  gst_pad_pause_task (pad);
  g_mutex_unlock (&self->timeline->lock);
  if (is_released)
    return;

  if (flow < GST_FLOW_EOS) {
    GST_ELEMENT_FLOW_ERROR (self->owner->element, flow);
    gst_vloop_owner_fail (self->owner, NULL);
  }

  GstEvent *event = is_segment_done
      ? gst_event_new_segment_done (
            GST_FORMAT_TIME, segment.rate > 0 ? segment.stop : segment.start)
      : gst_event_new_eos ();
  gst_pad_push_event (pad, gst_vloop_with_seqnum (event, seqnum));
}

static void
audio_loop (gpointer data)
{
  GstPad *pad = data;
  GstVloopAudioPlayer *self = gst_pad_get_element_private (pad);

  g_mutex_lock (&self->timeline->lock);
  const Step step = wait_for_step (self, pad);
  const GstVloopOutput output = self->timeline->output;
  const GstVloopAudioOutput before = self->output;
  if (step.kind == STEP_WAIT)
    gst_pad_pause_task (pad);
  else
    advance (&self->output, &step);
  GstEvent *gap = step.kind == STEP_GAP ? new_gap_event (&step, &output) : NULL;
  g_mutex_unlock (&self->timeline->lock);
  if (step.kind == STEP_WAIT)
    return;

  if (before.state == GST_VLOOP_AUDIO_NEEDS_CAPS) {
    gst_pad_push_event (pad,
        gst_vloop_collector_new_stream_start (
            self->collector, "sound", output.group_id));
    gst_pad_push_event (pad, new_caps_event (self, pad));
  }
  if (before.state < GST_VLOOP_AUDIO_PLAYING && step.kind != STEP_CAPS)
    gst_pad_push_event (pad,
        gst_vloop_with_seqnum (
            gst_event_new_segment (&output.segment), output.seqnum));
  if (gap != NULL)
    gst_pad_push_event (pad, gap);

  GstBuffer *buffer = step.kind == STEP_SAMPLES
      ? render (self, pad, &step, &output, &before)
      : NULL;
  const GstFlowReturn flow = buffer ? gst_pad_push (pad, buffer) : GST_FLOW_OK;
  if (flow == GST_FLOW_FLUSHING)
    gst_pad_pause_task (pad);
  else if (step.kind == STEP_END ||
      (flow != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED))
    push_end (self, pad, flow);
}

void
gst_vloop_audio_player_restart (GstVloopAudioPlayer *self)
{
  if (self->is_active && !self->timeline->is_interrupted &&
      self->owner->driver == NULL &&
      self->output.state != GST_VLOOP_AUDIO_ENDED)
    gst_pad_start_task (self->pad, audio_loop, self->pad, NULL);
}

static gboolean
activate (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstVloopAudioPlayer *self = gst_pad_get_element_private (pad);

  if (mode != GST_PAD_MODE_PUSH)
    return FALSE;

  g_mutex_lock (&self->timeline->lock);
  self->is_active = active;
  g_cond_broadcast (&self->timeline->changed);
  g_mutex_unlock (&self->timeline->lock);
  if (!active)
    return gst_pad_stop_task (pad);
  return self->owner->driver != NULL ||
      gst_pad_start_task (pad, audio_loop, pad, NULL);
}

void
gst_vloop_audio_player_set_pad (GstVloopAudioPlayer *self, GstPad *pad)
{
  const GstVloopOutput *output = &self->timeline->output;

  gst_pad_set_element_private (pad, self);
  gst_pad_set_activatemode_function (pad, activate);

  g_mutex_lock (&self->lock);
  g_mutex_lock (&self->timeline->lock);
  self->pad = gst_object_ref (pad);
  self->output = (GstVloopAudioOutput){
    .first_frame = output->needs_segment ? 0 : output->next_frame
  };
  g_mutex_unlock (&self->timeline->lock);
  g_mutex_unlock (&self->lock);
}

/* A pad that was removed while its task ran. */
typedef struct
{
  GstPad *pad;
  GstPad *peer; /* The one that it had, or %NULL. */
  GstEvent *events[4]; /* All that an empty stream consists of. */
} Removal;

static void
removal_free (gpointer data)
{
  Removal *removal = data;

  for (guint i = 0; i < G_N_ELEMENTS (removal->events); i++)
    gst_event_unref (removal->events[i]);
  gst_clear_object (&removal->peer);
  gst_object_unref (removal->pad);
  g_free (removal);
}

/* Without an end, downstream would keep the pipeline waiting for audio. */
static void
finish_removal (GstElement *element, gpointer data)
{
  const Removal *removal = data;
  GstPad *peer = removal->peer;

  gst_pad_stop_task (removal->pad);
  if (peer == NULL)
    return;

  GST_PAD_STREAM_LOCK (peer);
  for (guint i = 0; i < G_N_ELEMENTS (removal->events); i++) {
    GstEvent *event = removal->events[i];
    g_autoptr (GstEvent)
        known = gst_pad_get_sticky_event (peer, GST_EVENT_TYPE (event), 0);

    if (known == NULL && !gst_pad_is_linked (peer))
      gst_pad_send_event (peer, gst_event_ref (event));
  }
  GST_PAD_STREAM_UNLOCK (peer);
}

/* The task may be held by a paused sink for any time, so another thread waits
 * for it. A flush would free it, but would also reach the video by way of a
 * muxer. */
void
gst_vloop_audio_player_remove_pad (
    GstVloopAudioPlayer *self, GRecMutex *seek_lock)
{
  GstElement *element = self->owner->element;

  g_rec_mutex_lock (seek_lock);
  g_mutex_lock (&self->lock);
  g_mutex_lock (&self->timeline->lock);
  GstPad *pad = g_steal_pointer (&self->pad);
  const gboolean was_active = self->is_active;
  const GstVloopOutput output = self->timeline->output;
  self->is_active = FALSE;
  g_cond_broadcast (&self->timeline->changed);
  g_mutex_unlock (&self->timeline->lock);
  g_mutex_unlock (&self->lock);
  g_rec_mutex_unlock (seek_lock);

  Removal *removal = NULL;
  if (was_active) {
    removal = g_new (Removal, 1);
    *removal = (Removal){ gst_object_ref (pad), gst_pad_get_peer (pad),
      { gst_vloop_collector_new_stream_start (
            self->collector, "sound", output.group_id),
          new_caps_event (self, pad),
          gst_vloop_with_seqnum (
              gst_event_new_segment (&output.segment), output.seqnum),
          gst_vloop_with_seqnum (gst_event_new_eos (), output.seqnum) } };
  }
  /* An element that is being disposed of may have removed it already. */
  if (GST_PAD_PARENT (pad) != NULL)
    gst_element_remove_pad (element, pad);
  if (removal != NULL)
    gst_element_call_async (element, finish_removal, removal, removal_free);
  gst_object_unref (pad);
}
