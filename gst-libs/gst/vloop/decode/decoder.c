/* Reads the frames and the audio of a file, a pipe, a download or numbered
 * images. SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "decoder.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/model/clip-private.h>

#include "live-photo.h"
#include "output.h"
#include "packet-source.h"
#include "stream-decoder.h"
#include "tags.h"
#include "tracks.h"

#define DEFAULT_RATE 30
/* Matroska rounds times to a millisecond. */
#define TOLERANCE GST_MSECOND
/* Less than this is decoded sooner than sought over. A file that begins later
 * than this has kept the times of a longer one. */
#define MIN_SEEK GST_SECOND
/* How much of a file's end is read to measure it. */
#define TAIL (5 * GST_SECOND)

struct _GstVloopDecoder
{
  GstVloopDecoderParams params; /* Without the names. */
  GCancellable *cancellable;
  GstVloopPacketSource *source;
  gchar *live_video; /* The path of that, if a Live Photo's still was named. */

  /* Whichever stream is read first opens the source. */
  GMutex open_lock;
  gboolean is_opened;
  GError *open_error;
  GstVloopDemuxer *demuxer;
  _Atomic GstClockTime duration;

  /* Each belongs to its stream's thread, and has no stream once it has ended.
   */
  GstVloopStreamDecoder video, audio;
  GstVloopVideoOutput output;
  gboolean has_given_frames, has_warned_of_damage;
};

gboolean
gst_vloop_decoder_takes (const GstVloopDecoderParams *params)
{
  const gchar *uri = params->uri;
  g_autofree gchar *name = uri ? g_strndup (uri, strcspn (uri, "?#"))
                               : g_strdup (params->location);

  return !av_match_ext (name, "m3u8,mpd") &&
      (uri == NULL || gst_vloop_uri_is_http (uri) ||
          (gst_uri_is_valid (uri) && gst_uri_has_protocol (uri, "file")));
}

static void G_GNUC_PRINTF (4, 5) warn (
    GstVloopDecoder *self, GQuark domain, gint code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autoptr (GError) warning = g_error_new_valist (domain, code, format, args);
  va_end (args);
  if (self->params.warn != NULL)
    self->params.warn (warning, self->params.data);
}

static GstVloopPacketSource *
make_sequence (GstVloopDecoder *self, const gchar *pattern, GError **error)
{
  const GstVloopDecoderParams *params = &self->params;
  const AVRational rate = params->fps_n > 0
      ? (AVRational){ params->fps_n, params->fps_d }
      : (AVRational){ DEFAULT_RATE, 1 };
  g_autoptr (GError) gap = NULL;
  GstVloopPacketSource *source = gst_vloop_sequence_source_new (
      pattern, rate, self->cancellable, &gap, error);

  if (gap != NULL)
    warn (self, gap->domain, gap->code, "%s", gap->message);
  return source;
}

static GstVloopPacketSource *
make_source (GstVloopDecoder *self, const gchar *location, const gchar *uri,
    GError **error)
{
  g_autofree gchar *path = location ? g_strdup (location)
                                    : g_filename_from_uri (uri, NULL, NULL);
  g_autoptr (GError) failure = NULL;
  GstVloopByteSource *bytes = NULL;

  self->live_video = path != NULL ? gst_vloop_find_live_video (path) : NULL;
  if (path != NULL)
    bytes = gst_vloop_byte_source_new_for_path (
        self->live_video ? self->live_video : path, self->cancellable,
        &failure);
  else if (gst_vloop_uri_is_http (uri))
    bytes = gst_vloop_byte_source_new_for_uri (uri, self->cancellable);
  else
    gst_vloop_fail_resource (
        &failure, GST_RESOURCE_ERROR_NOT_FOUND, _ ("This is not a valid URI."));

  if (path != NULL &&
      g_error_matches (
          failure, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND))
    return make_sequence (self, path, error);
  if (bytes == NULL) {
    g_propagate_error (error, g_steal_pointer (&failure));
    return NULL;
  }
  if (self->params.fps_n > 0)
    warn (self, GST_LIBRARY_ERROR, GST_LIBRARY_ERROR_SETTINGS,
        _ ("Only numbered images take a frame rate; this clip keeps its own."));
  return gst_vloop_file_source_new (bytes);
}

GstVloopDecoder *
gst_vloop_decoder_new (const GstVloopDecoderParams *params,
    GCancellable *cancellable, GError **error)
{
  g_return_val_if_fail (params->location != NULL || params->uri != NULL, NULL);

  g_autoptr (GstVloopDecoder) self = g_new0 (GstVloopDecoder, 1);
  self->params = *params;
  self->params.location = self->params.uri = NULL;
  self->cancellable = cancellable ? g_object_ref (cancellable)
                                  : g_cancellable_new ();
  self->duration = GST_CLOCK_TIME_NONE;
  g_mutex_init (&self->open_lock);
  self->source = make_source (self, params->location, params->uri, error);
  return self->source ? g_steal_pointer (&self) : NULL;
}

void
gst_vloop_decoder_set_window (
    GstVloopDecoder *self, GstClockTime start, GstClockTime stop)
{
  self->params.start = start;
  self->params.stop = stop;
}

void
gst_vloop_decoder_free (GstVloopDecoder *self)
{
  gst_vloop_stream_decoder_close (&self->video);
  gst_vloop_stream_decoder_close (&self->audio);
  gst_vloop_video_output_clear (&self->output);
  g_clear_pointer (&self->demuxer, gst_vloop_demuxer_free);
  if (self->source != NULL)
    self->source->free (self->source);
  g_clear_error (&self->open_error);
  g_free (self->live_video);
  g_object_unref (self->cancellable);
  g_mutex_clear (&self->open_lock);
  g_free (self);
}

static GstClockTimeDiff
to_nanoseconds (gint64 ticks, AVRational unit)
{
  return ticks == AV_NOPTS_VALUE
      ? 0
      : av_clip64 (av_rescale_q (ticks, unit, GST_VLOOP_NANOSECONDS),
            G_MININT64 / 8, G_MAXINT64 / 8);
}

static gboolean
may_jump (const AVFormatContext *format)
{
  return format->iformat != NULL && (format->iformat->flags & AVFMT_TS_DISCONT);
}

/* Times count from 0, except in a stream whose own start anywhere. */
static GstClockTimeDiff
find_origin (const AVFormatContext *format, const AVStream *video)
{
  const GstClockTimeDiff first = to_nanoseconds (
      video->start_time, video->time_base);
  const GstClockTimeDiff earliest = to_nanoseconds (
      format->start_time, AV_TIME_BASE_Q);

  if (first < 0 || may_jump (format))
    return first;
  return earliest >= (GstClockTimeDiff) MIN_SEEK ? earliest : 0;
}

static GstClockTime
find_duration (const AVFormatContext *format, const AVStream *video,
    GstClockTimeDiff origin)
{
  const GstClockTimeDiff end = video->duration > 0
      ? to_nanoseconds (video->start_time, video->time_base) +
          to_nanoseconds (video->duration, video->time_base) - origin
      : to_nanoseconds (format->duration, AV_TIME_BASE_Q);

  return end > 0 &&
          format->duration_estimation_method != AVFMT_DURATION_FROM_BITRATE
      ? (GstClockTime) end
      : GST_CLOCK_TIME_NONE;
}

static void
leave_out_audio (GstVloopDecoder *self, const GError *cause)
{
  if (!g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_CANCELLED))
    warn (self, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
        /* TRANSLATORS: the value is a sentence that gives the reason. */
        _ ("The sound is left out. %s"), cause->message);
  gst_vloop_stream_decoder_close (&self->audio);
}

static gboolean
open_streams (GstVloopDecoder *self, GError **error)
{
  const GstVloopDecoderParams *params = &self->params;
  GstVloopPacketSource *source = self->source;
  g_autoptr (GError) audio_error = NULL;
  AVStream *video;

  gst_vloop_av_begin ();
  if (!source->open (source, error) ||
      (video = gst_vloop_choose_video_track (
           source->format, params->video_track, error)) == NULL ||
      !gst_vloop_clip_check_size (MAX (video->codecpar->width, 1),
          MAX (video->codecpar->height, 1), error))
    return FALSE;

  AVStream *audio = params->wants_audio
      ? gst_vloop_choose_audio_track (source->format, video)
      : NULL;
  const GstClockTimeDiff origin = find_origin (source->format, video);
  const AVRational rate = gst_vloop_get_stated_rate (source->format, video);
  self->duration = find_duration (source->format, video, origin);
  self->demuxer = gst_vloop_demuxer_new (
      source, video, audio, self->cancellable);
  self->output = (GstVloopVideoOutput){ source->format, video,
    params->auto_rotate, .wants_rgba = params->wants_rgba,
    .max_width = params->max_width, .max_height = params->max_height };
  self->video = self->audio = (GstVloopStreamDecoder){ self->demuxer, audio,
    origin,
    .may_jump = may_jump (source->format) && params->key_interval == 0 };
  self->video.stream = video;
  self->video.usual_duration = rate.num > 0
      ? av_rescale (GST_SECOND, rate.den, rate.num)
      : GST_SECOND / DEFAULT_RATE;
  self->video.key_interval = params->key_interval;
  self->video.is_strict = source->are_images;

  if (gst_vloop_has_alpha_track (source->format, video))
    warn (self, GST_STREAM_ERROR, GST_STREAM_ERROR_NOT_IMPLEMENTED,
        _ ("The transparency of an AVIF is not read."));
  /* A stream that was joined from several goes on past its stated end. */
  if (params->start >= MIN_SEEK &&
      (!may_jump (source->format) || params->start < self->duration))
    source->seek (source, video,
        av_rescale_q (av_sat_add64 (params->start, origin),
            GST_VLOOP_NANOSECONDS, video->time_base));
  if (audio != NULL &&
      !gst_vloop_stream_decoder_open (&self->audio, 1, &audio_error))
    leave_out_audio (self, audio_error);
  return gst_vloop_stream_decoder_open (&self->video, params->n_threads, error);
}

/* The caller would blame the still. */
static void
name_live_video (const gchar *path, GError **error)
{
  g_autofree gchar *name = g_filename_display_name (path);
  g_autofree gchar *sentence = g_strdup_printf (
      _ ("That is \"%s\", the video of this Live Photo."), name);

  gst_vloop_error_append (error, sentence);
}

static gboolean
ensure_open (GstVloopDecoder *self, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->open_lock);

  if (!self->is_opened)
    open_streams (self, &self->open_error);
  if (!self->is_opened && self->open_error != NULL && self->live_video != NULL)
    name_live_video (self->live_video, &self->open_error);
  self->is_opened = TRUE;
  if (self->open_error != NULL)
    g_propagate_error (error, g_error_copy (self->open_error));
  return self->open_error == NULL;
}

static GstSample *
make_sample (
    GstBuffer *buffer, GstCaps *caps, GstClockTime time, GstClockTime duration)
{
  GST_BUFFER_PTS (buffer) = time;
  GST_BUFFER_DURATION (buffer) = duration;

  GstSample *sample = gst_sample_new (buffer, caps, NULL, NULL);
  gst_buffer_unref (buffer);
  gst_caps_unref (caps);
  return sample;
}

static void
fail_as_empty (const GstVloopDecoder *self, gboolean is_at_stop, GError **error)
{
  const gdouble start = (gdouble) self->params.start / GST_SECOND;

  if (is_at_stop)
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_FAILED,
        _ ("No frame begins between %g s and %g s."), start,
        (gdouble) self->params.stop / GST_SECOND);
  else if (start > 0)
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_FAILED,
        _ ("The video ends before the start, %g s."), start);
  else
    gst_vloop_fail_stream (
        error, GST_STREAM_ERROR_FAILED, _ ("The clip has no frames."));
}

static GstSample *
read_video (GstVloopDecoder *self, GError **error)
{
  const GstClockTimeDiff start = self->params.start;
  GstVloopStreamDecoder *video = &self->video;
  g_autoptr (AVFrame) frame = NULL;
  GError *failure = NULL;
  GstCaps *caps;

  do {
    av_frame_free (&frame);
    frame = gst_vloop_stream_decoder_read (video, &failure);
  } while (frame != NULL && video->time + TOLERANCE < start);

  if (failure != NULL) {
    if (video->damage != NULL && self->source->name_file != NULL)
      self->source->name_file (self->source, video->n_frames, &failure);
    g_propagate_error (error, failure);
    return NULL;
  }
  if (video->damage != NULL && !self->has_warned_of_damage) {
    self->has_warned_of_damage = TRUE;
    warn (self, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
        _ ("Damaged frames are left out: %s."), video->damage);
  }
  if (frame == NULL ||
      (GstClockTime) (video->time + TOLERANCE) >= self->params.stop) {
    if (!self->has_given_frames)
      fail_as_empty (self, frame != NULL, error);
    return NULL;
  }

  GstBuffer *buffer = gst_vloop_video_output_wrap (
      &self->output, frame, &caps, error);
  self->has_given_frames = TRUE;
  return buffer
      ? make_sample (buffer, caps, MAX (video->time, start), video->duration)
      : NULL;
}

/* How many of the samples in @frame come before @time. */
static gint
count_samples_before (
    const GstVloopStreamDecoder *audio, const AVFrame *frame, GstClockTime time)
{
  const gint64 span = av_sat_sub64 (MIN (time, G_MAXINT64), audio->time);

  return av_clip64 (
      av_rescale (span, frame->sample_rate, GST_SECOND), 0, frame->nb_samples);
}

static GstSample *
read_audio (GstVloopDecoder *self)
{
  GstVloopStreamDecoder *audio = &self->audio;
  g_autoptr (GError) error = NULL;
  g_autoptr (AVFrame) frame = NULL;
  gint first = 0;
  GstCaps *caps;

  do {
    av_frame_free (&frame);
    frame = gst_vloop_stream_decoder_read (audio, &error);
  } while (frame != NULL &&
      (first = count_samples_before (audio, frame, self->params.start)) ==
          frame->nb_samples);
  if (error != NULL)
    leave_out_audio (self, error);

  const gint n = frame
      ? count_samples_before (audio, frame, self->params.stop) - first
      : 0;
  if (n <= 0)
    return NULL;

  GstBuffer *buffer = gst_vloop_copy_audio (frame, first, n, &caps, &error);
  if (buffer == NULL) {
    leave_out_audio (self, error);
    return NULL;
  }
  return make_sample (buffer, caps,
      MAX (audio->time, (GstClockTimeDiff) self->params.start),
      gst_util_uint64_scale_int (n, GST_SECOND, frame->sample_rate));
}

GstSample *
gst_vloop_decoder_read (
    GstVloopDecoder *self, GstStreamType type, GError **error)
{
  const gboolean is_video = type == GST_STREAM_TYPE_VIDEO;

  if (!ensure_open (self, is_video ? error : NULL) ||
      (is_video ? self->video : self->audio).stream == NULL)
    return NULL;

  GstSample *sample = is_video ? read_video (self, error) : read_audio (self);
  if (sample == NULL)
    gst_vloop_decoder_close (self, type);
  return sample;
}

void
gst_vloop_decoder_close (GstVloopDecoder *self, GstStreamType type)
{
  if (ensure_open (self, NULL))
    gst_vloop_stream_decoder_close (
        type == GST_STREAM_TYPE_VIDEO ? &self->video : &self->audio);
}

GstClockTime
gst_vloop_decoder_get_duration (GstVloopDecoder *self)
{
  return self->duration;
}

/* Moves @end past @packet. Without a time, that follows the one before. */
static void
extend (const GstVloopStreamDecoder *decoder, const AVPacket *packet,
    GstClockTime *end)
{
  const AVStream *stream = decoder->stream;

  if (stream == NULL || packet->stream_index != stream->index ||
      (packet->flags & AV_PKT_FLAG_DISCARD))
    return;

  const gint64 ticks = packet->pts != AV_NOPTS_VALUE ? packet->pts
                                                     : packet->dts;
  const GstClockTimeDiff time = ticks != AV_NOPTS_VALUE
      ? to_nanoseconds (ticks, stream->time_base) - decoder->origin
      : (GstClockTimeDiff) *end;
  const GstClockTimeDiff duration = packet->duration > 0
      ? to_nanoseconds (packet->duration, stream->time_base)
      : (GstClockTimeDiff) decoder->usual_duration;

  *end = CLAMP (time + duration, (GstClockTimeDiff) *end, G_MAXINT64 / 4);
}

gboolean
gst_vloop_decoder_measure (
    GstVloopDecoder *self, GstVloopExtent *extent, GError **error)
{
  GstVloopPacketSource *source = self->source;
  g_autoptr (AVPacket) packet = av_packet_alloc ();

  if (!gst_vloop_memory_check (packet != NULL, error) ||
      !ensure_open (self, error))
    return FALSE;

  AVStream *video = self->video.stream;
  const AVRational rate = av_guess_frame_rate (source->format, video, NULL);
  *extent = (GstVloopExtent){ .fps_n = rate.num, .fps_d = rate.den };
  if (GST_CLOCK_TIME_IS_VALID (self->duration) && self->duration > TAIL)
    source->seek (source, video,
        av_rescale_q (self->video.origin + (gint64) (self->duration - TAIL),
            GST_VLOOP_NANOSECONDS, video->time_base));

  /* A failure is met again, and reported, when the frames are read. */
  while (!g_cancellable_is_cancelled (self->cancellable) &&
      source->read (source, packet, NULL)) {
    extend (&self->video, packet, &extent->video_end);
    extend (&self->audio, packet, &extent->audio_end);
    av_packet_unref (packet);
  }
  if (extent->video_end == 0 && GST_CLOCK_TIME_IS_VALID (self->duration))
    extent->video_end = self->duration;
  return !g_cancellable_set_error_if_cancelled (self->cancellable, error);
}

guint64
gst_vloop_decoder_get_n_bytes_read (GstVloopDecoder *self)
{
  return self->source->n_bytes_read ? *self->source->n_bytes_read : 0;
}

void
gst_vloop_decoder_get_size (GstVloopDecoder *self, gint *width, gint *height)
{
  *width = self->output.width;
  *height = self->output.height;
}

GstTagList *
gst_vloop_decoder_get_tags (GstVloopDecoder *self)
{
  GBytes *exif = self->source->exif;
  GstTagList *tags = gst_vloop_tags_from_metadata (
      self->source->format->metadata);

  if (exif != NULL)
    gst_vloop_tags_add_exif (
        tags, g_bytes_get_data (exif, NULL), g_bytes_get_size (exif));
  if (self->output.orientation != GST_VIDEO_ORIENTATION_IDENTITY)
    gst_tag_list_add (tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION,
        gst_vloop_orientation_to_string (self->params.auto_rotate
                ? GST_VIDEO_ORIENTATION_IDENTITY
                : self->output.orientation),
        NULL);
  return tags;
}
