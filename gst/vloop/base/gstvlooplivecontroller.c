/* Passes a live source through, under the control of the action signals.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooplivecontroller.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/timing.h>

#include "gstvlooppads.h"

/* For a source that states no rate. */
#define DEFAULT_RATE 30
#define MAX_RATE 240

void
gst_vloop_live_controller_init (GstVloopLiveController *self,
    GstVloopAudioCollector *audio, GstVloopSolveTask *task,
    GstVloopTimeline *timeline)
{
  *self = (GstVloopLiveController){
    .owner = timeline->owner, .audio = audio, .task = task, .timeline = timeline
  };
  g_mutex_init (&self->lock);
}

void
gst_vloop_live_controller_clear (GstVloopLiveController *self)
{
  g_mutex_clear (&self->lock);
}

void
gst_vloop_live_controller_reset (GstVloopLiveController *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_clear_pointer (&self->live, gst_vloop_live_free);
  self->request = GST_VLOOP_REQUEST_NONE;
  self->has_ended = FALSE;
}

GstVloopLive *
gst_vloop_live_controller_get_live (GstVloopLiveController *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->live;
}

gboolean
gst_vloop_live_controller_takes (GstVloopLiveController *self, GstPad *input)
{
  const GstVloopSettings settings = gst_vloop_owner_get_settings (self->owner);
  const GstPadTemplate *templ = GST_PAD_PAD_TEMPLATE (input);

  return gst_vloop_live_controller_get_live (self) != NULL ||
      (settings.live_mode != GST_VLOOP_LIVE_RECORD &&
          settings.loop_count == 0 && self->owner->driver == NULL &&
          !self->owner->klass->records_once && templ != NULL &&
          templ->presence == GST_PAD_ALWAYS && gst_vloop_peer_is_live (input));
}

/* Needs the timeline's lock. */
static void
set_upstream_latency (GstVloopLiveController *self, GstClockTime latency)
{
  self->timeline->upstream_latency = latency;
  gst_vloop_audio_collector_set_history (self->audio,
      gst_vloop_ring_get_duration (self->live->ring) + GST_VLOOP_RING_MAX_WAIT +
          latency);
}

/* A frame is given upstream's latency and our own to arrive, and then the
 * length of a frame to be drawn. Audio follows the drawn frame. */
GstClockTime
gst_vloop_live_controller_measure_latency (
    GstVloopLiveController *self, GstPad *input)
{
  g_autoptr (GstPad)
      audio = gst_element_get_static_pad (self->owner->element, "audio_sink");
  const GstClockTime of_frames = gst_vloop_peer_get_latency (input),
                     of_audio = gst_vloop_peer_get_latency (audio);
  const GstClockTime upstream = MAX (of_frames, of_audio);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->timeline->lock);
  GstClockTime step = GST_SECOND / DEFAULT_RATE;

  if (self->timeline->input == GST_VLOOP_INPUT_PASSED_THROUGH) {
    set_upstream_latency (self, upstream);
    step = gst_vloop_frame_to_time (
        gst_vloop_ring_get_info (self->live->ring), 1);
  }
  return upstream + gst_vloop_owner_get_settings (self->owner).latency +
      (audio != NULL ? 2 : 1) * step;
}

static GstVloopRing *
make_ring (GstVloopLiveController *self, const GstVloopCapture *capture,
    const GstBuffer *first, GError **error)
{
  const GstVloopCaptureSettings settings =
      gst_vloop_owner_get_settings (self->owner).capture;
  const GstClockTime duration = gst_vloop_capture_settings_get_duration (
      &settings, TRUE);
  const GstClockTime step = GST_BUFFER_DURATION (first);
  GstVideoInfo info = capture->info;

  if (info.fps_n <= 0 &&
      !(step >= GST_SECOND / MAX_RATE && step <= GST_SECOND &&
          gst_vloop_guess_rate (step, &info.fps_n, &info.fps_d))) {
    info.fps_n = DEFAULT_RATE;
    info.fps_d = 1;
  }
  GST_VIDEO_INFO_FLAG_UNSET (&info, GST_VIDEO_FLAG_VARIABLE_FPS);
  gst_vloop_session_agree_on_rate (self->owner->session, &info);

  GstVloopRing *ring = gst_vloop_ring_new (
      &info, duration, settings.max_bytes, error);
  if (ring != NULL && GST_CLOCK_TIME_IS_VALID (duration) &&
      gst_vloop_ring_get_duration (ring) < duration)
    GST_ELEMENT_WARNING (self->owner->element, STREAM, FAILED,
        (_ ("%s has room for only %.3g s of the live source."),
            gst_vloop_name_setting ("max-memory"),
            (gdouble) gst_vloop_ring_get_duration (ring) / GST_SECOND),
        (NULL));
  return ring;
}

static void
begin (GstVloopLiveController *self, GstVloopCapture *capture,
    GstVloopRing *ring, GstClockTime start)
{
  const gboolean starts_looping =
      gst_vloop_owner_get_settings (self->owner).live_mode ==
      GST_VLOOP_LIVE_AUTO;
  const GstClockTime latency = gst_vloop_peer_get_latency (capture->pad);
  GstVloopTimeline *timeline = self->timeline;
  GstVloopLive *live = g_new (GstVloopLive, 1);

  *live = (GstVloopLive){ .owner = self->owner,
    .audio = self->audio,
    .task = self->task,
    .timeline = self->timeline,
    .ring = ring,
    .start = start,
    .wants_loop = starts_looping,
    /* Until there is a loop, such an element has no format to show. */
    .needs_capture = starts_looping || self->owner->klass->changes_format,
    .captured_at = GST_CLOCK_TIME_NONE };

  gst_caps_take (&capture->caps, gst_pad_get_current_caps (capture->pad));
  gst_vloop_lifecycle_handle (&self->owner->lifecycle, GST_VLOOP_ON_LIVE_FRAME);

  g_mutex_lock (&self->lock);
  self->live = live;
  g_mutex_unlock (&self->lock);

  g_mutex_lock (&timeline->lock);
  set_upstream_latency (self, latency);
  gst_vloop_timeline_set_live_input (timeline, GST_VLOOP_INPUT_PASSED_THROUGH);
  timeline->output.live_offset = start;
  timeline->output.is_paced = TRUE;
  g_cond_broadcast (&timeline->changed);
  g_mutex_unlock (&timeline->lock);

  gst_vloop_live_controller_measure_latency (self, capture->pad);
  gst_element_post_message (self->owner->element,
      gst_message_new_latency (GST_OBJECT (self->owner->element)));
}

GstFlowReturn
gst_vloop_live_controller_add_frame (
    GstVloopLiveController *self, GstVloopCapture *capture, GstBuffer *buffer)
{
  const GstClockTime time = gst_vloop_pad_get_running_time (
      capture->pad, buffer);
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
    gst_vloop_post_error (self->owner->element, error);
    return GST_FLOW_ERROR;
  }
  if (self->live == NULL)
    begin (self, capture, ring, time);
  return GST_FLOW_OK;
}

gboolean
gst_vloop_live_controller_handle_event (
    GstVloopLiveController *self, GstEvent *event)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstEventType type = GST_EVENT_TYPE (event);

  /* A source that is started again flushes, but the output must go on. */
  if (self->live == NULL ||
      (type != GST_EVENT_EOS && type != GST_EVENT_STREAM_START &&
          type != GST_EVENT_FLUSH_START && type != GST_EVENT_FLUSH_STOP))
    return FALSE;
  if (type != GST_EVENT_FLUSH_START)
    self->has_ended = type == GST_EVENT_EOS;
  return TRUE;
}

void
gst_vloop_live_controller_request (
    GstVloopLiveController *self, GstVloopRequest request)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->request = request;
}

GstFlowReturn
gst_vloop_live_controller_prepare_frame (GstVloopLiveController *self)
{
  GstClockTime now;
  const GstFlowReturn flow = gst_vloop_live_wait (self->live, &now);

  if (flow != GST_FLOW_OK)
    return flow;

  g_mutex_lock (&self->lock);
  const GstVloopRequest request = self->request;
  const gboolean has_ended = self->has_ended;
  self->request = GST_VLOOP_REQUEST_NONE;
  g_mutex_unlock (&self->lock);
  return gst_vloop_live_prepare_frame (self->live, now, request, has_ended);
}

GstVloopItem *
gst_vloop_live_controller_get_loop (GstVloopLiveController *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  GST_OBJECT_LOCK (self->owner->element);
  GstVloopItem *loop = self->live != NULL && self->live->loop != NULL
      ? gst_vloop_item_ref (self->live->loop)
      : NULL;
  GST_OBJECT_UNLOCK (self->owner->element);
  return loop;
}
