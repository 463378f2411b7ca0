/* Finds out the size, rate and length of a local file.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "probe.h"

#include <gst/vloop/session/session-private.h>

VloopProbe
vloop_probe (const gchar *path, GstVloopSession *model)
{
  GstVloopDecoderParams params = model->reading;
  GstVideoInfo info;

  /* A pipe can be read only once. */
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return (VloopProbe){ 0 };
  params.location = path;
  params.n_threads = 1;
  params.wants_audio = FALSE;
  params.warn = NULL;

  g_autoptr (GstVloopDecoder)
      decoder = gst_vloop_decoder_new (&params, NULL, NULL);
  g_autoptr (GstSample) first = decoder != NULL
      ? gst_vloop_decoder_read (decoder, GST_STREAM_TYPE_VIDEO, NULL)
      : NULL;
  if (first == NULL ||
      !gst_video_info_from_caps (&info, gst_sample_get_caps (first)))
    return (VloopProbe){ 0 };

  const GstClockTime end = MIN (
      gst_vloop_decoder_get_duration (decoder), params.stop);
  const gboolean moves = GST_CLOCK_TIME_IS_VALID (end) &&
      end > params.start + gst_sample_get_buffer (first)->duration * 3 / 2;
  return (VloopProbe){ info.width, info.height,
    moves ? (gdouble) info.fps_n / info.fps_d : 0,
    moves ? end - params.start : 0 };
}
