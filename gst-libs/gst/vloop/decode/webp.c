/* Decodes WebP, animated or not.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/model/clip-private.h>
#include <webp/demux.h>

#include "animation.h"

/* In milliseconds. Browsers show a frame with a shorter delay for longer. */
#define MIN_DELAY 11
#define DEFAULT_DELAY 100

static gboolean
takes (const GstVloopByteSource *source)
{
  return memcmp (source->head, "RIFF", 4) == 0 &&
      memcmp (source->head + 8, "WEBP", 4) == 0;
}

static gboolean
open_webp (GstVloopAnimation *self, GError **error)
{
  WebPBitstreamFeatures features;
  WebPIterator frame;

  if (WebPGetFeatures (self->data, self->size, &features) != VP8_STATUS_OK)
    return gst_vloop_fail_as_damaged_image (error);
  self->width = features.width;
  self->height = features.height;
  if (!gst_vloop_clip_check_size (self->width, self->height, error))
    return FALSE;

  self->decoder = WebPAnimDecoderNew (
      &(WebPData){ self->data, self->size }, NULL);
  if (self->decoder == NULL ||
      !WebPDemuxGetFrame (WebPAnimDecoderGetDemuxer (self->decoder), 1, &frame))
    return gst_vloop_fail_as_damaged_image (error);
  do {
    const gint64 delay = G_TIME_SPAN_MILLISECOND *
        (frame.duration < MIN_DELAY ? DEFAULT_DELAY : frame.duration);

    g_array_append_val (self->delays, delay);
  } while (WebPDemuxNextFrame (&frame));
  WebPDemuxReleaseIterator (&frame);
  return TRUE;
}

static gboolean
draw (GstVloopAnimation *self, guint8 *pixels, gsize size)
{
  guint8 *canvas;
  gint end;

  if (!WebPAnimDecoderGetNext (self->decoder, &canvas, &end))
    return FALSE;
  memcpy (pixels, canvas, size);
  return TRUE;
}

const GstVloopAnimationClass gst_vloop_webp_class = { takes, open_webp, draw,
  (GDestroyNotify) WebPAnimDecoderDelete };
