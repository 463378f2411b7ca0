/* Cuts the decoded streams to the start and stop.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/core/i18n.h>

#include "gstvloopclipsrc-private.h"

#define GST_CAT_DEFAULT gst_vloop_clip_src_debug

/* Matroska rounds times to a millisecond. */
#define TOLERANCE GST_MSECOND
/* Less than this is decoded sooner than sought over. */
#define MIN_SEEK GST_SECOND
/* Without an index, a seek may land after the key frame that it needs. */
#define UNINDEXED_MARGIN (12 * GST_SECOND)
#define DEFAULT_INTERVAL (GST_SECOND / 30)

static gboolean
is_indexed (GstVloopClipSrc *self)
{
  static const gchar *const indexed[] = { "qtdemux", "matroskademux",
    "avidemux", NULL };

  return self->state.origin.pattern != NULL ||
      (self->state.demuxer != NULL &&
          g_strv_contains (indexed, GST_OBJECT_NAME (self->state.demuxer)));
}

/* Where to seek to, or 0 to read from the beginning. The frame that a decoder
 * shortens to fit the segment must still lie before the start. */
static GstClockTime
get_seek_target (GstVloopClipSrc *self)
{
  const GstClockTime start = self->state.settings.start;

  if (is_indexed (self))
    return start >= MIN_SEEK ? start - 2 * TOLERANCE : 0;
  return self->state.demuxer != NULL && start >= MIN_SEEK + UNINDEXED_MARGIN
      ? start - UNINDEXED_MARGIN
      : 0;
}

static GstPadProbeReturn
watch_first_time (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstVloopClipSrc *self = data;
  const GstSegment *segment;

  if (GST_EVENT_TYPE (probe->data) != GST_EVENT_SEGMENT)
    return GST_PAD_PROBE_OK;
  gst_event_parse_segment (probe->data, &segment);
  GST_OBJECT_LOCK (self);
  if (segment->format == GST_FORMAT_TIME && !is_indexed (self))
    self->state.first_time = segment->time;
  GST_OBJECT_UNLOCK (self);
  return GST_PAD_PROBE_REMOVE;
}

void
gst_vloop_clip_src_find_first_time (GstVloopClipSrc *self, GstPad *demuxed)
{
  gst_pad_add_probe (demuxed, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      watch_first_time, self, NULL);
}

static void
fail_as_empty (GstVloopClipSrc *self)
{
  const GstVloopClipSrcSettings *settings = &self->state.settings;
  const gdouble start = (gdouble) settings->start / GST_SECOND;

  gst_vloop_clip_src_fail (self,
      self->state.video.has_ended
          ? g_error_new (GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
                _ ("No frame begins between %g s and %g s."), start,
                (gdouble) settings->stop / GST_SECOND)
          : g_error_new (GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
                _ ("The video ends before the start, %g s."), start));
}

/* A seek in flight owns this, as the element may be stopped meanwhile. */
typedef struct
{
  GstClockTime target;
  GstPad *pads[2];
  gulong block_ids[2];
} Seek;

static void
finish_seek (gpointer data)
{
  Seek *seek = data;

  for (guint i = 0; i < 2 && seek->pads[i] != NULL; i++) {
    gst_pad_remove_probe (seek->pads[i], seek->block_ids[i]);
    gst_object_unref (seek->pads[i]);
  }
  g_free (seek);
}

/* If this fails, the frames before the start are decoded and dropped. */
static void
run_seek (GstElement *element, gpointer data)
{
  const Seek *seek = data;
  g_autoptr (GstQuery) query = gst_query_new_seeking (GST_FORMAT_TIME);
  gboolean is_seekable = FALSE;

  GST_STATE_LOCK (element);
  if (gst_pad_is_active (seek->pads[0]) && gst_pad_query (seek->pads[0], query))
    gst_query_parse_seeking (query, NULL, &is_seekable, NULL, NULL);
  if (is_seekable &&
      gst_pad_send_event (seek->pads[0],
          gst_event_new_seek (1, GST_FORMAT_TIME,
              GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
              (gint64) seek->target, GST_SEEK_TYPE_NONE, -1)))
    GST_INFO_OBJECT (element, "sought %" GST_TIMEP_FORMAT, &seek->target);
  GST_STATE_UNLOCK (element);
}

/* Holds both streams from their first buffers until the seek is done. */
static GstPadProbeReturn
hold (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstVloopClipSrc *self = data;
  const GstVloopStream *video = &self->state.video, *audio = &self->state.audio;
  gint64 duration;

  if (pad != video->decoded ||
      !g_atomic_int_compare_and_exchange (&self->state.has_sought, FALSE, TRUE))
    return GST_PAD_PROBE_OK;
  if (gst_pad_query_duration (pad, GST_FORMAT_TIME, &duration) &&
      duration > 0 && get_seek_target (self) >= (guint64) duration) {
    fail_as_empty (self);
    return GST_PAD_PROBE_OK;
  }

  Seek *seek = g_new (Seek, 1);
  *seek = (Seek){ get_seek_target (self),
    { gst_object_ref (pad),
        audio->decoded ? gst_object_ref (audio->decoded) : NULL },
    { video->block_id, audio->block_id } };
  gst_element_call_async (GST_ELEMENT (self), run_seek, seek, finish_seek);
  return GST_PAD_PROBE_OK;
}

static GstClockTime
to_position (const GstSegment *segment, GstClockTime time)
{
  return GST_CLOCK_TIME_IS_VALID (time)
      ? MIN (segment->start + time - MIN (time, segment->time), segment->stop)
      : segment->stop;
}

/* Running time begins at the start; stream time stays the file's. */
static GstEvent *
cut_segment (GstVloopStream *stream, GstEvent *event)
{
  const GstVloopClipSrcSettings *settings = &stream->owner->state.settings;
  GstSegment *segment = &stream->segment;

  gst_event_copy_segment (event, segment);
  if (segment->format != GST_FORMAT_TIME) {
    gst_segment_init (segment, GST_FORMAT_TIME);
    return event;
  }

  GST_OBJECT_LOCK (stream->owner);
  const GstClockTime first = stream->owner->state.first_time;
  GST_OBJECT_UNLOCK (stream->owner);
  segment->start += first - MIN (first, segment->time);
  segment->time -= MIN (first, segment->time);

  const GstClockTime start = to_position (segment, settings->start);
  segment->stop = to_position (segment, settings->stop);
  segment->time += start - segment->start;
  segment->start = segment->position = start;
  segment->base = segment->time - MIN (segment->time, settings->start);

  GstEvent *cut = gst_event_new_segment (segment);
  gst_event_set_seqnum (cut, gst_event_get_seqnum (event));
  gst_event_unref (event);
  return cut;
}

static gboolean
is_video (const GstVloopStream *stream)
{
  return stream == &stream->owner->state.video;
}

static GstPadProbeReturn
handle_event (GstVloopStream *stream, GstPadProbeInfo *probe)
{
  switch (GST_EVENT_TYPE (probe->data)) {
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_GAP:
      return GST_PAD_PROBE_DROP;
    case GST_EVENT_SEGMENT:
      probe->data = cut_segment (stream, probe->data);
      break;
    case GST_EVENT_EOS:
      if (is_video (stream) && !stream->has_begun) {
        fail_as_empty (stream->owner);
        return GST_PAD_PROBE_DROP;
      }
      break;
    default:
      break;
  }
  return stream->has_ended ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

/* The buffer's time in the file, which is negative before an edit list. */
static GstClockTimeDiff
get_time (GstVloopStream *stream, GstBuffer *buffer)
{
  const GstSegment *segment = &stream->segment;
  const GstClockTimeDiff time = GST_BUFFER_PTS_IS_VALID (buffer)
      ? GST_CLOCK_DIFF (segment->start, GST_BUFFER_PTS (buffer)) +
          (GstClockTimeDiff) segment->time
      : stream->next_time;

  stream->next_time = time +
      (GstClockTimeDiff) (GST_BUFFER_DURATION_IS_VALID (buffer)
              ? GST_BUFFER_DURATION (buffer)
              : DEFAULT_INTERVAL);
  return time;
}

/* Returns what is left of @buffer, or %NULL. */
static GstBuffer *
cut_sound (GstVloopStream *stream, GstBuffer *buffer)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (stream->decoded);
  GstAudioInfo info;

  return caps != NULL && gst_audio_info_from_caps (&info, caps)
      ? gst_audio_buffer_clip (buffer, &stream->segment, info.rate, info.bpf)
      : buffer;
}

static GstBuffer *
cut_frame (GstVloopStream *stream, GstBuffer *buffer, GstClockTimeDiff time)
{
  if (time < (GstClockTimeDiff) stream->owner->state.settings.start) {
    gst_buffer_unref (buffer);
    return NULL;
  }
  if (GST_BUFFER_PTS (buffer) < stream->segment.start) {
    buffer = gst_buffer_make_writable (buffer);
    GST_BUFFER_PTS (buffer) = stream->segment.start;
  }
  return buffer;
}

static GstPadProbeReturn
cut (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  GstVloopStream *stream = data;

  if (GST_IS_EVENT (probe->data))
    return handle_event (stream, probe);

  const GstClockTime stop = stream->owner->state.settings.stop;
  const GstClockTimeDiff time = get_time (stream, probe->data) +
      (is_video (stream) ? TOLERANCE : 0);
  if (!stream->has_ended && time >= 0 && (GstClockTime) time >= stop) {
    g_autoptr (GstPad) peer = gst_pad_get_peer (pad);

    stream->has_ended = TRUE;
    if (is_video (stream) && !stream->has_begun)
      fail_as_empty (stream->owner);
    else if (peer != NULL)
      gst_pad_send_event (peer, gst_event_new_eos ());
  }
  if (stream->has_ended) {
    gst_buffer_unref (probe->data);
    GST_PAD_PROBE_INFO_FLOW_RETURN (probe) = GST_FLOW_EOS;
    return GST_PAD_PROBE_HANDLED;
  }

  probe->data = is_video (stream) ? cut_frame (stream, probe->data, time)
                                  : cut_sound (stream, probe->data);
  stream->has_begun |= probe->data != NULL;
  return probe->data != NULL ? GST_PAD_PROBE_OK : GST_PAD_PROBE_HANDLED;
}

void
gst_vloop_clip_src_apply_window (GstVloopClipSrc *self)
{
  GstVloopStream *streams[] = { &self->state.audio, &self->state.video };

  if (self->state.settings.start == 0 &&
      (self->state.demuxer == NULL || is_indexed (self)) &&
      !GST_CLOCK_TIME_IS_VALID (self->state.settings.stop))
    return;
  for (guint i = 0; i < G_N_ELEMENTS (streams); i++) {
    GstVloopStream *stream = streams[i];

    if (stream->decoded == NULL)
      continue;
    gst_segment_init (&stream->segment, GST_FORMAT_TIME);
    if (get_seek_target (self) > 0)
      stream->block_id = gst_pad_add_probe (stream->decoded,
          GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER, hold, self,
          NULL);
    gst_pad_add_probe (stream->decoded,
        GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
            GST_PAD_PROBE_TYPE_EVENT_FLUSH,
        cut, stream, NULL);
  }
}
