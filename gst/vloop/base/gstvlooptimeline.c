/* Where the output stands in the scene, and when each frame is due.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooptimeline.h"

#include <gst/vloop/base/timing.h>

void
gst_vloop_timeline_init (GstVloopTimeline *self, GstVloopOwner *owner)
{
  *self = (GstVloopTimeline){ .owner = owner };
  g_mutex_init (&self->lock);
  g_cond_init (&self->changed);
  gst_vloop_timeline_rewind (self);
}

void
gst_vloop_timeline_clear (GstVloopTimeline *self)
{
  g_cond_clear (&self->changed);
  g_mutex_clear (&self->lock);
}

void
gst_vloop_timeline_set_scene (
    GstVloopTimeline *self, GstVloopScene *scene, GstCaps *audio_caps)
{
  g_mutex_lock (&self->lock);
  /* Freed without the lock: a sequencer stops its items' pipelines then. */
  g_autoptr (GstVloopScene) previous = self->scene;
  self->scene = scene != NULL ? gst_vloop_scene_ref (scene) : NULL;
  gst_caps_replace (&self->audio_caps, audio_caps);
  g_cond_broadcast (&self->changed);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_timeline_reset (GstVloopTimeline *self)
{
  gst_vloop_timeline_set_scene (self, NULL, NULL);
  g_mutex_lock (&self->lock);
  self->input = GST_VLOOP_INPUT_FILE;
  self->pipeline_latency = self->upstream_latency = 0;
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_timeline_rewind (GstVloopTimeline *self)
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
gst_vloop_timeline_wake (GstVloopTimeline *self)
{
  if (self->clock_wait != NULL)
    gst_clock_id_unschedule (self->clock_wait);
  g_cond_broadcast (&self->changed);
}

gboolean
gst_vloop_timeline_is_live (GstVloopTimeline *self)
{
  return self->input != GST_VLOOP_INPUT_FILE ||
      gst_vloop_owner_is_live_source (self->owner);
}

void
gst_vloop_timeline_set_live_input (
    GstVloopTimeline *self, GstVloopInputKind input)
{
  /* A seek may have been taken before there was any sign of that. */
  if (self->input == GST_VLOOP_INPUT_FILE && self->output.needs_segment)
    gst_segment_init (&self->output.segment, GST_FORMAT_TIME);
  self->input = input;
}

gint64
gst_vloop_timeline_get_end (GstVloopTimeline *self)
{
  const GstVloopSettings settings = gst_vloop_owner_get_settings (self->owner);
  const GstVloopBaseClass *klass = self->owner->klass;
  GstVloopScene *scene = self->scene;
  gint64 length = settings.num_buffers >= 0 ? settings.num_buffers : G_MAXINT64;

  if (scene == NULL)
    return G_MAXINT64;
  if (klass->get_end != NULL)
    return klass->get_end (
        (GstVloopBase *) self->owner->element, scene, self->output.origin);

  if (settings.loop_count > 0 && scene->plan->length > 0)
    length = MIN (length,
        (gint64) gst_vloop_scene_count_frames (scene, settings.loop_count));
  if (settings.duration > 0) {
    const gint64 n = gst_vloop_duration_to_frames (
        &scene->info, settings.duration);

    length = MIN (length, MAX (n, 1));
  }
  return length < G_MAXINT64 ? self->output.origin + length : length;
}

static GstClockTime
get_duration (GstVloopTimeline *self)
{
  gint64 end = gst_vloop_timeline_get_end (self);

  return end < G_MAXINT64
      ? gst_vloop_frame_to_time (&self->scene->info, end - self->output.origin)
      : GST_CLOCK_TIME_NONE;
}

gboolean
gst_vloop_timeline_plan_seek (
    GstVloopTimeline *self, GstEvent *event, GstSegment *segment)
{
  GstSeekType start_type, stop_type;
  GstSeekFlags flags;
  GstFormat format;
  gint64 start, stop;
  gdouble rate;

  gst_event_parse_seek (
      event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  *segment = self->output.segment;
  segment->duration = get_duration (self);

  gboolean has_end = GST_CLOCK_TIME_IS_VALID (segment->duration);
  if (!self->is_active || format != GST_FORMAT_TIME ||
      gst_vloop_timeline_is_live (self) ||
      (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) ||
      (start_type == GST_SEEK_TYPE_END && !has_end) ||
      !gst_segment_do_seek (segment, rate, format, flags, start_type, start,
          stop_type, stop, NULL))
    return FALSE;

  /* An endless stream has no end to play backwards from. */
  if (rate < 0 && !GST_CLOCK_TIME_IS_VALID (segment->stop)) {
    segment->stop = segment->duration;
    return has_end;
  }
  return TRUE;
}

void
gst_vloop_timeline_find_first_frame (GstVloopTimeline *self)
{
  const GstSegment *segment = &self->output.segment;
  const gint64 end = gst_vloop_timeline_get_end (self);
  guint64 n = gst_vloop_time_to_frame (&self->scene->info, segment->position);

  n = MIN (n, (guint64) end);
  if (segment->rate < 0 &&
      ((gint64) n == end ||
          gst_vloop_frame_to_time (&self->scene->info, n) == segment->position))
    n--;
  self->output.next_frame = n;
}

gboolean
gst_vloop_timeline_has_frame (GstVloopTimeline *self, gint64 n)
{
  const GstSegment *segment = &self->output.segment;

  if (n < 0 || n >= gst_vloop_timeline_get_end (self))
    return FALSE;

  GstClockTime start = gst_vloop_frame_to_time (&self->scene->info, n);
  GstClockTime stop = gst_vloop_frame_to_time (&self->scene->info, n + 1);
  return GST_CLOCK_TIME_IS_VALID (stop) &&
      gst_segment_clip (segment, GST_FORMAT_TIME, start, stop, NULL, NULL);
}

void
gst_vloop_timeline_advance (GstVloopTimeline *self, const GstBuffer *frame)
{
  GstSegment *segment = &self->output.segment;
  GstClockTime start = GST_BUFFER_PTS (frame),
               stop = start + GST_BUFFER_DURATION (frame);

  segment->position = segment->rate < 0 ? MAX (start, segment->start)
                                        : MIN (stop, segment->stop);
  self->output.next_frame += segment->rate < 0 ? -1 : 1;
  g_cond_broadcast (&self->changed);
}

/* Answers in time, or in frames once the rate is known. */
static gboolean
convert_time (
    GstVloopTimeline *self, GstClockTime time, GstFormat format, gint64 *value)
{
  *value = time;
  if (format == GST_FORMAT_DEFAULT && self->scene != NULL &&
      GST_CLOCK_TIME_IS_VALID (time))
    *value = gst_vloop_time_to_frame (&self->scene->info, time);
  return format == GST_FORMAT_TIME ||
      (format == GST_FORMAT_DEFAULT && self->scene != NULL);
}

gboolean
gst_vloop_timeline_query (
    GstVloopTimeline *self, GstQuery *query, gboolean can_seek)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstSegment *segment = &self->output.segment;
  GstFormat format;
  gint64 value;

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_POSITION:
      gst_query_parse_position (query, &format, NULL);
      if (!convert_time (self, segment->position, format, &value))
        return FALSE;
      gst_query_set_position (query, format, value);
      return TRUE;
    case GST_QUERY_DURATION:
      gst_query_parse_duration (query, &format, NULL);
      if (!convert_time (self, get_duration (self), format, &value))
        return FALSE;
      gst_query_set_duration (query, format, value);
      return TRUE;
    case GST_QUERY_SEEKING:
      gst_query_parse_seeking (query, &format, NULL, NULL, NULL);
      gst_query_set_seeking (query, format,
          format == GST_FORMAT_TIME && can_seek, 0,
          format == GST_FORMAT_TIME ? (gint64) get_duration (self) : -1);
      return TRUE;
    case GST_QUERY_SEGMENT:
      gst_query_set_segment (
          query, segment->rate, GST_FORMAT_TIME, segment->start, segment->stop);
      return TRUE;
    default:
      return FALSE;
  }
}
