/* Reads through a source without keeping its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scan.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

#define SAMPLE_WIDTH 256
#define SAMPLE_HEIGHT 192

/* The rest of @params is the caller's. */
static GstVloopDecoder *
open_like (const GstVloopDecoderParams *source, GstVloopDecoderParams params,
    GCancellable *cancellable)
{
  params.location = source->location;
  params.uri = source->uri;
  params.video_track = source->video_track;
  params.fps_n = source->fps_n;
  params.fps_d = source->fps_d;
  return gst_vloop_decoder_takes (&params)
      ? gst_vloop_decoder_new (&params, cancellable, NULL)
      : NULL;
}

static void
close_decoder (GstVloopDecoder *decoder)
{
  gst_vloop_decoder_free (decoder);
#ifdef __GLIBC__
  /* The decoder's frames would otherwise add to the peak of the real run. */
  malloc_trim (0);
#endif
}

gboolean
gst_vloop_scan_peek (const GstVloopDecoderParams *source, gboolean is_upright,
    GCancellable *cancellable, GstVideoInfo *info, GstClockTime *duration)
{
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;

  /* With threads, the first frame comes out only when several are under way. */
  params.n_threads = 1;
  params.auto_rotate = is_upright;
  GstVloopDecoder *decoder = open_like (source, params, cancellable);
  if (decoder == NULL)
    return FALSE;

  GstSample *sample = gst_vloop_decoder_read (
      decoder, GST_STREAM_TYPE_VIDEO, NULL);
  const gboolean has_info = sample != NULL &&
      gst_video_info_from_caps (info, gst_sample_get_caps (sample));
  *duration = gst_vloop_decoder_get_duration (decoder);
  g_clear_pointer (&sample, gst_sample_unref);
  close_decoder (decoder);
  return has_info;
}

/* Green stands in for the luma of RGB. */
static GstVloopImage
pick_luma (const GstVideoFrame *frame, guint8 *pixels)
{
  const GstVideoFormatInfo *format = frame->info.finfo;
  const gint c = GST_VIDEO_FORMAT_INFO_IS_RGB (format) ? GST_VIDEO_COMP_G : 0;
  const guint shift = format->shift[c] + format->depth[c] - 8;
  const GstVloopImage plane = { GST_VIDEO_FRAME_COMP_DATA (frame, c),
    frame->info.width, frame->info.height,
    GST_VIDEO_FRAME_COMP_STRIDE (frame, c) };
  const gsize step = format->pixel_stride[c];

  if (step == 1)
    return plane;
  for (gsize y = 0; y < SAMPLE_HEIGHT; y++) {
    const guint8 *row = plane.data +
        y * plane.height / SAMPLE_HEIGHT * plane.stride;

    for (gsize x = 0; x < SAMPLE_WIDTH; x++) {
      const guint8 *at = row + x * plane.width / SAMPLE_WIDTH * step;

      pixels[y * SAMPLE_WIDTH + x] =
          shift > 0 ? GST_READ_UINT16_LE (at) >> shift : *at;
    }
  }
  return (GstVloopImage){ pixels, SAMPLE_WIDTH, SAMPLE_HEIGHT, SAMPLE_WIDTH };
}

/* Returns the frame's time in the file. */
static GstClockTime
add_sample (GstVloopSurvey *survey, GstSample *sample)
{
  GstBuffer *buffer = gst_sample_get_buffer (sample);
  guint8 pixels[SAMPLE_WIDTH * SAMPLE_HEIGHT];
  GstVideoFrame frame;
  GstVideoInfo info;

  if (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) &&
      gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ)) {
    const GstVloopImage luma = pick_luma (&frame, pixels);

    gst_vloop_survey_add (survey, &luma, GST_BUFFER_PTS (buffer));
    gst_video_frame_unmap (&frame);
  }
  return GST_BUFFER_PTS (buffer);
}

GstVloopSurvey *
gst_vloop_scan_survey (const GstVloopDecoderParams *source,
    const GstVloopScanPass *pass, GCancellable *cancellable,
    GstVloopProgressFunc progress, gpointer data)
{
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  g_autoptr (GError) error = NULL;
  GstSample *sample;

  params.auto_rotate = FALSE;
  params.start = pass->start;
  params.stop = pass->stop;
  params.key_interval = pass->key_interval;
  GstVloopDecoder *decoder = open_like (source, params, cancellable);
  if (decoder == NULL)
    return NULL;

  g_autoptr (GstVloopSurvey) survey = gst_vloop_survey_new ();
  while ((sample = gst_vloop_decoder_read (
              decoder, GST_STREAM_TYPE_VIDEO, &error)) != NULL) {
    const GstClockTime time = add_sample (survey, sample);

    gst_sample_unref (sample);
    progress (pass->progress_from +
            (pass->progress_to - pass->progress_from) *
                (gdouble) (time - pass->start) /
                (gdouble) (pass->stop - pass->start),
        data);
  }
  close_decoder (decoder);
  return error ? NULL : g_steal_pointer (&survey);
}
