/* Opens libavformat's demuxer for some bytes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "container.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/model/clip-private.h>
#include <libavutil/intreadwrite.h>

#include "animation.h"
#include "tags.h"

/* Their demuxers read a file whole, and need its size. */
#define STILL_EXTENSIONS "png,bmp,tif,tiff,tga,dpx,exr,sgi,qoi,jp2,jxl,psd"
/* Text that libavformat would draw, and lists of other files. */
#define REFUSED_FORMATS \
  "tty,bin,xbin,adf,idf,concat,hls,dash,imf,sdp,vobsub,vapoursynth,avisynth"

static gboolean
has_in_head (const GstVloopByteSource *source, const gchar *text)
{
  return memmem (source->head, source->head_size, text, strlen (text)) != NULL;
}

/* Motion JPEG from a pipe or a camera may never end. Its frames lack the
 * metadata of a photo. */
static gboolean
is_one_photo (const GstVloopByteSource *source)
{
  return gst_vloop_is_photo (source) &&
      (source->is_finite || source->head[0] != 0xff ||
          av_match_ext (source->extension, GST_VLOOP_JPEG_EXTENSIONS) ||
          has_in_head (source, "Exif") ||
          has_in_head (source, "adobe.com/xap"));
}

static gboolean
needs_file (const GstVloopByteSource *source)
{
  const gchar *head = (const gchar *) source->head;

  return is_one_photo (source) || gst_vloop_is_animation (source) ||
      g_str_has_prefix (head, "GIF8") ||
      (g_str_has_prefix (head, "\x89PNG") && has_in_head (source, "acTL")) ||
      (source->size < 0 &&
          (gst_vloop_has_index_last (source) ||
              av_match_ext (source->extension, STILL_EXTENSIONS)));
}

static gboolean
may_have_exif (const GstVloopByteSource *source)
{
  return gst_vloop_is_photo (source) ||
      memcmp (source->head, "\x89PNG", 4) == 0 ||
      memcmp (source->head + 8, "WEBP", 4) == 0;
}

gboolean
gst_vloop_container_prepare (
    GstVloopByteSource *source, GBytes **exif, GError **error)
{
  gint64 offset, size;

  if (!gst_vloop_byte_source_open (source, error) ||
      (!source->is_file && needs_file (source) &&
          !gst_vloop_byte_source_download (source, error)))
    return FALSE;
  if (!source->is_file)
    return TRUE;

  const gboolean has_movie = gst_vloop_is_photo (source) &&
      gst_vloop_find_movie_in_photo (source, &offset, &size);
  if (exif != NULL && may_have_exif (source))
    *exif = gst_vloop_find_exif (source,
        has_movie ? offset : MIN (source->size, GST_VLOOP_MAX_STILL_SIZE));
  return !has_movie ||
      gst_vloop_byte_source_narrow (source, offset, size, error);
}

static gboolean
fail_as_truncated (guint64 n_missing, GError **error)
{
  g_autofree gchar *missing = g_format_size (n_missing);

  return n_missing > 0
      ? gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
            _ ("The file is truncated: it ends at least %s too soon."), missing)
      : gst_vloop_fail_resource (error, GST_RESOURCE_ERROR_OPEN_READ,
            _ ("The file is truncated: it ends inside a frame."));
}

static gboolean
fail_as_other_file (GError **error)
{
  return gst_vloop_fail_stream (
      error, GST_STREAM_ERROR_WRONG_TYPE, _ ("This is not a video file."));
}

/* libavformat refuses the very largest frames without saying how large. */
static gboolean
check_size_in_head (const GstVloopByteSource *source, GError **error)
{
  const gchar *head = (const gchar *) source->head;
  const gchar *width = strstr (head, " W"), *height = strstr (head, " H");
  gint64 size[2] = { 1, 1 };

  if (g_str_has_prefix (head, "YUV4MPEG2") && width && height) {
    size[0] = g_ascii_strtoll (width + 2, NULL, 10);
    size[1] = g_ascii_strtoll (height + 2, NULL, 10);
  } else if (g_str_has_prefix (head, "\x89PNG")) {
    size[0] = AV_RB32 (head + 16);
    size[1] = AV_RB32 (head + 20);
  }
  return gst_vloop_clip_check_size (
      CLAMP (size[0], 1, G_MAXINT), CLAMP (size[1], 1, G_MAXINT), error);
}

static void
explain_failure (
    const GstVloopByteSource *source, gint code, gint score, GError **error)
{
  const guint64 n_missing = gst_vloop_count_missing_bytes (source);

  if (gst_vloop_byte_source_has_failed (source, error))
    return;
  if (has_in_head (source, "#EXT-X-") || has_in_head (source, "<MPD"))
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_FORMAT,
        _ ("The playlist of an HLS or DASH stream is read only if its name "
           "ends in .m3u8 or .mpd."));
  else if (score <= AVPROBE_SCORE_RETRY)
    fail_as_other_file (error);
  else if (n_missing > 0 || code == AVERROR_EOF)
    fail_as_truncated (n_missing, error);
  else if (gst_vloop_is_photo (source))
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_DEMUX,
        _ ("The photo holds no video, and its still picture cannot be read."));
  else
    gst_vloop_fail_as_damaged (error, code);
}

/* Whether only its name makes it an image of a kind that has a signature. */
static gboolean
is_misnamed (const GstVloopByteSource *source, const AVInputFormat *kind)
{
  return g_str_equal (kind->name, "image2") && !gst_vloop_is_photo (source) &&
      av_match_ext (
          source->extension, GST_VLOOP_JPEG_EXTENSIONS ",png,webp,tif,tiff");
}

static AVFormatContext *
read_header (GstVloopByteSource *source, GError **error)
{
  /* A real name might be taken for a protocol or a pattern. */
  g_autofree gchar *name = g_strconcat ("input", source->extension, NULL);
  const AVInputFormat *kind = NULL;
  const gint score = av_probe_input_buffer2 (
      source->io, &kind, name, NULL, 0, 0);

  if (score < 0 || av_match_name (kind->name, REFUSED_FORMATS) ||
      is_misnamed (source, kind)) {
    explain_failure (source, score, 0, error);
    return NULL;
  }

  AVFormatContext *format = avformat_alloc_context ();
  if (!gst_vloop_memory_check (format != NULL, error))
    return NULL;
  format->pb = source->io;
  format->protocol_whitelist = av_strdup ("none");

  const gint code = avformat_open_input (&format, name, kind, NULL);
  if (code < 0) {
    explain_failure (source, code, score, error);
    return NULL;
  }
  format->probe_score = score;
  if (g_str_equal (kind->name, "yuv4mpegpipe") &&
      has_in_head (source, GST_VLOOP_Y4M_BT601)) {
    AVCodecParameters *stated = format->streams[0]->codecpar;

    stated->color_space = AVCOL_SPC_SMPTE170M;
    stated->color_primaries = AVCOL_PRI_BT709;
    stated->color_trc = AVCOL_TRC_BT709;
  }
  return format;
}

/* Also catches a size that is overstated with no frame missing. */
static gboolean
check_frames (GstVloopByteSource *source, AVFormatContext *format,
    gboolean *is_used_up, GError **error)
{
  const guint64 n_missing = gst_vloop_count_missing_bytes (source);
  const guint64 n_indexed = gst_vloop_count_missing_indexed_bytes (
      source, format);

  *is_used_up = source->is_file &&
      (n_missing > 0 || gst_vloop_is_only_frames (format));
  if (n_indexed > 0 ||
      (*is_used_up &&
          (n_missing > 0 ? !gst_vloop_lasts_as_stated (source, format)
                         : gst_vloop_ends_inside_frame (source, format))))
    return !gst_vloop_byte_source_has_failed (source, error) &&
        fail_as_truncated (MAX (n_missing, n_indexed), error);
  return TRUE;
}

/* Decoders overwrite the container's colours, even with "unknown". */
static void
keep_colors (AVCodecParameters *found, const AVCodecParameters *stated)
{
  if (found->color_space == AVCOL_SPC_UNSPECIFIED)
    found->color_space = stated->color_space;
  if (found->color_trc == AVCOL_TRC_UNSPECIFIED)
    found->color_trc = stated->color_trc;
  if (found->color_primaries == AVCOL_PRI_UNSPECIFIED)
    found->color_primaries = stated->color_primaries;
}

/* What it cannot find out, decoding will. */
static void
analyze (AVFormatContext *format)
{
  const guint n = format->nb_streams;
  g_autofree AVDictionary **options = g_new0 (AVDictionary *, n);
  g_autofree AVCodecParameters *stated = g_new (AVCodecParameters, n);

  for (guint i = 0; i < n; i++) {
    stated[i] = *format->streams[i]->codecpar;
    av_dict_set_int (&options[i], "max_pixels",
        (gint64) GST_VLOOP_MAX_SIDE * GST_VLOOP_MAX_SIDE, 0);
  }
  avformat_find_stream_info (format, options);
  for (guint i = 0; i < n; i++) {
    keep_colors (format->streams[i]->codecpar, &stated[i]);
    av_dict_free (&options[i]);
  }
}

static gboolean
check_sizes (const AVFormatContext *format, GError **error)
{
  const AVCodecParameters *only =
      format->nb_streams == 1 ? format->streams[0]->codecpar : NULL;

  return only == NULL ||
      gst_vloop_clip_check_size (
          MAX (only->width, 1), MAX (only->height, 1), error);
}

AVFormatContext *
gst_vloop_container_open (
    GstVloopByteSource *source, gboolean is_analyzed, GError **error)
{
  g_autoptr (AVFormatContext) format = NULL;
  gboolean is_used_up;

  if (!check_size_in_head (source, error) ||
      (format = read_header (source, error)) == NULL ||
      !check_sizes (format, error) ||
      !check_frames (source, format, &is_used_up, error))
    return NULL;
  if (is_used_up) {
    avformat_close_input (&format);
    if (!gst_vloop_byte_source_rewind (source, error) ||
        (format = read_header (source, error)) == NULL)
      return NULL;
  }

  if (is_analyzed)
    analyze (format);
  if (gst_vloop_byte_source_has_failed (source, error))
    return NULL;
  /* Almost any bytes may pass for MP3 or the like. */
  if (format->probe_score <= AVPROBE_SCORE_RETRY &&
      av_find_best_stream (format, AVMEDIA_TYPE_VIDEO, -1, -1, NULL, 0) < 0) {
    fail_as_other_file (error);
    return NULL;
  }
  return g_steal_pointer (&format);
}
