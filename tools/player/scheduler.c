/* Keeps something on show, and changes it when the time comes.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scheduler.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "../cli/messages.h"
#include "locate.h"
#include "log.h"
#include "schedule.h"
#include "service.h"

/* Time is counted in ticks where a suspended machine must not look like a
 * fault. */
#define TICKS_A_SECOND 5
#define MAX_STALL_TICKS (20 * TICKS_A_SECOND)
#define MAX_NO_INPUT_TICKS (30 * TICKS_A_SECOND)
#define MAX_LOAD_TICKS (30 * 60 * TICKS_A_SECOND)
#define SILENCE_TICKS (10 * 60 * TICKS_A_SECOND)
/* From the word that a picture has changed until that is surely so. */
#define SHOW_DELAY (500 * GST_MSECOND)
#define MAX_CLOCK_STEP (10 * GST_SECOND)

struct _VloopScheduler
{
  VloopBranchSetup setup;
  VloopPlaylist *playlist;
  VloopStore *store;
  GMainLoop *loop;
  GError *error;
  guint64 n_ticks;
  GstClockTimeDiff clock_lead; /* Over this machine's own, at the last tick. */

  VloopBranch *branch;
  VloopPlace shown; /* It is kept when the branch fails. */
  gboolean is_shown_gone, needs_poster, has_said_waiting;
  gint64 shown_at;
  guint n_frames;
  guint64 last_frame_tick, silent_until;
  gint n_skips;

  /* What is being loaded: on a branch of its own, or else on the one on air. */
  VloopPlace next;
  VloopItem *loading;
  VloopBranch *incoming;
  gboolean is_loading_cached;
  gint n_asked_steps; /* From what is on show; 0 if its time was up. */
  guint64 load_tick, last_input_tick;
  GstSample *poster;
};

static void update (VloopScheduler *self);

static VloopItem *
get_item (const VloopScheduler *self, gint index)
{
  return vloop_playlist_get_slot (self->playlist, index)->item;
}

static void
stop_loading (VloopScheduler *self)
{
  if (self->branch != NULL)
    vloop_branch_cancel_change (self->branch);
  g_clear_pointer (&self->incoming, vloop_branch_free);
  g_clear_pointer (&self->loading, vloop_item_unref);
  g_clear_pointer (&self->poster, gst_sample_unref);
}

static gboolean
is_hopeless (const VloopScheduler *self)
{
  for (guint i = 0; i < vloop_playlist_get_length (self->playlist); i++) {
    if (!vloop_item_has_failed (get_item (self, (gint) i)))
      return FALSE;
  }
  return !vloop_playlist_is_open (self->playlist) && self->shown_at == 0;
}

static void
fail (VloopScheduler *self, const gchar *cause)
{
  if (self->error == NULL)
    g_set_error_literal (&self->error, VLOOP_FAILURE, 0, cause);
  vloop_scheduler_quit (self);
}

static void
put_aside (VloopScheduler *self, VloopItem *item, const gchar *cause)
{
  const gboolean is_news = vloop_item_fail (item);

  if (is_hopeless (self))
    fail (self, cause);
  else if (is_news)
    vloop_log_warning ("%s", cause);
}

static void
give_up_loading (VloopScheduler *self, const gchar *cause)
{
  if (self->is_loading_cached)
    vloop_store_discard (self->store, self->loading);
  else
    put_aside (self, self->loading, cause);
  self->n_skips += self->n_asked_steps;
  stop_loading (self);
}

static void
finish_loading (VloopScheduler *self)
{
  g_clear_pointer (&self->shown.item, vloop_item_unref);
  self->shown = self->next;
  self->next.item = NULL;
  self->is_shown_gone = self->shown.item == NULL;
  self->shown_at = g_get_monotonic_time ();
  self->last_frame_tick = self->n_ticks;
  self->needs_poster = TRUE;
  self->has_said_waiting = FALSE;
  vloop_item_succeed (self->loading);
  vloop_log_status (_ ("Showing %s"), self->loading->name);
  stop_loading (self);
}

static void
save_poster (VloopScheduler *self)
{
  g_autoptr (GstSample) frame = vloop_branch_get_frame (self->branch);

  if (frame != NULL && self->shown.item != NULL)
    vloop_store_set_poster (self->store, self->shown.item, frame);
  self->needs_poster = frame == NULL;
}

static void
go_on_air (VloopScheduler *self)
{
  VloopBranch *before = self->branch;

  if (before != NULL)
    vloop_branch_set_on_air (before, FALSE);
  self->branch = g_steal_pointer (&self->incoming);
  vloop_branch_set_on_air (self->branch, TRUE);
  finish_loading (self);
  save_poster (self);
  g_clear_pointer (&before, vloop_branch_free);
}

static void
drop_branch (VloopScheduler *self, VloopBranch *branch)
{
  if (branch == self->branch)
    g_clear_pointer (&self->branch, vloop_branch_free);
  else
    g_clear_pointer (&self->incoming, vloop_branch_free);
  if (self->incoming == NULL)
    stop_loading (self);
}

/* For the branch on air. If its item were loaded anew, the turn of that might
 * never end. */
static void
move_on (VloopScheduler *self)
{
  drop_branch (self, self->branch);
  if (self->loading == NULL && self->n_skips == 0)
    self->n_skips = 1;
}

static void
on_branch_event (VloopBranch *branch, VloopBranchEvent event,
    const gchar *cause, gpointer data)
{
  VloopScheduler *self = data;

  if (event == VLOOP_BRANCH_STARTED && branch == self->incoming) {
    go_on_air (self);
  } else if (event == VLOOP_BRANCH_CHANGED && self->loading != NULL) {
    finish_loading (self);
  } else if (event == VLOOP_BRANCH_ENDED) {
    move_on (self);
  } else if (event == VLOOP_BRANCH_AUDIO_FAILED) {
    vloop_log_warning (_ ("The show goes on without sound. %s"), cause);
    self->silent_until = self->n_ticks + SILENCE_TICKS;
    drop_branch (self, branch);
  } else if (branch == self->incoming ||
      (event == VLOOP_BRANCH_REFUSED && self->loading != NULL)) {
    give_up_loading (self, cause);
  } else if (event == VLOOP_BRANCH_FAILED) {
    if (self->shown.item != NULL)
      put_aside (self, self->shown.item, cause);
    drop_branch (self, branch);
  }
  update (self);
}

static void
on_prepared (VloopItem *item, const gchar *fault, gpointer data)
{
  if (fault != NULL)
    put_aside (data, item, fault);
  update (data);
}

static void
load (VloopScheduler *self, gint index)
{
  VloopOutlet *outlet = self->setup.outlet;
  g_auto (VloopScript) script = { 0 };
  g_autoptr (GError) error = NULL;
  const gboolean wants_audio = !self->setup.options->no_audio &&
      self->n_ticks >= self->silent_until;

  vloop_place_set (&self->next, self->playlist, index);
  self->loading = vloop_item_ref (self->next.item);
  self->load_tick = self->last_input_tick = self->n_ticks;
  self->n_asked_steps = self->n_skips;
  self->n_skips = 0;
  if (self->loading->kind != VLOOP_ITEM_CAMERA &&
      !vloop_check_file (self->loading->source, &error)) {
    self->is_loading_cached = FALSE;
    give_up_loading (self, error->message);
    return;
  }
  vloop_store_open (self->store, self->loading, &script);
  self->is_loading_cached = script.is_cached;
  if (self->branch != NULL && wants_audio == self->setup.wants_audio &&
      vloop_branch_change (self->branch, &script))
    return;

  if (self->shown_at == 0) {
    self->poster = vloop_store_get_poster (self->store, self->loading);
    outlet->stand_by (
        outlet, self->poster, gst_clock_get_time (self->setup.clock));
  }
  self->setup.wants_audio = wants_audio;
  self->incoming = vloop_branch_new (
      &self->setup, self->loading, &script, &error);
  if (self->incoming == NULL)
    give_up_loading (self, error->message);
}

/* After a restart, what is solved comes before what is not. What is remote
 * waits for its turn, since the network may not be up. */
static gint
find_opener (VloopScheduler *self)
{
  const gint first = vloop_schedule_step (self->playlist, VLOOP_NO_SLOT, 1);

  for (gint i = 0; i < (gint) vloop_playlist_get_length (self->playlist); i++) {
    VloopItem *item = get_item (self, i);

    if (vloop_item_is_usable (item) &&
        vloop_store_is_ready (self->store, item) &&
        (i == first || !vloop_item_is_remote (item)))
      return i;
  }
  return first;
}

/* The slot that ought to be on show. */
static gint
choose (VloopScheduler *self)
{
  const VloopPlace *shown = &self->shown;

  if (self->setup.is_clock_shared)
    return vloop_schedule_at (
        self->playlist, gst_clock_get_time (self->setup.clock));
  if (self->shown_at == 0)
    return find_opener (self);
  if (self->n_skips != 0)
    return vloop_schedule_step (self->playlist, shown->index, self->n_skips);
  if (self->is_shown_gone || !vloop_item_is_usable (shown->item) ||
      (GstClockTime) (g_get_monotonic_time () - self->shown_at) * GST_USECOND >=
          vloop_playlist_get_slot (self->playlist, shown->index)->time)
    return vloop_schedule_step (self->playlist, shown->index, 1);
  return shown->index;
}

/* Only one item ahead is solved: more might not fit the cache, and push each
 * other out for ever. */
static void
update (VloopScheduler *self)
{
  if (self->loading != NULL || self->error != NULL)
    return;

  gint index = choose (self);
  if (index == VLOOP_NO_SLOT) {
    if (self->branch == NULL && !self->has_said_waiting)
      vloop_log_status ("%s", _ ("Waiting for something to show"));
    self->has_said_waiting = self->branch == NULL;
    vloop_store_prepare (self->store, NULL);
    return;
  }

  if (self->branch != NULL && get_item (self, index) == self->shown.item) {
    if (index != self->shown.index || self->n_skips != 0)
      self->shown_at = g_get_monotonic_time ();
    self->shown.index = index;
    self->n_skips = 0;
    index = vloop_schedule_step (self->playlist, index, 1);
  } else if (vloop_store_is_ready (self->store, get_item (self, index))) {
    load (self, index);
  }

  /* The clock may pass items faster than they are solved, and a dead camera
   * asks for its turn again and again. If the work were given up each time,
   * nothing would ever be ready. */
  VloopItem *item = get_item (self, index);
  if ((item != self->shown.item || self->branch == NULL) &&
      !vloop_store_is_ready (self->store, item) &&
      !(self->setup.is_clock_shared && vloop_store_is_busy (self->store)))
    vloop_store_prepare (self->store, item);
}

static void
check_loading (VloopScheduler *self)
{
  if (!vloop_item_is_remote (self->loading) ||
      vloop_branch_poll_loading (
          self->incoming ? self->incoming : self->branch))
    self->last_input_tick = self->n_ticks;

  if (self->n_ticks - self->last_input_tick > MAX_NO_INPUT_TICKS ||
      self->n_ticks - self->load_tick > MAX_LOAD_TICKS) {
    g_autofree gchar *cause = vloop_name_file (
        self->loading->name, _ ("No frames come."));

    give_up_loading (self, cause);
  } else if (self->setup.is_clock_shared && self->incoming != NULL &&
      vloop_branch_is_slow (self->incoming) &&
      choose (self) != self->next.index) {
    /* Its turn has passed before a frame was due. */
    stop_loading (self);
  }
}

static void
check_playing (VloopScheduler *self)
{
  const guint n_frames = vloop_branch_count_frames (self->branch);
  const guint64 frame_ticks = vloop_branch_get_frame_time (self->branch) /
      (GST_SECOND / TICKS_A_SECOND);

  if (n_frames != self->n_frames)
    self->last_frame_tick = self->n_ticks;
  self->n_frames = n_frames;
  if (self->n_ticks - self->last_frame_tick <= frame_ticks + MAX_STALL_TICKS) {
    vloop_branch_repeat_slow_frame (self->branch);
    return;
  }

  if (self->shown.item != NULL)
    vloop_log_warning ("%s: %s", self->shown.item->name, _ ("No frames come."));
  move_on (self);
}

static GstClockTimeDiff
measure_lead (GstClock *clock)
{
  return GST_CLOCK_DIFF (
      g_get_monotonic_time () * GST_USECOND, gst_clock_get_time (clock));
}

/* A clock leaps by decades when it first answers. The picture would follow, but
 * a sound device would wait for that time to come. */
static void
check_clock (VloopScheduler *self)
{
  const GstClockTimeDiff lead = measure_lead (self->setup.clock);

  if (lead - self->clock_lead > MAX_CLOCK_STEP) {
    g_clear_pointer (&self->branch, vloop_branch_free);
    stop_loading (self);
  }
  self->clock_lead = lead;
}

static gboolean
on_tick (gpointer data)
{
  VloopScheduler *self = data;
  VloopOutlet *outlet = self->setup.outlet;

  check_clock (self);
  if (++self->n_ticks % TICKS_A_SECOND == 0) {
    vloop_playlist_scan (self->playlist);
    self->is_shown_gone = !vloop_place_find (&self->shown, self->playlist);
    vloop_place_find (&self->next, self->playlist);
  }
  if (self->loading != NULL)
    check_loading (self);
  if (self->branch != NULL)
    check_playing (self);
  update (self);

  if (self->branch == NULL)
    outlet->stand_by (
        outlet, self->poster, gst_clock_get_time (self->setup.clock));
  else if (self->needs_poster && self->loading == NULL &&
      (GstClockTime) (g_get_monotonic_time () - self->shown_at) * GST_USECOND >
          self->setup.options->dissolve + SHOW_DELAY)
    save_poster (self);
  vloop_service_count_frames (outlet->count_frames (outlet));
  return G_SOURCE_CONTINUE;
}

static void
handle_refusal (VloopScheduler *self, const GstStructure *fields)
{
  g_autoptr (GstSample)
      frame = self->branch ? vloop_branch_get_frame (self->branch) : NULL;
  g_autoptr (GstCaps) caps = NULL;

  /* It may be about a branch that is gone. */
  gst_structure_get (fields, "caps", GST_TYPE_CAPS, &caps, NULL);
  if (frame == NULL || self->shown.item == NULL ||
      !gst_caps_is_equal (caps, gst_sample_get_caps (frame)))
    return;

  g_autofree gchar *cause = vloop_name_file (
      self->shown.item->name, _ ("The video sink does not take its frames."));
  on_branch_event (self->branch, VLOOP_BRANCH_FAILED, cause, self);
}

static gboolean
on_outlet_message (GstBus *bus, GstMessage *message, gpointer data)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;

  if (gst_message_has_name (message, VLOOP_OUTLET_REFUSED))
    handle_refusal (data, gst_message_get_structure (message));
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ERROR)
    return G_SOURCE_CONTINUE;

  /* This is how video sinks say that their window was closed. */
  gst_message_parse_error (message, &error, &debug);
  if (g_error_matches (
          error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND) &&
      GST_OBJECT_FLAG_IS_SET (message->src, GST_ELEMENT_FLAG_SINK)) {
    vloop_scheduler_quit (data);
  } else if (g_main_loop_is_running (((VloopScheduler *) data)->loop)) {
    g_autofree gchar *cause = vloop_explain_message (message);

    fail (data, cause);
  }
  return G_SOURCE_CONTINUE;
}

gboolean
vloop_scheduler_run (VloopScheduler *self, VloopOutlet *outlet,
    GstClock *shared_clock, GError **error)
{
  g_autoptr (GstClock) own_clock = gst_system_clock_obtain ();
  const guint watch = gst_bus_add_watch (
      GST_ELEMENT_BUS (outlet->pipeline), on_outlet_message, self);
  const guint ticker = g_timeout_add (1000 / TICKS_A_SECOND, on_tick, self);

  self->setup.outlet = outlet;
  self->setup.clock = shared_clock ? shared_clock : own_clock;
  self->setup.is_clock_shared = shared_clock != NULL;
  self->clock_lead = measure_lead (self->setup.clock);
  update (self);
  if (self->error == NULL)
    g_main_loop_run (self->loop);

  vloop_service_stop ();
  g_source_remove (ticker);
  g_source_remove (watch);
  /* First, since a branch may be waiting for it to take a frame. */
  gst_element_set_state (outlet->pipeline, GST_STATE_NULL);
  g_clear_pointer (&self->branch, vloop_branch_free);
  stop_loading (self);
  if (self->error == NULL)
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&self->error));
  return FALSE;
}

void
vloop_scheduler_quit (VloopScheduler *self)
{
  g_main_loop_quit (self->loop);
}

void
vloop_scheduler_skip (VloopScheduler *self, gint n_steps)
{
  if (self->setup.is_clock_shared) {
    vloop_log_warning (
        "%s", _ ("With a shared clock, the time picks the item."));
    return;
  }
  /* A camera or a server that is silent would hold the order up for long. */
  if (self->loading != NULL && vloop_item_is_remote (self->loading) &&
      self->shown_at != 0) {
    self->n_skips += self->n_asked_steps != 0 ? self->n_asked_steps : 1;
    stop_loading (self);
  }
  self->n_skips += n_steps;
  update (self);
}

VloopBranch *
vloop_scheduler_get_branch (VloopScheduler *self)
{
  return self->branch;
}

VloopScheduler *
vloop_scheduler_new (const VloopPlayerOptions *options, GError **error)
{
  VloopPlaylist *playlist = vloop_playlist_new (
      options->sources, options->item_time, error);

  if (playlist == NULL)
    return NULL;

  VloopScheduler *self = g_new (VloopScheduler, 1);
  *self = (VloopScheduler){ .playlist = playlist,
    .store = vloop_store_new (options, on_prepared, self),
    .loop = g_main_loop_new (NULL, FALSE),
    .setup = { .options = options,
        .fills_silence = vloop_playlist_has_many (playlist) || options->action,
        .func = on_branch_event,
        .data = self } };
  return self;
}

void
vloop_scheduler_free (VloopScheduler *self)
{
  vloop_place_set (&self->shown, self->playlist, VLOOP_NO_SLOT);
  vloop_place_set (&self->next, self->playlist, VLOOP_NO_SLOT);
  vloop_store_free (self->store);
  vloop_playlist_free (self->playlist);
  g_main_loop_unref (self->loop);
  g_free (self);
}
