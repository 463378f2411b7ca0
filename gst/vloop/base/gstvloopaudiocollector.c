/* Collects the sound of a clip, or the last seconds of a live source.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopaudiocollector.h"

#include <string.h>

#include "gstvlooppads.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

void
gst_vloop_audio_collector_init (
    GstVloopAudioCollector *self, GstVloopOwner *owner)
{
  *self = (GstVloopAudioCollector){ .owner = owner };
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
}

void
gst_vloop_audio_collector_clear (GstVloopAudioCollector *self)
{
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
}

/* Needs the lock. */
static void
forget_audio (GstVloopAudioCollector *self)
{
  g_clear_pointer (&self->audio, gst_vloop_audio_unref);
  self->is_complete = FALSE;
}

void
gst_vloop_audio_collector_reset (GstVloopAudioCollector *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  forget_audio (self);
  gst_clear_caps (&self->caps);
  g_clear_pointer (&self->converter, gst_audio_converter_free);
  self->history = 0;
}

/* Needs the lock. */
static gboolean
ensure_audio (GstVloopAudioCollector *self, GstCaps *caps, GstClockTime start)
{
  GstAudioInfo info;

  if (self->audio != NULL || caps == NULL ||
      !gst_audio_info_from_caps (&info, caps))
    return self->audio != NULL;
  gst_caps_replace (&self->caps, caps);
  self->audio = gst_vloop_audio_new (info.rate, info.channels);
  self->audio->start = start;
  return TRUE;
}

/* Needs the lock. Returns %NULL if the samples can be used as they are. */
static GstAudioConverter *
get_converter (GstVloopAudioCollector *self, GstAudioInfo *from)
{
  GstAudioInfo to;

  gst_audio_info_from_caps (&to, self->caps);
  if (from->rate == to.rate && from->channels == to.channels)
    return NULL;
  if (self->converter == NULL ||
      !gst_audio_info_is_equal (from, &self->converted_from)) {
    g_clear_pointer (&self->converter, gst_audio_converter_free);
    self->converter = gst_audio_converter_new (0, from, &to, NULL);
    self->converted_from = *from;
  }
  return self->converter;
}

static GstFlowReturn
record (GstVloopAudioCollector *self, GstPad *pad, GstBuffer *buffer)
{
  const GstClockTime time = gst_vloop_pad_get_running_time (pad, buffer);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autofree gpointer converted = NULL;
  GstAudioInfo info;
  GstMapInfo map;
  gsize size = 0;

  if (gst_vloop_lifecycle_is_in (&self->owner->lifecycle,
          GST_VLOOP_STATE_DRAINING | GST_VLOOP_STATE_DRAINED |
              GST_VLOOP_STATE_ENDED | GST_VLOOP_STATE_FAILED))
    return GST_FLOW_EOS;
  if (caps == NULL || !gst_audio_info_from_caps (&info, caps))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
    return GST_FLOW_OK;

  ensure_audio (self, caps, time);

  GstVloopAudio *audio = self->audio;
  GstAudioConverter *converter = get_converter (self, &info);
  if (converter != NULL && map.size > 0)
    gst_audio_converter_convert (
        converter, 0, map.data, map.size, &converted, &size);
  else if (info.rate == audio->rate && info.channels == audio->n_channels)
    size = map.size;
  gst_vloop_audio_record (audio, time, converted ? converted : map.data,
      size / sizeof (gfloat) / audio->n_channels, self->history);
  gst_buffer_unmap (buffer, &map);
  return GST_FLOW_OK;
}

static GstFlowReturn
audio_chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  GstVloopAudioCollector *self = gst_pad_get_element_private (pad);
  const GstVloopCaptureSettings settings =
      gst_vloop_owner_get_settings (self->owner).capture;
  GstFlowReturn flow = GST_FLOW_OK;
  GstClockTimeDiff offset;
  GstMapInfo map;

  gst_vloop_pad_get_offsets (pad, NULL, &offset);
  g_mutex_lock (&self->lock);
  if (self->history > 0) {
    g_mutex_unlock (&self->lock);
    flow = record (self, pad, buffer);
    gst_buffer_unref (buffer);
    return flow;
  }

  const GstClockTime time = GST_BUFFER_PTS_IS_VALID (buffer)
      ? GST_BUFFER_PTS (buffer) + offset
      : GST_CLOCK_TIME_NONE;
  if (self->is_complete || gst_vloop_owner_must_end (self->owner)) {
    flow = GST_FLOW_EOS;
  } else if (!ensure_audio (self, self->caps,
                 GST_BUFFER_PTS_IS_VALID (buffer) ? time : 0)) {
    flow = GST_FLOW_NOT_NEGOTIATED;
  } else if (gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    self->is_complete = !gst_vloop_collect_audio (
        self->audio, &settings, time, map.data, map.size);
    gst_buffer_unmap (buffer, &map);
  }
  const gboolean is_alone = flow == GST_FLOW_OK && self->is_complete &&
      gst_vloop_lifecycle_get_status (&self->owner->lifecycle) ==
          GST_VLOOP_STATUS_IDLE;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
  gst_buffer_unref (buffer);

  /* A microphone may run for any time before its camera does. */
  if (is_alone && gst_vloop_peer_is_live (pad)) {
    g_mutex_lock (&self->lock);
    if (self->history == 0)
      forget_audio (self);
    g_mutex_unlock (&self->lock);
  }
  return flow;
}

static gboolean
audio_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstVloopAudioCollector *self = gst_pad_get_element_private (pad);
  GstCaps *caps;

  g_mutex_lock (&self->lock);
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps (event, &caps);
      /* What came before a change of format is all the sound there is. */
      if (self->audio == NULL)
        gst_caps_replace (&self->caps, caps);
      else if (!gst_caps_is_equal (self->caps, caps))
        self->is_complete = TRUE;
      break;
    case GST_EVENT_EOS:
      self->is_complete = TRUE;
      break;
    case GST_EVENT_FLUSH_STOP:
      if (self->history == 0)
        forget_audio (self);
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
  g_autoptr (GstPad)
      other = gst_element_get_static_pad (GST_ELEMENT (parent), "audio_src");

  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS && other != NULL)
    return query_caps (pad, other, query);
  if (GST_QUERY_TYPE (query) == GST_QUERY_ALLOCATION)
    return FALSE;
  return GST_QUERY_TYPE (query) == GST_QUERY_DRAIN ||
      gst_pad_query_default (pad, parent, query);
}

static void
wake (GCancellable *cancellable, GstVloopAudioCollector *self)
{
  g_mutex_lock (&self->lock);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

GstCaps *
gst_vloop_audio_collector_take (GstVloopAudioCollector *self,
    GstVloopClip *clip, GstClockTimeDiff running_offset,
    GCancellable *cancellable)
{
  gint64 deadline = g_get_monotonic_time () + GST_VLOOP_AUDIO_TIMEOUT;
  const gulong handler = g_cancellable_connect (
      cancellable, G_CALLBACK (wake), self, NULL);
  GstCaps *caps = NULL;
  gint64 n_heard = 0;

  g_mutex_lock (&self->lock);
  while (self->pad != NULL && gst_pad_is_linked (self->pad) &&
      !self->is_complete && !g_cancellable_is_cancelled (cancellable)) {
    if (self->audio != NULL && (gint64) self->audio->n_samples > n_heard) {
      n_heard = self->audio->n_samples;
      deadline = g_get_monotonic_time () + GST_VLOOP_AUDIO_TIMEOUT;
      if (gst_vloop_collect_has_enough_audio (
              self->audio, clip, running_offset))
        break;
    }
    /* The pad's queue may hang off a demuxer that found no sound. */
    if (!g_cond_wait_until (&self->changed, &self->lock, deadline)) {
      GST_INFO_OBJECT (self->owner->element, "no more sound is coming");
      break;
    }
  }

  if (!g_cancellable_is_cancelled (cancellable)) {
    self->is_complete = TRUE;
    clip->audio = g_steal_pointer (&self->audio);
  }
  if (clip->audio != NULL) {
    clip->audio->start -= running_offset;
    caps = gst_caps_ref (self->caps);
  }
  g_mutex_unlock (&self->lock);
  g_cancellable_disconnect (cancellable, handler);
  return caps;
}

GstPad *
gst_vloop_audio_collector_new_pad (
    GstVloopAudioCollector *self, GstPadTemplate *templ)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->pad != NULL)
    return NULL;
  self->pad = gst_pad_new_from_template (templ, "audio_sink");
  gst_pad_set_element_private (self->pad, self);
  gst_pad_set_chain_function (self->pad, audio_chain);
  gst_pad_set_event_function (self->pad, audio_event);
  gst_pad_set_query_function (self->pad, audio_query);
  GST_PAD_SET_ACCEPT_TEMPLATE (self->pad);
  return self->pad;
}

void
gst_vloop_audio_collector_forget_pad (GstVloopAudioCollector *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->pad = NULL;
  forget_audio (self);
  gst_clear_caps (&self->caps);
  g_cond_broadcast (&self->changed);
}

void
gst_vloop_audio_collector_set_history (
    GstVloopAudioCollector *self, GstClockTime history)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->history = history;
}

GstCaps *
gst_vloop_audio_collector_fix_caps (
    GstVloopAudioCollector *self, GstClockTime start)
{
  g_autoptr (GstPad)
      src = gst_element_get_static_pad (self->owner->element, "audio_src");
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (src == NULL || self->pad == NULL || !gst_pad_is_linked (self->pad))
    return NULL;

  /* A microphone may be slower to start than the camera. */
  g_autoptr (GstCaps) caps = self->caps ? gst_caps_ref (self->caps) : NULL;
  if (caps == NULL) {
    g_mutex_unlock (&self->lock);
    caps = gst_vloop_make_up_audio_caps (src);
    g_mutex_lock (&self->lock);
  }
  return ensure_audio (self, caps, start) ? gst_caps_ref (self->caps) : NULL;
}

void
gst_vloop_audio_collector_read (GstVloopAudioCollector *self,
    GstClockTime start, guint64 first, gsize n, guint n_channels,
    gfloat *samples)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstVloopAudio *audio = self->audio;

  /* The pad may have been released, and requested again. */
  if (audio == NULL || (guint) audio->n_channels != n_channels)
    memset (samples, 0, n * n_channels * sizeof *samples);
  else
    gst_vloop_audio_read (audio,
        gst_vloop_audio_find (audio, start) + (gint64) first, n, samples);
}

void
gst_vloop_audio_collector_add_to (
    GstVloopAudioCollector *self, GstVloopExcerpt *excerpt)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstVloopAudio *audio = self->audio;

  if (audio == NULL)
    return;

  const gint64 first = MAX (gst_vloop_audio_find (audio, excerpt->start), 0);
  const gint64 end = MIN (
      gst_vloop_audio_find (audio, excerpt->end), (gint64) audio->n_samples);
  if (first >= end)
    return;

  excerpt->audio = gst_vloop_audio_new (audio->rate, audio->n_channels);
  excerpt->audio->start = audio->start +
      gst_util_uint64_scale_int (first, GST_SECOND, audio->rate);
  gst_vloop_audio_append (
      excerpt->audio, audio->samples + first * audio->n_channels, end - first);
}
