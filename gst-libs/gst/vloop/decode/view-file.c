/* Reads the first picture of an image or a video, in grey.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "view-file.h"

#include <gst/video/video.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/error.h>

#include "decoder.h"

#define MAX_SIDE 2560

static GstVloopMask *
to_grey (GstSample *sample)
{
  GstVideoInfo info;
  GstVideoFrame frame;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) ||
      !gst_video_frame_map (
          &frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return NULL;

  GstVloopMask *mask = gst_vloop_mask_new (info.width, info.height);
  for (gint y = 0; y < info.height && mask != NULL; y++) {
    const guint8 *rgba = (const guint8 *) GST_VIDEO_FRAME_PLANE_DATA (
                             &frame, 0) +
        (gsize) y * GST_VIDEO_FRAME_PLANE_STRIDE (&frame, 0);

    for (gint x = 0; x < info.width; x++, rgba += 4)
      mask->data[(gsize) y * info.width + x] =
          (77 * rgba[0] + 150 * rgba[1] + 29 * rgba[2] + 128) >> 8;
  }
  gst_video_frame_unmap (&frame);
  return mask;
}

GstVloopMask *
gst_vloop_view_load (
    const gchar *location, GCancellable *cancellable, GError **error)
{
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  g_autoptr (GError) failure = NULL;

  params.location = location;
  params.wants_rgba = TRUE;
  params.max_width = params.max_height = MAX_SIDE;

  g_autoptr (GstVloopDecoder)
      decoder = gst_vloop_decoder_new (&params, cancellable, &failure);
  g_autoptr (GstSample) sample = decoder != NULL
      ? gst_vloop_decoder_read (decoder, GST_STREAM_TYPE_VIDEO, &failure)
      : NULL;
  if (sample == NULL) {
    g_autofree gchar *name = g_filename_display_name (location);

    if (!g_cancellable_set_error_if_cancelled (cancellable, error))
      gst_vloop_fail (error, GST_VLOOP_ERROR_SETTINGS,
          _ ("The second view \"%s\" cannot be used. %s"), name,
          failure != NULL ? failure->message : _ ("It has no picture."));
    return NULL;
  }

  GstVloopMask *mask = to_grey (sample);
  gst_vloop_memory_check (mask != NULL, error);
  return mask;
}
