/* The outlet that shows frames in a window or on a whole display.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "screen.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <math.h>

#include "../../cli/elements.h"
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
/* Limits to a pixel aspect ratio, and to its two terms. */
#define MAX_STRETCH 16.0
#define MAX_PAR_TERM 1000

typedef struct
{
  VloopOutlet outlet;
  VloopScreenSetup setup;
  GstElement *source, *crop, *scaler, *sink; /* They belong to the pipeline. */
  gpointer window;
  GstSample *black;
  gboolean wants_fullscreen; /* And the sink has yet to be told. */

  GMutex lock; /* Guards all below. */
  gboolean has_played;
  GstCaps *taken_caps; /* The latest that the sink was found to take. */
  gboolean keeps_picture; /* Unlike a pipe, which needs every frame. */
  GstSample *drawn;
  gint64 drawn_at;
} Screen;

typedef struct
{
  Screen *screen;
  GstEvent *event;
} Input;

/* Tiles meet exactly, and at even places, so that no colour sample is split. */
static gint
find_edge (gint side, gint n, gint n_tiles)
{
  return n == n_tiles ? side : (side * n / n_tiles) & ~1;
}

static GstVideoRectangle
find_tile (const VloopScreenSetup *setup, const GstVideoInfo *info)
{
  const gint x = find_edge (info->width, setup->column, setup->n_columns);
  const gint y = find_edge (info->height, setup->row, setup->n_rows);
  const GstVideoRectangle tile = { x, y,
    find_edge (info->width, setup->column + 1, setup->n_columns) - x,
    find_edge (info->height, setup->row + 1, setup->n_rows) - y };

  return tile.w > 0 && tile.h > 0
      ? tile
      : (GstVideoRectangle){ 0, 0, info->width, info->height };
}

static GstPadProbeReturn
on_caps (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  const Screen *self = data;
  GstVideoInfo info;
  GstCaps *caps;

  if (GST_EVENT_TYPE (probe->data) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (probe->data, &caps);
  gst_video_info_from_caps (&info, caps);

  const GstVideoRectangle tile = find_tile (&self->setup, &info);
  g_object_set (self->crop, "left", tile.x, "top", tile.y, "right",
      info.width - tile.x - tile.w, "bottom", info.height - tile.y - tile.h,
      NULL);
  return GST_PAD_PROBE_OK;
}

static gboolean
get_output_info (GstElement *element, GstVideoInfo *info)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (element->srcpads->data);

  return caps != NULL && gst_video_info_from_caps (info, caps);
}

/* videoscale would pass the coordinates on as if it had added no borders. */
static void
move_to_frame (Screen *self, const GstVideoInfo *shown, GstEvent *event)
{
  GstVideoInfo info;
  gdouble x, y;

  if (!get_output_info (self->source, &info) ||
      !gst_navigation_event_get_coordinates (event, &x, &y))
    return;

  /* From the centre, in square pixels, and turned back. */
  gdouble width = (gdouble) shown->width * shown->par_n / shown->par_d;
  gdouble height = shown->height;
  x = (x / shown->width - 0.5) * width;
  y -= height / 2;
  for (gint angle = 0; angle < self->setup.rotation; angle += 90) {
    const gdouble old_x = x, old_width = width;

    x = y;
    y = -old_x;
    width = height;
    height = old_width;
  }

  const GstVideoRectangle tile = find_tile (&self->setup, &info);
  const gdouble stretch = (gdouble) info.par_n / info.par_d;
  const gdouble scale = MIN (width / (tile.w * stretch), height / tile.h);
  gst_navigation_event_set_coordinates (event,
      tile.x + tile.w / 2.0 + x / (scale * stretch),
      tile.y + tile.h / 2.0 + y / scale);
}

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
  self->setup.navigate (input->event, self->setup.data);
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
  GstVideoInfo shown;

  if (GST_EVENT_TYPE (probe->data) != GST_EVENT_NAVIGATION ||
      !get_output_info (GST_PAD_PARENT (pad), &shown))
    return GST_PAD_PROBE_OK;

  Input *input = g_new (Input, 1);
  *input = (Input){ data, gst_event_copy (probe->data) };
  move_to_frame (data, &shown, input->event);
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

  g_autoptr (GstCaps)
      common = gst_pad_query_caps (self->scaler->sinkpads->data, caps);
  if (gst_caps_is_empty (common))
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

/* Needs the lock. */
static void
draw (Screen *self, GstSample *sample)
{
  const gint64 now = g_get_monotonic_time ();
  const gboolean is_needed = !self->keeps_picture || self->drawn == NULL ||
      now - self->drawn_at >= REDRAW_INTERVAL ||
      !is_same_picture (sample, self->drawn);

  g_clear_pointer (&self->drawn, gst_sample_unref);
  self->drawn = gst_sample_ref (sample);
  if (is_needed) {
    self->drawn_at = now;
    gst_app_src_push_sample (GST_APP_SRC (self->source), sample);
  }
}

static void
push (Screen *self, GstSample *frame, gboolean is_played)
{
  g_autoptr (GstBuffer)
      buffer = gst_buffer_copy (gst_sample_get_buffer (frame));

  /* It is due now, and the branches' times have nothing in common. */
  GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = GST_CLOCK_TIME_NONE;
  g_autoptr (GstCaps) caps = limit_par (gst_sample_get_caps (frame));
  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->has_played |= is_played;
  if (is_played || !self->has_played)
    draw (self, sample);
}

static void
show (VloopOutlet *outlet, GstSample *frame, GstClockTime time,
    gboolean has_audio)
{
  Screen *self = (Screen *) outlet;

  if (can_show (self, frame))
    push (self, frame, TRUE);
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

  push (self, poster && can_show (self, poster) ? poster : self->black, FALSE);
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
  /* A bin may have had no sink before. */
  g_mutex_lock (&self->lock);
  self->keeps_picture = GST_IS_VIDEO_SINK (sink);
  g_mutex_unlock (&self->lock);
  /* waylandsink takes this only once it has a window. */
  if (self->wants_fullscreen && n_frames > 0) {
    self->wants_fullscreen = FALSE;
    if (g_object_class_find_property (G_OBJECT_GET_CLASS (sink), "fullscreen"))
      g_object_set (sink, "fullscreen", TRUE, NULL);
  }
  return n_frames;
}

static GstSample *
make_black (gint width, gint height)
{
  GstVideoInfo info;

  gst_video_info_set_format (&info, GST_VIDEO_FORMAT_BGRx, width, height);

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&info);
  g_autoptr (GstBuffer)
      buffer = gst_buffer_new_wrapped (g_malloc0 (info.size), info.size);
  return gst_sample_new (buffer, caps, NULL, NULL);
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
    self->window = vloop_x11_window_new (
        sink, &self->outlet.width, &self->outlet.height, error);
    return self->window != NULL;
  }
#endif
  return TRUE;
}

static gboolean
build (Screen *self, GError **error)
{
  const gboolean is_tiled = self->setup.n_columns * self->setup.n_rows > 1;
  const gboolean is_rotated = self->setup.rotation != 0;
  /* videocrop and videoflip do not take every format. */
  const gchar *const factories[] = { "appsrc",
    is_tiled || is_rotated ? "videoconvert" : NULL,
    is_tiled ? "videocrop" : NULL, is_rotated ? "videoflip" : NULL,
    "videoconvertscale" };
  GstBin *bin = GST_BIN (self->outlet.pipeline);
  GstElement *last = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (factories); i++) {
    if (factories[i] == NULL)
      continue;

    g_autoptr (GstElement) element = vloop_make_element (factories[i], error);
    if (element == NULL)
      return FALSE;
    /* Its first directions are the quarter turns, in order. */
    if (g_str_equal (factories[i], "videoflip"))
      g_object_set (
          element, "video-direction", self->setup.rotation / 90, NULL);
    if (g_str_equal (factories[i], "videocrop"))
      self->crop = element;
    gst_bin_add (bin, element);
    if (last != NULL)
      gst_element_link (last, element);
    else
      self->source = element;
    last = element;
  }
  g_object_set (self->source, "format", GST_FORMAT_TIME, "max-bytes",
      (guint64) 0, "max-buffers", (guint64) QUEUED_FRAMES, "leaky-type",
      GST_APP_LEAKY_TYPE_DOWNSTREAM, NULL);
  if (is_tiled)
    gst_pad_add_probe (self->source->srcpads->data,
        GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_caps, self, NULL);
  self->scaler = last;
  g_object_set (last, "n-threads", 0, NULL);
  gst_pad_add_probe (last->srcpads->data, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM,
      on_input, self, NULL);

  g_autoptr (GstElement) sink = self->setup.video_sink
      ? vloop_parse_sink ("video-sink", self->setup.video_sink, error)
      : vloop_find_video_sink (error);
  if (sink == NULL)
    return FALSE;
  gst_bin_add (bin, self->sink = sink);
  if (!open_display (self, error))
    return FALSE;
  gst_element_link_pads_full (
      last, "src", sink, "sink", GST_PAD_LINK_CHECK_NOTHING);
  gst_pipeline_use_clock (GST_PIPELINE (bin), NULL);
  return TRUE;
}

VloopOutlet *
vloop_screen_new (const VloopScreenSetup *setup, GError **error)
{
  Screen *self = g_new (Screen, 1);

  *self = (Screen){ .setup = *setup,
    .outlet = { gst_object_ref_sink (gst_pipeline_new (NULL)), DEFAULT_WIDTH,
        DEFAULT_HEIGHT, FALSE, HELD_FRAMES, show, stand_by, make_audio_sink,
        count_frames, NULL, NULL, NULL } };
  g_mutex_init (&self->lock);
  if (!build (self, error)) {
    vloop_screen_free (&self->outlet);
    return NULL;
  }

  const gint width = self->outlet.width, height = self->outlet.height;
  const gboolean is_on_side = setup->rotation % 180 != 0;
  self->outlet.width = (is_on_side ? height : width) * setup->n_columns;
  self->outlet.height = (is_on_side ? width : height) * setup->n_rows;
  self->black = setup->width > 0 ? make_black (setup->width, setup->height)
                                 : make_black (DEFAULT_WIDTH, DEFAULT_HEIGHT);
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
  if (self->sink != NULL)
    gst_element_set_state (self->sink, GST_STATE_NULL);
  gst_object_unref (outlet->pipeline);
#ifdef HAVE_X11
  g_clear_pointer (&self->window, vloop_x11_window_free);
#endif
  g_clear_pointer (&self->black, gst_sample_unref);
  g_clear_pointer (&self->drawn, gst_sample_unref);
  gst_clear_caps (&self->taken_caps);
  g_mutex_clear (&self->lock);
  g_free (self);
}
