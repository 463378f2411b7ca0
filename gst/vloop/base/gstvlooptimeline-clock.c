/* Ties the timeline to the pipeline's clock.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptimeline.h"

#include <gst/vloop/base/timing.h>

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* Output that is later than this does not hurry to catch up, but skips. */
#define MAX_LATENESS (250 * GST_MSECOND)

/* Frame n belongs to the clock's time n / rate. A pause moves the base time,
 * and with it every frame's running time. */
static void
follow_clock (GstVloopTimeline *self)
{
  GstElement *element = self->owner->element;
  GstVloopOutput *output = &self->output;
  const GstVideoInfo *info = &self->scene->info;
  const GstClockTime base_time = gst_element_get_base_time (element);
  GstClockTime now = gst_element_get_current_clock_time (element);

  now = GST_CLOCK_TIME_IS_VALID (now) ? MAX (now, base_time) : base_time;

  const gboolean is_on_time = output->is_paced &&
      output->live_offset == -(GstClockTimeDiff) base_time &&
      now <= gst_vloop_frame_to_time (info, output->next_frame + 1) +
              self->pipeline_latency + MAX_LATENESS;
  if (is_on_time)
    return;

  output->skipped_to = output->next_frame = MAX (
      output->next_frame, (gint64) gst_vloop_time_to_frame (info, now) + 1);
  GST_DEBUG_OBJECT (
      element, "on to frame %" G_GINT64_FORMAT, output->next_frame);
  if (!output->is_paced)
    output->origin = output->next_frame;
  output->live_offset = -(GstClockTimeDiff) base_time;
  output->is_paced = TRUE;
}

void
gst_vloop_timeline_keep_pace (GstVloopTimeline *self)
{
  if (gst_vloop_owner_get_settings (self->owner).phase ==
      GST_VLOOP_PHASE_CLOCK) {
    follow_clock (self);
  } else if (!self->output.is_paced) {
    const GstClockTime now = gst_element_get_current_running_time (
        self->owner->element);

    self->output.live_offset = GST_CLOCK_TIME_IS_VALID (now) ? now : 0;
    self->output.is_paced = TRUE;
  }
}

GstClockTime
gst_vloop_timeline_get_delay (GstVloopTimeline *self)
{
  if (self->input != GST_VLOOP_INPUT_PASSED_THROUGH)
    return 0;
  return self->upstream_latency +
      gst_vloop_owner_get_settings (self->owner).latency;
}

gint64
gst_vloop_timeline_get_due_frame (GstVloopTimeline *self)
{
  const GstClockTime now = gst_element_get_current_running_time (
      self->owner->element);

  if (!self->is_playing || !GST_CLOCK_TIME_IS_VALID (now))
    return 0;

  const GstClockTimeDiff since = (GstClockTimeDiff) now -
      self->output.live_offset - (gint64) gst_vloop_timeline_get_delay (self);
  return gst_vloop_time_to_frame (&self->scene->info, MAX (since, 0));
}

GstFlowReturn
gst_vloop_timeline_wait_until_ready (GstVloopTimeline *self)
{
  for (;;) {
    const GstVloopOutput *output = &self->output;
    const gboolean can_play =
        (self->scene != NULL ||
            self->input == GST_VLOOP_INPUT_PASSED_THROUGH) &&
        (self->is_playing || !gst_vloop_timeline_is_live (self));

    if (self->is_interrupted)
      return GST_FLOW_FLUSHING;
    if (gst_vloop_lifecycle_is_in (
            &self->owner->lifecycle, GST_VLOOP_STATE_FAILED) ||
        (gst_vloop_owner_must_end (self->owner) &&
            !(can_play && output->next_frame >= 0 &&
                output->next_frame < output->deadline)))
      return GST_FLOW_EOS;
    if (can_play)
      return GST_FLOW_OK;
    g_cond_wait (&self->changed, &self->lock);
  }
}

GstFlowReturn
gst_vloop_timeline_wait_for_clock (
    GstVloopTimeline *self, GstClockTime running_time)
{
  GstElement *element = self->owner->element;
  GstClockReturn waited = GST_CLOCK_UNSCHEDULED;
  GstFlowReturn flow;

  while ((flow = gst_vloop_timeline_wait_until_ready (self)) == GST_FLOW_OK &&
      waited == GST_CLOCK_UNSCHEDULED) {
    g_autoptr (GstClock) clock = gst_element_get_clock (element);

    if (clock == NULL)
      break;

    GstClockID id = self->clock_wait = gst_clock_new_single_shot_id (
        clock, gst_element_get_base_time (element) + running_time);
    g_mutex_unlock (&self->lock);
    waited = gst_clock_id_wait (id, NULL);
    g_mutex_lock (&self->lock);
    g_clear_pointer (&self->clock_wait, gst_clock_id_unref);
  }
  return flow;
}
