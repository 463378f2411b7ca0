/* A file that is played as it is, and so is opened again and again.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "plain-file.h"

#include <gst/vloop/base/i18n.h>
#include <sys/stat.h>

/* Encoders leave up to this much audio before and after the picture. */
#define MAX_PADDING (250 * GST_MSECOND)
#define TOLERANCE (2 * GST_MSECOND)
#define DEFAULT_RATE 30
#define FAST_RATE 60

static gboolean
hold (GstVloopPlainFile *self, const GstVloopDecoderParams *params,
    GCancellable *cancellable, GError **error)
{
  self->location = params->uri ? g_filename_from_uri (params->uri, NULL, NULL)
                               : g_strdup (params->location);
  if (!gst_vloop_decoder_takes (params) ||
      (self->location == NULL && !gst_vloop_uri_is_http (params->uri)))
    return gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
        _ ("Only a file can be played as it is, not a stream."));

  /* If it cannot be opened, the decoder says why. */
  self->bytes = self->location != NULL
      ? gst_vloop_byte_source_new_for_path (self->location, cancellable, NULL)
      : gst_vloop_byte_source_new_for_uri (params->uri, cancellable);
  return self->bytes == NULL || self->bytes->is_file ||
      (gst_vloop_byte_source_open (self->bytes, error) &&
          gst_vloop_byte_source_download (self->bytes, error));
}

/* The name is preferred, since it tells the format of some files. */
static gchar *
get_path (const GstVloopPlainFile *self)
{
  struct stat named, held;

  if (self->bytes == NULL ||
      (self->location != NULL && stat (self->location, &named) == 0 &&
          fstat (self->bytes->fd, &held) == 0 && named.st_dev == held.st_dev &&
          named.st_ino == held.st_ino))
    return g_strdup (self->location);
  return g_strdup_printf ("/dev/fd/%d", self->bytes->fd);
}

GstVloopDecoder *
gst_vloop_plain_file_open (const GstVloopPlainFile *self, GstStreamType type,
    GstClockTime start, gboolean warns, GCancellable *cancellable,
    GError **error)
{
  g_autofree gchar *path = get_path (self);
  GstVloopDecoderParams params = self->params;

  params.location = path;
  params.wants_audio = type == GST_STREAM_TYPE_AUDIO;
  if (start > 0)
    params.start = self->begin + start;
  if (params.wants_audio)
    params.n_threads = 1;
  if (!warns)
    params.warn = NULL;

  GstVloopDecoder *decoder = gst_vloop_decoder_new (
      &params, cancellable, error);
  if (decoder != NULL && params.wants_audio)
    gst_vloop_decoder_close (decoder, GST_STREAM_TYPE_VIDEO);
  return decoder;
}

static void
choose_rate (GstVideoInfo *info, const GstVloopExtent *extent)
{
  const gdouble rate = (gdouble) extent->fps_n / MAX (extent->fps_d, 1);
  const gboolean is_usable = rate >= GST_VLOOP_PLAIN_MIN_RATE &&
      rate <= GST_VLOOP_PLAIN_MAX_RATE;

  info->fps_n = is_usable               ? extent->fps_n
      : rate > GST_VLOOP_PLAIN_MAX_RATE ? FAST_RATE
                                        : DEFAULT_RATE;
  info->fps_d = is_usable ? extent->fps_d : 1;
}

static gboolean
measure (GstVloopPlainFile *self, GCancellable *cancellable, GError **error)
{
  g_autofree gchar *path = get_path (self);
  GstVloopDecoderParams params = self->params;
  GstVloopExtent extent;

  params.location = path;
  params.n_threads = 1;
  params.warn = NULL;
  params.wants_audio = FALSE;

  g_autoptr (GstVloopDecoder)
      head = gst_vloop_decoder_new (&params, cancellable, error);
  g_autoptr (GstSample) first =
      head ? gst_vloop_decoder_read (head, GST_STREAM_TYPE_VIDEO, error) : NULL;
  if (first == NULL)
    return FALSE;

  /* The length does not depend on whether the audio is wanted. */
  params.wants_audio = TRUE;
  g_autoptr (GstVloopDecoder)
      tail = gst_vloop_decoder_new (&params, cancellable, error);
  if (tail == NULL || !gst_vloop_decoder_measure (tail, &extent, error))
    return FALSE;

  const GstBuffer *frame = gst_sample_get_buffer (first);
  const GstClockTime end = extent.audio_end > extent.video_end + MAX_PADDING
      ? extent.audio_end
      : extent.video_end;
  self->begin = frame->pts <= params.start + MAX_PADDING ? frame->pts
                                                         : params.start;
  self->end = MAX (MIN (end, params.stop), self->begin);
  self->is_still = extent.audio_end == 0 &&
      self->end <= frame->pts + frame->duration + TOLERANCE;
  gst_video_info_from_caps (&self->info, gst_sample_get_caps (first));
  choose_rate (&self->info, self->is_still ? &(GstVloopExtent){ 0 } : &extent);
  return TRUE;
}

GstVloopPlainFile *
gst_vloop_plain_file_new (const GstVloopDecoderParams *params,
    GCancellable *cancellable, GError **error)
{
  g_autoptr (GstVloopPlainFile) self = g_new0 (GstVloopPlainFile, 1);

  self->params = *params;
  self->params.location = self->params.uri = NULL;
  return hold (self, params, cancellable, error) &&
          measure (self, cancellable, error)
      ? g_steal_pointer (&self)
      : NULL;
}

void
gst_vloop_plain_file_free (GstVloopPlainFile *self)
{
  g_clear_pointer (&self->bytes, gst_vloop_byte_source_free);
  g_free (self->location);
  g_free (self);
}
