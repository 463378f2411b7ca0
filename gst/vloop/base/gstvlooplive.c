/* Chooses between a live source and loops of it, for each output frame.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooplive.h"

#include <gst/vloop/base/timing.h>

static GstBuffer *
render_source (GstVloopItem *item, guint64 n, GstClockTime time, GError **error)
{
  return gst_buffer_ref (((GstVloopLive *) item->data)->frame);
}

static void
render_audio (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  const GstVloopLive *self = (const GstVloopLive *) ((const guint8 *) track -
      G_STRUCT_OFFSET (GstVloopLive, track));

  gst_vloop_audio_collector_read (
      self->audio, self->start, first, n, track->n_channels, samples);
}

static void
post_switch (GstVloopLive *self, GstClockTime now)
{
  GstObject *element = GST_OBJECT (self->owner->element);
  const gchar *showing = self->is_covering ? "cover" : "loop";

  gst_element_post_message (GST_ELEMENT (element),
      gst_message_new_element (element,
          gst_structure_new ("vloop-live", "showing", G_TYPE_STRING,
              self->cued == self->source ? "source" : showing, "running-time",
              G_TYPE_UINT64, now, NULL)));
}

/* The first picture fixes the output's format: the source's, or for an element
 * that changes it, the first loop's. */
static GstFlowReturn
start_output (GstVloopLive *self, GstClockTime now)
{
  GstVloopTimeline *timeline = self->timeline;
  const GstVideoInfo *own = gst_vloop_ring_get_info (self->ring);
  GstVideoInfo info = self->loop ? self->loop->info : *own;
  g_autoptr (GstCaps) audio_caps = gst_vloop_audio_collector_fix_caps (
      self->audio, self->start);
  GstAudioInfo audio = { 0 };
  g_autoptr (GError) error = NULL;

  g_mutex_lock (&timeline->lock);
  const gint64 n = timeline->output.next_frame;
  g_mutex_unlock (&timeline->lock);

  if (audio_caps != NULL)
    gst_audio_info_from_caps (&audio, audio_caps);
  self->track = (GstVloopAudioTrack){
    .rate = audio.rate, .n_channels = audio.channels, .render = render_audio
  };
  info.fps_n = own->fps_n;
  info.fps_d = own->fps_d;
  self->source = gst_vloop_item_new (own, 0, &self->track, render_source, self);
  self->cued = gst_vloop_item_ref (
      self->loop && self->wants_loop ? self->loop : self->source);

  g_autoptr (GstVloopScene)
      sequencer = gst_vloop_sequencer_new (&info, audio.rate, audio.channels,
          self->cued, self->cued == self->source ? 0 : n, &error);
  if (sequencer == NULL) {
    gst_vloop_owner_fail (self->owner, error);
    return GST_FLOW_EOS;
  }
  gst_vloop_sequencer_keep_history (sequencer);

  g_mutex_lock (&timeline->lock);
  timeline->output.origin = timeline->output.skipped_to = n;
  g_mutex_unlock (&timeline->lock);
  gst_vloop_timeline_set_scene (timeline, sequencer, audio_caps);
  post_switch (self, now);
  return GST_FLOW_OK;
}

static GstVloopItem *
choose_item (const GstVloopLive *self, gboolean is_stalled)
{
  const gboolean is_renewing = self->needs_capture || self->awaits_capture;

  if (self->loop != NULL && (is_stalled || (self->wants_loop && !is_renewing)))
    return self->loop;
  /* One loop plays until the next is ready. */
  return self->wants_loop && !self->is_covering ? self->cued : self->source;
}

/* @passed is the source's frame from the time of the last output frame. */
static void
switch_item (GstVloopLive *self, const GstVloopSettings *settings,
    GstBuffer *passed, GstClockTime now, gboolean is_stalled)
{
  GstVloopItem *item = choose_item (self, is_stalled);
  const gboolean is_cover = item != self->source && is_stalled &&
      (!self->wants_loop || self->needs_capture || self->awaits_capture) &&
      (self->is_covering || !self->wants_loop || self->cued == self->source);

  if (item == self->cued) {
    self->is_covering &= is_cover;
  } else if (gst_vloop_sequencer_try_cue (self->timeline->scene, item,
                 item == self->source ? passed : NULL, is_stalled,
                 settings->dissolve)) {
    gst_vloop_item_unref (self->cued);
    self->cued = gst_vloop_item_ref (item);
    self->is_covering = is_cover;
    post_switch (self, now);
  }
}

static GstVloopStatus
get_status (const GstVloopLive *self)
{
  if (self->cued != self->source)
    return GST_VLOOP_STATUS_PLAYING;
  if (self->needs_capture)
    return GST_VLOOP_STATUS_COLLECTING;
  return self->wants_loop || self->cued == NULL ? GST_VLOOP_STATUS_SOLVING
                                                : GST_VLOOP_STATUS_LIVE;
}

GstFlowReturn
gst_vloop_live_wait (GstVloopLive *self, GstClockTime *now)
{
  GstVloopTimeline *timeline = self->timeline;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&timeline->lock);
  GstVloopOutput *output = &timeline->output;
  const GstVideoInfo *info = gst_vloop_ring_get_info (self->ring);
  const GstClockTime due = self->start +
      gst_vloop_timeline_get_delay (timeline);
  const GstClockTime running = gst_element_get_current_running_time (
      self->owner->element);

  /* Frames that were held up for longer than this are gone. */
  if (GST_CLOCK_TIME_IS_VALID (running) &&
      running > due + gst_vloop_frame_to_time (info, output->next_frame + 1) +
              MAX (timeline->pipeline_latency + GST_SECOND,
                  GST_VLOOP_RING_MAX_WAIT))
    output->skipped_to = output->next_frame = gst_vloop_time_to_frame (
        info, running - due);

  const GstClockTime since = gst_vloop_frame_to_time (info, output->next_frame);
  *now = self->start + since;
  return gst_vloop_timeline_wait_for_clock (timeline, due + since);
}

static void
apply_request (GstVloopLive *self, GstVloopRequest request)
{
  if (request == GST_VLOOP_REQUEST_NONE)
    return;
  self->wants_loop = request == GST_VLOOP_REQUEST_CAPTURE;
  self->needs_capture = self->wants_loop ||
      (self->needs_capture && self->cued == NULL);
  self->retry_at = 0;
}

GstFlowReturn
gst_vloop_live_prepare_frame (GstVloopLive *self, GstClockTime now,
    GstVloopRequest request, gboolean has_ended)
{
  apply_request (self, request);

  const GstVloopSettings settings = gst_vloop_owner_get_settings (self->owner);
  g_autoptr (GstBuffer) passed = self->frame ? gst_buffer_ref (self->frame)
                                             : NULL;
  GstBuffer *frame = gst_vloop_ring_take (self->ring, now);
  if (frame != NULL) {
    gst_clear_buffer (&self->frame);
    self->frame = frame;
    self->frame_time = now;
  }
  /* Only if the first frame was pushed out of a queue that ran over. */
  if (self->frame == NULL)
    return GST_FLOW_OK;

  const gboolean is_over = has_ended && frame == NULL &&
      gst_vloop_ring_is_drained (self->ring);
  const gboolean is_stalled = settings.cover_timeout > 0 &&
      (is_over || now - self->frame_time >= settings.cover_timeout);
  if (is_over && !is_stalled && !self->wants_loop)
    return GST_FLOW_EOS;

  GstFlowReturn flow = gst_vloop_live_update_solver (
      self, &settings, now, is_stalled, is_over);
  if (flow != GST_FLOW_OK)
    return flow;
  if (self->cued != NULL)
    switch_item (self, &settings, passed, now, is_stalled);
  else if (self->loop || !self->owner->klass->changes_format)
    flow = start_output (self, now);
  gst_vloop_lifecycle_set_live_status (
      &self->owner->lifecycle, get_status (self));
  return flow;
}

void
gst_vloop_live_free (GstVloopLive *self)
{
  g_clear_pointer (&self->solution, gst_vloop_item_unref);
  g_clear_pointer (&self->loop, gst_vloop_item_unref);
  g_clear_pointer (&self->excerpt, gst_vloop_excerpt_free);
  g_clear_pointer (&self->cued, gst_vloop_item_unref);
  g_clear_pointer (&self->source, gst_vloop_item_unref);
  g_clear_error (&self->failure);
  gst_clear_buffer (&self->frame);
  gst_vloop_ring_free (self->ring);
  g_free (self);
}
