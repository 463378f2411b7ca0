/* Plays one item, changes to the next that it is given, and notices failures.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "playback.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/timing.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "../cli/settings.h"
#include "locate.h"
#include "../cli/log.h"

#define MAX_STALL_TICKS (20 * VLOOP_TICKS_A_SECOND)
#define MAX_NO_INPUT_TICKS (30 * VLOOP_TICKS_A_SECOND)
#define MAX_LOAD_TICKS (30 * 60 * VLOOP_TICKS_A_SECOND)
#define AUDIO_RETRY_TICKS (10 * 60 * VLOOP_TICKS_A_SECOND)
/* From videotexturesrc's message until the frame has surely reached the sink.
 */
#define SINK_DELAY (500 * GST_MSECOND)
/* From there until it is on the screen. */
#define OUTLET_DELAY (20 * GST_MSECOND)
/* A new branch is started this long before its first frame is due. */
#define HEAD_START (100 * GST_MSECOND)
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

/* Has the branch's videotexturesrc stay with the item that it has. */
static void
cancel_in_branch (VloopPlayback *self)
{
  gboolean is_in_time;

  g_signal_emit_by_name (self->branch->source, "cancel-change", &is_in_time);
  if (is_in_time)
    return;
  vloop_branch_set_uri (self->branch, self->uri, self->item->options);
  vloop_branch_set_change_time (self->branch, GST_CLOCK_TIME_NONE);
}

static gboolean
is_loading_in_branch (const VloopPlayback *self)
{
  return self->loading != NULL && self->starter == 0 &&
      self->incoming == NULL && self->branch != NULL;
}

void
vloop_playback_cancel (VloopPlayback *self)
{
  if (is_loading_in_branch (self))
    cancel_in_branch (self);
  g_clear_handle_id (&self->starter, g_source_remove);
  g_clear_handle_id (&self->releaser, g_source_remove);
  g_clear_handle_id (&self->finisher, g_source_remove);
  g_clear_pointer (&self->incoming, vloop_branch_free);
  g_atomic_pointer_set (&self->shared.active, self->branch);
  if (self->branch != NULL)
    self->branch->stop_time = GST_CLOCK_TIME_NONE;
  g_clear_pointer (&self->loading, vloop_item_unref);
  g_clear_pointer (&self->loading_uri, g_free);
  g_clear_pointer (&self->poster, gst_sample_unref);
}

static void
end_action (VloopPlayback *self)
{
  if (self->action != NULL)
    vloop_log_event ("action-ended", g_steal_pointer (&self->action));
}

/* An item that was loading in it is lost with it. */
static void
drop_branch (VloopPlayback *self)
{
  g_clear_pointer (&self->branch, vloop_branch_free);
  end_action (self);
  if (self->incoming == NULL)
    vloop_playback_cancel (self);
}

void
vloop_playback_unload (VloopPlayback *self)
{
  drop_branch (self);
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
          GST_TIME_AS_USECONDS (self->loading->options->dissolve + SINK_DELAY);
  if (self->incoming != NULL) {
    g_clear_pointer (&self->branch, vloop_branch_free);
    end_action (self);
    self->branch = g_steal_pointer (&self->incoming);
    if (self->is_paused)
      vloop_branch_set_paused (self->branch, TRUE);
  }
  g_clear_pointer (&self->item, vloop_item_unref);
  self->item = vloop_item_ref (self->loading);
  g_free (self->branch->name);
  self->branch->name = g_strdup (self->loading->name);
  g_free (self->uri);
  self->uri = g_steal_pointer (&self->loading_uri);
  self->last_frame = self->now;
  report_loaded (
      self, VLOOP_PLAYBACK_SHOWN, g_steal_pointer (&self->loading), NULL);
}

static gboolean
on_change_out (gpointer data)
{
  VloopPlayback *self = data;

  self->finisher = 0;
  finish_change (self);
  return G_SOURCE_REMOVE;
}

/* The source tells of a change as it makes the first frame, which then waits
 * for its time. The item is not on show before that. */
static void
await_change (VloopPlayback *self, const GstStructure *fields)
{
  g_autoptr (GstSample) last = vloop_branch_get_frame (self->branch);
  GstClockTimeDiff wait = 0;
  GstClockTime time;

  if (last != NULL && gst_structure_get_uint64 (fields, "stream-time", &time))
    wait = GST_CLOCK_DIFF (gst_clock_get_time (self->setup.clock),
               vloop_get_due_time (self->branch->sink, last)) +
        GST_CLOCK_DIFF (
            gst_segment_to_stream_time (gst_sample_get_segment (last),
                GST_FORMAT_TIME, gst_sample_get_buffer (last)->pts),
            time);
  g_clear_handle_id (&self->finisher, g_source_remove);
  self->finisher = g_timeout_add (
      GST_TIME_AS_MSECONDS (CLAMP (wait, 0, SINK_DELAY) + OUTLET_DELAY),
      on_change_out, self);
}

static void
handle_picture (VloopPlayback *self, const GstStructure *fields)
{
  g_autofree gchar *wanted = g_utf8_make_valid (self->loading_uri, -1);
  g_autoptr (GError) error = NULL;

  if (g_strcmp0 (gst_structure_get_string (fields, "source"), wanted) != 0)
    return;
  if (!gst_structure_get (fields, "error", G_TYPE_ERROR, &error, NULL)) {
    await_change (self, fields);
    return;
  }

  refuse_loading (self, error, error->message);
}

static void
handle_action (VloopPlayback *self, const GstStructure *fields)
{
  const gchar *status = gst_structure_get_string (fields, "status");

  if (g_str_equal (status, "ended")) {
    end_action (self);
  } else if (g_str_equal (status, "started")) {
    self->action = self->triggered;
    vloop_log_event ("action-started", self->action);
  }
}

/* The old branch stops only if the new one is there to go on. Should that come
 * later, it takes over by itself. */
static gboolean
release_incoming (gpointer data)
{
  VloopPlayback *self = data;
  const GstClockTime time =
      GST_CLOCK_TIME_IS_VALID (self->change_time) ? self->change_time : 0;

  self->releaser = 0;
  if (!g_atomic_int_get (&self->incoming->is_ready))
    return G_SOURCE_REMOVE;
  if (self->branch != NULL && time > 0)
    self->branch->stop_time = time;
  vloop_branch_release (self->incoming, time);
  return G_SOURCE_REMOVE;
}

static void
schedule_release (VloopPlayback *self)
{
  const GstClockTime soon = gst_clock_get_time (self->setup.clock) + HEAD_START;
  const GstClockTime wait = GST_CLOCK_TIME_IS_VALID (self->change_time)
      ? self->change_time - MIN (self->change_time, soon)
      : 0;

  g_clear_handle_id (&self->releaser, g_source_remove);
  self->releaser = g_timeout_add_full (G_PRIORITY_HIGH,
      MIN (GST_TIME_AS_MSECONDS (wait), G_MAXINT), release_incoming, self,
      NULL);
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
          is_loading_in_branch (self))
        handle_picture (self, gst_message_get_structure (message));
      else if (gst_message_has_name (message, "vloop-action"))
        handle_action (self, gst_message_get_structure (message));
      else if (gst_message_has_name (message, "vloop-live") && branch->camera)
        log_live (branch, gst_message_get_structure (message));
      break;
    case GST_MESSAGE_ASYNC_DONE:
      if (branch == self->incoming && g_atomic_int_get (&branch->is_held)) {
        g_atomic_int_set (&branch->is_ready, TRUE);
        schedule_release (self);
      }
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

  if (self->is_paused || self->branch == NULL || self->uri == NULL ||
      script->uri == NULL || !vloop_branch_get_info (self->branch, &info) ||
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

static gboolean
start_loading (gpointer data)
{
  VloopPlayback *self = data;

  self->starter = 0;
  if (self->incoming != NULL) {
    vloop_branch_start (self->incoming, self->loading, self->change_time);
    schedule_release (self);
  } else {
    vloop_branch_set_change_time (self->branch, self->change_time);
    vloop_branch_set_uri (
        self->branch, self->loading_uri, self->loading->options);
  }
  return G_SOURCE_REMOVE;
}

static void
start_soon (VloopPlayback *self)
{
  if (self->starter == 0)
    self->starter = g_idle_add_full (
        G_PRIORITY_HIGH, start_loading, self, NULL);
}

static gboolean
make_incoming (VloopPlayback *self, const VloopItem *item,
    const VloopScript *script, GError **error)
{
  self->incoming = vloop_branch_new (
      &self->setup, item, script, on_branch_message, error);
  if (self->incoming == NULL)
    return FALSE;
  self->incoming->volume = (gfloat) self->volume;
  vloop_branch_set_paused (self->incoming, self->is_paused);
  return TRUE;
}

gboolean
vloop_playback_load (VloopPlayback *self, VloopItem *item,
    const VloopScript *script, GstSample *poster, GError **error)
{
  self->setup.wants_audio = !self->setup.options->no_audio &&
      self->now >= self->audio_retry;
  if (!fits_branch (self, script) ||
      self->setup.wants_audio != self->branch->setup.wants_audio) {
    self->poster = poster ? gst_sample_ref (poster) : NULL;
    stand_by (self);
    if (!make_incoming (self, item, script, error)) {
      vloop_playback_cancel (self);
      return FALSE;
    }
  }
  self->loading = vloop_item_ref (item);
  self->loading_uri = g_strdup (script->uri);
  self->load_start = self->last_input = self->now;
  self->change_time = GST_CLOCK_TIME_NONE;
  start_soon (self);
  return TRUE;
}

void
vloop_playback_set_change_time (VloopPlayback *self, GstClockTime time)
{
  if (self->loading == NULL || time == self->change_time)
    return;
  self->change_time = time;
  if (self->starter != 0)
    return;
  if (self->incoming == NULL) {
    vloop_branch_set_change_time (self->branch, time);
    return;
  }
  if (self->branch != NULL)
    self->branch->stop_time = GST_CLOCK_TIME_NONE;
  if (!g_atomic_int_get (&self->incoming->is_held))
    self->incoming->start_time = GST_CLOCK_TIME_IS_VALID (time) ? time : 0;
  schedule_release (self);
}

GstClockTime
vloop_playback_get_end_time (VloopPlayback *self)
{
  const VloopItem *next = self->loading ? self->loading : self->item;
  GstVideoInfo info;
  VloopPass pass;

  if (self->is_paused || self->branch == NULL ||
      !vloop_branch_get_pass (self->branch, &pass) ||
      !vloop_branch_get_info (self->branch, &info))
    return GST_CLOCK_TIME_NONE;

  /* A new branch comes with a cut. */
  const guint64 fade = self->incoming == NULL
      ? gst_vloop_duration_to_frames (&info, next->options->dissolve)
      : 0;
  return pass.end - MIN (gst_vloop_frame_to_time (&info, fade), pass.duration);
}

gboolean
vloop_playback_get_position (
    VloopPlayback *self, GstClockTime *position, GstClockTime *duration)
{
  VloopPass pass;

  if (self->branch == NULL || !vloop_branch_get_pass (self->branch, &pass))
    return FALSE;
  *position = pass.position;
  *duration = pass.duration;
  return TRUE;
}

void
vloop_playback_set_paused (VloopPlayback *self, gboolean is_paused)
{
  if (is_paused == self->is_paused)
    return;
  self->is_paused = is_paused;

  /* A branch that stands still would never get to the change. */
  if (is_paused && self->loading != NULL && self->incoming == NULL) {
    if (is_loading_in_branch (self))
      cancel_in_branch (self);
    if (make_incoming (self, self->loading,
            &(VloopScript){ .uri = self->loading_uri }, NULL))
      start_soon (self);
    else
      vloop_playback_cancel (self);
  }
  if (self->branch != NULL)
    vloop_branch_set_paused (self->branch, is_paused);
  if (self->incoming != NULL)
    vloop_branch_set_paused (self->incoming, is_paused);
}

void
vloop_playback_set_volume (VloopPlayback *self, gdouble volume)
{
  self->volume = volume;
  if (self->branch != NULL)
    self->branch->volume = (gfloat) volume;
  if (self->incoming != NULL)
    self->incoming->volume = (gfloat) volume;
}

gboolean
vloop_playback_trigger (VloopPlayback *self, const gchar *name, GError **error)
{
  const GArray *actions = self->setup.options->actions;
  gboolean is_taken = FALSE;

  for (guint i = 0; i < actions->len; i++) {
    const VloopAction *action = &g_array_index (actions, VloopAction, i);

    if (name != NULL && !g_str_equal (name, action->name))
      continue;
    if (!self->is_paused && self->branch != NULL &&
        self->branch->source != NULL)
      g_signal_emit_by_name (
          self->branch->source, "trigger-action", action->path, &is_taken);
    if (!is_taken)
      return vloop_fail_usage (
          error, _ ("The action \"%s\" cannot be played now."), action->name);
    self->triggered = action->name;
    return TRUE;
  }
  return name != NULL
      ? vloop_fail_usage (error, _ ("There is no action \"%s\"."), name)
      : vloop_fail_usage (error, _ ("There is no --action to play."));
}

gboolean
vloop_playback_save_capture (
    VloopPlayback *self, const gchar *path, GError **error)
{
  g_autoptr (GstVloopSession) loop = NULL;

  if (self->capture != NULL && !vloop_capture_is_done (self->capture))
    return vloop_fail_usage (
        error, _ ("The last capture is still being saved."));
  if (self->branch != NULL && self->branch->camera != NULL)
    g_signal_emit_by_name (self->branch->solver, "get-capture", &loop);
  if (loop == NULL)
    return vloop_fail_usage (
        error, _ ("There is no loop of a camera to save."));

  g_clear_pointer (&self->capture, vloop_capture_free);
  self->capture = vloop_capture_save (loop, path, error);
  return self->capture != NULL;
}

guint64
vloop_playback_count_late_frames (VloopPlayback *self)
{
  return self->shared.n_late_frames;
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
  /* It may only be waiting for its time. */
  if (GST_CLOCK_TIME_IS_VALID (self->change_time) &&
      gst_clock_get_time (self->setup.clock) < self->change_time)
    self->load_start = self->last_input = self->now;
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

  if (n_frames != self->n_frames || self->is_paused)
    self->last_frame = self->now;
  self->n_frames = n_frames;

  /* A slow clip's frames are repeated, since the watchdog counts them. */
  if (self->now - self->last_frame >
      frame_time / (GST_SECOND / VLOOP_TICKS_A_SECOND) + MAX_STALL_TICKS)
    stop_playing (self, VLOOP_PLAYBACK_ENDED, _ ("No frames are arriving."));
  else if (frame_time > MAX_FRAME_TIME || self->is_paused)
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
  GstClock *successor = g_object_get_data (
      G_OBJECT (self->setup.clock), VLOOP_CLOCK_SUCCESSOR);

  if (successor != NULL)
    self->setup.clock = successor;

  const GstClockTimeDiff lead = measure_lead (self->setup.clock);

  /* A clock jumps by decades when it first syncs. The video would follow, but
   * an audio device would wait for that time to come. */
  if (successor != NULL || lead - self->clock_lead > MAX_CLOCK_STEP)
    vloop_playback_unload (self);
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
    .volume = 1,
    .watch = gst_bus_add_watch (
        GST_ELEMENT_BUS (setup->outlet->pipeline), on_outlet_message, self),
    .clock_lead = measure_lead (setup->clock) };
  self->setup.data = self;
  self->setup.shared = &self->shared;
}

void
vloop_playback_stop (VloopPlayback *self)
{
  g_source_remove (self->watch);
  /* First, since a branch may be waiting for it to take a frame. */
  gst_element_set_state (self->setup.outlet->pipeline, GST_STATE_NULL);
  g_clear_pointer (&self->capture, vloop_capture_free);
  vloop_playback_unload (self);
  g_clear_pointer (&self->item, vloop_item_unref);
  g_free (self->uri);
}
