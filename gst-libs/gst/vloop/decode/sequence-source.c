/* The packets of numbered images.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "packet-source.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/numbering.h>

#include "container.h"

typedef struct
{
  GstVloopPacketSource parent;

  GstVloopNumbering *numbering;
  gint first, n_images;
  AVRational rate;
  GCancellable *cancellable;

  GstVloopByteSource *first_bytes;
  gint n_skipped, n_read;
} SequenceSource;

static gboolean
has_image (const SequenceSource *self, gint number)
{
  g_autofree gchar *path = gst_vloop_numbering_get_path (
      self->numbering, number);

  return g_file_test (path, G_FILE_TEST_IS_REGULAR);
}

/* Returns how many there are. Cameras start counting anywhere. */
static gint
find_first_image (SequenceSource *self)
{
  g_autoptr (GArray) numbers = gst_vloop_numbering_list (self->numbering);
  gint n = 0;

  for (guint i = 0; i < numbers->len; i++) {
    const gint number = g_array_index (numbers, gint, i);

    if (has_image (self, number))
      self->first = n++ > 0 ? MIN (self->first, number) : number;
  }
  return n;
}

static void
name_file (GstVloopPacketSource *source, gint n, GError **error)
{
  const SequenceSource *self = (SequenceSource *) source;
  g_autofree gchar *path = gst_vloop_numbering_get_path (
      self->numbering, self->first + self->n_skipped + n);
  g_autofree gchar *name = g_filename_display_basename (path);

  g_prefix_error (error, "%s: ", name);
}

/* Each is opened as a file of its own, since an AVIF is a container. */
static AVFormatContext *
open_image (
    const SequenceSource *self, GstVloopByteSource **bytes, GError **error)
{
  g_autofree gchar *path = gst_vloop_numbering_get_path (
      self->numbering, self->first + self->n_skipped + self->n_read);
  AVFormatContext *format = NULL;

  *bytes = gst_vloop_byte_source_new_for_path (path, self->cancellable, error);
  if (*bytes != NULL && gst_vloop_byte_source_open (*bytes, error))
    format = gst_vloop_container_open (
        *bytes, self->parent.format == NULL, error);
  return format;
}

static gboolean
open_sequence (GstVloopPacketSource *source, GError **error)
{
  SequenceSource *self = (SequenceSource *) source;

  source->format = open_image (self, &self->first_bytes, error);
  if (source->format == NULL) {
    name_file (source, self->n_read, error);
    return FALSE;
  }

  source->format->start_time = 0;
  for (guint i = 0; i < source->format->nb_streams; i++) {
    AVStream *stream = source->format->streams[i];

    stream->time_base = av_inv_q (self->rate);
    stream->r_frame_rate = stream->avg_frame_rate = self->rate;
    stream->start_time = 0;
    stream->duration = stream->nb_frames = self->n_images;
  }
  return TRUE;
}

static gboolean
read_image (const SequenceSource *self, AVPacket *packet, GError **error)
{
  g_autoptr (GstVloopByteSource) bytes = NULL;
  g_autoptr (AVFormatContext) format = open_image (self, &bytes, error);
  const AVFormatContext *first = self->parent.format;

  if (format == NULL)
    return FALSE;

  const gint code = av_read_frame (format, packet);
  if (gst_vloop_byte_source_has_failed (bytes, error))
    return FALSE;
  if (code < 0)
    return gst_vloop_fail_as_damaged (error, code);
  if (format->nb_streams != first->nb_streams ||
      format->streams[0]->codecpar->codec_id !=
          first->streams[0]->codecpar->codec_id)
    return gst_vloop_fail_stream (error, GST_STREAM_ERROR_FORMAT,
        _ ("It is not of the same format as the first image."));
  return TRUE;
}

static gboolean
read_packet (GstVloopPacketSource *source, AVPacket *packet, GError **error)
{
  SequenceSource *self = (SequenceSource *) source;

  if (self->n_skipped + self->n_read == self->n_images)
    return FALSE;
  if (!read_image (self, packet, error)) {
    name_file (source, self->n_read, error);
    return FALSE;
  }
  packet->pts = packet->dts = self->n_skipped + self->n_read++;
  packet->duration = 1;
  return TRUE;
}

static void
seek (GstVloopPacketSource *source, const AVStream *video, gint64 time)
{
  SequenceSource *self = (SequenceSource *) source;

  self->n_skipped = CLAMP (time - 1, 0, self->n_images - 1);
}

static void
free_source (GstVloopPacketSource *source)
{
  SequenceSource *self = (SequenceSource *) source;

  avformat_close_input (&source->format);
  g_clear_pointer (&self->first_bytes, gst_vloop_byte_source_free);
  g_clear_object (&self->cancellable);
  gst_vloop_numbering_free (self->numbering);
  g_free (self);
}

GstVloopPacketSource *
gst_vloop_sequence_source_new (const gchar *pattern, AVRational rate,
    GCancellable *cancellable, GError **warning, GError **error)
{
  GstVloopNumbering *numbering = gst_vloop_numbering_new (pattern);

  if (numbering == NULL) {
    gst_vloop_fail_to_read (error, ENOENT);
    return NULL;
  }

  SequenceSource *self = g_new (SequenceSource, 1);
  *self = (SequenceSource){
    .parent = { .are_images = TRUE,
        .open = open_sequence,
        .read = read_packet,
        .seek = seek,
        .name_file = name_file,
        .free = free_source },
    .numbering = numbering,
    .rate = rate,
    .cancellable = cancellable ? g_object_ref (cancellable) : NULL,
  };

  const gint n_found = find_first_image (self);
  while (self->n_images < n_found &&
      has_image (self, self->first + self->n_images))
    self->n_images++;
  if (self->n_images == 0) {
    free_source (&self->parent);
    gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_NOT_FOUND,
        _ ("There is no such file, and no numbered image fits the name."));
    return NULL;
  }
  if (self->n_images < n_found)
    gst_vloop_fail_resource (warning, GST_RESOURCE_ERROR_NOT_FOUND,
        _ ("There is a gap in the numbers; only the first %d of %d images are "
           "used."),
        self->n_images, n_found);
  return &self->parent;
}
