/* Reads through the input without keeping its frames.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scan.h"

#include <gst/app/gstappsink.h>
#include <gst/vloop/core/i18n.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#define POLL_INTERVAL (20 * GST_MSECOND)
#define SAMPLE_WIDTH 256
#define SAMPLE_HEIGHT 192
/* What decoders give most, so that a conversion is rare. */
#define SCAN_CAPS \
  "video/x-raw, format = { I420, YV12, NV12, Y42B, Y444, A420, GRAY8, YUY2, " \
  "UYVY, RGB, BGR, RGBA, BGRA, BGRx, GBR, I420_10LE, I422_10LE, Y444_10LE, " \
  "P010_10LE }"

/* A copy of the source, and a sink. */
typedef struct
{
  GstElement *pipeline, *source, *sink;
  gboolean has_failed;
} Reader;

static void
reader_clear (Reader *self)
{
  if (self->pipeline != NULL)
    gst_element_set_state (self->pipeline, GST_STATE_NULL);
  gst_clear_object (&self->pipeline);
#ifdef __GLIBC__
  /* The decoder's frames would otherwise add to the peak of the real run. */
  malloc_trim (0);
#endif
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reader, reader_clear)

static gboolean
reader_init (Reader *self, GstElement *original)
{
  g_autofree gchar *location = NULL, *uri = NULL;
  gint track, fps_n, fps_d;

  self->sink = gst_element_factory_make_full ("appsink", "sync", FALSE,
      "max-buffers", 2, "enable-last-sample", FALSE, NULL);
  if (self->sink == NULL)
    return FALSE;
  g_object_get (original, "location", &location, "uri", &uri, "video-track",
      &track, "framerate", &fps_n, &fps_d, NULL);
  self->source = gst_element_factory_create_full (
      gst_element_get_factory (original), uri ? "uri" : "location",
      uri ? uri : location, "video-track", track, "framerate", fps_n, fps_d,
      "auto-rotate", FALSE, NULL);
  self->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  gst_bin_add_many (GST_BIN (self->pipeline), self->source, self->sink, NULL);
  return gst_element_link_pads (self->source, "video_src", self->sink, "sink");
}

static void
reader_start (Reader *self)
{
  self->has_failed = gst_element_set_state (self->pipeline,
                         GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE;
}

/* Returns %NULL at the end, or on failure. */
static GstSample *
reader_pull (Reader *self)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (self->pipeline);
  GstAppSink *sink = GST_APP_SINK (self->sink);

  while (!self->has_failed) {
    GstSample *sample = gst_app_sink_try_pull_sample (sink, POLL_INTERVAL);
    g_autoptr (GstMessage)
        error = gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);

    self->has_failed = error != NULL;
    if (sample != NULL || gst_app_sink_is_eos (sink))
      return sample;
  }
  return NULL;
}

static gboolean
is_decoder (GstElement *element)
{
  return GST_IS_VIDEO_DECODER (element);
}

/* With threads, the first frame comes out only when several are under way. */
static void
use_one_thread (GstBin *bin, GstBin *parent, GstElement *element, gpointer data)
{
  if (is_decoder (element) &&
      g_object_class_find_property (
          G_OBJECT_GET_CLASS (element), "max-threads"))
    gst_util_set_object_arg (G_OBJECT (element), "max-threads", "1");
}

gboolean
vloop_scan_peek (GstElement *source, GstVideoInfo *info, GstClockTime *duration)
{
  g_auto (Reader) reader = { 0 };
  gint64 length = 0;

  if (!reader_init (&reader, source))
    return FALSE;
  g_signal_connect (
      reader.pipeline, "deep-element-added", G_CALLBACK (use_one_thread), NULL);
  reader_start (&reader);

  g_autoptr (GstSample) sample = reader_pull (&reader);
  if (sample == NULL ||
      !gst_video_info_from_caps (info, gst_sample_get_caps (sample)) ||
      !gst_element_query_duration (reader.sink, GST_FORMAT_TIME, &length))
    return FALSE;
  *duration = length;
  return length > 0;
}

typedef struct
{
  GstClockTime interval, next;
} KeyFilter;

static GstPadProbeReturn
keep_key_frames (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  KeyFilter *filter = data;
  const GstBuffer *buffer = probe->data;
  const GstClockTime time = GST_BUFFER_DTS_OR_PTS (buffer);

  if (GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_DELTA_UNIT) ||
      time < filter->next)
    return GST_PAD_PROBE_DROP;
  if (GST_CLOCK_TIME_IS_VALID (time))
    filter->next = time + filter->interval;
  return GST_PAD_PROBE_OK;
}

static void
filter_decoder (GstBin *bin, GstBin *parent, GstElement *element, gpointer data)
{
  const KeyFilter filter = { ((const VloopScanPass *) data)->key_interval, 0 };

  if (!is_decoder (element))
    return;
  gst_pad_add_probe (GST_VIDEO_DECODER_SINK_PAD (element),
      GST_PAD_PROBE_TYPE_BUFFER, keep_key_frames,
      g_memdup2 (&filter, sizeof filter), g_free);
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
  const GstClockTime time = gst_segment_to_stream_time (
      gst_sample_get_segment (sample), GST_FORMAT_TIME, buffer->pts);
  guint8 pixels[SAMPLE_WIDTH * SAMPLE_HEIGHT];
  GstVideoFrame frame;
  GstVideoInfo info;

  if (gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) &&
      gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ)) {
    const GstVloopImage luma = pick_luma (&frame, pixels);

    gst_vloop_survey_add (survey, &luma, time);
    gst_video_frame_unmap (&frame);
  }
  return time;
}

/* Without this, a decoder would copy each frame to fit the default layout. */
static GstPadProbeReturn
allow_any_layout (GstPad *pad, GstPadProbeInfo *probe, gpointer unused)
{
  if (GST_QUERY_TYPE (probe->data) != GST_QUERY_ALLOCATION)
    return GST_PAD_PROBE_OK;
  gst_query_add_allocation_meta (probe->data, GST_VIDEO_META_API_TYPE, NULL);
  return GST_PAD_PROBE_HANDLED;
}

GstVloopSurvey *
vloop_scan_survey (
    GstElement *source, const VloopScanPass *pass, VloopProgress *progress)
{
  g_autoptr (GstVloopSurvey) survey = gst_vloop_survey_new ();
  g_autoptr (GstCaps) caps = gst_caps_from_string (SCAN_CAPS);
  g_auto (Reader) reader = { 0 };
  GstSample *sample;

  if (!reader_init (&reader, source))
    return NULL;
  g_object_set (reader.source, "start", pass->start, "stop", pass->stop, NULL);
  g_object_set (reader.sink, "caps", caps, NULL);
  gst_pad_add_probe (GST_BASE_SINK_PAD (reader.sink),
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, allow_any_layout, NULL, NULL);
  if (pass->key_interval > 0)
    g_signal_connect (reader.pipeline, "deep-element-added",
        G_CALLBACK (filter_decoder), (gpointer) pass);
  reader_start (&reader);

  while ((sample = reader_pull (&reader)) != NULL) {
    const GstClockTime time = add_sample (survey, sample);

    gst_sample_unref (sample);
    if (time >= pass->start && time <= pass->stop)
      vloop_progress_show (progress, _ ("Finding the best part"),
          pass->bar_from +
              (pass->bar_to - pass->bar_from) * (gdouble) (time - pass->start) /
                  (gdouble) (pass->stop - pass->start));
  }
  return reader.has_failed ? NULL : g_steal_pointer (&survey);
}
