/* Decides which item of the playlist plays next, and when.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scheduler.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "locate.h"
#include "../cli/log.h"
#include "opening.h"
#include "place.h"
#include "service.h"

/* How long before a change that is due at a known time its item is loaded; and
 * from how near that time the change is left to happen. */
#define LEAD (10 * GST_SECOND)
#define LAST_MOMENT (GST_SECOND / 2)

struct _VloopScheduler
{
  const VloopPlayerOptions *options;
  VloopPlaylist *playlist;
  VloopOpening *opening;
  VloopStore *store;
  VloopPlayback playback;
  GMainLoop *loop;
  GError *error;
  guint n_ticks;

  VloopPlace shown; /* It is kept when playback fails. */
  VloopItem *on_screen; /* The same, but kept when it leaves the playlist. */
  gboolean needs_poster, has_said_waiting;
  gint64 shown_at; /* 0 until something has played. */
  gint n_skips;
  VloopPlace asked; /* By goto. */

  /* Of the item that is loading. */
  VloopPlace next;
  gboolean is_next_cached;
  gint n_asked_steps; /* From the item shown; 0 if its time was up. */
  GstClockTime change_time; /* Or %GST_CLOCK_TIME_NONE. */

  VloopRemote remote;
  gint64 paused_at;
  gboolean is_on;
  gboolean
      is_dark; /* It has had nothing to show, and nothing has come since. */
  guint64 n_changes, n_failures;
};

static void update (VloopScheduler *self);

static GstClockTime
get_now (const VloopScheduler *self)
{
  return gst_clock_get_time (self->playback.setup.clock);
}

static GstClockTime
get_time_shown (const VloopScheduler *self)
{
  const gint64 now = self->remote.is_paused ? self->paused_at
                                            : g_get_monotonic_time ();

  return MAX (now - self->shown_at, 0) * GST_USECOND;
}

static void
find_places (VloopScheduler *self)
{
  vloop_place_find (&self->shown, self->playlist);
  vloop_place_find (&self->next, self->playlist);
  vloop_place_find (&self->asked, self->playlist);
}

static void
restart_turn (VloopScheduler *self)
{
  self->shown_at = self->paused_at = g_get_monotonic_time ();
}

static void
apply_blank (VloopScheduler *self)
{
  VloopOutlet *outlet = self->playback.setup.outlet;
  const VloopRemote *remote = &self->remote;

  outlet->set_blank (outlet, remote->is_blank || self->is_dark);
  vloop_playback_set_volume (&self->playback,
      remote->is_blank || remote->is_muted ? 0 : remote->volume);
}

/* Whether nothing has played, and nothing ever can. */
static gboolean
has_all_failed (const VloopScheduler *self)
{
  for (gint i = 0; i < (gint) self->playlist->slots->len; i++) {
    if (vloop_playlist_get_item (self->playlist, i)->n_failures == 0)
      return FALSE;
  }
  return !self->playlist->can_grow && self->playlist->resting->len == 0 &&
      self->shown_at == 0;
}

static void
fail (VloopScheduler *self, const gchar *cause)
{
  if (self->error == NULL)
    g_set_error_literal (&self->error, VLOOP_FAILURE, 0, cause);
  vloop_scheduler_quit (self);
}

static void
fail_item (VloopScheduler *self, VloopItem *item, const gchar *cause)
{
  vloop_item_fail (item, cause);
  vloop_log_event ("failed", item->name);
  self->n_failures++;
  if (has_all_failed (self))
    fail (self, cause);
  else if (item->n_failures == 1)
    vloop_log_warning ("%s", cause);
}

static void
fail_loading (VloopScheduler *self, VloopItem *item, const gchar *cause)
{
  if (self->is_next_cached)
    vloop_store_discard (self->store, item);
  else
    fail_item (self, item, cause);
  self->n_skips += self->n_asked_steps;
}

static void
save_poster (VloopScheduler *self)
{
  g_autoptr (GstSample) frame = vloop_playback_get_frame (&self->playback);

  if (frame != NULL && self->shown.item != NULL)
    vloop_store_set_poster (self->store, self->shown.item, frame);
  self->needs_poster = frame == NULL;
}

static void
set_shown (VloopScheduler *self, VloopItem *item)
{
  g_clear_pointer (&self->shown.item, vloop_item_unref);
  self->shown = self->next;
  self->next.item = NULL;
  g_clear_pointer (&self->on_screen, vloop_item_unref);
  self->on_screen = vloop_item_ref (item);
  restart_turn (self);
  self->has_said_waiting = FALSE;
  self->n_changes++;
  vloop_item_forgive (item);
  if (self->is_dark) {
    self->is_dark = FALSE;
    apply_blank (self);
  }
  /* The next round begins with this item, which so never comes twice running.
   */
  if (!self->playback.setup.is_clock_shared && self->shown.item != NULL &&
      vloop_place_step (self->playlist, self->shown.index, 1) <
          self->shown.index) {
    vloop_playlist_shuffle (self->playlist, g_random_int (), self->shown.index);
    find_places (self);
  }

  vloop_log_status (_ ("Showing %s"), item->name);
  vloop_log_event ("item", item->name);
  if (self->playlist->has_many && vloop_budget_is_paging ())
    vloop_log_warning ("%s",
        _ ("Memory is short, so items are written to the disk each time they "
           "are loaded. Give a smaller --size, or more --max-memory."));
  save_poster (self);
}

static void
on_playback (VloopPlaybackEvent event, VloopItem *item, const gchar *cause,
    gpointer data)
{
  VloopScheduler *self = data;
  VloopItem *shown = self->shown.item;

  switch (event) {
    case VLOOP_PLAYBACK_SHOWN:
      set_shown (self, item);
      break;
    case VLOOP_PLAYBACK_REFUSED:
      fail_loading (self, item, cause);
      break;
    case VLOOP_PLAYBACK_NO_ROOM:
      /* What the cache has is not at fault, and is kept. */
      self->is_next_cached = FALSE;
      fail_loading (self, item, cause);
      break;
    case VLOOP_PLAYBACK_ENDED:
      if (cause != NULL && shown != NULL)
        vloop_log_warning ("%s: %s", shown->name, cause);
      /* If it were loaded again, its turn might never end. */
      if (self->playback.loading == NULL && self->n_skips == 0)
        self->n_skips = 1;
      break;
    case VLOOP_PLAYBACK_FAILED:
      if (shown != NULL)
        fail_item (self, shown, cause);
      break;
    case VLOOP_PLAYBACK_CLOSED:
      if (cause != NULL && g_main_loop_is_running (self->loop))
        fail (self, cause);
      vloop_scheduler_quit (self);
      return;
  }
  update (self);
}

static void
on_prepared (VloopItem *item, const gchar *cause, gpointer data)
{
  if (cause != NULL)
    fail_item (data, item, cause);
  update (data);
}

static void
load (VloopScheduler *self, gint index, GstClockTime change_time)
{
  VloopItem *item = vloop_playlist_get_item (self->playlist, index);
  g_auto (VloopScript) script = { 0 };
  g_autoptr (GError) error = NULL;

  vloop_place_set (&self->next, self->playlist, index);
  vloop_place_set (&self->asked, self->playlist, VLOOP_NO_SLOT);
  self->change_time = change_time;
  self->n_asked_steps = self->n_skips;
  self->n_skips = 0;
  if (item->kind == VLOOP_ITEM_CAMERA ||
      vloop_check_file (item->source, &error)) {
    g_autoptr (GstSample) poster =
        self->shown_at == 0 ? vloop_store_get_poster (self->store, item) : NULL;

    if (vloop_store_open (self->store, item, &script, &error) &&
        vloop_playback_load (&self->playback, item, &script, poster, &error))
      vloop_playback_set_change_time (&self->playback, change_time);
  }
  self->is_next_cached = script.is_cached;
  if (error != NULL)
    fail_loading (self, item, error->message);
}

/* After a restart, what is solved comes before what is not. What is remote
 * waits for its turn, since the network may not be up. */
static gint
find_first (VloopScheduler *self)
{
  const gint first = vloop_place_step (self->playlist, VLOOP_NO_SLOT, 1);

  for (gint i = 0; i < (gint) self->playlist->slots->len; i++) {
    VloopItem *item = vloop_playlist_get_item (self->playlist, i);

    if (vloop_item_is_usable (item) &&
        vloop_store_is_ready (self->store, item) &&
        (i == first || item->path != NULL))
      return i;
  }
  return first;
}

static gint
choose_by_clock (VloopScheduler *self, GstClockTime *change_time)
{
  const GstClockTime now = get_now (self);
  GstClockTime end;
  gint index = vloop_place_at_time (self->playlist, now, change_time, &end);

  /* A change may be reported just before its time. */
  if (self->playback.loading == NULL && self->playback.branch != NULL &&
      end == self->change_time && end - now < LAST_MOMENT)
    index = vloop_place_at_time (self->playlist, end, change_time, &end);
  if (self->playback.branch != NULL && index != VLOOP_NO_SLOT &&
      end - now <= LEAD &&
      vloop_playlist_get_item (self->playlist, index) == self->shown.item)
    index = vloop_place_at_time (self->playlist, end, change_time, &end);
  /* An item that is alone is never loaded again, and so counts from time 0. */
  if (self->playlist->slots->len == 1)
    *change_time = GST_CLOCK_TIME_NONE;
  find_places (self);
  return index;
}

/* The slot that should be playing, from now or else from @change_time. */
static gint
choose (VloopScheduler *self, GstClockTime *change_time)
{
  const VloopPlace *shown = &self->shown;

  *change_time = GST_CLOCK_TIME_NONE;
  if (self->playback.setup.is_clock_shared)
    return choose_by_clock (self, change_time);
  if (self->asked.item != NULL && vloop_item_is_usable (self->asked.item))
    return self->asked.index;
  if (self->shown_at == 0)
    return find_first (self);
  if (self->n_skips != 0)
    return vloop_place_step (self->playlist, shown->index, self->n_skips);

  const gint next = vloop_place_step (self->playlist, shown->index, 1);
  if (shown->item == NULL || !vloop_item_is_usable (shown->item))
    return next;
  if (self->remote.is_paused)
    return shown->index;

  const GstClockTime end = vloop_playlist_plays_once (
                               self->playlist, shown->index)
      ? vloop_playback_get_end_time (&self->playback)
      : GST_CLOCK_TIME_NONE;
  if (!GST_CLOCK_TIME_IS_VALID (end))
    return get_time_shown (self) >=
            vloop_playlist_get_time (self->playlist, shown->index)
        ? next
        : shown->index;
  if (end > get_now (self) + LEAD)
    return shown->index;
  *change_time = end;
  return next;
}

/* Whether what is loading is meant for later. */
static gboolean
is_held (const VloopScheduler *self)
{
  return self->playback.loading != NULL &&
      GST_CLOCK_TIME_IS_VALID (self->change_time) &&
      get_now (self) + LAST_MOMENT < self->change_time;
}

/* Much can happen before it is due. */
static void
review_held (VloopScheduler *self)
{
  GstClockTime change_time;
  const gint index = choose (self, &change_time);

  if (index == VLOOP_NO_SLOT ||
      vloop_playlist_get_item (self->playlist, index) != self->next.item) {
    vloop_playback_cancel (&self->playback);
    self->change_time = GST_CLOCK_TIME_NONE;
    return;
  }
  vloop_place_set (&self->asked, self->playlist, VLOOP_NO_SLOT);
  self->n_skips = 0;
  self->change_time = change_time;
  vloop_playback_set_change_time (&self->playback, change_time);
}

static void
go_dark (VloopScheduler *self)
{
  if (!self->is_dark) {
    self->is_dark = TRUE;
    apply_blank (self);
  }
  if (self->on_screen != NULL || self->playback.loading != NULL)
    vloop_playback_unload (&self->playback);
  g_clear_pointer (&self->on_screen, vloop_item_unref);
  vloop_place_set (&self->shown, self->playlist, VLOOP_NO_SLOT);
  vloop_place_set (&self->asked, self->playlist, VLOOP_NO_SLOT);
  self->n_skips = 0;
}

/* Only one item ahead is solved: more might not fit the cache, and push each
 * other out for ever. */
static void
update (VloopScheduler *self)
{
  GstClockTime change_time;

  if (!self->is_on || self->playlist->is_empty)
    go_dark (self);
  if (is_held (self))
    review_held (self);
  if (self->playback.loading != NULL || self->error != NULL)
    return;

  gint index = choose (self, &change_time);
  if (index == VLOOP_NO_SLOT) {
    if (self->playback.branch == NULL && !self->has_said_waiting)
      vloop_log_status ("%s", _ ("Waiting for something to show"));
    self->has_said_waiting = self->playback.branch == NULL;
    vloop_store_prepare (self->store, NULL);
    return;
  }

  if (self->playback.branch != NULL &&
      vloop_playlist_get_item (self->playlist, index) == self->shown.item) {
    if (index != self->shown.index || self->n_skips != 0)
      restart_turn (self);
    self->shown.index = index;
    self->n_skips = 0;
    vloop_place_set (&self->asked, self->playlist, VLOOP_NO_SLOT);
    index = vloop_place_step (self->playlist, index, 1);
  } else if (self->is_on &&
      vloop_store_is_ready (
          self->store, vloop_playlist_get_item (self->playlist, index))) {
    load (self, index, change_time);
  }

  /* The clock may pass items faster than they are solved, and a dead camera
   * asks for its turn again and again. If the work were given up each time,
   * nothing would ever be ready. */
  VloopItem *item = vloop_playlist_get_item (self->playlist, index);
  if ((item != self->shown.item || self->playback.branch == NULL) &&
      !vloop_store_is_ready (self->store, item) &&
      !(self->playback.setup.is_clock_shared &&
          vloop_store_get_solving (self->store) != NULL))
    vloop_store_prepare (self->store, item);
}

static void
scan (VloopScheduler *self, gboolean rereads)
{
  self->is_on = vloop_opening_update (self->opening, rereads);
  if (rereads)
    vloop_playlist_reload (self->playlist);
  vloop_playlist_scan (
      self->playlist, self->on_screen, self->playback.branch != NULL);
  find_places (self);
}

static void
tell_service (VloopScheduler *self)
{
  VloopOutlet *outlet = self->playback.setup.outlet;
  const VloopItem *solving = vloop_store_get_solving (self->store);
  g_autofree gchar *line = NULL;

  if (!self->is_on)
    line = g_strdup (_ ("The screen is off"));
  else if (self->on_screen != NULL)
    line = g_strdup_printf (_ ("Showing %s"), self->on_screen->name);
  else if (solving != NULL)
    line = g_strdup_printf (_ ("Solving %s"), solving->name);
  else
    line = g_strdup (_ ("Waiting for something to show"));
  vloop_service_set_status (g_strdelimit (line, "\r\n", ' '));
  vloop_service_count_frames (outlet->count_frames (outlet));
}

static gboolean
on_tick (gpointer data)
{
  VloopScheduler *self = data;
  VloopPlayback *playback = &self->playback;
  GstClockTime change_time;

  if (++self->n_ticks % VLOOP_TICKS_A_SECOND == 0)
    scan (self, FALSE);
  vloop_playback_tick (playback);
  /* Its turn has passed before a frame was due. */
  if (playback->setup.is_clock_shared &&
      vloop_playback_awaits_slow_frame (playback)) {
    const gint index = choose (self, &change_time);

    if (vloop_playlist_get_item (self->playlist, index) != self->next.item)
      vloop_playback_cancel (playback);
  }
  update (self);
  if (self->needs_poster)
    save_poster (self);
  tell_service (self);
  return G_SOURCE_CONTINUE;
}

gboolean
vloop_scheduler_run (VloopScheduler *self, VloopOutlet *outlet,
    GstClock *shared_clock, GError **error)
{
  g_autoptr (GstClock) own_clock = gst_system_clock_obtain ();
  const VloopBranchSetup setup = { .options = self->options,
    .outlet = outlet,
    .clock = shared_clock ? shared_clock : own_clock,
    .is_clock_shared = shared_clock != NULL,
    .fills_silence = self->playlist->has_many ||
        self->options->actions->len > 0 };
  const guint ticker = g_timeout_add (
      1000 / VLOOP_TICKS_A_SECOND, on_tick, self);

  vloop_playback_start (&self->playback, &setup, on_playback, self);
  scan (self, FALSE);
  update (self);
  if (self->error == NULL)
    g_main_loop_run (self->loop);

  vloop_service_stop ();
  g_source_remove (ticker);
  vloop_playback_stop (&self->playback);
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

static gboolean
check_own_clock (const VloopScheduler *self, GError **error)
{
  return !self->playback.setup.is_clock_shared ||
      vloop_fail_usage (error,
          _ ("Items cannot be skipped or paused while a shared clock is in "
             "use."));
}

static gboolean
check_can_change (const VloopScheduler *self, GError **error)
{
  return check_own_clock (self, error) &&
      (self->is_on ||
          vloop_fail_usage (error, _ ("The screen is off at this time.")));
}

/* A camera or a server that is silent would delay a command for long. */
static gboolean
cancel_slow_load (VloopScheduler *self)
{
  if (self->playback.loading == NULL || self->playback.loading->path != NULL ||
      self->shown_at == 0 || is_held (self))
    return FALSE;
  vloop_playback_cancel (&self->playback);
  return TRUE;
}

gboolean
vloop_scheduler_skip (VloopScheduler *self, gint n_steps, GError **error)
{
  if (!check_can_change (self, error))
    return FALSE;
  if (cancel_slow_load (self))
    self->n_skips += self->n_asked_steps != 0 ? self->n_asked_steps : 1;
  vloop_place_set (&self->asked, self->playlist, VLOOP_NO_SLOT);
  self->n_skips += n_steps;
  update (self);
  return TRUE;
}

gboolean
vloop_scheduler_go_to (VloopScheduler *self, const gchar *name, GError **error)
{
  const gint index = vloop_place_by_name (self->playlist, name);
  VloopItem *item = vloop_playlist_get_item (self->playlist, index);

  if (!check_can_change (self, error))
    return FALSE;
  if (item == NULL)
    return vloop_fail_usage (error, _ ("No item \"%s\" is due."), name);
  if (!vloop_item_is_usable (item))
    return item->failure ? vloop_fail_usage (error, "%s", item->failure)
                         : vloop_fail_usage (error,
                               _ ("%s is still being written."), item->name);
  cancel_slow_load (self);
  vloop_place_set (&self->asked, self->playlist, index);
  self->n_skips = 0;
  update (self);
  return TRUE;
}

void
vloop_scheduler_reload (VloopScheduler *self)
{
  scan (self, TRUE);
  update (self);
}

VloopRemote
vloop_scheduler_get_remote (const VloopScheduler *self)
{
  return self->remote;
}

gboolean
vloop_scheduler_set_remote (
    VloopScheduler *self, const VloopRemote *remote, GError **error)
{
  const gint64 now = g_get_monotonic_time ();

  if (remote->is_paused && !check_own_clock (self, error))
    return FALSE;
  if (remote->is_paused != self->remote.is_paused) {
    if (!remote->is_paused && self->shown_at != 0)
      self->shown_at += now - self->paused_at;
    self->paused_at = now;
    vloop_playback_set_paused (&self->playback, remote->is_paused);
    vloop_log_event (remote->is_paused ? "paused" : "resumed", "");
  }
  if (remote->is_blank != self->remote.is_blank)
    vloop_log_event (remote->is_blank ? "blanked" : "unblanked", "");
  self->remote = *remote;
  apply_blank (self);
  update (self);
  return TRUE;
}

VloopPlayback *
vloop_scheduler_get_playback (VloopScheduler *self)
{
  return &self->playback;
}

VloopStatus
vloop_scheduler_get_status (VloopScheduler *self)
{
  const VloopPlace *shown = &self->shown;
  VloopStatus status = { .playlist = self->playlist,
    .item = self->on_screen,
    .index = shown->item ? shown->index : VLOOP_NO_SLOT,
    .next = self->playback.loading,
    .solving = vloop_store_get_solving (self->store),
    .position = GST_CLOCK_TIME_NONE,
    .duration = GST_CLOCK_TIME_NONE,
    .is_on = self->is_on,
    .n_changes = self->n_changes,
    .n_failures = self->n_failures };

  if (status.next == NULL)
    status.next = vloop_playlist_get_item (
        self->playlist, vloop_place_step (self->playlist, shown->index, 1));
  if (shown->item == NULL ||
      (vloop_playlist_plays_once (self->playlist, shown->index) &&
          vloop_playback_get_position (
              &self->playback, &status.position, &status.duration)))
    return status;
  status.position = get_time_shown (self);
  if (status.next != shown->item)
    status.duration = vloop_playlist_get_time (self->playlist, shown->index);
  return status;
}

VloopScheduler *
vloop_scheduler_new (const VloopPlayerOptions *options, GError **error)
{
  VloopPlaylist *playlist = vloop_playlist_new (options, error);
  VloopOpening *opening = playlist ? vloop_opening_new (options, error) : NULL;

  if (opening == NULL) {
    g_clear_pointer (&playlist, vloop_playlist_free);
    return NULL;
  }

  VloopScheduler *self = g_new (VloopScheduler, 1);
  *self = (VloopScheduler){ .options = options,
    .playlist = playlist,
    .opening = opening,
    .store = vloop_store_new (options, on_prepared, self),
    .loop = g_main_loop_new (NULL, FALSE),
    .change_time = GST_CLOCK_TIME_NONE,
    .remote.volume = 1 };
  return self;
}

void
vloop_scheduler_free (VloopScheduler *self)
{
  vloop_place_set (&self->shown, self->playlist, VLOOP_NO_SLOT);
  vloop_place_set (&self->next, self->playlist, VLOOP_NO_SLOT);
  vloop_place_set (&self->asked, self->playlist, VLOOP_NO_SLOT);
  g_clear_pointer (&self->on_screen, vloop_item_unref);
  vloop_opening_free (self->opening);
  vloop_store_free (self->store);
  vloop_playlist_free (self->playlist);
  g_main_loop_unref (self->loop);
  g_free (self);
}
