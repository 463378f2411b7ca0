/* A pipeline that plays items into an outlet.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "stage.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <gst/vloop/core/i18n.h>

#include "../elements.h"
#include "../messages.h"
#include "../settings.h"
#include "camera.h"
#include "locate.h"
#include "log.h"
#include "models.h"

#define STARTED "vloop-stage-started"
#define SOUND_SINK "sound"
#define QUEUED_FRAMES 3
/* Screens agree only if they all wait equally long, with sound or without. */
#define SHARED_LATENCY (300 * GST_MSECOND)

struct _VloopStage
{
  VloopStageSetup setup;
  GstElement *pipeline;
  GstElement *source, *solver; /* One is set. Both belong to the pipeline. */
  GstElement *queue, *sink;
  VloopCamera *camera;
  guint watch;
  gchar *name; /* Of a camera, whose own messages do not say. */
  gchar *wanted_uri;
  gint is_on_air, has_sound, n_frames; /* Atomic. */
};

GstClockTime
vloop_get_due_time (GstElement *sink, GstSample *sample)
{
  return gst_element_get_base_time (sink) +
      gst_base_sink_get_latency (GST_BASE_SINK (sink)) +
      gst_segment_to_running_time (gst_sample_get_segment (sample),
          GST_FORMAT_TIME, GST_BUFFER_PTS (gst_sample_get_buffer (sample)));
}

static GstFlowReturn
on_frame (GstAppSink *sink, gpointer data)
{
  VloopStage *self = data;
  VloopOutlet *outlet = self->setup.outlet;
  g_autoptr (GstSample) frame = gst_app_sink_pull_sample (sink);

  if (frame == NULL)
    return GST_FLOW_OK;
  if (g_atomic_int_add (&self->n_frames, 1) == 0)
    gst_element_post_message (self->sink,
        gst_message_new_application (
            GST_OBJECT (sink), gst_structure_new_empty (STARTED)));
  if (g_atomic_int_get (&self->is_on_air))
    outlet->show (outlet, frame, vloop_get_due_time (self->sink, frame),
        g_atomic_int_get (&self->has_sound));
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
  VloopStage *self = data;

  if (g_str_equal (GST_PAD_NAME (pad), "video_src")) {
    link_to (pad, self->queue);
    return;
  }

  GstElement *sink = self->setup.outlet->make_sound_sink (self->setup.outlet);
  if (sink == NULL)
    return;
  gst_object_set_name (GST_OBJECT (sink), SOUND_SINK);
  gst_bin_add (GST_BIN (self->pipeline), sink);
  gst_element_sync_state_with_parent (sink);
  link_to (pad, sink);
  g_atomic_int_set (&self->has_sound, TRUE);
}

static GstElement *
add (VloopStage *self, const gchar *factory, GError **error)
{
  g_autoptr (GstElement) element = vloop_make_element (factory, error);

  if (element != NULL) {
    gst_object_set_name (GST_OBJECT (element), NULL);
    gst_bin_add (GST_BIN (self->pipeline), element);
  }
  return element;
}

static void
set_phase (const VloopStage *self, GstElement *element)
{
  if (self->setup.is_clock_shared)
    gst_util_set_object_arg (G_OBJECT (element), "phase", "clock");
}

/* A URI of another scheme says nothing of the mode. */
static void
set_uri (VloopStage *self, const gchar *uri)
{
  g_object_freeze_notify (G_OBJECT (self->source));
  gst_util_set_object_arg (G_OBJECT (self->source), "mode",
      self->setup.options->mode == VLOOP_MODE_TEXTURE ? "texture" : "loop");
  g_object_set (self->source, "uri", uri, NULL);
  g_object_thaw_notify (G_OBJECT (self->source));
}

static gboolean
add_source (VloopStage *self, const gchar *uri, GError **error)
{
  const VloopStageSetup *setup = &self->setup;

  self->source = add (self, "videotexturesrc", error);
  if (self->source == NULL)
    return FALSE;
  g_object_set (self->source, "audio", setup->wants_sound, "fill-silence",
      setup->fills_silence, "dissolve-duration", setup->options->dissolve,
      "action-uri", setup->options->action, NULL);
  set_uri (self, uri);
  set_phase (self, self->source);
  g_signal_connect (
      self->source, "pad-added", G_CALLBACK (on_source_pad), self);
  return TRUE;
}

static gboolean
add_solver (VloopStage *self, GError **error)
{
  GstElement *model = self->setup.options->models.element;

  self->solver = add (self, GST_OBJECT_NAME (model), error);
  if (self->solver == NULL)
    return FALSE;
  vloop_model_copy (model, self->solver);
  return gst_element_link_pads (self->solver, "src", self->queue, "sink");
}

static gboolean
add_clips (VloopStage *self, const VloopScript *script, GError **error)
{
  const VloopShowOptions *options = self->setup.options;

  if (!add_solver (self, error))
    return FALSE;
  g_object_set (self->solver, "plan-location", script->plan, NULL);
  set_phase (self, self->solver);

  for (gchar **name = script->clips; *name != NULL; name++) {
    GstElement *clip = add (self, "vloopclipsrc", error);

    if (clip == NULL)
      return FALSE;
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
add_camera (VloopStage *self, const VloopItem *item, GError **error)
{
  self->name = g_strdup (item->name);
  if (add_solver (self, error))
    self->camera = vloop_camera_new (
        item->source, self->setup.options, self->solver, error);
  return self->camera != NULL;
}

static void
set_size (VloopStage *self, gint width, gint height)
{
  g_autoptr (GstCaps) caps = gst_caps_new_simple ("video/x-raw", "width",
      G_TYPE_INT, width, "height", G_TYPE_INT, height, "pixel-aspect-ratio",
      GST_TYPE_FRACTION, 1, 1, NULL);

  gst_app_sink_set_caps (GST_APP_SINK (self->sink), caps);
}

static gboolean
build (VloopStage *self, const VloopItem *item, const VloopScript *script,
    GError **error)
{
  const VloopShowOptions *options = self->setup.options;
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
is_about_sound (const VloopStage *self, GstMessage *message)
{
  g_autoptr (GstElement)
      sink = gst_bin_get_by_name (GST_BIN (self->pipeline), SOUND_SINK);

  return sink != NULL &&
      gst_object_has_as_ancestor (message->src, GST_OBJECT (sink));
}

static gchar *
explain (const VloopStage *self, GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  /* The command's wording is for files, and would lose the name that
   * videotexturesrc has put in. */
  if (self->camera == NULL &&
      (self->source == NULL || is_about_sound (self, message)))
    return vloop_explain_message (message);
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    gst_message_parse_error (message, &error, NULL);
  else
    gst_message_parse_warning (message, &error, NULL);
  return self->camera ? g_strjoin (": ", self->name, error->message, NULL)
                      : vloop_settings_reword (error->message);
}

static void
tell (VloopStage *self, VloopStageEvent event, const gchar *cause)
{
  self->setup.func (self, event, cause, self->setup.data);
}

static void
handle_picture (VloopStage *self, const GstStructure *fields)
{
  g_autoptr (GError) error = NULL;

  if (self->wanted_uri == NULL ||
      g_strcmp0 (
          gst_structure_get_string (fields, "source"), self->wanted_uri) != 0)
    return;
  g_clear_pointer (&self->wanted_uri, g_free);
  gst_structure_get (fields, "error", G_TYPE_ERROR, &error, NULL);

  /* In the words of the warning before it, so that the log has it once. */
  g_autofree gchar *cause = error ? vloop_settings_reword (error->message)
                                  : NULL;
  tell (self, cause ? VLOOP_STAGE_REFUSED : VLOOP_STAGE_CHANGED, cause);
}

static void
report_live (const VloopStage *self, const GstStructure *fields)
{
  if (g_strcmp0 (gst_structure_get_string (fields, "showing"), "source") == 0)
    vloop_log_status (_ ("Showing %s live"), self->name);
  else
    vloop_log_status (_ ("Showing a loop of %s"), self->name);
}

static gboolean
on_message (GstBus *bus, GstMessage *message, gpointer data)
{
  VloopStage *self = data;
  g_autofree gchar *text = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_APPLICATION:
      if (gst_message_has_name (message, STARTED))
        tell (self, VLOOP_STAGE_STARTED, NULL);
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
      if (!is_about_sound (self, message))
        vloop_log_warning ("%s", text);
      break;
    case GST_MESSAGE_ERROR:
      text = explain (self, message);
      if (self->camera != NULL && vloop_stage_count_frames (self) > 0 &&
          vloop_camera_has_posted (self->camera, message))
        vloop_log_warning ("%s", text);
      else if (is_about_sound (self, message))
        tell (self, VLOOP_STAGE_SOUND_FAILED, text);
      else
        tell (self, VLOOP_STAGE_FAILED, text);
      break;
    case GST_MESSAGE_EOS:
      if (self->camera != NULL) {
        text = g_strjoin (": ", self->name, _ ("No frames come."), NULL);
        tell (self, VLOOP_STAGE_FAILED, text);
      }
      break;
    default:
      break;
  }
  return G_SOURCE_CONTINUE;
}

VloopStage *
vloop_stage_new (const VloopStageSetup *setup, const VloopItem *item,
    const VloopScript *script, GError **error)
{
  VloopStage *self = g_new (VloopStage, 1);

  *self = (VloopStage){ .setup = *setup,
    .pipeline = gst_object_ref_sink (gst_pipeline_new (NULL)) };
  self->watch = gst_bus_add_watch (
      GST_ELEMENT_BUS (self->pipeline), on_message, self);
  gst_pipeline_use_clock (GST_PIPELINE (self->pipeline), setup->clock);
  if (setup->is_clock_shared && item->kind != VLOOP_ITEM_CAMERA)
    gst_pipeline_set_latency (GST_PIPELINE (self->pipeline), SHARED_LATENCY);
  if (!build (self, item, script, error)) {
    vloop_stage_free (self);
    return NULL;
  }
  /* A failure comes as a message. */
  gst_element_set_state (self->pipeline, GST_STATE_PLAYING);
  return self;
}

void
vloop_stage_free (VloopStage *self)
{
  g_source_remove (self->watch);
  gst_element_set_state (self->pipeline, GST_STATE_NULL);
  g_clear_pointer (&self->camera, vloop_camera_free);
  gst_object_unref (self->pipeline);
  g_free (self->wanted_uri);
  g_free (self->name);
  g_free (self);
}

void
vloop_stage_set_on_air (VloopStage *self, gboolean is_on_air)
{
  g_atomic_int_set (&self->is_on_air, is_on_air);
}

gboolean
vloop_stage_change (VloopStage *self, const VloopScript *script)
{
  g_autoptr (GstSample) frame = vloop_stage_get_frame (self);
  GstVideoInfo info;

  if (self->source == NULL || script->uri == NULL || frame == NULL ||
      !gst_video_info_from_caps (&info, gst_sample_get_caps (frame)))
    return FALSE;
  /* 30 frames a second are no better than 29.97. */
  if (self->setup.options->width == 0 &&
      (script->width > info.width || script->height > info.height ||
          script->rate > 1.01 * info.fps_n / info.fps_d))
    return FALSE;

  g_free (self->wanted_uri);
  self->wanted_uri = g_utf8_make_valid (script->uri, -1);
  set_uri (self, script->uri);
  return TRUE;
}

gboolean
vloop_stage_is_live (const VloopStage *self)
{
  return self->camera != NULL;
}

guint
vloop_stage_count_frames (VloopStage *self)
{
  return g_atomic_int_get (&self->n_frames);
}

GstSample *
vloop_stage_get_frame (VloopStage *self)
{
  return gst_base_sink_get_last_sample (GST_BASE_SINK (self->sink));
}

GstElement *
vloop_stage_get_solver (VloopStage *self)
{
  return self->solver ? gst_object_ref (self->solver)
                      : GST_ELEMENT (gst_child_proxy_get_child_by_name (
                            GST_CHILD_PROXY (self->source), "solver"));
}

gboolean
vloop_stage_trigger (VloopStage *self)
{
  gboolean is_taken = FALSE;

  if (self->source != NULL)
    g_signal_emit_by_name (self->source, "trigger", &is_taken);
  return is_taken;
}

void
vloop_stage_navigate (VloopStage *self, GstEvent *event)
{
  gst_element_send_event (self->sink, event);
}
