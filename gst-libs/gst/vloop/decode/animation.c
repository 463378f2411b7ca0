/* The animations that libavcodec does not read: WebP and JPEG XL.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "animation.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>

static const GstVloopAnimationClass *
find_class (const GstVloopByteSource *source)
{
#ifdef HAVE_JXL
  if (gst_vloop_jxl_class.takes (source))
    return &gst_vloop_jxl_class;
#endif
  return gst_vloop_webp_class.takes (source) ? &gst_vloop_webp_class : NULL;
}

gboolean
gst_vloop_is_animation (const GstVloopByteSource *source)
{
  return find_class (source) != NULL;
}

gboolean
gst_vloop_fail_as_damaged_image (GError **error)
{
  return gst_vloop_fail_stream (
      error, GST_STREAM_ERROR_DECODE, _ ("The image is damaged or truncated."));
}

void
gst_vloop_animation_free (GstVloopAnimation *self)
{
  if (self->decoder != NULL)
    self->klass->free_decoder (self->decoder);
  g_array_unref (self->delays);
  g_free ((gpointer) self->data);
  g_free (self);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopAnimation, gst_vloop_animation_free)

static void
describe (const GstVloopAnimation *self, AVStream *stream)
{
  stream->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
  stream->codecpar->codec_id = AV_CODEC_ID_RAWVIDEO;
  stream->codecpar->format = AV_PIX_FMT_RGBA;
  stream->codecpar->width = self->width;
  stream->codecpar->height = self->height;
  stream->time_base = AV_TIME_BASE_Q;
  stream->duration = 0;
  for (guint i = 0; i < self->delays->len; i++)
    stream->duration += g_array_index (self->delays, gint64, i);
  stream->avg_frame_rate = av_d2q (
      (gdouble) AV_TIME_BASE * self->delays->len / MAX (stream->duration, 1),
      G_MAXINT);
}

GstVloopAnimation *
gst_vloop_animation_new (
    const GstVloopByteSource *source, AVFormatContext **format, GError **error)
{
  g_autoptr (GstVloopAnimation) self = g_new0 (GstVloopAnimation, 1);
  guint8 *data = g_try_malloc (source->size);

  self->klass = find_class (source);
  self->delays = g_array_new (FALSE, FALSE, sizeof (gint64));
  self->data = data;
  *format = avformat_alloc_context ();

  AVStream *stream = *format ? avformat_new_stream (*format, NULL) : NULL;
  if (!gst_vloop_memory_check (data != NULL && stream != NULL, error))
    return NULL;
  self->size = gst_vloop_byte_source_peek (source, 0, data, source->size);
  if (!self->klass->open (self, error))
    return NULL;
  describe (self, stream);
  return g_steal_pointer (&self);
}

gboolean
gst_vloop_animation_read (
    GstVloopAnimation *self, AVPacket *packet, GError **error)
{
  if (self->n_read == self->delays->len)
    return FALSE;
  if (!gst_vloop_memory_check (
          av_new_packet (packet, 4 * self->width * self->height) >= 0, error))
    return FALSE;

  packet->flags = AV_PKT_FLAG_KEY;
  packet->pts = packet->dts = self->time;
  packet->duration = g_array_index (self->delays, gint64, self->n_read++);
  self->time += packet->duration;
  return self->klass->draw (self, packet->data, packet->size) ||
      gst_vloop_fail_as_damaged_image (error);
}
