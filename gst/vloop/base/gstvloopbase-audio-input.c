/* The base class: collecting the clip's sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* A linked pad that brings nothing for this long is given up on: its queue may
 * hang off a demuxer that found no sound. */
#define PATIENCE (2 * G_TIME_SPAN_SECOND)
/* Sound may begin this long before the picture. */
#define MAX_HEAD_START (5 * GST_SECOND)
/* Sound takes this share of max-memory at most, on top of the frames. */
#define BUDGET_SHARE 16

#define CAPS \
  GST_STATIC_CAPS ( \
      GST_AUDIO_CAPS_MAKE (GST_AUDIO_NE (F32)) ", layout=interleaved")

void
gst_vloop_base_add_audio_templates (GstElementClass *klass)
{
  static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE (
      "audio_sink", GST_PAD_SINK, GST_PAD_REQUEST, CAPS);
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE (
      "audio_src", GST_PAD_SRC, GST_PAD_SOMETIMES, CAPS);

  gst_element_class_add_static_pad_template (klass, &sink);
  gst_element_class_add_static_pad_template (klass, &src);
}

void
gst_vloop_base_forget_audio (GstVloopBasePrivate *self)
{
  g_clear_pointer (&self->audio_input.audio, gst_vloop_audio_unref);
  self->audio_input.is_complete = FALSE;
}

/* Needs the lock. */
static gboolean
begin_audio (
    GstVloopAudioInput *input, guint64 budget, GstClockTimeDiff running_time)
{
  GstAudioInfo info;

  if (input->caps == NULL || !gst_audio_info_from_caps (&info, input->caps))
    return FALSE;
  input->audio = gst_vloop_audio_new (info.rate, info.channels);
  input->audio->start = running_time;
  input->max_bytes =
      (budget > 0 ? budget : gst_vloop_memory_get_default_budget ()) /
      BUDGET_SHARE;
  return TRUE;
}

static gboolean
is_full (
    const GstVloopAudioInput *input, const GstVloopCaptureSettings *settings)
{
  const GstVloopAudio *audio = input->audio;
  const GstClockTime duration = gst_vloop_capture_settings_get_duration (
      settings, FALSE);
  const GstClockTime heard = gst_util_uint64_scale_int (
      audio->n_samples, GST_SECOND, audio->rate);

  return (heard > MAX_HEAD_START && heard - MAX_HEAD_START > duration) ||
      audio->n_samples * audio->n_channels * sizeof (gfloat) > input->max_bytes;
}

static GstFlowReturn
audio_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  GstVloopAudioInput *input = &self->audio_input;
  const GstVloopCaptureSettings settings =
      gst_vloop_base_get_settings (self).capture;
  GstFlowReturn flow = GST_FLOW_OK;
  GstClockTimeDiff offset;
  GstMapInfo map;

  gst_vloop_pad_get_offsets (pad, NULL, &offset);
  g_mutex_lock (&self->lock);
  if (self->live != NULL) {
    g_mutex_unlock (&self->lock);
    flow = gst_vloop_base_relay_audio (self, pad, buffer);
    gst_buffer_unref (buffer);
    return flow;
  }
  if (input->is_complete || self->must_end) {
    flow = GST_FLOW_EOS;
  } else if (input->audio == NULL &&
      !begin_audio (input, settings.max_bytes,
          GST_BUFFER_PTS_IS_VALID (buffer) ? GST_BUFFER_PTS (buffer) + offset
                                           : 0)) {
    flow = GST_FLOW_NOT_NEGOTIATED;
  } else if (gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    input->is_complete = (GST_BUFFER_PTS_IS_VALID (buffer) &&
                             !gst_vloop_audio_skip_to (input->audio,
                                 GST_BUFFER_PTS (buffer) + offset)) ||
        !gst_vloop_audio_append (input->audio, map.data,
            map.size / sizeof (gfloat) / input->audio->n_channels) ||
        is_full (input, &settings);
    gst_buffer_unmap (buffer, &map);
  }
  const gboolean is_alone = flow == GST_FLOW_OK && input->is_complete &&
      self->status == GST_VLOOP_STATUS_IDLE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_buffer_unref (buffer);

  /* A microphone may run for any time before its camera does. */
  if (is_alone && gst_vloop_peer_is_live (pad)) {
    g_mutex_lock (&self->lock);
    if (self->live == NULL)
      gst_vloop_base_forget_audio (self);
    g_mutex_unlock (&self->lock);
  }
  return flow;
}

static gboolean
audio_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  GstVloopAudioInput *input = &self->audio_input;
  GstCaps *caps;

  g_mutex_lock (&self->lock);
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      /* What came before a change of format is all the sound there is. */
      if (input->audio == NULL)
        gst_caps_replace (&input->caps, caps);
      else if (!gst_caps_is_equal (input->caps, caps))
        input->is_complete = TRUE;
      break;
    case GST_EVENT_EOS:
      input->is_complete = TRUE;
      break;
    case GST_EVENT_FLUSH_STOP:
      if (self->live == NULL)
        gst_vloop_base_forget_audio (self);
      break;
    default:
      break;
  }
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_event_unref (event);
  return TRUE;
}

static gboolean
query_caps (GstPad *pad, GstPad *other, GstQuery *query)
{
  g_autoptr (GstCaps) allowed = gst_pad_get_pad_template_caps (pad);
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  if (filter != NULL)
    gst_caps_take (&allowed,
        gst_caps_intersect_full (filter, allowed, GST_CAPS_INTERSECT_FIRST));

  g_autoptr (GstCaps) caps = gst_pad_peer_query_caps (other, allowed);
  gst_query_set_caps_result (query, caps);
  return TRUE;
}

static gboolean
audio_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  g_autoptr (GstPad) other = gst_vloop_base_get_audio_pad (
      gst_vloop_base_get_private (parent));

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS && other != NULL)
    return query_caps (pad, other, query);
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return FALSE;
  return GST_QUERY_TYPE (query) == GST_QUERY_DRAIN ||
      gst_pad_query_default (pad, parent, query);
}

void
gst_vloop_base_take_audio (GstVloopBasePrivate *self, GstVloopClip *clip,
    GstClockTimeDiff running_offset, GCancellable *cancellable)
{
  GstVloopAudioInput *input = &self->audio_input;
  const GstClockTime end = gst_vloop_clip_get_start (clip) + running_offset +
      gst_vloop_frame_to_time (&clip->info, gst_vloop_clip_get_n_frames (clip));
  gint64 deadline = g_get_monotonic_time () + PATIENCE;
  gint64 n_heard = 0;

  g_mutex_lock (&self->lock);
  while (input->pad != NULL && gst_pad_is_linked (input->pad) &&
      !input->is_complete && !g_cancellable_is_cancelled (cancellable)) {
    if (input->audio != NULL && (gint64) input->audio->n_samples > n_heard) {
      n_heard = input->audio->n_samples;
      deadline = g_get_monotonic_time () + PATIENCE;
      /* A still takes all the sound that it can get. */
      if (n_heard >= gst_vloop_audio_find (input->audio, end) &&
          gst_vloop_clip_get_n_frames (clip) > 1)
        break;
    }
    if (!g_cond_wait_until (&self->changed, &self->lock, deadline)) {
      GST_INFO_OBJECT (self->base, "no more sound is coming");
      break;
    }
  }

  if (!g_cancellable_is_cancelled (cancellable)) {
    input->is_complete = TRUE;
    clip->audio = g_steal_pointer (&input->audio);
  }
  if (clip->audio != NULL) {
    clip->audio->start -= running_offset;
    gst_caps_replace (&self->audio_caps, input->caps);
  }
  g_mutex_unlock (&self->lock);
}

/* "decodebin ! vloopsolve" links whichever stream it first can, and that must
 * not be the sound. */
static gboolean
is_asked_for (GstVloopBasePrivate *self, const gchar *name)
{
  return name != NULL ||
      (self->inputs->len > 0 &&
          gst_pad_is_linked (
              ((GstVloopInput *) g_ptr_array_index (self->inputs, 0))
                  ->capture.pad));
}

GstPad *
gst_vloop_base_request_audio (GstElement *element, GstPadTemplate *templ,
    const gchar *name, const GstCaps *caps)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);
  GstPad *sink = NULL, *src = NULL;

  g_mutex_lock (&self->audio_lock);
  g_mutex_lock (&self->lock);
  if (self->audio_input.pad == NULL && is_asked_for (self, name)) {
    self->audio_input.pad = sink = gst_pad_new_from_template (
        templ, "audio_sink");
    self->audio_pad = src = gst_object_ref (
        gst_vloop_base_new_audio_pad (self));
    self->output.audio = (GstVloopAudioOutput){
      .first_frame = self->output.needs_segment ? 0 : self->output.next_frame
    };
  }
  g_mutex_unlock (&self->lock);
  g_mutex_unlock (&self->audio_lock);
  if (sink == NULL)
    return NULL;

  gst_pad_set_chain_function (sink, audio_chain);
  gst_pad_set_event_function (sink, audio_event);
  gst_pad_set_query_function (sink, audio_query);
  GST_PAD_SET_ACCEPT_TEMPLATE (sink);
  gst_element_add_pad (element, sink);
  gst_element_add_pad (element, src);
  return sink;
}

void
gst_vloop_base_release_audio (GstElement *element, GstPad *pad)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (element);

  gst_pad_set_active (pad, FALSE);
  gst_vloop_base_remove_audio_pad (self);

  g_mutex_lock (&self->lock);
  self->audio_input.pad = NULL;
  gst_vloop_base_forget_audio (self);
  gst_clear_caps (&self->audio_input.caps);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_element_remove_pad (element, pad);
}
