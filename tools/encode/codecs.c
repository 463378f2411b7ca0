/* The codecs, with settings that hide the wrap.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "codecs.h"

#include <math.h>

#include "encoding.h"

/* An encoder's errors carry over from each frame to the next, but not into a
 * key frame, so there and at the wrap they all change at once. Quantisers are
 * therefore constant, and finer on both sides, where that makes the errors too
 * small to see. These go by distance from that step; the last is for all other
 * frames. docs/output.md has the measurements. */
#define RAMP_LENGTH 3
static const gint h264_quantizers[RAMP_LENGTH + 1] = { 10, 14, 17, 20 };
static const gint vp9_quantizers[RAMP_LENGTH + 1] = { 2, 5, 9, 14 };

/* Key frames are at most so many seconds apart, if that is so many frames. */
#define KEY_SECONDS 10
#define MIN_KEY_FRAMES (4 * RAMP_LENGTH)

/* For each channel. */
#define AAC_BITRATE 96000
#define OPUS_BITRATE 64000
#define MIN_BITRATE 12000
#define OPUS_PRIMING (7 * GST_MSECOND)
#define FLAC_MIN_BLOCK 16
#define FLAC_BLOCK 4096

/* GStreamer's muxers take no smaller frames. */
#define MUXER_MIN_SIDE 16
#define VP9_MAX_THREADS 16
#define PRORES_COLORS_OFFSET 22
/* What the lowest quality adds to the quantisers. */
#define H264_RANGE 14
#define VP9_RANGE 30

/* As few key frames as will do, evenly spread. */
static guint
get_key_interval (const VloopEncoding *encoding)
{
  const guint64 longest = MAX (MIN_KEY_FRAMES,
      gst_util_uint64_scale_int_round (
          KEY_SECONDS, encoding->info.fps_n, encoding->info.fps_d));
  const guint64 n_keys = (encoding->n_frames + longest - 1) / longest;

  return (guint) (n_keys > 1 ? (encoding->n_frames + n_keys - 1) / n_keys
                             : longest);
}

static guint
get_ramp_step (guint64 n, const VloopEncoding *encoding)
{
  const guint64 start = encoding->loop_start;
  const guint64 stop = encoding->loop_stop ? encoding->loop_stop
                                           : encoding->n_frames;
  const guint interval = get_key_interval (encoding);
  const guint after_key = n % interval;
  guint64 step = MIN (after_key, RAMP_LENGTH);

  if (n - after_key + interval < encoding->n_frames)
    step = MIN (step, interval - 1 - after_key);
  if (n < stop)
    step = n < start ? 0 : MIN (step, MIN (n - start, stop - 1 - n));
  return (guint) step;
}

/* The options that x264 and x265 share, except that zones count frames from
 * @first. Returns the usual quantiser. */
static gint
append_ramp (GString *options, const VloopEncoding *encoding, guint first)
{
  const gint coarser = (gint) lround (H264_RANGE * encoding->loss);
  const gint usual = h264_quantizers[RAMP_LENGTH];
  const guint interval = get_key_interval (encoding);
  const gchar *separator = ":zones=";
  gchar ratio[G_ASCII_DTOSTR_BUF_SIZE];

  /* The key frame's quantiser is set by this ratio, and no zone may be finer.
   * The step size doubles with every six. */
  g_ascii_formatd (
      ratio, sizeof ratio, "%.2f", exp2 ((usual - h264_quantizers[0]) / 6.0));
  g_string_append_printf (
      options, "scenecut=0:open-gop=0:bframes=0:ipratio=%s", ratio);

  for (guint64 n = 1; n < encoding->n_frames; n++) {
    const guint step = get_ramp_step (n, encoding);

    if (step < RAMP_LENGTH && n % interval != 0) {
      g_string_append_printf (options, "%s%u,%u,q=%d", separator,
          (guint) n + first, (guint) n + first,
          h264_quantizers[step] + coarser);
      separator = "/";
    }
  }
  return usual + coarser;
}

static void
configure_h264 (GstElement *encoder, const VloopEncoding *encoding)
{
  g_autoptr (GString) options = g_string_new (NULL);
  const gint quantizer = append_ramp (options, encoding, 0);

  gst_util_set_object_arg (G_OBJECT (encoder), "speed-preset", "veryfast");
  gst_util_set_object_arg (G_OBJECT (encoder), "pass", "quant");
  g_object_set (encoder, "quantizer", quantizer, "threads", encoding->n_threads,
      "key-int-max", get_key_interval (encoding), "option-string", options->str,
      NULL);
}

static void
configure_h265 (GstElement *encoder, const VloopEncoding *encoding)
{
  g_autoptr (GString) options = g_string_new ("info=0:");
  const gint quantizer = append_ramp (options, encoding, 1);

  if (encoding->n_threads > 0)
    g_string_append_printf (options, ":pools=%u", encoding->n_threads);
  gst_util_set_object_arg (G_OBJECT (encoder), "speed-preset", "superfast");
  g_object_set (encoder, "qp", quantizer, "key-int-max",
      get_key_interval (encoding), "option-string", options->str, NULL);
}

typedef struct
{
  const VloopEncoding *encoding;
  guint64 next_frame;
  gint quantizer, coarser;
} Vp9Ramp;

static GstPadProbeReturn
prepare_vp9_frame (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Vp9Ramp *ramp = data;
  const guint64 n = ramp->next_frame++;
  const gint quantizer = ramp->coarser +
      vp9_quantizers[get_ramp_step (n, ramp->encoding)];

  if (n % get_key_interval (ramp->encoding) == 0)
    gst_pad_send_event (pad,
        gst_video_event_new_downstream_force_key_unit (GST_CLOCK_TIME_NONE,
            GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, FALSE, 0));
  /* libvpx checks after each of these that the bounds are in order. */
  if (quantizer != ramp->quantizer)
    g_object_set (GST_PAD_PARENT (pad), "min-quantizer", 0, "max-quantizer",
        quantizer, "min-quantizer", quantizer, NULL);
  ramp->quantizer = quantizer;
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
replace_colorimetry (GstPad *pad, GstPadProbeInfo *probe, gpointer colorimetry)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (probe);
  GstCaps *given;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;

  gst_event_parse_caps (event, &given);
  g_autoptr (GstCaps) caps = gst_caps_copy (given);
  gst_caps_set_simple (caps, "colorimetry", G_TYPE_STRING, colorimetry, NULL);
  probe->data = gst_event_new_caps (caps);
  gst_event_unref (event);
  return GST_PAD_PROBE_OK;
}

static void
set_colorimetry (GstPad *pad, const GstVideoColorimetry *colors)
{
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
      replace_colorimetry, gst_video_colorimetry_to_string (colors), g_free);
}

/* Decoders take the matrix from the stream, where vp9enc names it only if the
 * curve and primaries are the usual ones for it. So the encoder is told that
 * they are, and the muxer gets the true ones. */
static void
name_vp9_matrix (GstElement *encoder, const GstVideoColorimetry *colors)
{
  /* VP9 has no code for FCC, which is within 1% of BT.601. */
  static const gchar *const names[] = {
    [GST_VIDEO_COLOR_MATRIX_FCC] = GST_VIDEO_COLORIMETRY_BT601,
    [GST_VIDEO_COLOR_MATRIX_BT709] = GST_VIDEO_COLORIMETRY_BT709,
    [GST_VIDEO_COLOR_MATRIX_BT601] = GST_VIDEO_COLORIMETRY_BT601,
    [GST_VIDEO_COLOR_MATRIX_SMPTE240M] = GST_VIDEO_COLORIMETRY_SMPTE240M,
    [GST_VIDEO_COLOR_MATRIX_BT2020] = GST_VIDEO_COLORIMETRY_BT2020,
  };
  GstVideoColorimetry usual;

  if (colors->matrix >= G_N_ELEMENTS (names) || names[colors->matrix] == NULL)
    return;
  gst_video_colorimetry_from_string (&usual, names[colors->matrix]);
  usual.range = colors->range;
  set_colorimetry (encoder->sinkpads->data, &usual);
  set_colorimetry (encoder->srcpads->data, colors);
}

static void
configure_vp9 (GstElement *encoder, const VloopEncoding *encoding)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (encoder, "sink");
  const guint n_threads = encoding->n_threads ? encoding->n_threads
                                              : g_get_num_processors ();
  Vp9Ramp *ramp = g_new0 (Vp9Ramp, 1);

  /* Without lag, a change of quantiser applies to the very next frame. */
  g_object_set (encoder, "deadline", (gint64) 1, "cpu-used", 7, "lag-in-frames",
      0, "keyframe-max-dist", G_MAXINT, "row-mt", TRUE, "threads",
      MIN (n_threads, VP9_MAX_THREADS), NULL);
  gst_util_set_object_arg (G_OBJECT (encoder), "keyframe-mode", "disabled");

  ramp->encoding = encoding;
  ramp->coarser = (gint) lround (VP9_RANGE * encoding->loss);
  gst_pad_add_probe (
      sink, GST_PAD_PROBE_TYPE_BUFFER, prepare_vp9_frame, ramp, g_free);
  name_vp9_matrix (encoder, &encoding->info.colorimetry);
}

/* avenc_prores_ks leaves the colours unspecified in each frame's header, which
 * decoders believe rather than the container. */
static GstPadProbeReturn
mark_prores_colors (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  const GstVideoColorimetry *colors = data;
  const guint8 codes[] = { gst_video_color_primaries_to_iso (colors->primaries),
    gst_video_transfer_function_to_iso (colors->transfer),
    gst_video_color_matrix_to_iso (colors->matrix) };

  probe->data = gst_buffer_make_writable (probe->data);
  gst_buffer_fill (probe->data, PRORES_COLORS_OFFSET, codes, sizeof codes);
  return GST_PAD_PROBE_OK;
}

static void
configure_prores (GstElement *encoder, const VloopEncoding *encoding)
{
  g_autoptr (GstPad) src = gst_element_get_static_pad (encoder, "src");

  gst_pad_add_probe (src, GST_PAD_PROBE_TYPE_BUFFER, mark_prores_colors,
      (gpointer) &encoding->info.colorimetry, NULL);
  gst_util_set_object_arg (G_OBJECT (encoder), "profile", "4444");
  /* It takes no number of threads but 1, and 0 for one per core. */
  g_object_set (
      encoder, "alpha-bits", 8, "threads", encoding->n_threads == 1, NULL);
}

static void
set_bitrate (GstElement *encoder, const VloopEncoding *encoding,
    const GstAudioInfo *info, guint usual)
{
  const guint n = MIN (info->channels, encoding->format->audio->max_channels);

  g_object_set (encoder, "bitrate",
      CLAMP (encoding->max_audio_bitrate, n * MIN_BITRATE, n * usual), NULL);
}

static void
configure_aac (GstElement *encoder, const VloopEncoding *encoding,
    const GstAudioInfo *info)
{
  set_bitrate (encoder, encoding, info, AAC_BITRATE);
}

static void
configure_opus (GstElement *encoder, const VloopEncoding *encoding,
    const GstAudioInfo *info)
{
  g_autoptr (GstPad) src = gst_element_get_static_pad (encoder, "src");

  /* The priming must not come before the picture. Chromium would seek by the
   * sound, miss the key frame, and stop for good at the first wrap. */
  gst_pad_set_offset (src, OPUS_PRIMING);
  set_bitrate (encoder, encoding, info, OPUS_BITRATE);
}

/* flacenc sends its events out of order unless one block is full before the
 * end. */
static void
configure_flac (GstElement *encoder, const VloopEncoding *encoding,
    const GstAudioInfo *info)
{
  const guint64 n_samples = gst_util_uint64_scale (encoding->n_frames,
      (guint64) encoding->info.fps_d * info->rate, encoding->info.fps_n);

  g_object_set (encoder, "blocksize",
      (guint) CLAMP (n_samples / 2, FLAC_MIN_BLOCK, FLAC_BLOCK), NULL);
}

const VloopCodec vloop_h264 = { .pixels = GST_VIDEO_FORMAT_I420,
  .memory = 14,
  .memory_per_core = 18,
  .needs_even_size = TRUE,
  .min_side = MUXER_MIN_SIDE,
  .n_halvings = 2.5,
  .encoder = "x264enc",
  .caps = "video/x-h264, profile = high",
  .configure = configure_h264,
  .levels = &vloop_h264_levels };
const VloopCodec vloop_h265 = { .pixels = GST_VIDEO_FORMAT_I420_10LE,
  .memory = 145,
  .memory_per_core = 5,
  .needs_even_size = TRUE,
  .min_side = 64,
  .n_halvings = 2.5,
  .encoder = "x265enc",
  .parser = "h265parse",
  .caps = "video/x-h265, stream-format = hvc1",
  .configure = configure_h265,
  .levels = &vloop_h265_levels };
const VloopCodec vloop_vp9 = { .pixels = GST_VIDEO_FORMAT_I420,
  .memory = 84,
  .memory_per_core = 4,
  .min_side = MUXER_MIN_SIDE,
  .n_halvings = 2.5,
  .encoder = "vp9enc",
  .caps = "video/x-vp9, profile = (string) 0",
  .configure = configure_vp9 };
const VloopCodec vloop_vp9_10_bit = { .pixels = GST_VIDEO_FORMAT_I420_10LE,
  .memory = 110,
  .memory_per_core = 4,
  .min_side = MUXER_MIN_SIDE,
  .n_halvings = 2.5,
  .encoder = "vp9enc",
  .caps = "video/x-vp9, profile = (string) 2",
  .configure = configure_vp9 };
const VloopCodec vloop_prores = { .pixels = GST_VIDEO_FORMAT_A444_10LE,
  .memory = 62,
  .memory_per_core = 2,
  .min_side = MUXER_MIN_SIDE,
  .encoder = "avenc_prores_ks",
  .configure = configure_prores };
const VloopCodec vloop_ffv1 = { .pixels = GST_VIDEO_FORMAT_A420,
  .memory = 180,
  .memory_per_core = 1,
  .min_side = MUXER_MIN_SIDE,
  .encoder = "avenc_ffv1" };
const VloopCodec vloop_y4m = { .pixels = GST_VIDEO_FORMAT_I420, .memory = 6 };
const VloopCodec vloop_gif = { .pixels = GST_VIDEO_FORMAT_RGBA,
  .memory = 40,
  .is_image = TRUE,
  .n_halvings = 0.3 };
const VloopCodec vloop_png = {
  .pixels = GST_VIDEO_FORMAT_RGBA, .memory = 16, .is_image = TRUE
};
const VloopCodec vloop_webp = { .pixels = GST_VIDEO_FORMAT_RGBA,
  .memory = 36,
  .is_image = TRUE,
  .n_halvings = 1 };

/* Browsers do not all play AAC at other rates. */
const VloopAudioCodec vloop_aac = { .encoder = "avenc_aac",
  .caps = "audio/x-raw, rate = { 48000, 44100 }",
  .max_channels = 6,
  .configure = configure_aac,
  .priming = 1024 };
const VloopAudioCodec vloop_opus = { .encoder = "opusenc",
  .caps = "audio/x-raw, rate = 48000",
  .max_channels = 8,
  .configure = configure_opus };
const VloopAudioCodec vloop_flac = { .encoder = "flacenc",
  .caps = "audio/x-raw, format = S24_32LE",
  .max_channels = 8,
  .configure = configure_flac };
