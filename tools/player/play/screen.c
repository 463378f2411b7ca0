/* The outlet that shows frames in a window or on a whole display.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "screen.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <math.h>

#include "../../cli/elements.h"
#include "recording.h"
#include "sinks.h"
#ifdef HAVE_KMS
#include "kms.h"
#endif
#ifdef HAVE_X11
#include "x11-window.h"
#endif

#define DEFAULT_WIDTH 1280
#define DEFAULT_HEIGHT 720
/* A display that cannot keep up skips frames, and stays in step. */
#define QUEUED_FRAMES 2
/* The memory of those and of the sink's own, which may be RGB, in frames. */
#define HELD_FRAMES 10
/* A picture that does not change is drawn this often, for the watchdog. */
#define REDRAW_INTERVAL G_TIME_SPAN_SECOND
/* For a frame that has no rate. */
#define DEFAULT_DURATION (GST_SECOND / 5)
/* A clock that gains or loses more from one frame to the next was set. */
#define MAX_CLOCK_STEP ((GstClockTimeDiff) GST_SECOND)
/* Limits to a pixel aspect ratio, and to its two terms. */
#define MAX_STRETCH 16.0
#define MAX_PAR_TERM 1000

typedef struct
{
  VloopOutlet outlet;
  VloopScreenSetup setup;
  GstElement *source, *sink; /* They belong to the pipeline. */
  gpointer window;
  GstSample *empty;
  gboolean is_recording;
  gint is_reopening; /* Atomic. */
  guint64 n_reported; /* The main thread's. */
  gboolean wants_fullscreen; /* And the sink has yet to be told. */

  GMutex lock; /* Guards all below. */
  gboolean has_played;
  gboolean is_repeating; /* The last frame was drawn only for a new overlay. */
  GstCaps *taken_caps; /* The latest that the sink was found to take. */
  gboolean keeps_picture; /* Unlike a pipe, which needs every frame. */
  GstSample *drawn;
  gint64 drawn_at;
  GstClockTime time, pts; /* Of that frame: on the clock, and in the stream. */
  GstClockTime origin; /* The time on the clock at which the stream began. */
} Screen;

typedef struct
{
  Screen *screen;
  GstEvent *event;
  gdouble x, y;
} Input;

static gboolean
deliver (gpointer data)
{
  const Input *input = data;
  const Screen *self = input->screen;

#ifdef HAVE_X11
  if (self->window != NULL &&
      gst_navigation_event_get_type (input->event) ==
          GST_NAVIGATION_EVENT_MOUSE_MOVE)
    vloop_x11_window_wake_pointer (self->window);
#endif
  self->setup.navigate (input->event, input->x, input->y, self->setup.data);
  return G_SOURCE_REMOVE;
}

static void
input_free (gpointer input)
{
  gst_event_unref (((Input *) input)->event);
  g_free (input);
}

static GstPadProbeReturn
on_input (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  Screen *self = data;

  if (GST_EVENT_TYPE (probe->data) != GST_EVENT_NAVIGATION)
    return GST_PAD_PROBE_OK;

  Input *input = g_new (Input, 1);
  *input = (Input){ .screen = self, .event = gst_event_copy (probe->data) };
  vloop_picture_locate (
      self->outlet.picture, input->event, &input->x, &input->y);
  g_idle_add_full (G_PRIORITY_DEFAULT, deliver, input, input_free);
  return GST_PAD_PROBE_DROP;
}

/* A frame that the sink refused would stop the pipeline. */
static gboolean
can_show (Screen *self, GstSample *frame)
{
  GstCaps *caps = gst_sample_get_caps (frame);

  g_mutex_lock (&self->lock);
  const gboolean is_known = caps == self->taken_caps;
  g_mutex_unlock (&self->lock);
  if (is_known)
    return TRUE;
  if (!vloop_picture_accepts (self->outlet.picture, caps))
    return FALSE;
  g_mutex_lock (&self->lock);
  gst_caps_replace (&self->taken_caps, caps);
  g_mutex_unlock (&self->lock);
  return TRUE;
}

/* A file can state any pixel aspect ratio, and the scaler fails when a product
 * with it overflows. */
static GstCaps *
limit_par (GstCaps *caps)
{
  gint n, d;

  if (!gst_structure_get_fraction (
          gst_caps_get_structure (caps, 0), "pixel-aspect-ratio", &n, &d) ||
      n <= 0)
    return gst_caps_ref (caps);

  const gdouble stretch = (gdouble) MAX (n, d) / MIN (n, d);
  if (MAX (n, d) <= MAX_PAR_TERM && stretch <= MAX_STRETCH)
    return gst_caps_ref (caps);

  const gint lesser = (gint) lround (MAX_PAR_TERM / MIN (stretch, MAX_STRETCH));
  GstCaps *limited = gst_caps_copy (caps);
  gst_caps_set_simple (limited, "pixel-aspect-ratio", GST_TYPE_FRACTION,
      n > d ? MAX_PAR_TERM : lesser, n > d ? lesser : MAX_PAR_TERM, NULL);
  return limited;
}

static gboolean
is_same_picture (GstSample *a, GstSample *b)
{
  GstBuffer *first = gst_sample_get_buffer (a),
            *second = gst_sample_get_buffer (b);
  gboolean is_same = FALSE;
  GstMapInfo maps[2];

  if (!gst_caps_is_equal (gst_sample_get_caps (a), gst_sample_get_caps (b)) ||
      !gst_buffer_map (first, &maps[0], GST_MAP_READ))
    return FALSE;
  if (gst_buffer_map (second, &maps[1], GST_MAP_READ)) {
    is_same = maps[0].size == maps[1].size &&
        (maps[0].data == maps[1].data ||
            memcmp (maps[0].data, maps[1].data, maps[0].size) == 0);
    gst_buffer_unmap (second, &maps[1]);
  }
  gst_buffer_unmap (first, &maps[0]);
  return is_same;
}

/* Needs the lock. The pipeline has no clock, so no sink waits for these times.
 * They rise evenly even if the player's clock is set. */
static void
stamp (Screen *self, GstBuffer *buffer, const GstCaps *caps, GstClockTime time,
    gint64 now)
{
  const GstClockTimeDiff passed = (now - self->drawn_at) * GST_USECOND;
  const GstClockTimeDiff step = GST_CLOCK_DIFF (self->time, time);
  gint fps_n = 0, fps_d;

  if (self->drawn == NULL) {
    self->origin = time;
  } else {
    if (step < -MAX_CLOCK_STEP || step > passed + MAX_CLOCK_STEP)
      self->origin += step - passed;
    self->pts = MAX (GST_CLOCK_DIFF (self->origin, time),
        (GstClockTimeDiff) (self->pts + GST_MSECOND));
  }
  self->time = time;
  self->drawn_at = now;

  gst_structure_get_fraction (
      gst_caps_get_structure (caps, 0), "framerate", &fps_n, &fps_d);
  GST_BUFFER_PTS (buffer) = self->pts;
  GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_DURATION (buffer) = fps_n > 0
      ? gst_util_uint64_scale_int (GST_SECOND, fps_d, fps_n)
      : DEFAULT_DURATION;
  GST_BUFFER_OFFSET (buffer) = GST_BUFFER_OFFSET_END (buffer) =
      GST_BUFFER_OFFSET_NONE;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
}

/* Needs the lock. */
static void
draw (Screen *self, GstSample *frame, GstClockTime time)
{
  VloopPicture *picture = self->outlet.picture;
  const gint64 now = g_get_monotonic_time ();
  g_autoptr (GstBuffer)
      buffer = gst_buffer_copy (gst_sample_get_buffer (frame));
  g_autoptr (GstCaps) caps = limit_par (gst_sample_get_caps (frame));
  const gboolean is_needed = !self->keeps_picture || self->drawn == NULL ||
      now - self->drawn_at >= REDRAW_INTERVAL ||
      vloop_picture_is_stale (picture) ||
      !(vloop_picture_is_blank (picture) ||
          is_same_picture (frame, self->drawn));

  if (is_needed) {
    stamp (self, buffer, caps, time, now);

    g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);
    gst_app_src_push_sample (GST_APP_SRC (self->source), sample);
  }

  g_autoptr (GstSample) previous = self->drawn;
  self->drawn = gst_sample_ref (frame);
}

static void
push (Screen *self, GstSample *frame, GstClockTime time, gboolean is_played)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gboolean is_blank = vloop_picture_is_blank (self->outlet.picture);

  self->has_played = is_played || (self->has_played && !is_blank);
  /* A recording takes its format from the first frame, so that is an item's. */
  if (is_played || is_blank ||
      (!self->has_played && (!self->is_recording || self->drawn != NULL))) {
    self->is_repeating = FALSE;
    vloop_picture_note_frame (self->outlet.picture, time);
    draw (self, frame, time);
  }
}

static void
repeat (VloopOutlet *outlet, GstClockTime time)
{
  Screen *self = (Screen *) outlet;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->is_repeating = !vloop_picture_is_blank (outlet->picture);
  draw (self, self->drawn, time);
}

static void
show (VloopOutlet *outlet, GstSample *frame, GstClockTime time,
    gboolean has_audio)
{
  Screen *self = (Screen *) outlet;

  if (can_show (self, frame))
    push (self, frame, time, TRUE);
  else
    gst_element_post_message (self->source,
        gst_message_new_application (GST_OBJECT (self->source),
            gst_structure_new (VLOOP_OUTLET_REFUSED, "caps", GST_TYPE_CAPS,
                gst_sample_get_caps (frame), NULL)));
}

/* Only until something has played. After that the sink keeps the last frame,
 * and repeating it would hide the failure from the watchdog. */
static void
stand_by (VloopOutlet *outlet, GstSample *poster, GstClockTime time)
{
  Screen *self = (Screen *) outlet;

  push (self, poster && can_show (self, poster) ? poster : self->empty, time,
      FALSE);
}

static GstElement *
make_audio_sink (VloopOutlet *outlet)
{
  return vloop_make_audio_sink (((Screen *) outlet)->setup.audio_sink);
}

static guint64
count_frames (VloopOutlet *outlet)
{
  Screen *self = (Screen *) outlet;
  g_autoptr (GstElement) sink = vloop_get_inner_sink (self->sink);
  guint64 n_frames = 0;

  if (sink != NULL) {
    g_autoptr (GstStructure)
        stats = gst_base_sink_get_stats (GST_BASE_SINK (sink));

    gst_structure_get_uint64 (stats, "rendered", &n_frames);
  }
  /* A bin may have had no sink before. What comes before one may draw too. */
  g_mutex_lock (&self->lock);
  self->keeps_picture = GST_IS_VIDEO_SINK (sink) &&
      (sink == self->sink || GST_BIN_NUMCHILDREN (self->sink) == 1);
  /* A ticking clock must not hide a failure from the watchdog. */
  if (!self->is_repeating)
    self->n_reported = n_frames;
  g_mutex_unlock (&self->lock);
  /* waylandsink takes this only once it has a window. */
  if (self->wants_fullscreen && n_frames > 0) {
    self->wants_fullscreen = FALSE;
    if (g_object_class_find_property (G_OBJECT_GET_CLASS (sink), "fullscreen"))
      g_object_set (sink, "fullscreen", TRUE, NULL);
  }
  return self->n_reported;
}

static gboolean
reopen (gpointer data)
{
  Screen *self = data;

  gst_element_set_state (self->outlet.pipeline, GST_STATE_READY);
  g_atomic_int_set (&self->is_reopening, FALSE);
  gst_element_set_state (self->outlet.pipeline, GST_STATE_PLAYING);
  return G_SOURCE_REMOVE;
}

/* A sink whose window is closed says so with an error, and others follow. */
static GstBusSyncReply
keep_open (GstBus *bus, GstMessage *message, gpointer data)
{
  Screen *self = data;
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return GST_BUS_PASS;
  gst_message_parse_error (message, &error, NULL);
  if (GST_IS_VIDEO_SINK (message->src) &&
      g_error_matches (
          error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND) &&
      g_atomic_int_compare_and_exchange (&self->is_reopening, FALSE, TRUE))
    g_idle_add (reopen, self);
  if (!g_atomic_int_get (&self->is_reopening))
    return GST_BUS_PASS;
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* Where the picture fills a display, this gives the outlet its size. */
static gboolean
open_display (Screen *self, GError **error)
{
  g_autoptr (GstElement) sink = vloop_get_inner_sink (self->sink);
  G_GNUC_UNUSED const gchar *kind = sink ? G_OBJECT_TYPE_NAME (sink) : "";

  self->wants_fullscreen = self->setup.is_fullscreen;
#ifdef HAVE_KMS
  if (g_str_equal (kind, "GstKMSSink")) {
    self->outlet.fills_display = TRUE;
    /* --size picks the mode only for a sink that the user has set up. */
    self->outlet.width = self->setup.video_sink ? self->setup.width : 0;
    self->outlet.height = self->setup.video_sink ? self->setup.height : 0;
    return vloop_kms_open (
        sink, &self->outlet.width, &self->outlet.height, error);
  }
#endif
#ifdef HAVE_X11
  if (self->setup.is_fullscreen &&
      (g_str_equal (kind, "GstXImageSink") ||
          g_str_equal (kind, "GstXvImageSink"))) {
    self->outlet.fills_display = TRUE;
    self->window = vloop_x11_window_new (sink, self->setup.stays_open,
        &self->outlet.width, &self->outlet.height, error);
    return self->window != NULL;
  }
#endif
  return TRUE;
}

/* Turns the outlet's size from that of the display into that of the wall. */
static gboolean
add_picture (Screen *self, GError **error)
{
  VloopOutlet *outlet = &self->outlet;
  const VloopPictureOptions *options = self->setup.picture;
  const VloopSize upright = options->rotation % 180 != 0
      ? (VloopSize){ outlet->height, outlet->width }
      : (VloopSize){ outlet->width, outlet->height };
  const VloopPictureSetup setup = { options,
    outlet->fills_display ? upright : (VloopSize){ 0, 0 },
    { self->setup.width, self->setup.height }, repeat };

  outlet->width = upright.width * options->wall.n_columns;
  outlet->height = upright.height * options->wall.n_rows;
  self->empty = vloop_make_plain_frame (setup.wall.width > 0
          ? setup.wall
          : (VloopSize){ DEFAULT_WIDTH, DEFAULT_HEIGHT },
      options->background);
  return vloop_picture_install (outlet, &setup, error);
}

static gboolean
build (Screen *self, GError **error)
{
  GstElement *pipeline = self->outlet.pipeline;
  g_autoptr (GstElement) source = vloop_make_element ("appsrc", error);

  gst_bin_add (GST_BIN (pipeline), self->sink);
  if (source == NULL || !open_display (self, error) ||
      !add_picture (self, error))
    return FALSE;
  gst_bin_add (GST_BIN (pipeline), self->source = source);
  g_object_set (source, "format", GST_FORMAT_TIME, "max-bytes", (guint64) 0,
      "max-buffers", (guint64) QUEUED_FRAMES, "leaky-type",
      GST_APP_LEAKY_TYPE_DOWNSTREAM, NULL);

  GstElement *next = self->is_recording
      ? vloop_recording_keep_format (self->sink, error)
      : self->sink;
  if (next == NULL)
    return FALSE;
  vloop_picture_link (self->outlet.picture, source, next);
  gst_pad_add_probe (GST_PAD_PEER (next->sinkpads->data),
      GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, on_input, self, NULL);
  if (self->setup.stays_open)
    gst_bus_set_sync_handler (
        GST_ELEMENT_BUS (pipeline), keep_open, self, NULL);
  gst_pipeline_use_clock (GST_PIPELINE (pipeline), NULL);
  return TRUE;
}

VloopOutlet *
vloop_screen_new (const VloopScreenSetup *setup, GError **error)
{
  g_autoptr (GstElement) sink = setup->video_sink
      ? vloop_parse_sink ("video-sink", setup->video_sink, error)
      : vloop_find_video_sink (error);

  if (sink == NULL)
    return NULL;

  const gboolean is_recording = vloop_is_recording (sink);
  Screen *self = g_new (Screen, 1);
  *self = (Screen){ .setup = *setup,
    .sink = sink,
    .is_recording = is_recording,
    .outlet = { .pipeline = gst_object_ref_sink (is_recording
                        ? vloop_recording_new_pipeline ()
                        : gst_pipeline_new (NULL)),
        .width = DEFAULT_WIDTH,
        .height = DEFAULT_HEIGHT,
        .n_held_frames = HELD_FRAMES,
        .show = show,
        .stand_by = stand_by,
        .make_audio_sink = make_audio_sink,
        .count_frames = count_frames } };
  g_mutex_init (&self->lock);
  if (!build (self, error)) {
    vloop_screen_free (&self->outlet);
    return NULL;
  }
  /* A failure comes as a message. */
  gst_element_set_state (self->outlet.pipeline, GST_STATE_PLAYING);
  return &self->outlet;
}

void
vloop_screen_free (VloopOutlet *outlet)
{
  Screen *self = (Screen *) outlet;

  gst_element_set_state (outlet->pipeline, GST_STATE_NULL);
  /* It may have been opened before the pipeline was. */
  gst_element_set_state (self->sink, GST_STATE_NULL);
  g_idle_remove_by_data (self);
  g_clear_pointer (&outlet->picture, vloop_picture_free);
  gst_object_unref (outlet->pipeline);
#ifdef HAVE_X11
  g_clear_pointer (&self->window, vloop_x11_window_free);
#endif
  g_clear_pointer (&self->empty, gst_sample_unref);
  g_clear_pointer (&self->drawn, gst_sample_unref);
  gst_clear_caps (&self->taken_caps);
  g_mutex_clear (&self->lock);
  g_free (self);
}
