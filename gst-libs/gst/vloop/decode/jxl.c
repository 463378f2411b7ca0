/* Decodes animated JPEG XL. A still is left to libavcodec.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/model/clip-private.h>
#include <jxl/decode.h>

#include "animation.h"

#define MAX_DELAY G_TIME_SPAN_HOUR

G_DEFINE_AUTOPTR_CLEANUP_FUNC (JxlDecoder, JxlDecoderDestroy)

static JxlDecoder *
new_decoder (const guint8 *data, gsize size, gint events)
{
  g_autoptr (JxlDecoder) decoder = JxlDecoderCreate (NULL);

  return decoder != NULL &&
          JxlDecoderSubscribeEvents (decoder, events) == JXL_DEC_SUCCESS &&
          JxlDecoderSetInput (decoder, data, size) == JXL_DEC_SUCCESS
      ? g_steal_pointer (&decoder)
      : NULL;
}

static gboolean
read_info (JxlDecoder *decoder, JxlBasicInfo *info)
{
  return decoder != NULL &&
      JxlDecoderProcessInput (decoder) == JXL_DEC_BASIC_INFO &&
      JxlDecoderGetBasicInfo (decoder, info) == JXL_DEC_SUCCESS;
}

static gboolean
takes (const GstVloopByteSource *source)
{
  if (JxlSignatureCheck (source->head, source->head_size) < JXL_SIG_CODESTREAM)
    return FALSE;

  g_autoptr (JxlDecoder) decoder = new_decoder (
      source->head, source->head_size, JXL_DEC_BASIC_INFO);
  JxlBasicInfo info;
  return read_info (decoder, &info) && info.have_animation;
}

static gboolean
open_jxl (GstVloopAnimation *self, GError **error)
{
  g_autoptr (JxlDecoder) headers = new_decoder (
      self->data, self->size, JXL_DEC_BASIC_INFO | JXL_DEC_FRAME);
  JxlDecoderStatus status;
  JxlFrameHeader frame;
  JxlBasicInfo info;

  if (!read_info (headers, &info))
    return gst_vloop_fail_as_damaged_image (error);
  self->width = MIN (info.xsize, G_MAXINT);
  self->height = MIN (info.ysize, G_MAXINT);
  if (!gst_vloop_clip_check_size (self->width, self->height, error))
    return FALSE;

  while ((status = JxlDecoderProcessInput (headers)) == JXL_DEC_FRAME &&
      JxlDecoderGetFrameHeader (headers, &frame) == JXL_DEC_SUCCESS) {
    const gint64 delay = MIN (MAX_DELAY,
        (gdouble) G_TIME_SPAN_SECOND * frame.duration *
            info.animation.tps_denominator /
            MAX (info.animation.tps_numerator, 1));

    g_array_append_val (self->delays, delay);
  }
  if (status == JXL_DEC_SUCCESS)
    self->decoder = new_decoder (self->data, self->size, JXL_DEC_FULL_IMAGE);
  return self->decoder != NULL || gst_vloop_fail_as_damaged_image (error);
}

static gboolean
draw (GstVloopAnimation *self, guint8 *pixels, gsize size)
{
  const JxlPixelFormat rgba = { 4, JXL_TYPE_UINT8, JXL_NATIVE_ENDIAN, 0 };

  return JxlDecoderProcessInput (self->decoder) ==
      JXL_DEC_NEED_IMAGE_OUT_BUFFER &&
      JxlDecoderSetImageOutBuffer (self->decoder, &rgba, pixels, size) ==
      JXL_DEC_SUCCESS &&
      JxlDecoderProcessInput (self->decoder) == JXL_DEC_FULL_IMAGE;
}

const GstVloopAnimationClass gst_vloop_jxl_class = { takes, open_jxl, draw,
  (GDestroyNotify) JxlDecoderDestroy };
