/* A plain file's audio, decoded as it is asked for.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plain-audio.h"

#include <string.h>

/* Samples follow each other unless their timestamps stray by 1 / this. */
#define MAX_DRIFT 25
/* Fewer seconds than this are decoded sooner than sought over. */
#define MIN_SEEK 3

/* Positions count samples from the beginning of a pass. */
typedef struct
{
  GstVloopAudioTrack parent;

  const GstVloopPlainFile *file;
  GstAudioInfo format;
  guint64 pass_n, pass_d; /* The samples in a pass, as a fraction. */

  GstVloopDecoder *decoder; /* %NULL at the end. */
  GstAudioConverter *converter;
  GstAudioInfo own; /* What that takes. */
  gint64 position; /* After what was last rendered. */
  gfloat *chunk; /* The latest samples, or %NULL. */
  gint64 chunk_start, chunk_end;
} Track;

static gboolean
convert (Track *self, GstSample *sample, gsize *size)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  GstAudioInfo own;
  GstMapInfo map;

  if (!gst_audio_info_from_caps (&own, gst_sample_get_caps (sample)))
    return FALSE;
  if (self->format.rate == 0)
    gst_audio_info_set_format (&self->format, GST_AUDIO_FORMAT_F32, own.rate,
        own.channels, own.position);
  if (self->converter == NULL || !gst_audio_info_is_equal (&own, &self->own)) {
    g_clear_pointer (&self->converter, gst_audio_converter_free);
    self->own = own;
    self->converter = gst_audio_converter_new (0, &own, &self->format, NULL);
  }
  if (self->converter == NULL || !gst_buffer_map (buffer, &map, GST_MAP_READ))
    return FALSE;

  const gboolean is_done = gst_audio_converter_convert (
      self->converter, 0, map.data, map.size, (gpointer *) &self->chunk, size);
  gst_buffer_unmap (buffer, &map);
  return is_done;
}

static void
read_chunk (Track *self)
{
  g_autoptr (GstSample) sample = gst_vloop_decoder_read (
      self->decoder, GST_STREAM_TYPE_AUDIO, NULL);
  const gboolean follows = self->converter != NULL;
  gsize size = 0;

  g_clear_pointer (&self->chunk, g_free);
  if (sample == NULL || !convert (self, sample, &size)) {
    g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
    return;
  }

  const gint rate = self->format.rate;
  const gint64 stated = av_rescale (
      GST_CLOCK_DIFF (
          self->file->begin, GST_BUFFER_PTS (gst_sample_get_buffer (sample))),
      rate, GST_SECOND);
  self->chunk_start = follows &&
          ABS (stated - self->chunk_end) < rate / MAX_DRIFT
      ? self->chunk_end
      : stated;
  self->chunk_end = self->chunk_start + (gint64) size / self->format.bpf;
}

static void
close_file (Track *self)
{
  g_clear_pointer (&self->decoder, gst_vloop_decoder_free);
  g_clear_pointer (&self->converter, gst_audio_converter_free);
  g_clear_pointer (&self->chunk, g_free);
}

static void
open_at (Track *self, GstClockTime start, gboolean warns)
{
  close_file (self);
  self->decoder = gst_vloop_plain_file_open (
      self->file, GST_STREAM_TYPE_AUDIO, start, warns, NULL, NULL);
  if (self->decoder != NULL)
    read_chunk (self);
}

/* @samples are silent so far. */
static void
render_in_pass (Track *self, gint64 first, gint64 n, gfloat *samples)
{
  const gint rate = self->format.rate, n_channels = self->format.channels;

  if (first < self->position ||
      first > self->position + MIN_SEEK * (gint64) rate)
    open_at (self, gst_util_uint64_scale_int (first, GST_SECOND, rate), FALSE);
  self->position = first + n;

  while (self->decoder != NULL) {
    const gint64 from = MAX (first, self->chunk_start);
    const gint64 to = MIN (first + n, self->chunk_end);

    if (from < to)
      memcpy (samples + (from - first) * n_channels,
          self->chunk + (from - self->chunk_start) * n_channels,
          (to - from) * self->format.bpf);
    if (self->chunk_end >= first + n)
      break;
    read_chunk (self);
  }
}

static guint64
get_pass_start (const Track *self, guint64 pass)
{
  return gst_util_uint64_scale_ceil (pass, self->pass_n, self->pass_d);
}

static void
render (
    const GstVloopAudioTrack *track, guint64 first, gsize n, gfloat *samples)
{
  Track *self = (Track *) track;

  memset (samples, 0, n * self->format.bpf);
  for (guint64 at = first, end; at < first + n; at = end) {
    const guint64 pass = gst_util_uint64_scale (at, self->pass_d, self->pass_n);

    end = MIN (get_pass_start (self, pass + 1), first + n);
    render_in_pass (self, (gint64) (at - get_pass_start (self, pass)),
        (gint64) (end - at), samples + (at - first) * track->n_channels);
  }
}

static void
track_free (GstVloopAudioTrack *track)
{
  close_file ((Track *) track);
  g_free (track);
}

GstVloopAudioTrack *
gst_vloop_plain_audio_new (const GstVloopPlainFile *file,
    const GstVideoInfo *info, guint length, GstAudioInfo *format)
{
  Track *self = g_new (Track, 1);

  *self = (Track){ .file = file, .format = *format };
  open_at (self, 0, TRUE);
  if (self->decoder == NULL) {
    track_free (&self->parent);
    return NULL;
  }
  *format = self->format;
  self->parent = (GstVloopAudioTrack){ format->rate, format->channels, render,
    track_free };
  self->pass_n = (guint64) length * format->rate * info->fps_d;
  self->pass_d = info->fps_n;
  return &self->parent;
}
