/* The clip's file, as the timeline shows it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "source.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/decode/decoder.h>

#include "../cli/failure.h"
#include "../encode/jpeg.h"

#define N_THUMBNAILS 32
/* They also stand in for the picture while a handle is dragged. */
#define THUMBNAIL_PIXELS (640 * 360)
/* Of a longer file only key frames are decoded. */
#define MAX_DECODED (30 * GST_SECOND)

typedef struct
{
  gchar *path;
  GstClockTime duration;
} File;

static void
file_free (gpointer data)
{
  g_free (((File *) data)->path);
  g_free (data);
}

static gboolean
add_sample (VloopTrack *track, GstSample *sample, guint n, guint max_pixels,
    GError **error)
{
  g_autoptr (VloopJpeg)
      encoder = vloop_jpeg_new (gst_sample_get_caps (sample), max_pixels);
  GstBuffer *frame = gst_sample_get_buffer (sample);
  GBytes *jpeg = vloop_jpeg_encode (encoder, frame, NULL, error);

  if (jpeg != NULL)
    vloop_track_add (track, n,
        GST_BUFFER_PTS_IS_VALID (frame) ? GST_BUFFER_PTS (frame) : 0, jpeg);
  return jpeg != NULL;
}

static gboolean
make_poster (VloopTrack *track, gpointer sample, GCancellable *cancellable,
    GError **error)
{
  return add_sample (track, sample, 0, VLOOP_PREVIEW_PIXELS, error);
}

static gboolean
make_thumbnails (
    VloopTrack *track, gpointer data, GCancellable *cancellable, GError **error)
{
  const File *file = data;
  const GstClockTime step = file->duration > 0 ? file->duration / N_THUMBNAILS
                                               : GST_SECOND;
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  GstClockTime next = 0;

  params.location = file->path;
  params.key_interval = file->duration > MAX_DECODED ? step : 0;
  /* The solver comes first. */
  params.n_threads = 1;

  g_autoptr (GstVloopDecoder)
      decoder = gst_vloop_decoder_new (&params, cancellable, error);
  for (guint n = 0; decoder != NULL && n < 2 * N_THUMBNAILS;) {
    g_autoptr (GstSample)
        sample = gst_vloop_decoder_read (decoder, GST_STREAM_TYPE_VIDEO, NULL);

    if (sample == NULL)
      break;

    const GstClockTime time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
    if (!GST_CLOCK_TIME_IS_VALID (time) || time < next)
      continue;
    next = step > 0 ? (time / step + 1) * step : G_MAXUINT64;
    if (!add_sample (track, sample, n++, THUMBNAIL_PIXELS, error))
      return FALSE;
  }
  return decoder != NULL;
}

static void
sample_free (gpointer sample)
{
  gst_sample_unref (sample);
}

VloopSource *
vloop_source_new (const gchar *path, VloopTrackPool *pool, GError **error)
{
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  GstVideoInfo info;

  params.location = path;
  /* With threads, the first frame comes out only when several are under way. */
  params.n_threads = 1;

  g_autoptr (GstVloopDecoder)
      decoder = gst_vloop_decoder_new (&params, NULL, error);
  GstSample *first = decoder
      ? gst_vloop_decoder_read (decoder, GST_STREAM_TYPE_VIDEO, error)
      : NULL;
  if (first == NULL) {
    if (*error == NULL)
      gst_vloop_fail_in (
          error, VLOOP_FAILURE, 0, _ ("The clip has no frames."));
    return NULL;
  }

  const GstClockTime duration = gst_vloop_decoder_get_duration (decoder);
  VloopSource *self = g_new (VloopSource, 1);
  File *file = g_new (File, 1);
  gst_video_info_from_caps (&info, gst_sample_get_caps (first));
  *file = (File){ g_strdup (path),
    GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0 };
  *self = (VloopSource){ vloop_get_shown_width (info.width, &info), info.height,
    info.width, file->duration,
    vloop_track_new (pool, make_poster, first, sample_free),
    vloop_track_new (pool, make_thumbnails, file, file_free) };
  return self;
}

void
vloop_source_free (VloopSource *self)
{
  vloop_track_drop (self->poster);
  vloop_track_drop (self->thumbnails);
  g_free (self);
}
