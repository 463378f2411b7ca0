/* Makes decoded audio into interleaved samples.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "output.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/i18n.h>

#define MAX_CHANNELS 64

static GstAudioFormat
get_format (enum AVSampleFormat format)
{
  switch (av_get_packed_sample_fmt (format)) {
    case AV_SAMPLE_FMT_U8:
      return GST_AUDIO_FORMAT_U8;
    case AV_SAMPLE_FMT_S16:
      return GST_AUDIO_FORMAT_S16;
    case AV_SAMPLE_FMT_S32:
      return GST_AUDIO_FORMAT_S32;
    case AV_SAMPLE_FMT_FLT:
      return GST_AUDIO_FORMAT_F32;
    case AV_SAMPLE_FMT_DBL:
      return GST_AUDIO_FORMAT_F64;
    default:
      return GST_AUDIO_FORMAT_UNKNOWN;
  }
}

/* Both number the usual speakers alike, but for GStreamer's second LFE. */
static guint64
get_channel_mask (const AVChannelLayout *layout)
{
  const guint64 sides = AV_CH_SIDE_LEFT | AV_CH_SIDE_RIGHT;

  if (layout->nb_channels <= 2 || layout->order != AV_CHANNEL_ORDER_NATIVE ||
      layout->u.mask >= AV_CH_TOP_CENTER)
    return gst_audio_channel_get_fallback_mask (layout->nb_channels);
  return (layout->u.mask & ~sides) | (layout->u.mask & sides) << 1;
}

GstBuffer *
gst_vloop_copy_audio (
    const AVFrame *frame, gint first, gint n, GstCaps **caps, GError **error)
{
  const GstAudioFormat format = get_format (frame->format);
  const gint n_channels = frame->ch_layout.nb_channels;
  const gsize size = av_get_bytes_per_sample (frame->format);
  GstAudioChannelPosition positions[MAX_CHANNELS];
  GstAudioInfo info;

  if (format == GST_AUDIO_FORMAT_UNKNOWN || n_channels < 1 ||
      n_channels > MAX_CHANNELS) {
    gst_vloop_fail_stream (error, GST_STREAM_ERROR_FORMAT,
        _ ("%d channels in the format %s are not supported."), n_channels,
        av_get_sample_fmt_name (frame->format));
    return NULL;
  }

  const guint64 mask = get_channel_mask (&frame->ch_layout);
  const gboolean has_positions = mask != 0 &&
      gst_audio_channel_positions_from_mask (n_channels, mask, positions);
  gst_audio_info_set_format (&info, format, frame->sample_rate, n_channels,
      has_positions ? positions : NULL);
  *caps = gst_audio_info_to_caps (&info);

  if (!av_sample_fmt_is_planar (frame->format))
    return gst_buffer_new_memdup (
        frame->data[0] + (gsize) first * info.bpf, (gsize) n * info.bpf);

  guint8 *samples = g_malloc_n (n, info.bpf);
  for (gint c = 0; c < n_channels; c++) {
    for (gsize i = 0; i < (gsize) n; i++)
      memcpy (samples + i * info.bpf + c * size,
          frame->extended_data[c] + (first + i) * size, size);
  }
  return gst_buffer_new_wrapped (samples, (gsize) n * info.bpf);
}
