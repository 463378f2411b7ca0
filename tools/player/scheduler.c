/* Decides which item of the playlist plays next, and when.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scheduler.h"

#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "locate.h"
#include "log.h"
#include "playback.h"
#include "playlist.h"
#include "service.h"

#define NO_SLOT (-1)

/* A slot, found again after each scan. */
typedef struct
{
  VloopItem *item; /* A reference, or %NULL before the first. */
  gint index;
} Place;

struct _VloopScheduler
{
  const VloopPlayerOptions *options;
  VloopPlaylist *playlist;
  VloopStore *store;
  VloopPlayback playback;
  GMainLoop *loop;
  GError *error;
  guint n_ticks;

  Place shown; /* It is kept when playback fails. */
  gboolean is_shown_gone, needs_poster, has_said_waiting;
  gint64 shown_at; /* 0 until something has played. */
  gint n_skips;

  /* Of the item that is loading. */
  Place next;
  gboolean is_next_cached;
  gint n_asked_steps; /* From the item shown; 0 if its time was up. */
};

static void update (VloopScheduler *self);

/* @index may be %NO_SLOT. */
static void
set_place (Place *place, const VloopPlaylist *playlist, gint index)
{
  g_autoptr (VloopItem) before = place->item;
  VloopItem *item = vloop_playlist_get_item (playlist, index);

  *place = (Place){ item ? vloop_item_ref (item) : NULL, index };
}

/* Returns %FALSE if the item is gone. The index is then that of the slot before
 * where it was, so that the next one is its successor. */
static gboolean
find_place (Place *place, const VloopPlaylist *playlist)
{
  if (place->item == NULL)
    return FALSE;
  if (vloop_playlist_get_item (playlist, place->index) == place->item)
    return TRUE;
  for (gint i = 0; vloop_playlist_get_item (playlist, i) != NULL; i++) {
    if (vloop_playlist_get_item (playlist, i) == place->item) {
      place->index = i;
      return TRUE;
    }
  }
  g_clear_pointer (&place->item, vloop_item_unref);
  place->index--;
  return FALSE;
}

/* The usable slot that is @n_steps after the one at @index, going round. */
static gint
step_from (const VloopPlaylist *playlist, gint index, gint n_steps)
{
  const gint n = (gint) playlist->slots->len;
  const gint step = n_steps < 0 ? n - 1 : 1;
  gint n_left = ABS (n_steps), n_passed = 0;

  index = MIN (index, n - 1);
  while (n_left > 0 && n_passed++ < n) {
    index = (index + step + n) % n;
    if (vloop_item_is_usable (vloop_playlist_get_item (playlist, index))) {
      n_left--;
      n_passed = 0;
    }
  }
  return n_left > 0 ? NO_SLOT : index;
}

/* The usable slot at @time, if the playlist has been looping since time 0. */
static gint
find_slot_at (const VloopPlaylist *playlist, GstClockTime time)
{
  const guint n = playlist->slots->len;
  GstClockTime round = 0;

  /* An unusable slot keeps its time and is filled by the next, so that a screen
   * that lacks one file is in step for the others. */
  for (guint i = 0; i < n; i++)
    round += MIN (
        vloop_playlist_get_slot (playlist, i)->time, G_MAXUINT64 - round);
  time %= MAX (round, 1);
  for (guint i = 0; i < n; i++) {
    if (time < vloop_playlist_get_slot (playlist, i)->time)
      return step_from (playlist, (gint) i - 1, 1);
    time -= vloop_playlist_get_slot (playlist, i)->time;
  }
  return NO_SLOT;
}

/* Whether nothing has played, and nothing ever can. */
static gboolean
has_all_failed (const VloopScheduler *self)
{
  for (gint i = 0; i < (gint) self->playlist->slots->len; i++) {
    if (vloop_playlist_get_item (self->playlist, i)->n_failures == 0)
      return FALSE;
  }
  return !self->playlist->can_grow && self->shown_at == 0;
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
  vloop_item_fail (item);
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
  self->is_shown_gone = self->shown.item == NULL;
  self->shown_at = g_get_monotonic_time ();
  self->has_said_waiting = FALSE;
  item->n_failures = 0;
  vloop_log_status (_ ("Showing %s"), item->name);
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
load (VloopScheduler *self, gint index)
{
  VloopItem *item = vloop_playlist_get_item (self->playlist, index);
  g_auto (VloopScript) script = { 0 };
  g_autoptr (GError) error = NULL;

  set_place (&self->next, self->playlist, index);
  self->n_asked_steps = self->n_skips;
  self->n_skips = 0;
  if (item->kind == VLOOP_ITEM_CAMERA ||
      vloop_check_file (item->source, &error)) {
    g_autoptr (GstSample) poster =
        self->shown_at == 0 ? vloop_store_get_poster (self->store, item) : NULL;

    if (vloop_store_open (self->store, item, &script, &error))
      vloop_playback_load (&self->playback, item, &script, poster, &error);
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
  const gint first = step_from (self->playlist, NO_SLOT, 1);

  for (gint i = 0; i < (gint) self->playlist->slots->len; i++) {
    VloopItem *item = vloop_playlist_get_item (self->playlist, i);

    if (vloop_item_is_usable (item) &&
        vloop_store_is_ready (self->store, item) &&
        (i == first || item->path != NULL))
      return i;
  }
  return first;
}

/* The slot that should be playing. */
static gint
choose (VloopScheduler *self)
{
  const Place *shown = &self->shown;

  if (self->playback.setup.is_clock_shared)
    return find_slot_at (
        self->playlist, gst_clock_get_time (self->playback.setup.clock));
  if (self->shown_at == 0)
    return find_first (self);
  if (self->n_skips != 0)
    return step_from (self->playlist, shown->index, self->n_skips);
  if (self->is_shown_gone || !vloop_item_is_usable (shown->item) ||
      (GstClockTime) (g_get_monotonic_time () - self->shown_at) * GST_USECOND >=
          vloop_playlist_get_slot (self->playlist, shown->index)->time)
    return step_from (self->playlist, shown->index, 1);
  return shown->index;
}

/* Only one item ahead is solved: more might not fit the cache, and push each
 * other out for ever. */
static void
update (VloopScheduler *self)
{
  if (self->playback.loading != NULL || self->error != NULL)
    return;

  gint index = choose (self);
  if (index == NO_SLOT) {
    if (self->playback.branch == NULL && !self->has_said_waiting)
      vloop_log_status ("%s", _ ("Waiting for something to show"));
    self->has_said_waiting = self->playback.branch == NULL;
    vloop_store_prepare (self->store, NULL);
    return;
  }

  if (self->playback.branch != NULL &&
      vloop_playlist_get_item (self->playlist, index) == self->shown.item) {
    if (index != self->shown.index || self->n_skips != 0)
      self->shown_at = g_get_monotonic_time ();
    self->shown.index = index;
    self->n_skips = 0;
    index = step_from (self->playlist, index, 1);
  } else if (vloop_store_is_ready (self->store,
                 vloop_playlist_get_item (self->playlist, index))) {
    load (self, index);
  }

  /* The clock may pass items faster than they are solved, and a dead camera
   * asks for its turn again and again. If the work were given up each time,
   * nothing would ever be ready. */
  VloopItem *item = vloop_playlist_get_item (self->playlist, index);
  if ((item != self->shown.item || self->playback.branch == NULL) &&
      !vloop_store_is_ready (self->store, item) &&
      !(self->playback.setup.is_clock_shared &&
          vloop_store_is_busy (self->store)))
    vloop_store_prepare (self->store, item);
}

static gboolean
on_tick (gpointer data)
{
  VloopScheduler *self = data;
  VloopPlayback *playback = &self->playback;
  VloopOutlet *outlet = playback->setup.outlet;

  if (++self->n_ticks % VLOOP_TICKS_A_SECOND == 0) {
    vloop_playlist_scan (self->playlist);
    self->is_shown_gone = !find_place (&self->shown, self->playlist);
    find_place (&self->next, self->playlist);
  }
  vloop_playback_tick (playback);
  /* Its turn has passed before a frame was due. */
  if (playback->setup.is_clock_shared &&
      vloop_playback_awaits_slow_frame (playback) &&
      choose (self) != self->next.index)
    vloop_playback_cancel (playback);
  update (self);
  if (self->needs_poster)
    save_poster (self);
  vloop_service_count_frames (outlet->count_frames (outlet));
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

void
vloop_scheduler_skip (VloopScheduler *self, gint n_steps)
{
  if (self->playback.setup.is_clock_shared) {
    vloop_log_warning (
        "%s", _ ("Items cannot be skipped while a shared clock is in use."));
    return;
  }
  /* A camera or a server that is silent would delay the command for long. */
  if (self->playback.loading != NULL && self->playback.loading->path == NULL &&
      self->shown_at != 0) {
    self->n_skips += self->n_asked_steps != 0 ? self->n_asked_steps : 1;
    vloop_playback_cancel (&self->playback);
  }
  self->n_skips += n_steps;
  update (self);
}

VloopBranch *
vloop_scheduler_get_branch (VloopScheduler *self)
{
  return self->playback.branch;
}

VloopScheduler *
vloop_scheduler_new (const VloopPlayerOptions *options, GError **error)
{
  VloopPlaylist *playlist = vloop_playlist_new (options, error);

  if (playlist == NULL)
    return NULL;

  VloopScheduler *self = g_new (VloopScheduler, 1);
  *self = (VloopScheduler){ .options = options,
    .playlist = playlist,
    .store = vloop_store_new (options, on_prepared, self),
    .loop = g_main_loop_new (NULL, FALSE) };
  return self;
}

void
vloop_scheduler_free (VloopScheduler *self)
{
  set_place (&self->shown, self->playlist, NO_SLOT);
  set_place (&self->next, self->playlist, NO_SLOT);
  vloop_store_free (self->store);
  vloop_playlist_free (self->playlist);
  g_main_loop_unref (self->loop);
  g_free (self);
}
