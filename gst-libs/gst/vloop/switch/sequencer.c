/* A scene that switches from one item to another, at one size and rate.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "sequencer-private.h"

#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/timing.h>

#include "dissolve.h"

/* An item that has left the picture is kept this long for audio that lags. */
#define MAX_AUDIO_LAG (2 * GST_SECOND)
#define MAX_CATCH_UP_TRIES 4

GstVloopCue
gst_vloop_cue_copy (const GstVloopCue *cue)
{
  gst_vloop_item_ref (cue->item);
  return *cue;
}

static void
cue_clear (GstVloopCue *cue)
{
  g_clear_pointer (&cue->item, gst_vloop_item_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (GstVloopCue, cue_clear)

GArray *
gst_vloop_cues_new (void)
{
  GArray *cues = g_array_new (FALSE, FALSE, sizeof (GstVloopCue));

  g_array_set_clear_func (cues, (GDestroyNotify) cue_clear);
  return cues;
}

static gint64
get_first_unrendered (const GstVloopSequencer *self)
{
  return MAX (self->next_frame, gst_vloop_sequencer_get_audio_frame (self));
}

gint64
gst_vloop_sequencer_get_next_start (const GstVloopSequencer *self)
{
  const GstVloopCue *last = gst_vloop_sequencer_get_cue (
      self, self->cues->len - 1);

  return MAX (get_first_unrendered (self), last->start + last->fade);
}

void
gst_vloop_sequencer_wait_for (GstVloopSequencer *self, gint64 frame)
{
  while (frame >= self->undecided)
    g_cond_wait (&self->decided, &self->lock);
}

void
gst_vloop_sequencer_rewind (GstVloopSequencer *self, gint64 frame)
{
  gst_vloop_sequencer_wait_for (self, GST_VLOOP_ALL_DECIDED - 1);
  g_array_remove_range (self->cues, 0, self->cues->len - 1);

  GstVloopCue *cue = gst_vloop_sequencer_get_cue (self, 0);
  if (frame < cue->start)
    cue->start = cue->offset = 0;
  cue->fade = 0;
}

/* Needs the lock. Takes @item, and leaves the offset to the caller. */
static GstVloopCue *
add_cue (GstVloopSequencer *self, GstVloopItem *item, gint64 fade)
{
  const guint last = self->cues->len - 1;
  GstVloopCue cue = { .item = item,
    .start = gst_vloop_sequencer_get_cue (self, last)->start,
    .fade = fade };

  if (last > 0 && cue.start >= get_first_unrendered (self))
    g_array_remove_index (self->cues, last);
  else
    cue.start = gst_vloop_sequencer_get_next_start (self);
  g_array_append_val (self->cues, cue);
  return gst_vloop_sequencer_get_cue (self, self->cues->len - 1);
}

/* Needs the lock. */
static gint64
get_offset_in_step (const GstVloopSequencer *self, const GstVloopItem *item)
{
  return item->is_sequential ? -self->change_frame : 0;
}

void
gst_vloop_sequencer_advance (GstVloopSequencer *self, gint64 frame)
{
  if (self->scheduled.item == NULL || frame < self->change_frame ||
      self->undecided != GST_VLOOP_ALL_DECIDED)
    return;

  GstVloopCue *cue = add_cue (
      self, g_steal_pointer (&self->scheduled.item), self->scheduled.fade);
  cue->start = MAX (cue->start, self->change_frame);
  cue->offset = self->is_scheduled_in_step
      ? get_offset_in_step (self, cue->item)
      : -cue->start;
}

/* Needs the lock. */
static void
drop_past_cues (GstVloopSequencer *self, gint64 n)
{
  const gint64 lag = gst_vloop_duration_to_frames (
      &self->parent.info, MAX_AUDIO_LAG);
  const gint64 past = self->next_sample > 0
      ? CLAMP (gst_vloop_sequencer_get_audio_frame (self) - 2, n - lag, n)
      : n;

  while (self->cues->len > 1) {
    const GstVloopCue *next = gst_vloop_sequencer_get_cue (self, 1);

    if (next->start + next->fade > past)
      break;
    g_array_remove_index (self->cues, 0);
  }
}

/* @before stays empty unless frame @n is a mix. */
static void
find_cues (
    GstVloopSequencer *self, gint64 n, GstVloopCue *before, GstVloopCue *cue)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (n + 1 < self->next_frame) {
    gst_vloop_sequencer_rewind (self, n);
    self->next_sample = 0;
  }
  gst_vloop_sequencer_wait_for (self, n);
  gst_vloop_sequencer_advance (self, n);
  self->next_frame = n + 1;
  drop_past_cues (self, n);

  guint i = self->cues->len - 1;
  while (i > 0 && gst_vloop_sequencer_get_cue (self, i)->start > n)
    i--;
  *cue = gst_vloop_cue_copy (gst_vloop_sequencer_get_cue (self, i));
  if (i > 0 && n < cue->start + cue->fade)
    *before = gst_vloop_cue_copy (gst_vloop_sequencer_get_cue (self, i - 1));
  if (n < self->item_start)
    self->item_start = 0;
  if (self->current != NULL && cue->item != self->current && !cue->is_action &&
      !cue->is_resumed)
    self->item_start = n;
}

static GstBuffer *
get_cued_frame (GstVloopSequencer *self, const GstVloopCue *cue, gint64 n,
    GstVloopPeerPool *peer_pool, GError **error)
{
  const GstVideoInfo *info = &self->parent.info;

  return gst_vloop_item_get_frame (cue->item, info, peer_pool,
      self->parent.output, MAX (n + cue->offset, 0),
      gst_vloop_frame_to_time (info, n), error);
}

static GstBuffer *
mix (GstVloopScene *scene, GstBuffer *from, GstBuffer *to, guint weight,
    GstVloopPeerPool *peer_pool, GError **error)
{
  GstBuffer *mixed = NULL;
  GstVloopSurface dest;
  GstMapInfo a, b;

  if (!gst_vloop_memory_check (gst_buffer_map (from, &a, GST_MAP_READ), error))
    return NULL;
  if (gst_vloop_memory_check (gst_buffer_map (to, &b, GST_MAP_READ), error)) {
    if (gst_vloop_surface_open (&dest, &scene->info, peer_pool,
            GST_VLOOP_STRIDES_ANY, scene->output, error)) {
      gst_vloop_dissolve (
          &dest.info, dest.data, &scene->info, a.data, b.data, weight);
      mixed = gst_vloop_surface_close (&dest);
    }
    gst_buffer_unmap (to, &b);
  }
  gst_buffer_unmap (from, &a);
  return mixed;
}

static GstBuffer *
sequencer_get_frame (GstVloopScene *scene, guint64 n, GError **error)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  g_auto (GstVloopCue) before = { 0 }, cue = { 0 };
  GstVloopPeerPool *peer_pool = self->keeps_history ? NULL : scene->peer_pool;

  find_cues (self, n, &before, &cue);

  GstBuffer *frame = get_cued_frame (
      self, &cue, n, before.item == NULL ? peer_pool : NULL, error);
  if (frame != NULL && before.item != NULL) {
    g_autoptr (GstBuffer) to = frame;
    g_autoptr (GstBuffer) from = get_cued_frame (self, &before, n, NULL, error);
    const guint weight = (n - cue.start + 1) * GST_VLOOP_DISSOLVE_ONE /
        (cue.fade + 1);

    frame = from ? mix (scene, from, to, weight, peer_pool, error) : NULL;
  }

  g_autoptr (GstVloopItem) previous = self->current;
  self->current = gst_vloop_item_ref (cue.item);
  if (cue.item != previous && self->switched != NULL)
    self->switched (
        previous, cue.item, gst_vloop_frame_to_time (&scene->info, n));

  if (frame != NULL && self->keeps_history) {
    gst_clear_buffer (&self->history[0]);
    self->history[0] = self->history[1];
    self->history[1] = gst_buffer_copy (frame);
  }
  if (!self->is_waiting)
    self->wait_start = (gint64) n + 1;
  self->is_waiting = FALSE;
  return frame;
}

static void
sequencer_clear (GstVloopScene *scene)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;

  g_cancellable_cancel (self->cancellable);
  g_clear_pointer (&self->search, g_thread_join);
  g_object_unref (self->cancellable);
  g_array_unref (self->cues);
  cue_clear (&self->scheduled);
  g_clear_pointer (&self->current, gst_vloop_item_unref);
  gst_clear_buffer (&self->history[0]);
  gst_clear_buffer (&self->history[1]);
  g_cond_clear (&self->decided);
  g_mutex_clear (&self->lock);
}

GstVloopScene *
gst_vloop_sequencer_new (const GstVideoInfo *info, gint audio_rate,
    gint n_channels, GstVloopItem *first, gint64 start, GError **error)
{
  static const GstVloopPlanClass plan_class = { 0 };
  static const GstVloopSceneClass klass = { .clear = sequencer_clear,
    .get_frame = sequencer_get_frame };
  /* A sequencer has no frames of its own, so its clip and plan are empty. */
  g_autoptr (GstVloopClip) clip = gst_vloop_clip_new (info, 0, error);

  if (clip == NULL)
    return NULL;

  g_autoptr (GstVloopJob) job = gst_vloop_job_new (1, NULL);
  g_autoptr (GstVloopPlan)
      plan = gst_vloop_plan_alloc (&plan_class, sizeof *plan, clip);
  GstVloopSequencer *self = gst_vloop_scene_alloc (
      &klass, sizeof *self, plan, clip, job);
  const GstVloopCue cue = { .item = gst_vloop_item_ref (first),
    .offset = -start };

  g_mutex_init (&self->lock);
  g_cond_init (&self->decided);
  self->cues = gst_vloop_cues_new ();
  g_array_append_val (self->cues, cue);
  self->undecided = GST_VLOOP_ALL_DECIDED;
  self->cancellable = g_cancellable_new ();
  if (audio_rate > 0)
    gst_vloop_sequencer_init_track (self, audio_rate, n_channels);
  return &self->parent;
}

void
gst_vloop_sequencer_set_switch_func (
    GstVloopScene *scene, GstVloopSwitchFunc func)
{
  ((GstVloopSequencer *) scene)->switched = func;
}

void
gst_vloop_sequencer_keep_history (GstVloopScene *scene)
{
  ((GstVloopSequencer *) scene)->keeps_history = TRUE;
}

void
gst_vloop_sequencer_cue (GstVloopScene *scene, GstVloopItem *item,
    gint64 position, GstClockTime dissolve)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  gst_vloop_sequencer_wait_for (self, GST_VLOOP_ALL_DECIDED - 1);

  GstVloopCue *cue = add_cue (self, gst_vloop_item_ref (item),
      gst_vloop_duration_to_frames (&scene->info, dissolve));
  cue->offset = position == GST_VLOOP_IN_STEP ? 0 : position - cue->start;
}

static void
catch_up (GstVloopSequencer *self, GstVloopItem *item)
{
  gint64 drawn = -2;

  for (guint i = 0; i < MAX_CATCH_UP_TRIES; i++) {
    g_mutex_lock (&self->lock);
    const gint64 due = MAX (self->next_frame, self->change_frame) +
        get_offset_in_step (self, item);
    g_mutex_unlock (&self->lock);

    if (due <= drawn + 1)
      break;
    g_free (gst_vloop_item_preview (item, &self->parent.info, due, 1, NULL));
    drawn = due;
  }
}

void
gst_vloop_sequencer_schedule (GstVloopScene *scene, GstVloopItem *item,
    gboolean is_in_step, GstClockTime dissolve)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;

  if (is_in_step)
    catch_up (self, item);

  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  cue_clear (&self->scheduled);
  self->scheduled = (GstVloopCue){ .item = gst_vloop_item_ref (item),
    .fade = gst_vloop_duration_to_frames (&scene->info, dissolve) };
  self->is_scheduled_in_step = is_in_step;
  gst_vloop_sequencer_advance (self, get_first_unrendered (self));
}

void
gst_vloop_sequencer_set_change_frame (GstVloopScene *scene, gint64 frame)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->change_frame = frame;
}

gboolean
gst_vloop_sequencer_unschedule (GstVloopScene *scene)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;

  g_mutex_lock (&self->lock);
  g_autoptr (GstVloopItem) item = g_steal_pointer (&self->scheduled.item);
  g_mutex_unlock (&self->lock);
  return item != NULL;
}

guint64
gst_vloop_sequencer_get_pass (GstVloopScene *scene, gint64 *origin)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = self->cues->len; i-- > 0;) {
    const GstVloopCue *cue = gst_vloop_sequencer_get_cue (self, i);

    if (!cue->is_action &&
        (i == 0 || cue->is_resumed || cue->start < self->next_frame)) {
      *origin = -cue->offset;
      return cue->item->is_sequential
          ? gst_vloop_item_get_length (cue->item, &scene->info)
          : 0;
    }
  }
  return 0;
}

gint64
gst_vloop_sequencer_get_item_start (GstVloopScene *scene)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  return self->item_start;
}

gboolean
gst_vloop_sequencer_is_changing (GstVloopScene *scene)
{
  GstVloopSequencer *self = (GstVloopSequencer *) scene;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstVloopCue *last = gst_vloop_sequencer_get_cue (
      self, self->cues->len - 1);

  return self->cues->len > 1 &&
      self->next_frame < last->start + MAX (last->fade, 1);
}
