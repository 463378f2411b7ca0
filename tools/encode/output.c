/* Encodes a session's picture and sound into a file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../cli/failure.h"
#include "encoding.h"
#include "formats.h"
#include "target.h"

/* The search for a file size ends with this much of the limit used, or after so
 * many tries; and gives up at a picture this small. */
#define GOOD_FILL 0.8
#define AIMED_FILL 0.93
#define MAX_TRIES 6
#define MIN_LONG_SIDE 32
/* The share of a limited file that lossy sound may take. */
#define AUDIO_SHARE 0.2

struct _VloopOutput
{
  const VloopOutputOptions *options;
  const gchar *path;

  /* These two are borrowed while the file is written. */
  const VloopOutputListener *listener;
  GstCaps *caps;

  VloopTarget target;
  VloopEncoding encoding;
  guint64 n_bytes;
};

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
is_transparent (VloopOutput *self, const GstVideoInfo *info)
{
  const guint64 n_frames = self->encoding.n_frames / self->options->n_passes;

  for (guint64 n = 0; GST_VIDEO_INFO_HAS_ALPHA (info) && n < n_frames; n++) {
    g_autoptr (GstSample)
        sample = gst_vloop_session_get_frame (self->encoding.session, n, NULL);

    if (sample == NULL)
      break;
    if (has_clear_pixel (info, gst_sample_get_buffer (sample)))
      return TRUE;
  }
  return FALSE;
}

static G_GNUC_PRINTF (2, 3) void warn (
    const VloopOutput *self, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *cause = g_strdup_vprintf (format, args);
  va_end (args);

  g_autofree gchar *text = vloop_name_file (self->path, cause);
  self->listener->warn (text, self->listener->data);
}

/* The size of a panorama or a sprite is known only now. */
static gboolean
check_memory (VloopOutput *self, GError **error)
{
  VloopTarget *target = &self->target;
  guint64 max_bytes;

  g_object_get (self->encoding.session, "max-memory", &max_bytes, NULL);
  vloop_target_set_scale (target, self->options, 1);
  return gst_vloop_memory_check_need (max_bytes,
      gst_vloop_memory_count_process (target->conversion.from.size,
          vloop_target_count_memory (target, self->encoding.n_threads)),
      error);
}

static gboolean
prepare (VloopOutput *self, GstClockTime length, GError **error)
{
  VloopEncoding *encoding = &self->encoding;
  g_autoptr (GstSample)
      audio = gst_vloop_session_get_audio (encoding->session, 0, 0);
  g_autoptr (GstStructure) stats = NULL;
  GstVideoInfo info;

  gst_video_info_from_caps (&info, self->caps);
  if (encoding->format == &vloop_png_format)
    encoding->n_frames = 1;
  else if (length > 0)
    encoding->n_frames = MAX (gst_vloop_duration_to_frames (&info, length), 1);
  else
    encoding->n_frames = self->options->n_passes *
        gst_vloop_session_get_length (encoding->session);

  const GstClockTime duration = gst_vloop_frame_to_time (
      &info, encoding->n_frames);
  g_assert (duration > 0);
  g_object_get (encoding->session, "stats", &stats, "n-threads",
      &encoding->n_threads, NULL);
  gst_structure_get (stats, "loop-start-frame", G_TYPE_UINT,
      &encoding->loop_start, "loop-stop-frame", G_TYPE_UINT,
      &encoding->loop_stop, NULL);
  encoding->has_audio = audio != NULL;
  encoding->max_audio_bitrate = self->options->max_bytes == 0
      ? G_MAXINT
      : (guint) MIN (G_MAXINT,
            AUDIO_SHARE * 8 * self->options->max_bytes * GST_SECOND / duration);

  vloop_target_init (
      &self->target, self->options, self->caps, is_transparent (self, &info));
  self->target.conversion.n_threads = encoding->n_threads;
  encoding->codec = self->target.codec;
  encoding->has_alpha = self->target.has_alpha;
  if (self->options->is_exact &&
      (self->target.conversion.flatten || self->target.conversion.tone_map))
    return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
        _ ("This format would lose the clip's transparency or range of "
           "colours. Write .mov or .mkv."));
  if (vloop_target_is_too_large (&self->target) &&
      self->options->box_width + self->options->box_height == 0)
    warn (self,
        _ ("The picture is %dx%d, and is scaled down to the %d pixels on a "
           "side that this format can take. A .y4m or .png file keeps the "
           "full size."),
        info.width, info.height, VLOOP_MAX_SIDE);
  if (self->target.conversion.flatten && !self->options->flatten)
    warn (self, "%s",
        _ ("What is transparent has been filled with black. Choose a "
           "colour with --background, or write .webp, .gif, .mov or "
           ".mkv."));
  return TRUE;
}

/* Aims at a file that is @n_halvings times half as large as usual: by lowering
 * the quality as far as that goes, and then by scaling. */
static gboolean
encode (VloopOutput *self, gdouble n_halvings, GError **error)
{
  VloopEncoding *encoding = &self->encoding;
  const gdouble by_quality = MIN (n_halvings, encoding->codec->n_halvings);
  const GstVideoInfo *info = &self->target.conversion.to;
  struct stat status;

  vloop_target_set_scale (
      &self->target, self->options, exp2 ((by_quality - n_halvings) / 2));
  if (MIN (info->width, info->height) < encoding->codec->min_side)
    return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
        _ ("Frames of %dx%d pixels are too small for this format, which "
           "needs %d on each side. Enlarge them with --size."),
        info->width, info->height, encoding->codec->min_side);
  if (ftruncate (encoding->fd, 0) != 0 ||
      lseek (encoding->fd, 0, SEEK_SET) != 0)
    return vloop_encoding_fail (errno, error);

  g_autoptr (VloopConverter)
      converter = vloop_converter_new (&self->target.conversion);
  g_autoptr (GstCaps) caps = vloop_target_get_caps (&self->target, self->caps);
  encoding->info = *info;
  encoding->loss = by_quality > 0 ? by_quality / encoding->codec->n_halvings
                                  : 0;

  VloopEncoding attempt = *encoding;
  attempt.converter = converter;
  attempt.caps = caps;
  if (!encoding->format->write (&attempt, error))
    return FALSE;
  if (fstat (encoding->fd, &status) != 0)
    return vloop_encoding_fail (errno, error);
  self->n_bytes = status.st_size;
  return TRUE;
}

/* Call this while the picture has its full size. */
static gdouble
get_max_halvings (const VloopEncoding *encoding)
{
  const gdouble width = encoding->info.width, height = encoding->info.height;
  const gdouble scale = MAX (MIN_LONG_SIDE / MAX (width, height),
      encoding->codec->min_side / MIN (width, height));

  return encoding->codec->n_halvings - 2 * log2 (MIN (scale, 1));
}

static gboolean
refuse_size (const VloopOutput *self, GError **error)
{
  g_autofree gchar *size = g_format_size_full (
      self->n_bytes, G_FORMAT_SIZE_IEC_UNITS);

  return gst_vloop_fail_in (error, VLOOP_FAILURE, 0,
      self->encoding.has_audio
          ? _ ("Even at %dx%d pixels the file takes %s. Raise --max-file-size, "
               "or try --no-audio or a shorter --length.")
          : _ ("Even at %dx%d pixels the file takes %s. Raise --max-file-size, "
               "or try a shorter --length."),
      self->encoding.info.width, self->encoding.info.height, size);
}

/* The file has been written once, and is too large. A secant search on the
 * logarithm of its size, between a try that fits and one that does not. */
static gboolean
shrink (VloopOutput *self, GError **error)
{
  const gdouble limit = self->options->max_bytes;
  const gdouble most = get_max_halvings (&self->encoding);
  gdouble over = 0, over_by = log2 (self->n_bytes / (AIMED_FILL * limit));
  gdouble under = -1, under_by = 0, tried = 0;

  for (guint n = 0; under < 0 || n < MAX_TRIES; n++) {
    if (under < 0 && over >= most)
      return refuse_size (self, error);
    tried = under < 0 ? MIN (over + over_by * (1 + n * n / 2.0), most)
                      : over + (under - over) * over_by / (over_by - under_by);
    if (!encode (self, tried, error))
      return FALSE;

    const gdouble by = log2 (self->n_bytes / (AIMED_FILL * limit));
    if (self->n_bytes > limit) {
      over = tried;
      over_by = by;
    } else if (self->n_bytes < GOOD_FILL * limit) {
      under = tried;
      under_by = by;
    } else {
      return TRUE;
    }
  }
  return (tried == under || encode (self, under, error)) &&
      (self->n_bytes <= limit || refuse_size (self, error));
}

gboolean
vloop_output_write (VloopOutput *self, GstVloopSession *session,
    GstClockTime length, const VloopOutputListener *listener, GError **error)
{
  const guint64 limit = self->options->max_bytes;
  g_autoptr (GstCaps) caps = gst_vloop_session_get_caps (session);
  g_autoptr (GError) cause = NULL;

  self->caps = caps;
  self->listener = listener;
  self->encoding.session = session;
  self->encoding.progress = listener->progress;
  self->encoding.progress_data = listener->data;
  return (prepare (self, length, &cause) && check_memory (self, &cause) &&
             encode (self, 0, &cause) &&
             (limit == 0 || self->n_bytes <= limit || shrink (self, &cause))) ||
      vloop_fail (error, self->path, "%s", cause->message);
}

VloopOutput *
vloop_output_new (
    const VloopOutputOptions *options, VloopOutfile *file, GError **error)
{
  g_autoptr (VloopOutput) self = g_new0 (VloopOutput, 1);
  VloopEncoding *encoding = &self->encoding;

  self->options = options;
  self->path = vloop_outfile_get_path (file);
  encoding->format = options->format;
  encoding->fd = vloop_outfile_get_fd (file);
  encoding->path = vloop_outfile_get_temporary (file);
  if (!vloop_format_check (options->format, error))
    return NULL;
  if (options->format->remuxer != NULL) {
    encoding->spool = vloop_outfile_get_spool (file, error);
    if (encoding->spool == NULL)
      return NULL;
  }
  return g_steal_pointer (&self);
}

GstStructure *
vloop_output_describe (const VloopOutput *self)
{
  const VloopEncoding *encoding = &self->encoding;
  const GstVideoInfo *info = &encoding->info;
  const guint64 n_frames = encoding->codec->is_image
      ? vloop_encoding_count_shown (encoding)
      : encoding->n_frames;
  gint fps_n = info->fps_n, fps_d = info->fps_d;

  gst_util_fraction_multiply (info->fps_n, info->fps_d, (gint) n_frames,
      (gint) encoding->n_frames, &fps_n, &fps_d);
  return gst_structure_new ("vloop-output", "width", G_TYPE_INT, info->width,
      "height", G_TYPE_INT, info->height, "framerate", GST_TYPE_FRACTION, fps_n,
      fps_d, "n-frames", G_TYPE_UINT, (guint) n_frames, "duration",
      G_TYPE_UINT64, gst_vloop_frame_to_time (info, encoding->n_frames),
      "n-passes", G_TYPE_UINT, self->options->n_passes, "n-bytes", G_TYPE_INT64,
      (gint64) self->n_bytes, "has-sound", G_TYPE_BOOLEAN, encoding->has_audio,
      "has-alpha", G_TYPE_BOOLEAN, encoding->has_alpha, "is-hdr",
      G_TYPE_BOOLEAN, self->target.is_hdr, NULL);
}
