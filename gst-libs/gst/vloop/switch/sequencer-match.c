/* Switching at frames that match: for actions, and for live sources.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sequencer-private.h"

#include <gst/vloop/base/timing.h>

/* After waiting this long for a match, any frame will do. Until then the
 * tolerance grows from one to so many of the loop's own steps. */
#define MAX_WAIT GST_SECOND
#define MAX_TOLERANCE 4

/* An action has to be seen, so it dissolves in faster than other items. */
#define MAX_ACTION_DISSOLVE (200 * GST_MSECOND)
/* The search runs during playback, which waits for it only after this long. */
#define HEAD_START (100 * GST_MSECOND)
/* How much of an item is searched for the frame to resume at: one pass, up to
 * MAX_PASS, or ENDLESS_SPAN if it never repeats. */
#define MAX_PASS (30 * GST_SECOND)
#define ENDLESS_SPAN (10 * GST_SECOND)

gboolean
gst_vloop_sequencer_try_cue (GstVloopScene *scene, GstVloopItem *item,
    GstBuffer *live_frame, gboolean is_urgent, GstClockTime dissolve)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  const GstVideoInfo *info = &scene->info;
  const GstVloopItem *loop = live_frame ? self->current : item;
  gint64 position = live_frame ? GST_VLOOP_IN_STEP : 0;

  if (self->history[0] == NULL || gst_vloop_sequencer_is_changing (scene))
    return FALSE;

  if (loop->n_thumbnails > 0) {
    g_autofree GstVloopThumbnail *seen = g_new (GstVloopThumbnail, 2);
    const GstVloopThumbnail *candidate = &seen[0];
    const GstClockTime waited = gst_vloop_frame_to_time (
                                    info, self->next_frame) -
        gst_vloop_frame_to_time (info, self->wait_start);

    gst_vloop_thumbnail_init (&seen[1], info, self->history[1]);
    if (live_frame != NULL) {
      gst_vloop_thumbnail_init (&seen[0], &item->info, live_frame);
    } else {
      gst_vloop_thumbnail_init (&seen[0], info, self->history[0]);
      position = 2 +
          gst_vloop_thumbnails_match (
              item->thumbnails, item->n_thumbnails, &seen[0], &seen[1], 1);
      candidate = &item->thumbnails[position - 1];
    }
    self->is_waiting = !is_urgent && waited < MAX_WAIT &&
        gst_vloop_thumbnail_compare (candidate, &seen[1]) > loop->mean_step +
                gst_util_uint64_scale (
                    loop->mean_step, (MAX_TOLERANCE - 1) * waited, MAX_WAIT);
    if (self->is_waiting)
      return FALSE;
  }
  gst_vloop_sequencer_cue (scene, item, position, dissolve);
  return TRUE;
}

typedef struct
{
  GstVloopSequencer *sequencer;
  GstVloopCue idle, action; /* The action's start is the earliest. */
  guint n_starts;
  gboolean keeps_step;
} Search;

/* Which of the idle item's @n positions from @first on is limit like the
 * action's position @own, there and @gap frames later. */
static gint64
match (const Search *search, gint64 first, guint n, gint64 own, guint gap)
{
  const GstVideoInfo *info = &search->sequencer->parent.info;
  GCancellable *cancellable = search->sequencer->cancellable;
  g_autofree GstVloopThumbnail *wanted = gst_vloop_item_preview (
      search->action.item, info, own, gap + 1, cancellable);
  g_autofree GstVloopThumbnail *run = gst_vloop_item_preview (
      search->idle.item, info, first, n + gap, cancellable);

  return first +
      gst_vloop_thumbnails_match (run, n + gap, wanted, wanted + gap, gap);
}

/* Takes @cue's item. */
static void
decide (GstVloopSequencer *self, const GstVloopCue *cue, gint64 undecided)
{
  g_mutex_lock (&self->lock);
  g_array_append_vals (self->cues, cue, 1);
  self->undecided = undecided;
  g_cond_broadcast (&self->decided);
  g_mutex_unlock (&self->lock);
}

static gpointer
search_main (gpointer data)
{
  g_autofree Search *search = data;
  GstVloopCue *idle = &search->idle, *action = &search->action;
  const GstVideoInfo *info = &search->sequencer->parent.info;
  const gint64 length = gst_vloop_item_get_length (action->item, info);
  const guint gap = MIN (MAX (action->fade, 1), length - 1);
  const gint64 earliest = MAX (action->start + idle->offset, 0);
  const gint64 left_at = idle->item->is_sequential
      ? earliest
      : match (search, earliest, search->n_starts, 0, gap);

  action->start = left_at - idle->offset;
  action->offset = -action->start;
  idle->is_resumed = TRUE;
  idle->fade = action->fade;
  idle->start = action->start + length - idle->fade;

  const GstVloopCue copy = gst_vloop_cue_copy (action);
  decide (search->sequencer, &copy, idle->start);

  if (!search->keeps_step && idle->item->is_sequential) {
    idle->offset = left_at + action->fade - idle->start;
  } else if (!search->keeps_step) {
    const guint64 pass = gst_vloop_item_get_length (idle->item, info);
    const guint64 limit = gst_vloop_duration_to_frames (
        info, pass > 0 ? MAX_PASS : ENDLESS_SPAN);
    const gint64 own = length - 1 - gap;

    idle->offset = match (search, left_at, pass > 0 ? MIN (pass, limit) : limit,
                       own, gap) -
        (action->start + own);
  }
  gst_vloop_item_unref (action->item);
  decide (search->sequencer, idle, GST_VLOOP_ALL_DECIDED);
  return NULL;
}

/* Needs the lock. */
static gboolean
has_action (const GstVloopSequencer *self)
{
  if (self->undecided != GST_VLOOP_ALL_DECIDED)
    return TRUE;
  for (guint i = 0; i + 1 < self->cues->len; i++) {
    if (gst_vloop_sequencer_get_cue (self, i)->is_action &&
        self->next_frame <= gst_vloop_sequencer_get_cue (self, i + 1)->start)
      return TRUE;
  }
  return FALSE;
}

gboolean
gst_vloop_sequencer_play_action (GstVloopScene *scene, GstVloopItem *action,
    GstClockTime max_wait, GstClockTime dissolve, gboolean keeps_step)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  const GstVideoInfo *info = &scene->info;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  g_return_val_if_fail (action->length > 0, FALSE);

  if (has_action (self))
    return FALSE;
  g_clear_pointer (&self->search, g_thread_join);

  Search *search = g_new (Search, 1);
  *search = (Search){ .sequencer = self,
    .idle = gst_vloop_cue_copy (
        gst_vloop_sequencer_get_cue (self, self->cues->len - 1)),
    .action = { .item = gst_vloop_item_ref (action),
        .start = gst_vloop_sequencer_get_next_start (self) +
            gst_vloop_duration_to_frames (info, HEAD_START),
        .fade = MIN (gst_vloop_duration_to_frames (
                         info, MIN (dissolve, MAX_ACTION_DISSOLVE)),
            gst_vloop_item_get_length (action, info) / 3),
        .is_action = TRUE },
    .n_starts = gst_vloop_duration_to_frames (info, max_wait) + 1,
    .keeps_step = keeps_step };
  self->undecided = search->action.start;
  self->search = g_thread_try_new ("vloop-match", search_main, search, NULL);
  if (self->search != NULL)
    return TRUE;

  self->undecided = GST_VLOOP_ALL_DECIDED;
  gst_vloop_item_unref (search->idle.item);
  gst_vloop_item_unref (search->action.item);
  g_free (search);
  return FALSE;
}
