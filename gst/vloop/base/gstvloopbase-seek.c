/* The base class's answers to downstream, which never sees the clip's own
 * timeline. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/timing.h>

#include "gstvloopbase-private.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* Needs the lock. */
static GstClockTime
get_duration (GstVloopBasePrivate *self)
{
  gint64 end = gst_vloop_base_get_end (self);

  return end < G_MAXINT64
      ? gst_vloop_frame_to_time (&self->scene->info, end - self->output.origin)
      : GST_CLOCK_TIME_NONE;
}

static gboolean
is_not_live (GstElement *element, GstPad *pad, gpointer data)
{
  return g_str_equal (GST_PAD_NAME (pad), "audio_sink") ||
      !gst_vloop_peer_may_be_live (pad);
}

/* Before the first frame, only upstream can tell. */
static gboolean
is_seekable (GstVloopBasePrivate *self)
{
  g_mutex_lock (&self->lock);
  const gboolean is_live = gst_vloop_base_is_live (self);
  const gboolean is_known = self->inputs->len == 0 ||
      self->status > GST_VLOOP_STATUS_COLLECTING;
  g_mutex_unlock (&self->lock);

  return !is_live &&
      (is_known ||
          gst_element_foreach_sink_pad (
              GST_ELEMENT (self->base), is_not_live, NULL));
}

/* Needs the lock. Makes @segment the one that @event asks for. */
static gboolean
plan_seek (GstVloopBasePrivate *self, GstEvent *event, GstSegment *segment)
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
      gst_vloop_base_is_live (self) ||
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

static GstEvent *
with_seqnum (GstEvent *event, guint32 seqnum)
{
  gst_event_set_seqnum (event, seqnum);
  return event;
}

static gboolean
seek (GstVloopBasePrivate *self, GstEvent *event)
{
  const guint32 seqnum = gst_event_get_seqnum (event);
  GstSeekFlags flags;
  GstSegment segment;

  if (!is_seekable (self))
    return FALSE;

  g_mutex_lock (&self->lock);
  /* After a tee, each sink sends the same seek. */
  gboolean is_repeat = seqnum == self->output.seqnum;
  gboolean is_possible = plan_seek (self, event, &segment);
  g_mutex_unlock (&self->lock);
  if (is_repeat || !is_possible)
    return is_repeat;

  gst_event_parse_seek (event, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
  const gboolean flush = (flags & GST_SEEK_FLAG_FLUSH) != 0;

  g_rec_mutex_lock (&self->seek_lock);
  gst_vloop_base_pause_output (
      self, flush ? with_seqnum (gst_event_new_flush_start (), seqnum) : NULL);

  /* Again, as the position has moved on. */
  g_mutex_lock (&self->lock);
  is_possible = plan_seek (self, event, &segment);
  if (is_possible) {
    GST_DEBUG_OBJECT (self->base, "seeking to %" GST_SEGMENT_FORMAT, &segment);
    self->output.segment = segment;
    self->output.seqnum = seqnum;
    /* An end that cancelled the solver cannot be undone. */
    self->must_end &= !flush || self->scene == NULL;
  }
  self->output.needs_segment = TRUE;
  self->output.deadline = 0;
  self->output.audio = (GstVloopAudioOutput){
    .state = MIN (self->output.audio.state, GST_VLOOP_AUDIO_NEEDS_SEGMENT)
  };
  g_mutex_unlock (&self->lock);

  if (flush)
    gst_vloop_base_push_everywhere (
        self, with_seqnum (gst_event_new_flush_stop (TRUE), seqnum));
  if (is_possible && (flags & GST_SEEK_FLAG_SEGMENT)) {
    GstMessage *message = gst_message_new_segment_start (
        GST_OBJECT (self->base), GST_FORMAT_TIME, segment.position);

    gst_message_set_seqnum (message, seqnum);
    gst_element_post_message (GST_ELEMENT (self->base), message);
  }
  gst_vloop_base_resume_output (self);
  g_rec_mutex_unlock (&self->seek_lock);
  return is_possible;
}

gboolean
gst_vloop_base_src_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (parent);
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  gboolean handled = TRUE;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEEK:
      handled = seek (self, event);
      break;
    case GST_EVENT_NAVIGATION:
      /* Upstream's picture is no longer the one on show. */
      handled = klass->navigate != NULL &&
          klass->navigate (GST_VLOOP_BASE (parent), event);
      break;
    case GST_EVENT_QOS:
      /* A decoder would answer by skipping frames of the clip. */
      break;
    case GST_EVENT_LATENCY:
      g_mutex_lock (&self->lock);
      gst_event_parse_latency (event, &self->pipeline_latency);
      g_mutex_unlock (&self->lock);
      break;
    default:
      return gst_pad_event_default (pad, parent, event);
  }
  gst_event_unref (event);
  return handled;
}

/* Needs the lock. Answers in time, or in frames once the rate is known. */
static gboolean
convert_time (GstVloopBasePrivate *self, GstClockTime time, GstFormat format,
    gint64 *value)
{
  *value = time;
  if (format == GST_FORMAT_DEFAULT && self->scene != NULL &&
      GST_CLOCK_TIME_IS_VALID (time))
    *value = gst_vloop_time_to_frame (&self->scene->info, time);
  return format == GST_FORMAT_TIME ||
      (format == GST_FORMAT_DEFAULT && self->scene != NULL);
}

static gboolean
query_timeline (GstVloopBasePrivate *self, GstQuery *query)
{
  const gboolean can_seek = GST_QUERY_TYPE (query) == GST_QUERY_SEEKING &&
      is_seekable (self);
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

gboolean
gst_vloop_base_src_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstVloopBasePrivate *self = gst_vloop_base_get_private (parent);
  g_autoptr (GstPad) input = gst_vloop_base_get_first_input (self);

  switch (GST_QUERY_TYPE (query)) {
    case GST_QUERY_POSITION:
    case GST_QUERY_DURATION:
    case GST_QUERY_SEEKING:
    case GST_QUERY_SEGMENT:
    case GST_QUERY_CONVERT:
    case GST_QUERY_BUFFERING:
      return query_timeline (self, query);
    case GST_QUERY_LATENCY:
      /* Other frames are ready before their time comes, and can wait for ever.
       */
      if (input != NULL && gst_vloop_base_would_relay (self, input))
        gst_query_set_latency (query, TRUE,
            gst_vloop_base_measure_latency (self, input), GST_CLOCK_TIME_NONE);
      else
        gst_query_set_latency (query,
            gst_vloop_base_is_live_source (self) ||
                (input != NULL && gst_vloop_peer_is_live (input)),
            0, GST_CLOCK_TIME_NONE);
      return TRUE;
    case GST_QUERY_SCHEDULING:
      gst_query_add_scheduling_mode (query, GST_PAD_MODE_PUSH);
      return TRUE;
    case GST_QUERY_CAPS:
      if (pad == self->srcpad && input != NULL &&
          !gst_pad_has_current_caps (pad))
        return gst_vloop_base_query_caps (pad, input, query);
      return gst_pad_query_default (pad, parent, query);
    default:
      return gst_pad_query_default (pad, parent, query);
  }
}
