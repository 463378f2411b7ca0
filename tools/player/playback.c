/* Plays one item, changes to the next that it is given, and notices failures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "playback.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "../cli/settings.h"
#include "locate.h"
#include "log.h"

#define MAX_STALL_TICKS (20 * VLOOP_TICKS_A_SECOND)
#define MAX_NO_INPUT_TICKS (30 * VLOOP_TICKS_A_SECOND)
#define MAX_LOAD_TICKS (30 * 60 * VLOOP_TICKS_A_SECOND)
#define AUDIO_RETRY_TICKS (10 * 60 * VLOOP_TICKS_A_SECOND)
/* From videotexturesrc's message until the frame has surely reached the sink.
 */
#define SINK_DELAY (500 * GST_MSECOND)
#define MAX_CLOCK_STEP (10 * GST_SECOND)
/* Frames that last longer are those of a slow clip. */
#define MAX_FRAME_TIME (GST_SECOND / 4)

/* 0 if it is not known. */
static GstClockTime
get_frame_time (VloopBranch *branch)
{
  GstVideoInfo info;

  return vloop_branch_get_info (branch, &info) && info.fps_n > 0
      ? gst_util_uint64_scale_int (GST_SECOND, info.fps_d, info.fps_n)
      : 0;
}

void
vloop_playback_cancel (VloopPlayback *self)
{
  if (self->loading != NULL && self->incoming == NULL && self->branch != NULL)
    vloop_branch_set_uri (self->branch, self->uri);
  g_clear_pointer (&self->incoming, vloop_branch_free);
  g_clear_pointer (&self->loading, vloop_item_unref);
  g_clear_pointer (&self->loading_uri, g_free);
  g_clear_pointer (&self->poster, gst_sample_unref);
}

/* An item that was loading in it is lost with it. */
static void
drop_branch (VloopPlayback *self)
{
  g_clear_pointer (&self->branch, vloop_branch_free);
  if (self->incoming == NULL)
    vloop_playback_cancel (self);
}

static void
stop_playing (VloopPlayback *self, VloopPlaybackEvent event, const gchar *cause)
{
  drop_branch (self);
  self->func (event, NULL, cause, self->data);
}

/* Takes @item. If that is the reference in self->loading, a videotexturesrc is
 * not told to go back to the old item. */
static void
report_loaded (VloopPlayback *self, VloopPlaybackEvent event, VloopItem *item,
    const gchar *cause)
{
  vloop_playback_cancel (self);
  self->func (event, item, cause, self->data);
  vloop_item_unref (item);
}

/* @error may be %NULL. */
static void
refuse_loading (VloopPlayback *self, const GError *error, const gchar *cause)
{
  report_loaded (self,
      g_error_matches (
          error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT)
          ? VLOOP_PLAYBACK_NO_ROOM
          : VLOOP_PLAYBACK_REFUSED,
      g_steal_pointer (&self->loading), cause);
}

/* Every change of item ends here. */
static void
finish_change (VloopPlayback *self)
{
  self->dissolve_end = self->incoming ? 0
                                      : g_get_monotonic_time () +
          GST_TIME_AS_USECONDS (self->setup.options->dissolve + SINK_DELAY);
  if (self->incoming != NULL) {
    VloopBranch *previous = self->branch;

    if (previous != NULL)
      g_atomic_int_set (&previous->is_active, FALSE);
    self->branch = g_steal_pointer (&self->incoming);
    g_atomic_int_set (&self->branch->is_active, TRUE);
    g_clear_pointer (&previous, vloop_branch_free);
  }
  g_free (self->branch->name);
  self->branch->name = g_strdup (self->loading->name);
  g_free (self->uri);
  self->uri = g_steal_pointer (&self->loading_uri);
  self->last_frame = self->now;
  report_loaded (
      self, VLOOP_PLAYBACK_SHOWN, g_steal_pointer (&self->loading), NULL);
}

static void
handle_picture (VloopPlayback *self, const GstStructure *fields)
{
  g_autofree gchar *wanted = g_utf8_make_valid (self->loading_uri, -1);
  g_autoptr (GError) error = NULL;

  if (g_strcmp0 (gst_structure_get_string (fields, "source"), wanted) != 0)
    return;
  if (!gst_structure_get (fields, "error", G_TYPE_ERROR, &error, NULL)) {
    finish_change (self);
    return;
  }

  refuse_loading (self, error, error->message);
}

static void
log_live (const VloopBranch *branch, const GstStructure *fields)
{
  if (g_strcmp0 (gst_structure_get_string (fields, "showing"), "source") == 0)
    vloop_log_status (_ ("Showing %s live"), branch->name);
  else
    vloop_log_status (_ ("Showing a loop of %s"), branch->name);
}

static void
fail_branch (VloopPlayback *self, VloopBranch *branch, const GError *error,
    const gchar *cause)
{
  if (branch == self->incoming)
    refuse_loading (self, error, cause);
  else
    stop_playing (self, VLOOP_PLAYBACK_FAILED, cause);
}

/* For an error or a warning. */
static void
handle_problem (VloopPlayback *self, VloopBranch *branch, GstMessage *message)
{
  g_autoptr (GstElement) audio_sink = gst_bin_get_by_name (
      GST_BIN (branch->pipeline), VLOOP_BRANCH_AUDIO_SINK);
  const gboolean is_audio = audio_sink != NULL &&
      gst_object_has_as_ancestor (message->src, GST_OBJECT (audio_sink));
  g_autoptr (GError) error = gst_vloop_message_get_error (message);
  g_autofree gchar *cause = NULL;

  /* videotexturesrc has already put the file's name in its messages. */
  if (branch->camera != NULL)
    cause = g_strjoin (": ", branch->name, error->message, NULL);
  else if (branch->source != NULL && !is_audio)
    cause = g_strdup (error->message);
  else
    cause = vloop_explain_message (message);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING ||
      (branch->camera != NULL && g_atomic_int_get (&branch->n_frames) > 0 &&
          vloop_camera_has_posted (branch->camera, message))) {
    if (!is_audio)
      vloop_log_warning ("%s", cause);
  } else if (is_audio) {
    /* The scheduler loads the item again at its next tick. */
    vloop_log_warning (_ ("Playing on without sound. %s"), cause);
    self->audio_retry = self->now + AUDIO_RETRY_TICKS;
    if (branch == self->incoming)
      vloop_playback_cancel (self);
    else
      drop_branch (self);
  } else {
    fail_branch (self, branch, error, cause);
  }
}

static gboolean
on_branch_message (GstBus *bus, GstMessage *message, gpointer data)
{
  VloopBranch *branch = data;
  VloopPlayback *self = branch->setup.data;
  g_autofree gchar *cause = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_APPLICATION:
      if (gst_message_has_name (message, VLOOP_BRANCH_STARTED) &&
          branch == self->incoming)
        finish_change (self);
      break;
    case GST_MESSAGE_ELEMENT:
      if (gst_message_has_name (message, "vloop-picture") &&
          self->loading != NULL && self->incoming == NULL)
        handle_picture (self, gst_message_get_structure (message));
      else if (gst_message_has_name (message, "vloop-live") && branch->camera)
        log_live (branch, gst_message_get_structure (message));
      break;
    case GST_MESSAGE_LATENCY:
      gst_bin_recalculate_latency (GST_BIN (branch->pipeline));
      break;
    case GST_MESSAGE_WARNING:
    case GST_MESSAGE_ERROR:
      handle_problem (self, branch, message);
      break;
    case GST_MESSAGE_EOS:
      cause = vloop_name_file (branch->name, _ ("No frames are arriving."));
      if (branch->camera == NULL && g_atomic_int_get (&branch->n_frames) > 0)
        stop_playing (self, VLOOP_PLAYBACK_ENDED, NULL);
      else
        fail_branch (self, branch, NULL, cause);
      break;
    default:
      break;
  }
  return G_SOURCE_CONTINUE;
}

/* A source that blocked as it connects would hold up every later change. */
static gboolean
opens_at_once (const gchar *uri)
{
  g_autofree gchar *path = vloop_get_local_path (uri);

  return path != NULL || gst_uri_has_protocol (uri, "http") ||
      gst_uri_has_protocol (uri, "https");
}

/* Whether the branch's videotexturesrc can dissolve to @script. An item of
 * another kind, or one that would lose size or rate, needs a new branch. */
static gboolean
fits_branch (VloopPlayback *self, const VloopScript *script)
{
  GstVideoInfo info;

  if (self->branch == NULL || self->uri == NULL || script->uri == NULL ||
      !vloop_branch_get_info (self->branch, &info) ||
      !opens_at_once (script->uri) || !opens_at_once (self->uri))
    return FALSE;
  /* A change waits for the next frame, and all items get one rate. */
  if (get_frame_time (self->branch) > MAX_FRAME_TIME ||
      (script->rate > 0 && GST_SECOND / script->rate > MAX_FRAME_TIME))
    return FALSE;
  /* 30 frames a second are no better than 29.97. */
  return self->setup.options->width > 0 ||
      (script->width <= info.width && script->height <= info.height &&
          script->rate <= 1.01 * info.fps_n / info.fps_d);
}

static void
stand_by (VloopPlayback *self)
{
  VloopOutlet *outlet = self->setup.outlet;

  if (self->branch == NULL)
    outlet->stand_by (
        outlet, self->poster, gst_clock_get_time (self->setup.clock));
}

gboolean
vloop_playback_load (VloopPlayback *self, VloopItem *item,
    const VloopScript *script, GstSample *poster, GError **error)
{
  self->setup.wants_audio = !self->setup.options->no_audio &&
      self->now >= self->audio_retry;
  if (fits_branch (self, script) &&
      self->setup.wants_audio == self->branch->setup.wants_audio) {
    vloop_branch_set_uri (self->branch, script->uri);
  } else {
    self->poster = poster ? gst_sample_ref (poster) : NULL;
    stand_by (self);
    self->incoming = vloop_branch_new (
        &self->setup, item, script, on_branch_message, error);
    if (self->incoming == NULL) {
      vloop_playback_cancel (self);
      return FALSE;
    }
  }
  self->loading = vloop_item_ref (item);
  self->loading_uri = g_strdup (script->uri);
  self->load_start = self->last_input = self->now;
  return TRUE;
}

gboolean
vloop_playback_awaits_slow_frame (VloopPlayback *self)
{
  return self->incoming && get_frame_time (self->incoming) > MAX_FRAME_TIME;
}

GstSample *
vloop_playback_get_frame (VloopPlayback *self)
{
  return self->branch != NULL && self->loading == NULL &&
          g_get_monotonic_time () > self->dissolve_end
      ? vloop_branch_get_frame (self->branch)
      : NULL;
}

static void
check_loading (VloopPlayback *self)
{
  if (self->loading->path != NULL ||
      vloop_branch_poll_loading (
          self->incoming ? self->incoming : self->branch))
    self->last_input = self->now;

  if (self->now - self->last_input > MAX_NO_INPUT_TICKS ||
      self->now - self->load_start > MAX_LOAD_TICKS) {
    g_autofree gchar *cause = vloop_name_file (
        self->loading->name, _ ("No frames are arriving."));

    report_loaded (
        self, VLOOP_PLAYBACK_REFUSED, vloop_item_ref (self->loading), cause);
  }
}

static void
check_playing (VloopPlayback *self)
{
  const gint n_frames = g_atomic_int_get (&self->branch->n_frames);
  const GstClockTime frame_time = get_frame_time (self->branch);

  if (n_frames != self->n_frames)
    self->last_frame = self->now;
  self->n_frames = n_frames;

  /* A slow clip's frames are repeated, since the watchdog counts them. */
  if (self->now - self->last_frame >
      frame_time / (GST_SECOND / VLOOP_TICKS_A_SECOND) + MAX_STALL_TICKS)
    stop_playing (self, VLOOP_PLAYBACK_ENDED, _ ("No frames are arriving."));
  else if (frame_time > MAX_FRAME_TIME)
    vloop_branch_repeat_frame (self->branch);
}

static GstClockTimeDiff
measure_lead (GstClock *clock)
{
  return GST_CLOCK_DIFF (
      g_get_monotonic_time () * GST_USECOND, gst_clock_get_time (clock));
}

void
vloop_playback_tick (VloopPlayback *self)
{
  const GstClockTimeDiff lead = measure_lead (self->setup.clock);

  /* A clock jumps by decades when it first syncs. The video would follow, but
   * an audio device would wait for that time to come. */
  if (lead - self->clock_lead > MAX_CLOCK_STEP) {
    drop_branch (self);
    vloop_playback_cancel (self);
  }
  self->clock_lead = lead;
  self->now++;
  if (self->loading != NULL)
    check_loading (self);
  if (self->branch != NULL)
    check_playing (self);
  stand_by (self);
}

static void
handle_refusal (VloopPlayback *self, const GstStructure *fields)
{
  g_autoptr (GstSample)
      frame = self->branch ? vloop_branch_get_frame (self->branch) : NULL;
  g_autoptr (GstCaps) caps = NULL;

  /* It may be about a branch that is gone. */
  gst_structure_get (fields, "caps", GST_TYPE_CAPS, &caps, NULL);
  if (frame == NULL || !gst_caps_is_equal (caps, gst_sample_get_caps (frame)))
    return;

  g_autofree gchar *cause = vloop_name_file (
      self->branch->name, _ ("The video sink does not support its format."));
  stop_playing (self, VLOOP_PLAYBACK_FAILED, cause);
}

static gboolean
on_outlet_message (GstBus *bus, GstMessage *message, gpointer data)
{
  VloopPlayback *self = data;
  g_autoptr (GError) error = NULL;

  if (gst_message_has_name (message, VLOOP_OUTLET_REFUSED))
    handle_refusal (self, gst_message_get_structure (message));
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return G_SOURCE_CONTINUE;

  /* This is how video sinks say that their window was closed. */
  gst_message_parse_error (message, &error, NULL);
  const gboolean is_closed = g_error_matches (error, GST_RESOURCE_ERROR,
                                 GST_RESOURCE_ERROR_NOT_FOUND) &&
      GST_OBJECT_FLAG_IS_SET (message->src, GST_ELEMENT_FLAG_SINK);
  g_autofree gchar *cause = is_closed ? NULL : vloop_explain_message (message);
  self->func (VLOOP_PLAYBACK_CLOSED, NULL, cause, self->data);
  return G_SOURCE_CONTINUE;
}

void
vloop_playback_start (VloopPlayback *self, const VloopBranchSetup *setup,
    VloopPlaybackFunc func, gpointer data)
{
  *self = (VloopPlayback){ .setup = *setup,
    .func = func,
    .data = data,
    .watch = gst_bus_add_watch (
        GST_ELEMENT_BUS (setup->outlet->pipeline), on_outlet_message, self),
    .clock_lead = measure_lead (setup->clock) };
  self->setup.data = self;
}

void
vloop_playback_stop (VloopPlayback *self)
{
  g_source_remove (self->watch);
  /* First, since a branch may be waiting for it to take a frame. */
  gst_element_set_state (self->setup.outlet->pipeline, GST_STATE_NULL);
  drop_branch (self);
  vloop_playback_cancel (self);
  g_free (self->uri);
}
