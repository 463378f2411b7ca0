/* The outlet that encodes the stream, once for all viewers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "broadcast.h"

#include <gst/app/app.h>
#include <gst/audio/audio.h>
#include <gst/video/video.h>

#include "../../cli/elements.h"

#define DEFAULT_WIDTH 1280
#define DEFAULT_HEIGHT 720
#define MIN_RATE 4
#define DEFAULT_RATE 30
#define MIN_SIDE 16
#define MIN_BITRATE 500
#define BITS_A_PIXEL 0.1
#define QUEUED_FRAMES 4
/* The memory of those, of the encoder and of the segments, in frames. */
#define HELD_FRAMES 40

#define AUDIO_RATE 48000
#define SAMPLE_SIZE (2 * sizeof (gfloat))
#define AUDIO_CAPS \
  "audio/x-raw, format=" GST_AUDIO_NE ( \
      F32) ", layout=interleaved, " \
           "channels=2, channel-mask=(bitmask)3, rate=" G_STRINGIFY (AUDIO_RATE)
/* In samples: what counts as rounding and not as a gap, and how far the audio
 * may fall behind the video before silence stands in for it. */
#define AUDIO_SLACK (AUDIO_RATE / 1000)
#define MAX_AUDIO_LAG (2 * AUDIO_RATE)

/* The picture's elements go between the first two. */
#define VIDEO_CHAIN \
  "appsrc name=frames format=time block=true max-bytes=0 " \
  "videorate name=rate ! capsfilter name=format ! " \
  "x264enc name=encoder speed-preset=veryfast tune=zerolatency " \
  "vbv-buf-capacity=2000 option-string=scenecut=0 ! " \
  "video/x-h264, profile=high, stream-format=byte-stream ! " \
  "h264parse config-interval=-1 ! tee name=video"
#define AUDIO_CHAIN \
  " appsrc name=samples format=time caps=\"" AUDIO_CAPS "\" ! audioconvert ! " \
  "avenc_aac bitrate=160000 ! aacparse ! tee name=sound"

typedef struct
{
  VloopOutlet outlet;
  VloopBroadcastSetup setup;
  gint n_encoded; /* Atomic. */
  guint n_reported; /* The main thread's. */
  guint segment_frames, segment_position; /* The encoder's thread's. */

  GMutex frame_lock; /* Taken first. */
  GstAppSrc *frames; /* %NULL until the first; it belongs to the pipeline. */
  GstSample *last;
  gboolean is_empty; /* That is only the background. */
  GstClockTime last_time;

  GMutex audio_lock;
  GstAppSrc *samples; /* Likewise, and if there is no sound. */
  GstClockTime origin; /* The first frame's time on the clock. */
  gint64 n_samples;
} Broadcast;

gboolean
vloop_check_elements (const gchar *const *factories, GError **error)
{
  for (; *factories != NULL; factories++) {
    g_autoptr (GstElement) element = vloop_make_element (*factories, error);

    if (element == NULL)
      return FALSE;
  }
  return TRUE;
}

void
vloop_broadcast_tap (
    GstBin *pipeline, GstElement *tee, GstElement *element, const gchar *pad)
{
  GstElement *queue = gst_element_factory_make ("queue", NULL);

  /* A muxer holds one stream back for as long as the other may lag. */
  g_object_set (queue, "max-size-buffers", 0, "max-size-bytes", 0,
      "max-size-time", 10 * GST_SECOND, NULL);
  gst_bin_add (pipeline, queue);
  gst_element_link (tee, queue);
  gst_element_link_pads (queue, "src", element, pad);
}

/* Unowned. */
static gpointer
get_element (Broadcast *self, const gchar *name)
{
  g_autoptr (GstElement)
      element = gst_bin_get_by_name (GST_BIN (self->outlet.pipeline), name);

  return element;
}

static GstPadProbeReturn
on_encoded (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_atomic_int_inc (&((Broadcast *) data)->n_encoded);
  return GST_PAD_PROBE_OK;
}

/* A segment of an odd number of frames has groups of two lengths. */
static GstPadProbeReturn
start_segment (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Broadcast *self = data;

  if (self->segment_position == 0)
    gst_pad_send_event (pad,
        gst_video_event_new_downstream_force_key_unit (GST_CLOCK_TIME_NONE,
            GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, FALSE, 0));
  self->segment_position = (self->segment_position + 1) % self->segment_frames;
  return GST_PAD_PROBE_OK;
}

static void
choose_format (Broadcast *self, const GstVideoInfo *first)
{
  const VloopBroadcastSetup *setup = &self->setup;
  const gint own_width = (gint) gst_util_uint64_scale_int_round (
      first->width, first->par_n, first->par_d);
  const gint width = MAX (
      (setup->width ? setup->width : own_width) & ~1, MIN_SIDE);
  const gint height = MAX (
      (setup->height ? setup->height : first->height) & ~1, MIN_SIDE);
  /* Later items, and the watchdog, need more than a slide show's rate. */
  const gboolean has_rate = first->fps_n >= (gint64) MIN_RATE * first->fps_d;
  const gint fps_n = has_rate ? first->fps_n : DEFAULT_RATE;
  const gint fps_d = has_rate ? first->fps_d : 1;
  const gdouble rate = (gdouble) fps_n / fps_d;
  const gboolean is_on_side = setup->picture->rotation % 180 != 0;
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "format",
      G_TYPE_STRING, "I420", "width", G_TYPE_INT, is_on_side ? height : width,
      "height", G_TYPE_INT, is_on_side ? width : height, "pixel-aspect-ratio",
      GST_TYPE_FRACTION, 1, 1, "framerate", GST_TYPE_FRACTION, fps_n, fps_d,
      "colorimetry", G_TYPE_STRING, "bt709", "chroma-site", G_TYPE_STRING,
      "mpeg2", NULL);
  const guint usual = (guint) MAX (
      BITS_A_PIXEL * width * height * rate / 1000, MIN_BITRATE);

  g_object_set (get_element (self, "format"), "caps", caps, NULL);

  /* A viewer can join at each key frame. */
  GstElement *encoder = get_element (self, "encoder");
  self->segment_frames = (guint) MAX (VLOOP_SEGMENT_SECONDS * rate + 0.5, 1);
  g_object_set (encoder, "key-int-max", (self->segment_frames + 1) / 2,
      "bitrate", setup->bitrate ? setup->bitrate : usual, NULL);
  gst_pad_add_probe (encoder->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      start_segment, self, NULL);
}

/* Needs the frame lock. */
static void
start (Broadcast *self, GstSample *frame, GstClockTime time, gboolean has_audio)
{
  GstBin *pipeline = GST_BIN (self->outlet.pipeline);
  GstElement *encoders = gst_parse_bin_from_description (
      has_audio ? VIDEO_CHAIN AUDIO_CHAIN : VIDEO_CHAIN, FALSE, NULL);
  GstVideoInfo info;

  gst_bin_add (pipeline, encoders);
  gst_video_info_from_caps (&info, gst_sample_get_caps (frame));
  choose_format (self, &info);
  self->frames = get_element (self, "frames");
  vloop_picture_link (self->outlet.picture, GST_ELEMENT (self->frames),
      get_element (self, "rate"));
  gst_app_src_set_max_buffers (self->frames, QUEUED_FRAMES);

  GstElement *video = get_element (self, "video");
  gst_pad_add_probe (
      video->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, on_encoded, self, NULL);
  for (guint i = 0; i < self->setup.channels->len; i++) {
    VloopChannel *channel = self->setup.channels->pdata[i];

    channel->attach (
        channel, GST_BIN (encoders), video, get_element (self, "sound"));
  }
  gst_element_set_state (self->outlet.pipeline, GST_STATE_PLAYING);

  g_mutex_lock (&self->audio_lock);
  self->origin = time;
  self->samples = get_element (self, "samples");
  g_mutex_unlock (&self->audio_lock);
}

/* Needs the audio lock, and takes @buffer. Timestamps come from the count of
 * samples, so they have neither gap nor drift. */
static void
push_samples (Broadcast *self, GstBuffer *buffer)
{
  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_int (
      self->n_samples, GST_SECOND, AUDIO_RATE);
  self->n_samples += (gint64) (gst_buffer_get_size (buffer) / SAMPLE_SIZE);
  GST_BUFFER_DURATION (buffer) = gst_util_uint64_scale_int (
                                     self->n_samples, GST_SECOND, AUDIO_RATE) -
      GST_BUFFER_PTS (buffer);
  gst_app_src_push_buffer (self->samples, buffer);
}

static void
fill_silence (Broadcast *self, gint64 until)
{
  static const gfloat silence[2 * AUDIO_RATE / 10];

  while (self->n_samples < until) {
    const gsize size = MIN (
        (gsize) (until - self->n_samples) * SAMPLE_SIZE, sizeof silence);

    push_samples (self,
        gst_buffer_new_wrapped_full (GST_MEMORY_FLAG_READONLY,
            (gpointer) silence, sizeof silence, 0, size, NULL, NULL));
  }
}

static gint64
find_sample (const Broadcast *self, GstClockTime time)
{
  const gint64 n = (gint64) gst_util_uint64_scale_int_round (
      ABS (GST_CLOCK_DIFF (self->origin, time)), AUDIO_RATE, GST_SECOND);

  return time < self->origin ? -n : n;
}

static GstFlowReturn
on_audio (GstAppSink *sink, gpointer data)
{
  Broadcast *self = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->audio_lock);

  if (sample == NULL || self->samples == NULL)
    return GST_FLOW_OK;

  GstBuffer *buffer = gst_sample_get_buffer (sample);
  const gint64 first = find_sample (
      self, vloop_get_due_time (GST_ELEMENT (sink), sample));
  const gint64 overlap = self->n_samples - first;
  const gsize skipped = overlap > AUDIO_SLACK ? overlap * SAMPLE_SIZE : 0;

  if (overlap < -AUDIO_SLACK)
    fill_silence (self, first);
  if (skipped < gst_buffer_get_size (buffer))
    push_samples (self,
        gst_buffer_copy_region (buffer, GST_BUFFER_COPY_MEMORY, skipped, -1));
  return GST_FLOW_OK;
}

static GstElement *
make_audio_sink (VloopOutlet *outlet)
{
  GstElement *bin = gst_parse_bin_from_description (
      "queue ! audioconvert ! audioresample ! "
      "appsink name=end caps=\"" AUDIO_CAPS "\"",
      TRUE, NULL);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (bin), "end");
  GstAppSinkCallbacks callbacks = { .new_sample = on_audio };

  gst_app_sink_set_callbacks (GST_APP_SINK (sink), &callbacks, outlet, NULL);
  return bin;
}

/* Needs the frame lock. videorate then puts the frames on an even grid. */
static void
push_frame (Broadcast *self, GstClockTime time, gboolean has_audio)
{
  g_autoptr (GstBuffer)
      buffer = gst_buffer_copy (gst_sample_get_buffer (self->last));

  self->last_time = MAX (time, self->last_time);
  GST_BUFFER_PTS (buffer) = self->last_time - self->origin;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);

  g_mutex_lock (&self->audio_lock);
  if (self->samples != NULL)
    fill_silence (
        self, find_sample (self, time) - (has_audio ? MAX_AUDIO_LAG : 0));
  g_mutex_unlock (&self->audio_lock);

  g_autoptr (GstSample) sample = gst_sample_new (
      buffer, gst_sample_get_caps (self->last), NULL, NULL);
  gst_app_src_push_sample (self->frames, sample);
}

static void
show (VloopOutlet *outlet, GstSample *frame, GstClockTime time,
    gboolean has_audio)
{
  Broadcast *self = (Broadcast *) outlet;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->frame_lock);

  if (self->frames == NULL)
    start (self, frame, time, has_audio);
  g_clear_pointer (&self->last, gst_sample_unref);
  self->last = gst_sample_ref (frame);
  self->is_empty = FALSE;
  vloop_picture_note_frame (outlet->picture, time);
  push_frame (self, time, has_audio);
}

static void
repeat (VloopOutlet *outlet, GstClockTime time)
{
  Broadcast *self = (Broadcast *) outlet;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->frame_lock);

  if (self->last != NULL)
    push_frame (self, time, FALSE);
}

/* Viewers hang up on a stream that pauses. */
static void
stand_by (VloopOutlet *outlet, GstSample *poster, GstClockTime time)
{
  Broadcast *self = (Broadcast *) outlet;
  const VloopBroadcastSetup *setup = &self->setup;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->frame_lock);

  if (vloop_picture_is_blank (outlet->picture) && !self->is_empty) {
    g_clear_pointer (&self->last, gst_sample_unref);
    self->last = vloop_make_plain_frame (
        (VloopSize){ DEFAULT_WIDTH, DEFAULT_HEIGHT }, outlet->background);
    self->is_empty = TRUE;
    if (self->frames == NULL)
      start (self, self->last, time, setup->may_have_audio);
  }
  if (self->last != NULL) {
    vloop_picture_note_frame (outlet->picture, time);
    push_frame (self, time, FALSE);
  }
}

/* Frames that nobody can ask for do not count, so a watchdog notices. */
static guint64
count_frames (VloopOutlet *outlet)
{
  Broadcast *self = (Broadcast *) outlet;

  for (guint i = 0; i < self->setup.channels->len; i++) {
    const VloopChannel *channel = self->setup.channels->pdata[i];

    if (!vloop_listener_is_working (channel->listener))
      return self->n_reported;
  }
  self->n_reported = (guint) g_atomic_int_get (&self->n_encoded);
  return self->n_reported;
}

VloopOutlet *
vloop_broadcast_new (const VloopBroadcastSetup *setup, GError **error)
{
  static const gchar *const needed[] = { "aacparse", "appsrc", "audioconvert",
    "audioresample", "avenc_aac", "h264parse", "videoconvertscale", "videorate",
    "x264enc", NULL };

  if (!vloop_check_elements (needed, error))
    return NULL;

  Broadcast *self = g_new (Broadcast, 1);
  *self = (Broadcast){ .setup = *setup,
    .outlet = { .pipeline = gst_object_ref_sink (gst_pipeline_new (NULL)),
        .width = DEFAULT_WIDTH,
        .height = DEFAULT_HEIGHT,
        .n_held_frames = HELD_FRAMES,
        .show = show,
        .stand_by = stand_by,
        .make_audio_sink = make_audio_sink,
        .count_frames = count_frames } };
  g_mutex_init (&self->frame_lock);
  g_mutex_init (&self->audio_lock);
  /* The branches keep the pace. */
  gst_pipeline_use_clock (GST_PIPELINE (self->outlet.pipeline), NULL);
  if (!vloop_picture_install (&self->outlet,
          &(VloopPictureSetup){ .options = setup->picture, .repeat = repeat },
          error)) {
    vloop_broadcast_free (&self->outlet);
    return NULL;
  }
  return &self->outlet;
}

void
vloop_broadcast_free (VloopOutlet *outlet)
{
  Broadcast *self = (Broadcast *) outlet;

  gst_element_set_state (outlet->pipeline, GST_STATE_NULL);
  g_clear_pointer (&outlet->picture, vloop_picture_free);
  gst_object_unref (outlet->pipeline);
  g_clear_pointer (&self->last, gst_sample_unref);
  g_mutex_clear (&self->frame_lock);
  g_mutex_clear (&self->audio_lock);
  g_free (self);
}
