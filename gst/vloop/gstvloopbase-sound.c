/* The base class: playing the scene's sound in step with its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/core/timing.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

#define LIVE_LEAD (100 * GST_MSECOND)
#define BUFFERS_A_SECOND 50

/* What the task does next. */
typedef struct
{
  const GstVloopTrack *track;
  guint64 first, n_samples; /* No samples is the end. */
  GstClockTimeDiff offset;
  gboolean is_caps_only;
} Turn;

GstPad *
gst_vloop_base_get_sound_pad (GstVloopBasePrivate *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->sound_pad ? gst_object_ref (self->sound_pad) : NULL;
}

static const GstVloopTrack *
get_track (const GstVloopBasePrivate *self)
{
  return self->scene != NULL && self->output.segment.rate > 0
      ? self->scene->track
      : NULL;
}

static guint64
count_samples (const GstVloopTrack *track, GstClockTime time)
{
  return gst_util_uint64_scale_int_round (time, track->rate, GST_SECOND);
}

static GstClockTime
get_time (const GstVloopTrack *track, guint64 sample)
{
  return gst_util_uint64_scale_int (sample, GST_SECOND, track->rate);
}

gint64
gst_vloop_base_get_sound_frame (GstVloopBasePrivate *self)
{
  const GstVloopTrack *track = get_track (self);
  const GstVloopOutput *output = &self->output;

  if (track == NULL || !self->sound_is_active || !output->sound.has_segment ||
      output->is_over || !gst_pad_is_linked (self->sound_pad))
    return 0;
  return 1 +
      MAX (output->next_frame,
          (gint64) gst_vloop_time_to_frame (
              &self->scene->info, get_time (track, output->sound.next_sample)));
}

/* Needs the lock. */
static guint64
find_last_sample (GstVloopBasePrivate *self, const GstVloopTrack *track)
{
  const GstVloopOutput *output = &self->output;
  gint64 end = gst_vloop_base_get_end (self);
  GstClockTime stop = output->segment.stop;

  if (output->is_over)
    end = MIN (end, output->next_frame);
  else if (self->must_end)
    end = MIN (end, MAX (output->next_frame, output->last_call));
  if (end < G_MAXINT64)
    stop = MIN (stop, gst_vloop_frame_to_time (&self->scene->info, end));
  return GST_CLOCK_TIME_IS_VALID (stop) ? count_samples (track, stop)
                                        : G_MAXUINT64;
}

/* Needs the lock. Returns %FALSE if it is too early for the next turn. */
static gboolean
plan_turn (GstVloopBasePrivate *self, Turn *turn)
{
  const GstVloopOutput *output = &self->output;
  const GstVloopTrack *track = get_track (self);
  const gboolean is_live = gst_vloop_base_is_live (self);
  const gboolean has_clock = output->is_paced;

  *turn = (Turn){ .track = track };
  if (output->needs_segment)
    return FALSE;
  /* playbin holds the first frame back until it has seen the sound's caps. */
  if (is_live && !has_clock && !output->is_over) {
    turn->is_caps_only = TRUE;
    return !output->sound.has_started;
  }
  if (track == NULL)
    return TRUE;

  const guint64 last = find_last_sample (self, track);
  const GstClockTime shown = gst_vloop_frame_to_time (
      &self->scene->info, output->next_frame);
  turn->first = output->sound.has_segment
      ? output->sound.next_sample
      : gst_util_uint64_scale_int_ceil (
            output->segment.start + output->segment.offset, track->rate,
            GST_SECOND);
  turn->first = MAX (turn->first,
      gst_util_uint64_scale_int_ceil (
          gst_vloop_frame_to_time (&self->scene->info, output->skipped_to),
          track->rate, GST_SECOND));
  turn->n_samples = MIN (last - MIN (turn->first, last),
      (guint64) MAX (track->rate / BUFFERS_A_SECOND, 1));
  turn->offset = is_live && has_clock ? output->live_offset : 0;
  if (self->live != NULL && turn->n_samples > 0 && !output->is_over) {
    /* The source's sound is only sure to be there up to the latest frame. */
    const guint64 arrived = count_samples (track,
        gst_vloop_frame_to_time (
            &self->scene->info, MAX (output->next_frame - 1, 0)));

    turn->n_samples = MIN (
        turn->n_samples, arrived - MIN (turn->first, arrived));
    return turn->n_samples > 0;
  }
  return turn->n_samples == 0 ||
      get_time (track, turn->first) <
      shown + (is_live ? LIVE_LEAD : GST_VLOOP_SOUND_LEAD);
}

/* Audio sinks refuse an end that no caps came before. */
GstCaps *
gst_vloop_base_make_up_sound_caps (GstPad *pad)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);
  GstCaps *caps = gst_caps_make_writable (
      gst_pad_peer_query_caps (pad, allowed));

  if (gst_caps_is_empty (caps))
    gst_caps_take (&caps, gst_caps_copy (allowed));
  gst_structure_fixate_field_nearest_int (
      gst_caps_get_structure (caps, 0), "rate", 48000);
  gst_structure_fixate_field_nearest_int (
      gst_caps_get_structure (caps, 0), "channels", 1);
  return gst_caps_fixate (caps);
}

static void
push_pending_events (
    GstVloopBasePrivate *self, GstPad *pad, const GstVloopOutput *output)
{
  if (!output->sound.has_started) {
    /* The solver set these, and has finished. */
    g_autoptr (GstCaps) caps = self->scene != NULL && self->sound_caps != NULL
        ? gst_caps_ref (self->sound_caps)
        : gst_vloop_base_make_up_sound_caps (pad);

    gst_pad_push_event (pad, gst_vloop_base_new_stream_start (self, "sound"));
    gst_pad_push_event (pad, gst_event_new_caps (caps));
  }
  if (!output->sound.has_segment) {
    GstEvent *event = gst_event_new_segment (&output->segment);

    gst_event_set_seqnum (event, output->seqnum);
    gst_pad_push_event (pad, event);
  }
}

static GstFlowReturn
push_samples (GstPad *pad, const Turn *turn, gboolean is_discont)
{
  const GstVloopTrack *track = turn->track;
  const gsize n_values = turn->n_samples * track->n_channels;

  /* Nobody has to listen. */
  if (!gst_pad_is_linked (pad))
    return GST_FLOW_OK;

  gfloat *samples = g_new (gfloat, n_values);
  track->render (track, turn->first, turn->n_samples, samples);

  GstBuffer *buffer = gst_buffer_new_wrapped (
      samples, n_values * sizeof *samples);
  GST_BUFFER_OFFSET (buffer) = turn->first;
  GST_BUFFER_OFFSET_END (buffer) = turn->first + turn->n_samples;
  GST_BUFFER_PTS (buffer) = turn->offset + get_time (track, turn->first);
  GST_BUFFER_DURATION (buffer) = get_time (
                                     track, turn->first + turn->n_samples) -
      get_time (track, turn->first);
  if (is_discont)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);

  GstFlowReturn flow = gst_pad_push (pad, buffer);
  return flow == GST_FLOW_NOT_LINKED ? GST_FLOW_OK : flow;
}

static void
push_end (GstVloopBasePrivate *self, GstPad *pad, GstFlowReturn flow)
{
  if (flow < GST_FLOW_EOS) {
    GST_ELEMENT_FLOW_ERROR (self->base, flow);
    gst_vloop_base_set_status (self, GST_VLOOP_STATUS_FAILED);
  }

  g_mutex_lock (&self->lock);
  const GstSegment *segment = &self->output.segment;
  const gboolean is_segment_done = flow == GST_FLOW_OK && !self->must_end &&
      get_track (self) != NULL && (segment->flags & GST_SEGMENT_FLAG_SEGMENT);
  GstEvent *event = is_segment_done
      ? gst_event_new_segment_done (GST_FORMAT_TIME, segment->stop)
      : gst_event_new_eos ();
  gst_event_set_seqnum (event, self->output.seqnum);
  self->output.sound.has_ended = !is_segment_done;
  gst_pad_pause_task (pad);
  g_mutex_unlock (&self->lock);

  gst_pad_push_event (pad, event);
}

static void
sound_loop (gpointer data)
{
  GstPad *pad = data;
  GstVloopBasePrivate *self = gst_pad_get_element_private (pad);
  gboolean is_due = FALSE;
  Turn turn = { 0 };

  g_mutex_lock (&self->lock);
  while (self->sound_is_active && !is_due) {
    /* The picture's pad may be activated after this one. */
    if (self->is_interrupted && self->is_active)
      break;
    is_due = self->is_active && plan_turn (self, &turn);
    if (!is_due)
      g_cond_wait (&self->changed, &self->lock);
  }
  GstVloopOutput output = self->output;
  if (is_due && turn.is_caps_only) {
    self->output.sound.has_started = output.sound.has_segment = TRUE;
  } else if (is_due) {
    self->output.sound.has_started = self->output.sound.has_segment = TRUE;
    self->output.sound.next_sample = turn.first + turn.n_samples;
  }
  g_mutex_unlock (&self->lock);

  GstFlowReturn flow = GST_FLOW_FLUSHING;
  if (is_due) {
    push_pending_events (self, pad, &output);
    flow = turn.n_samples > 0 ? push_samples (pad, &turn,
                                    !output.sound.has_segment ||
                                        turn.first != output.sound.next_sample)
                              : GST_FLOW_OK;
  }

  if (flow == GST_FLOW_FLUSHING)
    gst_pad_pause_task (pad);
  else if (flow != GST_FLOW_OK || (turn.n_samples == 0 && !turn.is_caps_only))
    push_end (self, pad, flow);
}

void
gst_vloop_base_restart_sound (GstVloopBasePrivate *self)
{
  if (self->sound_is_active && !self->is_interrupted && self->driver == NULL &&
      !self->output.sound.has_ended)
    gst_pad_start_task (self->sound_pad, sound_loop, self->sound_pad, NULL);
}

static gboolean
activate (GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
  GstVloopBasePrivate *self = gst_pad_get_element_private (pad);

  if (mode != GST_PAD_MODE_PUSH)
    return FALSE;

  g_mutex_lock (&self->lock);
  self->sound_is_active = active;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  if (!active)
    return gst_pad_stop_task (pad);
  return self->driver != NULL ||
      gst_pad_start_task (pad, sound_loop, pad, NULL);
}

GstPad *
gst_vloop_base_new_sound_pad (GstVloopBasePrivate *self)
{
  GstPad *pad = gst_pad_new_from_template (
      gst_element_get_pad_template (GST_ELEMENT (self->base), "audio_src"),
      "audio_src");

  gst_pad_set_element_private (pad, self);
  gst_pad_set_activatemode_function (pad, activate);
  gst_pad_set_event_function (pad, gst_vloop_base_src_event);
  gst_pad_set_query_function (pad, gst_vloop_base_src_query);
  gst_pad_use_fixed_caps (pad);
  return pad;
}
