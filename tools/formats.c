/* The output formats, with settings that hide the wrap.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "formats.h"

#include <gst/vloop/core/i18n.h>
#include <math.h>
#include <string.h>

#include "failure.h"

/* An encoder's errors carry over from each frame to the next, but not from the
 * last to the key frame, so at the wrap they all change at once. Quantisers are
 * therefore constant, and finer towards both ends, where that makes the errors
 * too small to see. These go by distance from the wrap; the last is for all
 * other frames. docs/command.md has the measurements. */
#define RAMP_LENGTH 3
static const gint h264_quantizers[RAMP_LENGTH + 1] = { 10, 14, 17, 20 };
static const gint vp9_quantizers[RAMP_LENGTH + 1] = { 2, 5, 9, 14 };

#define VP9_MAX_THREADS 16
#define MIN_TIMESCALE 10000

static guint
get_ramp_step (guint64 n, guint64 n_frames)
{
  return MIN (MIN (n, n_frames - 1 - n), RAMP_LENGTH);
}

static void
configure_h264 (GstElement *encoder, const VloopStream *stream)
{
  const gint usual = h264_quantizers[RAMP_LENGTH];
  g_autoptr (GString)
      options = g_string_new ("keyint=infinite:scenecut=0:bframes=0");
  const gchar *separator = ":zones=";
  gchar ratio[G_ASCII_DTOSTR_BUF_SIZE];

  /* The key frame's quantiser is set by this ratio, and no zone may be finer.
   * The step size doubles with every six. */
  g_ascii_formatd (
      ratio, sizeof ratio, "%.2f", exp2 ((usual - h264_quantizers[0]) / 6.0));
  g_string_append_printf (options, ":ipratio=%s", ratio);

  for (guint64 n = 1; n < stream->n_frames; n++) {
    const guint step = get_ramp_step (n, stream->n_frames);

    if (step < RAMP_LENGTH) {
      g_string_append_printf (options, "%s%u,%u,q=%d", separator, (guint) n,
          (guint) n, h264_quantizers[step]);
      separator = "/";
    }
  }

  gst_util_set_object_arg (G_OBJECT (encoder), "speed-preset", "veryfast");
  gst_util_set_object_arg (G_OBJECT (encoder), "pass", "quant");
  g_object_set (encoder, "quantizer", usual, "threads", stream->n_threads,
      "option-string", options->str, NULL);
}

typedef struct
{
  guint64 next_frame, n_frames;
  gint quantizer;
} Vp9Ramp;

static GstPadProbeReturn
set_vp9_quantizer (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Vp9Ramp *ramp = data;
  const gint quantizer =
      vp9_quantizers[get_ramp_step (ramp->next_frame++, ramp->n_frames)];

  /* libvpx checks after each of these that the bounds are in order. */
  if (quantizer != ramp->quantizer)
    g_object_set (GST_PAD_PARENT (pad), "min-quantizer", 0, "max-quantizer",
        quantizer, "min-quantizer", quantizer, NULL);
  ramp->quantizer = quantizer;
  return GST_PAD_PROBE_OK;
}

static void
configure_vp9 (GstElement *encoder, const VloopStream *stream)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (encoder, "sink");
  const guint n_threads = stream->n_threads ? stream->n_threads
                                            : g_get_num_processors ();
  Vp9Ramp *ramp = g_new0 (Vp9Ramp, 1);

  /* Without lag, a change of quantiser applies to the very next frame. */
  g_object_set (encoder, "deadline", (gint64) 1, "cpu-used", 7, "lag-in-frames",
      0, "keyframe-max-dist", G_MAXINT, "row-mt", TRUE, "threads",
      MIN (n_threads, VP9_MAX_THREADS), NULL);
  gst_util_set_object_arg (G_OBJECT (encoder), "keyframe-mode", "disabled");

  ramp->n_frames = stream->n_frames;
  gst_pad_add_probe (
      sink, GST_PAD_PROBE_TYPE_BUFFER, set_vp9_quantizer, ramp, g_free);
}

/* Every frame lasts a whole number of ticks, so the rate and the length are
 * exact. */
static void
configure_quicktime (GstElement *muxer, const VloopStream *stream)
{
  const guint fps_n = stream->info.fps_n;
  const guint timescale = fps_n * ((MIN_TIMESCALE + fps_n - 1) / fps_n);

  g_object_set (muxer, "faststart", TRUE, "movie-timescale", timescale,
      "trak-timescale", timescale, NULL);
}

static const VloopCodec h264 = { "x264enc", "video/x-h264, profile = high",
  TRUE, configure_h264 };
static const VloopCodec vp9 = { "vp9enc", "video/x-vp9, profile = (string) 0",
  FALSE, configure_vp9 };
static const VloopCodec raw = { "vloopy4menc", "ANY", FALSE, NULL };

static const VloopFormat formats[] = {
  { "mp4", &h264, "mp4mux", configure_quicktime, "faststart-file" },
  { "mov", &h264, "qtmux", configure_quicktime, "faststart-file" },
  { "mkv", &h264, "matroskamux", NULL, NULL },
  { "webm", &vp9, "webmmux", NULL, NULL },
  { "y4m", &raw, NULL, NULL, NULL },
};

const VloopFormat *
vloop_format_find (const gchar *path, GError **error)
{
  const gchar *dot = strrchr (path, '.');
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (dot != NULL && g_ascii_strcasecmp (dot + 1, formats[i].extension) == 0)
      return &formats[i];
    g_string_append_printf (list, "%s.%s", i ? ", " : "", formats[i].extension);
  }

  g_autofree gchar *name = g_filename_display_name (path);
  vloop_fail_usage (error, _ ("%s: The output's name must end in one of: %s."),
      name, list->str);
  return NULL;
}
