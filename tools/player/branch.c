/* A pipeline that plays items into an outlet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "branch.h"

#include <gst/app/app.h>
#include <gst/vloop/base/timing.h>

#include "../cli/elements.h"
#include "../cli/messages.h"
#include "locate.h"
#include "models.h"

#define QUEUED_FRAMES 3
/* Screens agree only if they all wait equally long, with audio or without. */
#define SHARED_LATENCY (300 * GST_MSECOND)
#define MAX_LATENESS (40 * GST_MSECOND)
#define MAX_LATE_FRAMES 30
/* A time that was rounded still means its frame. */
#define TOLERANCE GST_MSECOND

GstClockTime
vloop_get_due_time (GstElement *sink, GstSample *sample)
{
  return gst_element_get_base_time (sink) +
      gst_base_sink_get_latency (GST_BASE_SINK (sink)) +
      gst_segment_to_running_time (gst_sample_get_segment (sample),
          GST_FORMAT_TIME, GST_BUFFER_PTS (gst_sample_get_buffer (sample)));
}

static gboolean
is_active (const VloopBranch *self)
{
  return g_atomic_pointer_get (&self->setup.shared->active) == self;
}

/* Needs the lock. */
static void
show (VloopBranch *self, GstClockTime time)
{
  if (self->frame != NULL && is_active (self))
    self->setup.outlet->show (self->setup.outlet, self->frame, time,
        g_atomic_int_get (&self->has_audio) &&
            !g_atomic_int_get (&self->is_paused));
}

/* On the clock, without the latency. */
static GstClockTime
get_time (const VloopBranch *self, const GstBuffer *buffer)
{
  return gst_element_get_base_time (self->sink) + buffer->pts + TOLERANCE;
}

/* A loop that is decoded as it plays takes a while to reach the frame that a
 * shared clock asks for. The item before it plays on meanwhile. */
static gboolean
is_catching_up (VloopBranch *self, GstSample *frame)
{
  return self->setup.is_clock_shared && self->source != NULL &&
      g_atomic_int_get (&self->n_frames) == 0 &&
      gst_clock_get_time (self->setup.clock) >
      vloop_get_due_time (self->sink, frame) + MAX_LATENESS &&
      self->n_late_frames++ < MAX_LATE_FRAMES;
}

/* Needs the lock. */
static void
count_late (VloopBranch *self, const GstBuffer *frame, GstClockTime due)
{
  const GstBuffer *before = self->frame ? gst_sample_get_buffer (self->frame)
                                        : frame;

  if (gst_clock_get_time (self->setup.clock) > due + frame->duration)
    self->setup.shared->n_late_frames++;
  /* A live source skips frames to catch up. */
  if (GST_BUFFER_IS_DISCONT (frame) && frame->offset > before->offset)
    self->setup.shared->n_late_frames += frame->offset - before->offset - 1;
}

static GstFlowReturn
on_frame (GstAppSink *sink, gpointer data)
{
  VloopBranch *self = data;
  g_autoptr (GstSample) frame = gst_app_sink_pull_sample (sink);

  if (frame == NULL || is_catching_up (self, frame))
    return GST_FLOW_OK;

  const GstBuffer *buffer = gst_sample_get_buffer (frame);
  const GstClockTime due = vloop_get_due_time (self->sink, frame);
  const GstClockTime time = get_time (self, buffer);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_atomic_int_set (&self->is_ready, TRUE);
  if (self->is_closed || (self->frame == NULL && time < self->start_time))
    return GST_FLOW_OK;
  if (g_atomic_int_add (&self->n_frames, 1) == 0) {
    g_atomic_pointer_set (&self->setup.shared->active, self);
    gst_element_post_message (self->sink,
        gst_message_new_application (
            GST_OBJECT (sink), gst_structure_new_empty (VLOOP_BRANCH_STARTED)));
  } else if (time >= self->stop_time || g_atomic_int_get (&self->is_paused)) {
    return GST_FLOW_OK;
  }
  count_late (self, buffer, due);
  gst_mini_object_replace (
      (GstMiniObject **) &self->frame, GST_MINI_OBJECT (frame));
  show (self, due);
  return GST_FLOW_OK;
}

/* The source's samples are always floats. */
static GstBuffer *
amplify (GstBuffer *buffer, gfloat volume)
{
  GstMapInfo map;

  buffer = gst_buffer_make_writable (buffer);
  if (gst_buffer_map (buffer, &map, GST_MAP_READWRITE)) {
    for (gsize i = 0; i < map.size / sizeof (gfloat); i++)
      ((gfloat *) map.data)[i] *= volume;
    gst_buffer_unmap (buffer, &map);
  }
  return buffer;
}

static GstPadProbeReturn
on_audio (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  VloopBranch *self = data;
  const GstBuffer *buffer = probe->data;
  const GstClockTime time = get_time (self, buffer);

  if (time + buffer->duration <= self->start_time || time >= self->stop_time ||
      (g_atomic_int_get (&self->is_live) &&
          g_atomic_int_get (&self->is_paused))) {
    gst_pad_push_event (pad, gst_event_new_gap (buffer->pts, buffer->duration));
    return GST_PAD_PROBE_DROP;
  }
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
apply_volume (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  const gfloat volume = ((VloopBranch *) data)->volume;

  if (volume != 1)
    probe->data = amplify (probe->data, volume);
  return GST_PAD_PROBE_OK;
}

/* An outlet's sink begins with a queue, which would delay a change of volume.
 */
static void
add_volume (VloopBranch *self, GstElement *sink)
{
  g_autoptr (GstPad) pad = gst_ghost_pad_get_target (sink->sinkpads->data);

  /* --audio-sink may have left another pad unlinked. */
  const GList *ends = GST_PAD_PARENT (pad)->srcpads;
  gst_pad_add_probe (ends ? ends->data : pad, GST_PAD_PROBE_TYPE_BUFFER,
      apply_volume, self, NULL);
}

static void
link_to (GstPad *pad, GstElement *element)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (element, "sink");

  if (!gst_pad_is_linked (sink))
    gst_pad_link (pad, sink);
}

static void
on_source_pad (GstElement *source, GstPad *pad, gpointer data)
{
  VloopBranch *self = data;

  if (g_str_equal (GST_PAD_NAME (pad), "video_src")) {
    link_to (pad, self->queue);
    return;
  }

  g_mutex_lock (&self->lock);
  GstElement *sink = self->is_closed
      ? NULL
      : self->setup.outlet->make_audio_sink (self->setup.outlet);
  g_mutex_unlock (&self->lock);
  if (sink == NULL)
    return;
  gst_object_set_name (GST_OBJECT (sink), VLOOP_BRANCH_AUDIO_SINK);
  add_volume (self, sink);
  gst_bin_add (GST_BIN (self->pipeline), sink);
  gst_element_sync_state_with_parent (sink);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_audio, self, NULL);
  link_to (pad, sink);
  g_atomic_int_set (&self->has_audio, TRUE);
}

static GstPadProbeReturn
on_input (GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
  g_atomic_int_set (&((VloopBranch *) data)->has_input, TRUE);
  return GST_PAD_PROBE_OK;
}

/* For a vloopclipsrc that has not started, and the element that it feeds. */
static void
watch_loading (VloopBranch *self, GstElement *clip, GstElement *solver)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (clip, "video_src");

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, on_input, self, NULL);
  g_weak_ref_set (&self->loading_solver, solver);
}

static gboolean
add_bytes (GstElement *solver, GstPad *pad, gpointer sum)
{
  gint64 n;

  if (gst_pad_peer_query_position (pad, GST_FORMAT_BYTES, &n))
    *(gint64 *) sum += MAX (n, 0);
  return TRUE;
}

gboolean
vloop_branch_poll_loading (VloopBranch *self)
{
  g_autoptr (GstElement) solver = g_weak_ref_get (&self->loading_solver);
  g_auto (GValue) value = G_VALUE_INIT;
  const gint64 n_before = self->n_bytes;

  if (g_atomic_int_compare_and_exchange (&self->has_input, TRUE, FALSE))
    return TRUE;
  if (solver == NULL)
    return FALSE;

  g_object_get_property (G_OBJECT (solver), "status", &value);
  g_autofree gchar *status = gst_value_serialize (&value);
  if (!g_str_equal (status, "idle") && !g_str_equal (status, "collecting"))
    return TRUE;

  /* A download may have to be complete before there is a frame. */
  self->n_bytes = 0;
  gst_element_foreach_sink_pad (solver, add_bytes, &self->n_bytes);
  return self->n_bytes > n_before;
}

static GstElement *
add (VloopBranch *self, const gchar *factory, GError **error)
{
  g_autoptr (GstElement) element = vloop_make_element (factory, error);

  if (element != NULL) {
    gst_object_set_name (GST_OBJECT (element), NULL);
    gst_bin_add (GST_BIN (self->pipeline), element);
  }
  return element;
}

static void
set_phase (const VloopBranch *self, GstElement *element)
{
  if (self->setup.is_clock_shared)
    gst_util_set_object_arg (G_OBJECT (element), "phase", "clock");
}

/* A URI of another scheme says nothing of the mode. */
void
vloop_branch_set_uri (
    VloopBranch *self, const gchar *uri, const VloopPlayerOptions *options)
{
  g_object_freeze_notify (G_OBJECT (self->source));
  gst_util_set_object_arg (G_OBJECT (self->source), "mode",
      options->mode == VLOOP_MODE_TEXTURE     ? "texture"
          : options->mode == VLOOP_MODE_PLAIN ? "plain"
                                              : "loop");
  g_object_set (
      self->source, "dissolve-duration", options->dissolve, "uri", uri, NULL);
  g_object_thaw_notify (G_OBJECT (self->source));
}

/* The time on the clock that is the source's stream time 0. */
static GstClockTime
get_origin (const VloopBranch *self)
{
  return self->setup.is_clock_shared
      ? 0
      : gst_element_get_base_time (self->pipeline);
}

void
vloop_branch_set_change_time (VloopBranch *self, GstClockTime time)
{
  if (GST_CLOCK_TIME_IS_VALID (time))
    time -= MIN (time, get_origin (self));
  g_object_set (self->source, "change-time", time, NULL);
}

gboolean
vloop_branch_get_pass (VloopBranch *self, VloopPass *pass)
{
  g_autoptr (GstSample) frame = vloop_branch_get_frame (self);
  GstClockTime start, duration = 0;
  GstVideoInfo info;

  if (self->source != NULL)
    g_object_get (
        self->source, "pass-start", &start, "pass-duration", &duration, NULL);
  if (duration == 0 || frame == NULL || !vloop_branch_get_info (self, &info))
    return FALSE;

  /* The source is a few frames ahead, and may alone have reached the file. */
  const GstClockTime now = gst_vloop_frame_to_time (
      &info, gst_sample_get_buffer (frame)->offset);
  const GstClockTime played = now - MIN (now, start);
  const GstClockTime passed = (played + TOLERANCE) / duration * duration;
  *pass = (VloopPass){ played - MIN (played, passed), duration,
    get_origin (self) + start + passed + duration };
  return TRUE;
}

static gboolean
add_source (
    VloopBranch *self, const VloopItem *item, const gchar *uri, GError **error)
{
  const VloopBranchSetup *setup = &self->setup;
  const GArray *actions = setup->options->actions;
  g_autofree const gchar **paths = g_new0 (const gchar *, actions->len + 1);

  self->source = add (self, "videotexturesrc", error);
  if (self->source == NULL)
    return FALSE;
  for (guint i = 0; i < actions->len; i++)
    paths[i] = g_array_index (actions, VloopAction, i).path;
  g_object_set (self->source, "audio", setup->wants_audio, "fill-silence",
      setup->fills_silence, "action-uris", paths, NULL);
  g_object_set (self->source, "crop-to-fill", setup->outlet->crops,
      "background", setup->outlet->background, NULL);
  vloop_branch_set_uri (self, uri, item->options);
  set_phase (self, self->source);
  g_signal_connect_swapped (
      self->source, "picture-setup", G_CALLBACK (watch_loading), self);
  g_signal_connect (
      self->source, "pad-added", G_CALLBACK (on_source_pad), self);
  return TRUE;
}

static gboolean
add_solver (
    VloopBranch *self, const VloopPlayerOptions *options, GError **error)
{
  /* A plain camera is shown live, and can still be captured. */
  self->solver = add (
      self, options->solver ? options->solver : "vloopsolve", error);
  if (self->solver == NULL)
    return FALSE;
  vloop_model_copy (options->model, self->solver);
  return gst_element_link_pads (self->solver, "src", self->queue, "sink");
}

static gboolean
add_clips (VloopBranch *self, const VloopPlayerOptions *options,
    const VloopScript *script, GError **error)
{
  if (!add_solver (self, options, error))
    return FALSE;
  g_object_set (self->solver, "plan-location", script->plan, NULL);
  set_phase (self, self->solver);

  for (gchar **name = script->clips; *name != NULL; name++) {
    GstElement *clip = add (self, "vloopclipsrc", error);

    if (clip == NULL || !vloop_check_file (*name, error))
      return FALSE;
    watch_loading (self, clip, self->solver);
    vloop_model_copy (options->model, clip);
    g_object_set (clip, vloop_is_uri (*name) ? "uri" : "location", *name, NULL);
    vloop_set_subject (clip, *name);
    gst_element_link_pads_full (clip, "video_src", self->solver,
        options->mode == VLOOP_MODE_VIEWS ? "sink_%u" : "sink",
        GST_PAD_LINK_CHECK_NOTHING);
  }
  vloop_set_subject (self->solver, script->clips[0]);
  return TRUE;
}

static gboolean
add_camera (VloopBranch *self, const VloopItem *item, GError **error)
{
  if (add_solver (self, item->options, error))
    self->camera = vloop_camera_new (
        item->source, item->options, self->solver, error);
  return self->camera != NULL;
}

static void
set_size (VloopBranch *self, const VloopScript *script, gint width, gint height)
{
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "width",
      G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);

  /* A panorama keeps the pixel shape of its clip, and is then scaled to fit. */
  if (script->uri != NULL)
    gst_caps_set_simple (
        caps, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, NULL);
  gst_app_sink_set_caps (GST_APP_SINK (self->sink), caps);
}

static gboolean
build (VloopBranch *self, const VloopItem *item, const VloopScript *script,
    GError **error)
{
  const VloopPlayerOptions *options = item->options;
  GstAppSinkCallbacks callbacks = { .new_sample = on_frame };

  self->queue = add (self, "queue", error);
  self->sink = self->queue ? add (self, "appsink", error) : NULL;
  if (self->sink == NULL)
    return FALSE;
  /* A live source's frames wait here for as long as the latency is. */
  g_object_set (self->queue, "max-size-bytes", 0, "max-size-buffers",
      self->setup.is_clock_shared || item->kind == VLOOP_ITEM_CAMERA
          ? 0
          : QUEUED_FRAMES,
      NULL);
  gst_app_sink_set_callbacks (
      GST_APP_SINK (self->sink), &callbacks, self, NULL);
  gst_element_link (self->queue, self->sink);

  if (item->kind == VLOOP_ITEM_CAMERA)
    return add_camera (self, item, error);
  /* Only these two can make frames of any size. */
  if (options->width > 0 &&
      (script->uri != NULL || options->mode == VLOOP_MODE_PANORAMA))
    set_size (self, script, options->width, options->height);
  else if (script->uri == NULL && options->mode == VLOOP_MODE_PANORAMA)
    set_size (
        self, script, self->setup.outlet->width, self->setup.outlet->height);
  return script->uri ? add_source (self, item, script->uri, error)
                     : add_clips (self, options, script, error);
}

static void
destroy (VloopBranch *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  g_clear_pointer (&self->camera, vloop_camera_free);
  gst_object_unref (self->pipeline);
  g_clear_pointer (&self->frame, gst_sample_unref);
  g_weak_ref_clear (&self->loading_solver);
  g_mutex_clear (&self->lock);
  g_free (self->name);
  g_free (self);
}

static gboolean
on_started (gpointer data)
{
  VloopBranch *self = data;

  self->is_starting = FALSE;
  if (self->is_closed)
    destroy (self);
  return G_SOURCE_REMOVE;
}

/* A failure comes as a message. */
static void
start (VloopBranch *self)
{
  const GstStateChangeReturn result = gst_element_set_state (
      self->pipeline, GST_STATE_PAUSED);

  if (result == GST_STATE_CHANGE_NO_PREROLL) {
    g_atomic_int_set (&self->is_live, TRUE);
    g_atomic_int_set (&self->is_held, FALSE);
  }
  if (result != GST_STATE_CHANGE_FAILURE && !g_atomic_int_get (&self->is_held))
    gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
}

static void
start_async (GstElement *pipeline, gpointer self)
{
  start (self);
  g_idle_add_full (G_PRIORITY_HIGH, on_started, self, NULL);
}

VloopBranch *
vloop_branch_new (const VloopBranchSetup *setup, const VloopItem *item,
    const VloopScript *script, GstBusFunc on_message, GError **error)
{
  VloopBranch *self = g_new (VloopBranch, 1);

  *self = (VloopBranch){ .setup = *setup,
    .name = g_strdup (item->name),
    .stop_time = GST_CLOCK_TIME_NONE,
    .volume = 1,
    .is_live = setup->is_clock_shared || item->kind == VLOOP_ITEM_CAMERA,
    .pipeline = gst_object_ref_sink (gst_pipeline_new (NULL)) };
  g_mutex_init (&self->lock);
  self->watch = gst_bus_add_watch (
      GST_ELEMENT_BUS (self->pipeline), on_message, self);
  gst_pipeline_use_clock (GST_PIPELINE (self->pipeline), setup->clock);
  if (setup->is_clock_shared && item->kind != VLOOP_ITEM_CAMERA)
    gst_pipeline_set_latency (GST_PIPELINE (self->pipeline), SHARED_LATENCY);
  if (!build (self, item, script, error)) {
    vloop_branch_free (self);
    return NULL;
  }
  return self;
}

void
vloop_branch_start (VloopBranch *self, const VloopItem *item, GstClockTime time)
{
  if (GST_CLOCK_TIME_IS_VALID (time)) {
    /* A bare solver's remote clip may be live, and then never prerolls. */
    self->is_held = !self->is_live && (self->source || item->path);
    self->start_time = self->is_held ? 0 : time;
  }
  if (self->source != NULL && self->setup.is_clock_shared)
    vloop_branch_set_change_time (self, time);

  /* Some sources connect while their state is set, which can take minutes. */
  self->is_starting = item->path == NULL;
  if (self->is_starting)
    gst_element_call_async (self->pipeline, start_async, self, NULL);
  else
    start (self);
}

void
vloop_branch_release (VloopBranch *self, GstClockTime time)
{
  const GstClockTime now = gst_clock_get_time (self->setup.clock);

  if (!g_atomic_int_compare_and_exchange (&self->is_held, TRUE, FALSE))
    return;
  gst_pipeline_set_delay (
      GST_PIPELINE (self->pipeline), time - MIN (time, now));
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
}

void
vloop_branch_set_paused (VloopBranch *self, gboolean is_paused)
{
  g_atomic_int_set (&self->is_paused, is_paused);
  if (g_atomic_int_get (&self->is_live) ||
      g_atomic_int_get (&self->n_frames) == 0)
    return;
  gst_pipeline_set_delay (GST_PIPELINE (self->pipeline), 0);
  gst_element_set_state (
      self->pipeline, is_paused ? GST_STATE_PAUSED : GST_STATE_PLAYING);
}

void
vloop_branch_free (VloopBranch *self)
{
  g_source_remove (self->watch);
  g_mutex_lock (&self->lock);
  self->is_closed = TRUE;
  g_atomic_pointer_compare_and_exchange (
      &self->setup.shared->active, self, NULL);
  g_mutex_unlock (&self->lock);
  if (!self->is_starting)
    destroy (self);
}

gboolean
vloop_branch_get_info (VloopBranch *self, GstVideoInfo *info)
{
  g_autoptr (GstCaps)
      caps = gst_pad_get_current_caps (self->sink->sinkpads->data);

  return caps != NULL && gst_video_info_from_caps (info, caps);
}

void
vloop_branch_repeat_frame (VloopBranch *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  show (self, gst_clock_get_time (self->setup.clock));
}

GstSample *
vloop_branch_get_frame (VloopBranch *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->frame ? gst_sample_ref (self->frame) : NULL;
}

GstElement *
vloop_branch_get_solver (VloopBranch *self)
{
  return self->solver ? gst_object_ref (self->solver)
                      : GST_ELEMENT (gst_child_proxy_get_child_by_name (
                            GST_CHILD_PROXY (self->source), "solver"));
}
