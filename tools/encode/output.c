/* Writes a session to one file, or to numbered images.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <gst/vloop/decode/output.h>
#include <gst/vloop/session/session-private.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../cli/failure.h"
#include "formats.h"
#include "metadata.h"

/* The share of a limited file that lossy sound may take. */
#define AUDIO_SHARE 0.2
/* More than the ramps at both ends. */
#define SAMPLE_FRAMES G_GUINT64_CONSTANT (8)

VloopOutput *
vloop_output_new (
    const gchar *path, const VloopOutputOptions *options, GError **error)
{
  VloopOutput *self = g_new0 (VloopOutput, 1);

  self->path = g_strdup (path);
  self->options = *options;
  if (!vloop_output_options_check (&self->options, error))
    g_clear_pointer (&self, vloop_output_free);
  return self;
}

void
vloop_output_free (gpointer data)
{
  VloopOutput *self = data;

  g_clear_pointer (&self->encoding.file, vloop_outfile_free);
  g_clear_pointer (&self->encoding.series, vloop_outseries_free);
  gst_clear_caps (&self->caps);
  gst_clear_tag_list (&self->tags);
  g_free (self->identifier);
  g_free (self->path);
  g_free (self);
}

gboolean
vloop_output_open (
    VloopOutput *self, const gchar *input, gboolean force, GError **error)
{
  VloopEncoding *encoding = &self->encoding;

  if (self->options.format->kind == VLOOP_KIND_NUMBERED)
    encoding->series = vloop_outseries_new (self->path, force, error);
  else
    encoding->file = vloop_outfile_new (self->path, input, force, error);
  return encoding->series != NULL || encoding->file != NULL;
}

static gboolean
has_clear_pixel (const GstVideoInfo *info, GstBuffer *buffer)
{
  const GstVideoFormatInfo *format = info->finfo;
  const gboolean is_deep = format->bits > 8;
  /* The unpacked formats all start with alpha, of 8 or 16 bits. */
  g_autofree guint16 *row = g_new (guint16, 4 * (info->width + 8));
  gboolean is_clear = FALSE;
  GstVideoFrame frame;

  if (!gst_video_frame_map (&frame, info, buffer, GST_MAP_READ))
    return FALSE;
  for (gint y = 0; y < info->height && !is_clear; y++) {
    format->unpack_func (format, GST_VIDEO_PACK_FLAG_NONE, row, frame.data,
        frame.info.stride, 0, y, info->width);
    for (gint x = 0; x < info->width; x++)
      is_clear |= (is_deep ? row[4 * x] >> 8 : ((guint8 *) row)[4 * x]) < 255;
  }
  gst_video_frame_unmap (&frame);
  return is_clear;
}

/* GIF and PNG decoders give alpha whether or not it is used. */
static gboolean
is_transparent (const VloopOutput *self)
{
  const VloopEncoding *encoding = &self->encoding;
  const GstVideoInfo *info = &encoding->conversion.from;
  const guint64 n_frames = MAX (
      encoding->n_source_frames / self->options.n_passes, 1);

  for (guint64 n = 0; GST_VIDEO_INFO_HAS_ALPHA (info) && n < n_frames; n++) {
    g_autoptr (GstSample)
        sample = gst_vloop_session_get_frame (encoding->session, n, NULL);

    if (sample == NULL)
      break;
    if (has_clear_pixel (info, gst_sample_get_buffer (sample)))
      return TRUE;
  }
  return FALSE;
}

void
vloop_output_count_frames (VloopOutput *self)
{
  VloopEncoding *encoding = &self->encoding;
  const GstVideoInfo *info = &encoding->conversion.from;

  if (encoding->format->kind == VLOOP_KIND_STILL)
    encoding->n_source_frames = 1;
  else if (self->length > 0)
    encoding->n_source_frames = MAX (
        gst_vloop_duration_to_frames (info, self->length), 1);
  else
    encoding->n_source_frames = self->options.n_passes *
        gst_vloop_session_get_length (encoding->session);
  g_assert (encoding->n_source_frames > 0);
  vloop_encoding_set_step (encoding, 1);
}

static void
read_session (VloopOutput *self)
{
  VloopEncoding *encoding = &self->encoding;
  GstVloopSession *session = encoding->session;
  g_autoptr (GstSample) audio = gst_vloop_session_get_audio (session, 0, 0);
  g_autoptr (GstStructure) stats = NULL;
  g_autoptr (GstTagList) tags = NULL;

  g_object_get (session, "stats", &stats, "tags", &tags, "n-threads",
      &encoding->n_threads, NULL);
  gst_structure_get (stats, "loop-start-frame", G_TYPE_UINT,
      &encoding->loop_start, "loop-stop-frame", G_TYPE_UINT,
      &encoding->loop_stop, NULL);
  encoding->caps = self->caps = gst_vloop_session_get_caps (session);
  encoding->tags = self->tags = vloop_metadata_choose (
      tags, self->options.keeps_location);
  /* Whatever reads such a file guesses as it did for the clip. */
  self->options.keeps_matrix = session->source_caps != NULL &&
      gst_structure_has_field (gst_caps_get_structure (session->source_caps, 0),
          GST_VLOOP_GUESSED_MATRIX);
  if (audio != NULL)
    encoding->audio = vloop_output_options_get_audio (&self->options);
  gst_video_info_from_caps (&encoding->conversion.from, self->caps);
  vloop_output_count_frames (self);
}

static gboolean
prepare (VloopOutput *self, GError **error)
{
  VloopEncoding *encoding = &self->encoding;
  VloopTarget *target = &self->target;
  guint64 max_memory;

  if (self->video != NULL) {
    const VloopPicture *video = &self->video->encoding.conversion.to;

    self->options.box_width = (gint) lround (
        video->width * av_q2d (video->aspect));
    self->options.box_height = video->height;
    self->options.box_is_exact = TRUE;
  }
  read_session (self);
  vloop_target_init (target, &self->options, self->caps, is_transparent (self));
  target->conversion.n_threads = encoding->n_threads;
  encoding->codec = target->codec;
  encoding->has_alpha = target->has_alpha;
  encoding->is_hdr = target->is_hdr;
  encoding->identifier = self->identifier;
  encoding->max_bytes = self->options.max_bytes;
  encoding->max_audio_bitrate = encoding->max_bytes == 0
      ? G_MAXINT
      : (guint) MIN (G_MAXINT,
            AUDIO_SHARE * 8 * encoding->max_bytes * GST_SECOND /
                vloop_encoding_get_duration (encoding));

  if (self->options.is_exact &&
      (target->conversion.flatten || target->conversion.tone_map))
    return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
        _ ("This format would lose the clip's transparency or range of "
           "colours. Write .mov or .mkv."));
  vloop_output_report_changes (self);

  /* The size of a panorama or a sprite is known only now. */
  g_object_get (encoding->session, "max-memory", &max_memory, NULL);
  return vloop_codec_check (target->codec, error) &&
      gst_vloop_memory_check_need (max_memory,
          gst_vloop_memory_count_process (target->conversion.from.size,
              vloop_target_count_memory (target, encoding->n_threads)),
          error);
}

static gboolean
write_file (VloopOutput *self, GError **error)
{
  VloopEncoding *encoding = &self->encoding;
  const gint fd = vloop_outfile_get_fd (encoding->file);
  g_autoptr (GError) cause = NULL;
  struct stat status;

  if (ftruncate (fd, 0) != 0 || lseek (fd, 0, SEEK_SET) != 0)
    return vloop_encoding_fail (errno, error);
  encoding->n_estimated_bytes = 0;
  if (!encoding->format->write (encoding, &cause)) {
    self->n_bytes = encoding->n_estimated_bytes;
    if (self->n_bytes == 0)
      g_propagate_error (error, g_steal_pointer (&cause));
    return self->n_bytes > 0;
  }
  if (fstat (fd, &status) != 0)
    return vloop_encoding_fail (errno, error);
  self->n_bytes = status.st_size;
  return TRUE;
}

gboolean
vloop_output_encode (
    VloopOutput *self, gdouble quality, gdouble scale, GError **error)
{
  VloopEncoding *encoding = &self->encoding;
  const VloopPicture *to = &encoding->conversion.to;

  vloop_target_set_scale (&self->target, &self->options, scale);
  encoding->conversion = self->target.conversion;
  encoding->quality = quality;
  if (MIN (to->width, to->height) < encoding->codec->min_side)
    return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
        _ ("Frames of %dx%d pixels are too small for this format, which "
           "needs %d on each side. Enlarge them with --size."),
        to->width, to->height, encoding->codec->min_side);

  encoding->converter = vloop_converter_new (&encoding->conversion);
  const gboolean is_ok = encoding->file != NULL
      ? write_file (self, error)
      : encoding->format->write (encoding, error);
  g_clear_pointer (&encoding->converter, vloop_converter_free);
  if (encoding->series != NULL)
    self->n_bytes = vloop_outseries_get_size (encoding->series);
  return is_ok;
}

/* Two short files begin and end alike, so they differ by what frames in the
 * middle take. */
static gboolean
estimate (VloopOutput *self, GError **error)
{
  VloopEncoding *encoding = &self->encoding;
  const guint64 n_frames = encoding->n_frames,
                n_source_frames = encoding->n_source_frames;
  const guint64 n_sampled = 2 * SAMPLE_FRAMES;
  gdouble sizes[2];

  encoding->max_bytes = 0;
  if (n_frames <= 2 * n_sampled || encoding->series != NULL)
    return vloop_output_encode (self, self->options.quality, 1, error);
  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    encoding->n_frames = (i + 1) * SAMPLE_FRAMES;
    encoding->n_source_frames = encoding->n_frames * n_source_frames / n_frames;
    if (!vloop_output_encode (self, self->options.quality, 1, error))
      return FALSE;
    sizes[i] = (gdouble) self->n_bytes;
  }
  encoding->n_frames = n_frames;
  encoding->n_source_frames = n_source_frames;
  self->n_bytes += (guint64) (MAX (sizes[1] - sizes[0], 0) *
      (gdouble) (n_frames - n_sampled) / SAMPLE_FRAMES);
  return TRUE;
}

static gboolean
encode_to_fit (VloopOutput *self, GError **error)
{
  const guint64 limit = self->options.max_bytes;

  if (self->options.estimates
          ? !estimate (self, error)
          : !vloop_output_encode (self, self->options.quality, 1, error))
    return FALSE;
  if (limit == 0 || self->n_bytes <= limit)
    return TRUE;
  if (!self->options.estimates)
    return vloop_output_fit (self, error);
  self->n_bytes = limit;
  return TRUE;
}

static void
warn_of_others (const VloopOutput *self)
{
  const guint n = vloop_outseries_count_others (self->encoding.series);
  g_autofree gchar *text = g_strdup_printf (
      _ ("Older images that fit this name are still there (%u), and are not "
         "part of the loop. Remove them before the images are read."),
      n);

  if (n > 0)
    self->listener->warn (self->path, text, self->listener->data);
}

gboolean
vloop_output_write (VloopOutput *self, GstVloopSession *session,
    GstClockTime length, const VloopOutputListener *listener, GError **error)
{
  const VloopOutputOptions *options = &self->options;
  g_autoptr (GError) cause = NULL;

  self->listener = listener;
  self->length = length;
  self->encoding.format = options->format;
  self->encoding.session = session;
  self->encoding.progress = listener->progress;
  self->encoding.progress_data = listener->data;
  if ((options->length_is_free && self->video == NULL &&
          !vloop_restore_length (session, &cause)) ||
      !prepare (self, &cause) || !encode_to_fit (self, &cause))
    return vloop_fail (error, self->path, "%s", cause->message);
  if (self->encoding.series != NULL)
    warn_of_others (self);
  return TRUE;
}

gboolean
vloop_output_close (VloopOutput *self, GError **error)
{
  return self->encoding.file != NULL
      ? vloop_outfile_close (self->encoding.file, error)
      : vloop_outseries_close (self->encoding.series, error);
}

gboolean
vloop_output_commit (VloopOutput *self, GError **error)
{
  return self->encoding.file != NULL
      ? vloop_outfile_commit (self->encoding.file, error)
      : vloop_outseries_commit (self->encoding.series, error);
}
