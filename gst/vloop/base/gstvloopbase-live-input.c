/* The base class: taking in a live source's frames and sound.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>
#include <string.h>

#include "gstvloopbase-live.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* The ring, the clip that is being solved, and the loop on show. */
#define BUDGET_SHARES 3
/* For a source that states no rate. */
#define USUAL_RATE 30
#define MAX_RATE 240

gboolean
gst_vloop_base_would_relay (GstVloopBasePrivate *self, GstPad *input)
{
  const GstVloopBaseSettings settings = gst_vloop_base_get_settings (self);
  const GstPadTemplate *templ = GST_PAD_PAD_TEMPLATE (input);

  g_mutex_lock (&self->lock);
  const gboolean does = self->live != NULL;
  g_mutex_unlock (&self->lock);

  return does ||
      (settings.live_mode != GST_VLOOP_LIVE_RECORD &&
          settings.loop_count == 0 && self->driver == NULL &&
          !GST_VLOOP_BASE_GET_CLASS (self->base)->records_once &&
          templ != NULL && templ->presence == GST_PAD_ALWAYS &&
          gst_vloop_peer_is_live (input));
}

static GstClockTime
ask_latency (GstPad *pad)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime least = 0;
  gboolean is_live = FALSE;

  if (pad != NULL && gst_pad_peer_query (pad, query))
    gst_query_parse_latency (query, &is_live, &least, NULL);
  return is_live && GST_CLOCK_TIME_IS_VALID (least) ? least : 0;
}

/* A frame is given upstream's latency and our own to arrive, and then the
 * length of a frame to be drawn. Sound follows once it has been. */
GstClockTime
gst_vloop_base_measure_latency (GstVloopBasePrivate *self, GstPad *input)
{
  g_autoptr (GstPad) audio = gst_element_get_static_pad (
      GST_ELEMENT (self->base), "audio_sink");
  const GstClockTime of_frames = ask_latency (input),
                     of_audio = ask_latency (audio);
  const GstClockTime upstream = MAX (of_frames, of_audio);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GstClockTime step = GST_SECOND / USUAL_RATE;

  if (self->live != NULL) {
    self->live->upstream_latency = upstream;
    step = gst_vloop_frame_to_time (
        gst_vloop_ring_get_info (self->live->ring), 1);
  }
  return upstream + gst_vloop_base_get_settings (self).latency +
      (audio != NULL ? 2 : 1) * step;
}

static GstClockTime
get_running_time (GstPad *pad, const GstBuffer *buffer)
{
  GstClockTimeDiff offset;

  if (!GST_BUFFER_PTS_IS_VALID (buffer)) {
    const GstClockTime now = gst_element_get_current_running_time (
        GST_PAD_PARENT (pad));

    return GST_CLOCK_TIME_IS_VALID (now) ? now : 0;
  }
  gst_vloop_pad_get_offsets (pad, NULL, &offset);
  return MAX ((GstClockTimeDiff) GST_BUFFER_PTS (buffer) + offset, 0);
}

static GstVloopRing *
make_ring (GstVloopBasePrivate *self, const GstVloopCapture *capture,
    const GstBuffer *first, GError **error)
{
  const GstVloopCaptureSettings settings =
      gst_vloop_base_get_settings (self).capture;
  const GstClockTime duration = gst_vloop_capture_settings_get_duration (
      &settings, TRUE);
  const guint64 budget = settings.max_bytes > 0
      ? settings.max_bytes
      : gst_vloop_memory_get_default_budget ();
  const GstClockTime step = GST_BUFFER_DURATION (first);
  GstVideoInfo info = capture->info;

  if (info.fps_n <= 0 &&
      !(step >= GST_SECOND / MAX_RATE && step <= GST_SECOND &&
          gst_vloop_guess_rate (step, &info.fps_n, &info.fps_d))) {
    info.fps_n = USUAL_RATE;
    info.fps_d = 1;
  }
  GST_VIDEO_INFO_FLAG_UNSET (&info, GST_VIDEO_FLAG_VARIABLE_FPS);
  gst_vloop_base_agree_on_rate (self, &info);

  GstVloopRing *ring = gst_vloop_ring_new (
      &info, duration, MAX (budget / BUDGET_SHARES, 1), error);
  if (ring != NULL && GST_CLOCK_TIME_IS_VALID (duration) &&
      gst_vloop_ring_get_duration (ring) < duration)
    GST_ELEMENT_WARNING (self->base, STREAM, FAILED,
        (_ ("max-memory has room for only %.3g s of the live source."),
            (gdouble) gst_vloop_ring_get_duration (ring) / GST_SECOND),
        (NULL));
  return ring;
}

static void
begin (GstVloopBasePrivate *self, GstVloopCapture *capture, GstVloopRing *ring,
    GstClockTime start)
{
  const gboolean starts_looping =
      gst_vloop_base_get_settings (self).live_mode == GST_VLOOP_LIVE_AUTO;
  GstCaps *caps = gst_pad_get_current_caps (capture->pad);
  GstVloopLive *live = g_new (GstVloopLive, 1);

  *live = (GstVloopLive){ .owner = self,
    .ring = ring,
    .start = start,
    .upstream_latency = ask_latency (capture->pad),
    .wants_loop = starts_looping,
    /* Until there is a loop, such an element has no format to show. */
    .needs_capture = starts_looping ||
        GST_VLOOP_BASE_GET_CLASS (self->base)->changes_format,
    .waiting_since = GST_CLOCK_TIME_NONE,
    .captured_at = GST_CLOCK_TIME_NONE };

  g_mutex_lock (&self->lock);
  gst_caps_take (&capture->caps, caps);
  gst_vloop_base_set_input_live (self);
  self->output.live_offset = start;
  self->output.is_paced = TRUE;
  self->live = live;
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);

  gst_vloop_base_measure_latency (self, capture->pad);
  gst_element_post_message (GST_ELEMENT (self->base),
      gst_message_new_latency (GST_OBJECT (self->base)));
}

GstFlowReturn
gst_vloop_base_relay_frame (
    GstVloopBasePrivate *self, GstVloopCapture *capture, GstBuffer *buffer)
{
  const GstClockTime time = get_running_time (capture->pad, buffer);
  g_autoptr (GError) error = NULL;
  GstVideoFrame frame;

  if (GST_VIDEO_INFO_FORMAT (&capture->info) == GST_VIDEO_FORMAT_UNKNOWN)
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_vloop_capture_map (capture, buffer, &frame))
    return GST_FLOW_ERROR;

  GstVloopRing *ring = self->live ? self->live->ring
                                  : make_ring (self, capture, buffer, &error);
  const gboolean is_added = ring != NULL &&
      gst_vloop_ring_add (ring, &frame, time, &error);
  gst_video_frame_unmap (&frame);

  if (!is_added) {
    if (ring != NULL && self->live == NULL)
      gst_vloop_ring_free (ring);
    gst_vloop_post_error (GST_ELEMENT (self->base), error);
    return GST_FLOW_ERROR;
  }
  if (self->live == NULL)
    begin (self, capture, ring, time);
  return GST_FLOW_OK;
}

gboolean
gst_vloop_base_relay_event (GstVloopBasePrivate *self, GstEvent *event)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstEventType type = GST_EVENT_TYPE (event);

  /* A source that is started again flushes, but the output must go on. */
  if (self->live == NULL ||
      (type != GST_EVENT_EOS && type != GST_EVENT_STREAM_START &&
          type != GST_EVENT_FLUSH_START && type != GST_EVENT_FLUSH_STOP))
    return FALSE;
  if (type != GST_EVENT_FLUSH_START)
    self->live->has_ended = type == GST_EVENT_EOS;
  return TRUE;
}

/* Needs the lock. */
static void
ensure_audio (GstVloopLive *self, GstCaps *caps, GstClockTime start)
{
  GstVloopAudioInput *input = &self->owner->audio_input;
  GstAudioInfo info;

  if (input->audio != NULL || !gst_audio_info_from_caps (&info, caps))
    return;
  gst_caps_replace (&input->caps, caps);
  input->audio = gst_vloop_audio_new (info.rate, info.channels);
  input->audio->start = start;
}

/* Needs the lock. Returns %NULL if the samples can be used as they are. */
static GstAudioConverter *
get_converter (GstVloopLive *self, GstAudioInfo *from)
{
  GstAudioInfo to;

  gst_audio_info_from_caps (&to, self->owner->audio_input.caps);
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

GstFlowReturn
gst_vloop_base_relay_audio (
    GstVloopBasePrivate *self, GstPad *pad, GstBuffer *buffer)
{
  const GstClockTime time = get_running_time (pad, buffer);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  GstVloopLive *live = self->live;
  g_autofree gpointer converted = NULL;
  GstAudioInfo info;
  GstMapInfo map;
  gsize size = 0;

  if (self->must_end || self->output.sent_eos)
    return GST_FLOW_EOS;
  if (caps == NULL || !gst_audio_info_from_caps (&info, caps))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!gst_buffer_map (buffer, &map, GST_MAP_READ))
    return GST_FLOW_OK;

  ensure_audio (live, caps, time);

  GstVloopAudio *audio = self->audio_input.audio;
  GstAudioConverter *converter = get_converter (live, &info);
  if (converter != NULL && map.size > 0)
    gst_audio_converter_convert (
        converter, 0, map.data, map.size, &converted, &size);
  else if (info.rate == audio->rate && info.channels == audio->n_channels)
    size = map.size;
  gst_vloop_audio_record (audio, time, converted ? converted : map.data,
      size / sizeof (gfloat) / audio->n_channels,
      gst_vloop_ring_get_duration (live->ring) + GST_VLOOP_RING_MAX_WAIT +
          live->upstream_latency);
  gst_buffer_unmap (buffer, &map);
  return GST_FLOW_OK;
}

static void
render_audio (
    const GstVloopTrack *track, guint64 first, gsize n, gfloat *samples)
{
  const GstVloopLive *self = (const GstVloopLive *) ((const guint8 *) track -
      G_STRUCT_OFFSET (GstVloopLive, track));
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->owner->lock);
  const GstVloopAudio *audio = self->owner->audio_input.audio;

  /* The pad may have been released, and requested again. */
  if (audio == NULL || audio->n_channels != track->n_channels)
    memset (samples, 0, n * track->n_channels * sizeof *samples);
  else
    gst_vloop_audio_read (audio,
        gst_vloop_audio_find (audio, self->start) + (gint64) first, n, samples);
}

const GstVloopTrack *
gst_vloop_live_open_audio (GstVloopLive *self)
{
  GstVloopAudioInput *input = &self->owner->audio_input;

  if (self->owner->audio_pad == NULL || !gst_pad_is_linked (input->pad))
    return NULL;

  /* A microphone may be slower to start than the camera. */
  g_autoptr (GstCaps) caps = input->caps ? gst_caps_ref (input->caps) : NULL;
  if (caps == NULL) {
    g_autoptr (GstPad) src = gst_object_ref (self->owner->audio_pad);

    g_mutex_unlock (&self->owner->lock);
    caps = gst_vloop_base_make_up_audio_caps (src);
    g_mutex_lock (&self->owner->lock);
  }
  ensure_audio (self, caps, self->start);
  if (input->audio == NULL)
    return NULL;

  gst_caps_replace (&self->owner->audio_caps, input->caps);
  self->track = (GstVloopTrack){ .rate = input->audio->rate,
    .n_channels = input->audio->n_channels,
    .render = render_audio };
  return &self->track;
}

void
gst_vloop_live_add_audio_to (GstVloopLive *self, GstVloopExcerpt *excerpt)
{
  const GstVloopAudio *audio = self->owner->audio_input.audio;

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
