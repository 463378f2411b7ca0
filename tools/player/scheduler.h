/* Decides which item of the playlist plays next, and when.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "playback.h"
#include "playlist.h"

typedef struct _VloopScheduler VloopScheduler;

/* What commands have set. */
typedef struct
{
  gboolean is_paused, is_blank, is_muted;
  gdouble volume;
} VloopRemote;

/* It is valid until the main loop goes on. */
typedef struct
{
  const VloopPlaylist *playlist;
  const VloopItem *item, *next, *solving; /* Each may be %NULL. */
  gint index; /* Of the item's slot; negative if it has none. */
  GstClockTime position, duration; /* Of its turn; or %GST_CLOCK_TIME_NONE. */
  gboolean is_on; /* By the screen's hours. */
  guint64 n_changes, n_failures;
} VloopStatus;

VloopScheduler *vloop_scheduler_new (
    const VloopPlayerOptions *options, GError **error);
void vloop_scheduler_free (VloopScheduler *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (VloopScheduler, vloop_scheduler_free)

/* Runs the main loop until vloop_scheduler_quit() or an error. With a
 * @shared_clock, its time picks the item and the frame. */
gboolean vloop_scheduler_run (VloopScheduler *self, VloopOutlet *outlet,
    GstClock *shared_clock, GError **error);
void vloop_scheduler_quit (VloopScheduler *self);

/* The rest is for while it runs. */

/* Goes forwards or backwards by so many items. */
gboolean vloop_scheduler_skip (
    VloopScheduler *self, gint n_steps, GError **error);
/* @name is as for vloop_place_by_name(). */
gboolean vloop_scheduler_go_to (
    VloopScheduler *self, const gchar *name, GError **error);
/* Reads all lists and hours again, and tries again what has failed. */
void vloop_scheduler_reload (VloopScheduler *self);

VloopRemote vloop_scheduler_get_remote (const VloopScheduler *self);
gboolean vloop_scheduler_set_remote (
    VloopScheduler *self, const VloopRemote *remote, GError **error);

VloopStatus vloop_scheduler_get_status (VloopScheduler *self);
VloopPlayback *vloop_scheduler_get_playback (VloopScheduler *self);
