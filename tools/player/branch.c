/* A pipeline that plays items into an outlet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "branch.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "../cli/elements.h"
#include "../cli/messages.h"
#include "../cli/settings.h"
#include "camera.h"
#include "load-monitor.h"
#include "locate.h"
#include "log.h"
#include "models.h"

#define STARTED "vloop-stage-started"
#define AUDIO_SINK "sound"
#define QUEUED_FRAMES 3
/* Screens agree only if they all wait equally long, with sound or without. */
#define SHARED_LATENCY (300 * GST_MSECOND)
/* Frames that last longer are those of a slow clip. */
#define MAX_FRAME_TIME (GST_SECOND / 4)

struct _VloopBranch
{
  VloopBranchSetup setup;
  GstElement *pipeline;
  GstElement *source, *solver; /* One is set. Both belong to the pipeline. */
  GstElement *queue, *sink;
  VloopCamera *camera;
  guint watch;
  gchar *name; /* Of its first item. A camera's own messages do not say. */
  gchar *shown_uri, *wanted_uri;
  VloopLoadMonitor monitor;
  gint is_on_air, has_audio, n_frames; /* Atomic. */
  gboolean is_starting; /* Another thread is setting the pipeline's state. */

  GMutex lock; /* Held while the outlet is used. */
  gboolean is_closed; /* The outlet may be gone. */
};

GstClockTime
vloop_get_due_time (GstElement *sink, GstSample *sample)
{
  return gst_element_get_base_time (sink) +
      gst_base_sink_get_latency (GST_BASE_SINK (sink)) +
      gst_segment_to_running_time (gst_sample_get_segment (sample),
          GST_FORMAT_TIME, GST_BUFFER_PTS (gst_sample_get_buffer (sample)));
}

/* Needs the lock. */
static void
show (VloopBranch *self, GstSample *frame, GstClockTime time)
{
  if (g_atomic_int_get (&self->is_on_air))
    self->setup.outlet->show (
        self->setup.outlet, frame, time, g_atomic_int_get (&self->has_audio));
}

static GstFlowReturn
on_frame (GstAppSink *sink, gpointer data)
{
  VloopBranch *self = data;
  g_autoptr (GstSample) frame = gst_app_sink_pull_sample (sink);

  if (frame == NULL)
    return GST_FLOW_OK;
  if (g_atomic_int_add (&self->n_frames, 1) == 0)
    gst_element_post_message (self->sink,
        gst_message_new_application (
            GST_OBJECT (sink), gst_structure_new_empty (STARTED)));
  g_mutex_lock (&self->lock);
  show (self, frame, vloop_get_due_time (self->sink, frame));
  g_mutex_unlock (&self->lock);
  return GST_FLOW_OK;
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
  gst_object_set_name (GST_OBJECT (sink), AUDIO_SINK);
  gst_bin_add (GST_BIN (self->pipeline), sink);
  gst_element_sync_state_with_parent (sink);
  link_to (pad, sink);
  g_atomic_int_set (&self->has_audio, TRUE);
}

static void
on_picture_setup (
    GstElement *source, GstElement *clip, GstElement *solver, gpointer data)
{
  vloop_load_monitor_watch (&((VloopBranch *) data)->monitor, clip, solver);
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
static void
set_uri (VloopBranch *self, const gchar *uri)
{
  g_object_freeze_notify (G_OBJECT (self->source));
  gst_util_set_object_arg (G_OBJECT (self->source), "mode",
      self->setup.options->mode == VLOOP_MODE_TEXTURE ? "texture" : "loop");
  g_object_set (self->source, "uri", uri, NULL);
  g_object_thaw_notify (G_OBJECT (self->source));
}

static gboolean
add_source (VloopBranch *self, const gchar *uri, GError **error)
{
  const VloopBranchSetup *setup = &self->setup;

  self->source = add (self, "videotexturesrc", error);
  if (self->source == NULL)
    return FALSE;
  g_object_set (self->source, "audio", setup->wants_audio, "fill-silence",
      setup->fills_silence, "dissolve-duration", setup->options->dissolve,
      "action-uri", setup->options->action, NULL);
  set_uri (self, uri);
  self->shown_uri = g_strdup (uri);
  set_phase (self, self->source);
  g_signal_connect (
      self->source, "picture-setup", G_CALLBACK (on_picture_setup), self);
  g_signal_connect (
      self->source, "pad-added", G_CALLBACK (on_source_pad), self);
  return TRUE;
}

static gboolean
add_solver (VloopBranch *self, GError **error)
{
  GstElement *model = self->setup.options->models.element;

  self->solver = add (self, GST_OBJECT_NAME (model), error);
  if (self->solver == NULL)
    return FALSE;
  vloop_model_copy (model, self->solver);
  return gst_element_link_pads (self->solver, "src", self->queue, "sink");
}

static gboolean
add_clips (VloopBranch *self, const VloopScript *script, GError **error)
{
  const VloopPlayerOptions *options = self->setup.options;

  if (!add_solver (self, error))
    return FALSE;
  g_object_set (self->solver, "plan-location", script->plan, NULL);
  set_phase (self, self->solver);

  for (gchar **name = script->clips; *name != NULL; name++) {
    GstElement *clip = add (self, "vloopclipsrc", error);

    if (clip == NULL || !vloop_check_file (*name, error))
      return FALSE;
    vloop_load_monitor_watch (&self->monitor, clip, self->solver);
    vloop_model_copy (options->models.source, clip);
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
  if (add_solver (self, error))
    self->camera = vloop_camera_new (
        item->source, self->setup.options, self->solver, error);
  return self->camera != NULL;
}

static void
set_size (VloopBranch *self, gint width, gint height)
{
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "width",
      G_TYPE_INT, width, "height", G_TYPE_INT, height, "pixel-aspect-ratio",
      GST_TYPE_FRACTION, 1, 1, NULL);

  gst_app_sink_set_caps (GST_APP_SINK (self->sink), caps);
}

static gboolean
build (VloopBranch *self, const VloopItem *item, const VloopScript *script,
    GError **error)
{
  const VloopPlayerOptions *options = self->setup.options;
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
    set_size (self, options->width, options->height);
  else if (script->uri == NULL && options->mode == VLOOP_MODE_PANORAMA)
    set_size (self, self->setup.outlet->width, self->setup.outlet->height);
  return script->uri ? add_source (self, script->uri, error)
                     : add_clips (self, script, error);
}

static gboolean
is_about_audio (const VloopBranch *self, GstMessage *message)
{
  g_autoptr (GstElement)
      sink = gst_bin_get_by_name (GST_BIN (self->pipeline), AUDIO_SINK);

  return sink != NULL &&
      gst_object_has_as_ancestor (message->src, GST_OBJECT (sink));
}

static gchar *
explain (const VloopBranch *self, GstMessage *message)
{
  /* The command's wording is for files, and would lose the name that
   * videotexturesrc has put in. */
  if (self->camera == NULL &&
      (self->source == NULL || is_about_audio (self, message)))
    return vloop_explain_message (message);

  g_autoptr (GError) error = gst_vloop_message_get_error (message);
  return self->camera ? g_strjoin (": ", self->name, error->message, NULL)
                      : vloop_settings_reword (error->message);
}

static void
tell (VloopBranch *self, VloopBranchEvent event, const gchar *cause)
{
  self->setup.func (self, event, cause, self->setup.data);
}

static void
handle_picture (VloopBranch *self, const GstStructure *fields)
{
  g_autoptr (GError) error = NULL;

  if (self->wanted_uri == NULL)
    return;

  g_autofree gchar *wanted = g_utf8_make_valid (self->wanted_uri, -1);
  if (g_strcmp0 (gst_structure_get_string (fields, "source"), wanted) != 0)
    return;
  if (!gst_structure_get (fields, "error", G_TYPE_ERROR, &error, NULL)) {
    g_free (self->shown_uri);
    self->shown_uri = g_steal_pointer (&self->wanted_uri);
  }
  g_clear_pointer (&self->wanted_uri, g_free);

  /* In the words of the warning before it, so that the log has it once. */
  g_autofree gchar *cause = error ? vloop_settings_reword (error->message)
                                  : NULL;
  tell (self, cause ? VLOOP_BRANCH_REFUSED : VLOOP_BRANCH_CHANGED, cause);
}

static void
report_live (const VloopBranch *self, const GstStructure *fields)
{
  if (g_strcmp0 (gst_structure_get_string (fields, "showing"), "source") == 0)
    vloop_log_status (_ ("Showing %s live"), self->name);
  else
    vloop_log_status (_ ("Showing a loop of %s"), self->name);
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  VloopBranch *self = data;
  g_autofree gchar *text = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_APPLICATION:
      if (gst_message_has_name (message, STARTED))
        tell (self, VLOOP_BRANCH_STARTED, NULL);
      break;
    case GST_MESSAGE_ELEMENT:
      if (gst_message_has_name (message, "vloop-picture"))
        handle_picture (self, gst_message_get_structure (message));
      else if (self->camera != NULL &&
          gst_message_has_name (message, "vloop-live"))
        report_live (self, gst_message_get_structure (message));
      break;
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency (GST_BIN (self->pipeline));
      break;
    case GST_MESSAGE_WARNING:
      text = explain (self, message);
      if (!is_about_audio (self, message))
        vloop_log_warning ("%s", text);
      break;
    case GST_MESSAGE_ERROR:
      text = explain (self, message);
      if (self->camera != NULL && vloop_branch_count_frames (self) > 0 &&
          vloop_camera_has_posted (self->camera, message))
        vloop_log_warning ("%s", text);
      else if (is_about_audio (self, message))
        tell (self, VLOOP_BRANCH_AUDIO_FAILED, text);
      else
        tell (self, VLOOP_BRANCH_FAILED, text);
      break;
    case GST_MESSAGE_EOS:
      if (self->camera == NULL && vloop_branch_count_frames (self) > 0) {
        tell (self, VLOOP_BRANCH_ENDED, NULL);
      } else {
        text = g_strjoin (": ", self->name, _ ("No frames come."), NULL);
        tell (self, VLOOP_BRANCH_FAILED, text);
      }
      break;
    default:
      break;
  }
  return G_SOURCE_CONTINUE;
}

static void
destroy (VloopBranch *self)
{
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  g_clear_pointer (&self->camera, vloop_camera_free);
  gst_object_unref (self->pipeline);
  vloop_load_monitor_clear (&self->monitor);
  g_mutex_clear (&self->lock);
  g_free (self->shown_uri);
  g_free (self->wanted_uri);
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

static void
start_async (GstElement *pipeline, gpointer self)
{
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_idle_add_full (G_PRIORITY_HIGH, on_started, self, NULL);
}

VloopBranch *
vloop_branch_new (const VloopBranchSetup *setup, const VloopItem *item,
    const VloopScript *script, GError **error)
{
  VloopBranch *self = g_new (VloopBranch, 1);

  *self = (VloopBranch){ .setup = *setup,
    .name = g_strdup (item->name),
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
  /* A failure comes as a message. Some sources connect while their state is
   * set, which can take minutes. */
  self->is_starting = vloop_item_is_remote (item);
  if (self->is_starting)
    gst_element_call_async (self->pipeline, start_async, self, NULL);
  else
    gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  return self;
}

void
vloop_branch_free (VloopBranch *self)
{
  g_source_remove (self->watch);
  vloop_branch_set_on_air (self, FALSE);
  g_mutex_lock (&self->lock);
  self->is_closed = TRUE;
  g_mutex_unlock (&self->lock);
  if (!self->is_starting)
    destroy (self);
}

void
vloop_branch_set_on_air (VloopBranch *self, gboolean is_on_air)
{
  g_atomic_int_set (&self->is_on_air, is_on_air);
}

static gboolean
get_info (VloopBranch *self, GstVideoInfo *info)
{
  g_autoptr (GstCaps)
      caps = gst_pad_get_current_caps (self->sink->sinkpads->data);

  return caps != NULL && gst_video_info_from_caps (info, caps);
}

GstClockTime
vloop_branch_get_frame_time (VloopBranch *self)
{
  GstVideoInfo info;

  return get_info (self, &info) && info.fps_n > 0
      ? gst_util_uint64_scale_int (GST_SECOND, info.fps_d, info.fps_n)
      : 0;
}

gboolean
vloop_branch_is_slow (VloopBranch *self)
{
  return vloop_branch_get_frame_time (self) > MAX_FRAME_TIME;
}

void
vloop_branch_repeat_slow_frame (VloopBranch *self)
{
  if (!vloop_branch_is_slow (self))
    return;

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  g_autoptr (GstSample) frame = vloop_branch_get_frame (self);
  if (frame != NULL)
    show (self, frame, gst_clock_get_time (self->setup.clock));
}

/* One that blocked as it connects would hold up every later change. */
static gboolean
opens_at_once (const gchar *uri)
{
  g_autofree gchar *path = vloop_get_local_path (uri);

  return path != NULL || gst_uri_has_protocol (uri, "http") ||
      gst_uri_has_protocol (uri, "https");
}

gboolean
vloop_branch_change (VloopBranch *self, const VloopScript *script)
{
  GstVideoInfo info;

  if (self->source == NULL || script->uri == NULL || !get_info (self, &info) ||
      !opens_at_once (script->uri) || !opens_at_once (self->shown_uri))
    return FALSE;
  /* A change waits for the next frame, and all items get one rate. */
  if (vloop_branch_is_slow (self) ||
      (script->rate > 0 && GST_SECOND / script->rate > MAX_FRAME_TIME))
    return FALSE;
  /* 30 frames a second are no better than 29.97. */
  if (self->setup.options->width == 0 &&
      (script->width > info.width || script->height > info.height ||
          script->rate > 1.01 * info.fps_n / info.fps_d))
    return FALSE;

  g_free (self->wanted_uri);
  self->wanted_uri = g_strdup (script->uri);
  set_uri (self, script->uri);
  return TRUE;
}

void
vloop_branch_cancel_change (VloopBranch *self)
{
  if (self->wanted_uri != NULL)
    set_uri (self, self->shown_uri);
  g_clear_pointer (&self->wanted_uri, g_free);
}

gboolean
vloop_branch_poll_loading (VloopBranch *self)
{
  return vloop_load_monitor_poll (&self->monitor);
}

gboolean
vloop_branch_is_live (const VloopBranch *self)
{
  return self->camera != NULL;
}

guint
vloop_branch_count_frames (VloopBranch *self)
{
  return g_atomic_int_get (&self->n_frames);
}

GstSample *
vloop_branch_get_frame (VloopBranch *self)
{
  return gst_base_sink_get_last_sample (GST_BASE_SINK (self->sink));
}

GstElement *
vloop_branch_get_solver (VloopBranch *self)
{
  return self->solver ? gst_object_ref (self->solver)
                      : GST_ELEMENT (gst_child_proxy_get_child_by_name (
                            GST_CHILD_PROXY (self->source), "solver"));
}

gboolean
vloop_branch_trigger (VloopBranch *self)
{
  gboolean is_taken = FALSE;

  if (self->source != NULL)
    g_signal_emit_by_name (self->source, "trigger", &is_taken);
  return is_taken;
}

void
vloop_branch_navigate (VloopBranch *self, GstEvent *event)
{
  gst_element_send_event (self->sink, event);
}
