/* The switcher's worker, which starts, cues and stops the feeds.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/audio/audio.h>
#include <gst/vloop/base/i18n.h>

#include "gstvloopswitcher-private.h"

#define SILENCE_CAPS \
  "audio/x-raw, format=" GST_AUDIO_NE ( \
      F32) ", layout=interleaved, " \
           "rate=48000, channels=2, channel-mask=(bitmask)3"

enum
{
  PICTURE,
  ACTION,
};

typedef void (*JobFunc) (GstVloopSwitcher *self, GstVloopFeed *feed);

typedef struct
{
  JobFunc func;
  GstVloopFeed *feed; /* May be %NULL. */
} Job;

static void
run_job (gpointer data, gpointer self)
{
  Job *job = data;

  job->func (self, job->feed);
  gst_clear_object (&job->feed);
  g_free (job);
}

/* Needs the lock. Returns %FALSE if the switcher is stopping. */
static gboolean
add_job (GstVloopSwitcher *self, JobFunc func, GstVloopFeed *feed)
{
  if (self->worker == NULL)
    return FALSE;

  Job *job = g_new (Job, 1);
  *job = (Job){ func, feed ? gst_object_ref (feed) : NULL };
  g_thread_pool_push (self->worker, job, NULL);
  return TRUE;
}

static guint
get_role (GstVloopFeed *feed)
{
  return gst_vloop_feed_get_source (feed)->is_action ? ACTION : PICTURE;
}

static void
stop_feed (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  gst_vloop_feed_stop (feed);
}

static void
feed_scene_free (gpointer data)
{
  GstVloopFeedScene *feed_scene = data;

  /* The solver still has it, so it is the worker that frees the frames. */
  gst_vloop_scene_unref (feed_scene->scene);
  g_mutex_lock (&feed_scene->switcher->lock);
  const gboolean is_queued = add_job (
      feed_scene->switcher, stop_feed, feed_scene->feed);
  g_mutex_unlock (&feed_scene->switcher->lock);
  if (!is_queued)
    gst_vloop_feed_stop (feed_scene->feed);
  gst_object_unref (feed_scene->feed);
  g_free (feed_scene);
}

static GstBuffer *
feed_scene_render (gpointer data, guint64 n, GstClockTime time, GError **error)
{
  const GstVloopFeedScene *feed_scene = data;

  return gst_vloop_base_render (gst_vloop_feed_get_solver (feed_scene->feed),
      feed_scene->scene, n, time, error);
}

/* Stops the feeds that are no longer wanted, and starts those that are. */
static void update (GstVloopSwitcher *self, GstVloopFeed *unused);

static GstCaps *
choose_audio (GstVloopSwitcher *self, const GstVloopFeedScene *feed_scene)
{
  g_mutex_lock (&self->lock);
  const GstVloopSwitcherSettings settings = self->settings;
  g_mutex_unlock (&self->lock);

  if (feed_scene->scene->track != NULL)
    return gst_vloop_base_get_audio_caps (
        gst_vloop_feed_get_solver (feed_scene->feed));
  return settings.wants_audio && settings.fills_silence
      ? gst_caps_from_string (SILENCE_CAPS)
      : NULL;
}

/* The first picture fixes the formats. */
static void
open_show (GstVloopSwitcher *self, GstVloopItem *item)
{
  const GstVloopFeedScene *feed_scene = item->data;
  g_autoptr (GstPad)
      pad = gst_element_get_static_pad (GST_ELEMENT (self), "src");
  const GstVideoInfo info = gst_vloop_switcher_agree_on_frames (
      pad, &item->info);
  g_autoptr (GstCaps) audio_caps = choose_audio (self, feed_scene);
  g_autoptr (GError) error = NULL;
  GstAudioInfo audio = { 0 };

  if (audio_caps != NULL)
    gst_audio_info_from_caps (&audio, audio_caps);

  GstVloopScene *sequencer = gst_vloop_sequencer_new (
      &info, audio.rate, audio.channels, item, 0, &error);
  if (sequencer == NULL) {
    gst_vloop_post_error (GST_ELEMENT (self), error);
    return;
  }

  g_mutex_lock (&self->lock);
  self->sequencer = sequencer;
  gst_caps_replace (&self->audio_caps, audio_caps);
  self->picture = gst_object_ref (feed_scene->feed);
  g_mutex_unlock (&self->lock);

  self->listener->shown (GST_BIN (GST_ELEMENT_PARENT (self)), feed_scene->feed);
  self->listener->opened (
      GST_BIN (GST_ELEMENT_PARENT (self)), audio_caps != NULL);
  gst_vloop_base_play (GST_VLOOP_BASE (self), sequencer, audio_caps,
      gst_vloop_feed_get_solver (feed_scene->feed));
}

/* Takes @item, which may be %NULL. */
static void
set_action (GstVloopSwitcher *self, GstVloopItem *item)
{
  g_mutex_lock (&self->lock);
  g_autoptr (GstVloopItem) before = self->action;
  self->action = item;
  g_mutex_unlock (&self->lock);
}

static void
use_feed (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  const guint role = get_role (feed);
  g_autoptr (GstVloopScene)
      scene = gst_vloop_base_get_scene (gst_vloop_feed_get_solver (feed));

  g_mutex_lock (&self->lock);
  const GstClockTime dissolve = self->settings.dissolve;
  const gboolean is_due = self->worker != NULL && scene != NULL &&
      feed == self->loads[role].wanted;
  if (is_due) {
    gst_clear_object (&self->loads[role].wanted);
    gst_clear_object (&self->loads[role].running);
  }
  g_mutex_unlock (&self->lock);
  if (!is_due)
    return;

  GstVloopFeedScene *feed_scene = g_new (GstVloopFeedScene, 1);
  *feed_scene = (GstVloopFeedScene){ self, gst_object_ref (feed),
    gst_vloop_scene_ref (scene) };
  g_autoptr (GstVloopItem) item = gst_vloop_item_new (&scene->info,
      gst_vloop_scene_count_frames (scene, 1), scene->track, feed_scene_render,
      feed_scene, feed_scene_free);

  if (role == ACTION) {
    set_action (self, gst_vloop_item_ref (item));
    gst_vloop_switcher_report (self, feed, "ready", GST_CLOCK_TIME_NONE, NULL);
  } else if (self->sequencer != NULL) {
    gst_vloop_sequencer_cue (self->sequencer, item,
        gst_vloop_switcher_follows_clock (self) ? GST_VLOOP_IN_STEP : 0,
        dissolve);
  } else {
    open_show (self, item);
  }
  gst_vloop_feed_close_clip (feed);
  update (self, NULL);
}

static void
on_solved (GstVloopFeed *feed, gpointer data)
{
  GstVloopSwitcher *self = data;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  add_job (self, use_feed, feed);
}

/* Only the first fault of a feed that is still wanted counts. It is an error if
 * there is no picture to go on with. */
static void
refuse (GstVloopSwitcher *self, GstVloopFeed *feed, GstMessage *message)
{
  GstElement *parent = GST_ELEMENT_PARENT (self);
  const guint role = get_role (feed);
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;

  g_mutex_lock (&self->lock);
  const gboolean is_fatal = self->sequencer == NULL;
  const gboolean is_due = feed == self->loads[role].wanted;
  if (is_due) {
    gst_clear_object (&self->loads[role].wanted);
    add_job (self, update, NULL);
  }
  g_mutex_unlock (&self->lock);
  if (!is_due)
    return;

  gst_message_parse_error (message, &error, &debug);
  gst_element_post_message (parent,
      is_fatal ? gst_message_ref (message)
               : gst_message_new_warning (message->src, error, debug));
  gst_vloop_switcher_report (self, feed, "refused", GST_CLOCK_TIME_NONE, error);
}

static void
on_message (GstVloopFeed *feed, GstMessage *message, gpointer data)
{
  GstVloopSwitcher *self = data;

  g_mutex_lock (&self->lock);
  const gboolean is_first = self->sequencer == NULL;
  g_mutex_unlock (&self->lock);

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    refuse (self, feed, message);
    return;
  }
  /* Progress would hold gst-launch-1.0 in PAUSED, as if nothing could play. */
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_PROGRESS && !is_first)
    return;
  if (get_role (feed) == PICTURE ||
      GST_MESSAGE_TYPE (message) != GST_MESSAGE_ELEMENT ||
      !gst_message_has_name (message, "vloop-stats"))
    gst_element_post_message (GST_ELEMENT (self), gst_message_ref (message));
}

static GstCaps *
on_get_caps (gboolean is_audio, gpointer data)
{
  GstVloopSwitcher *self = data;
  g_autoptr (GstPad)
      pad = gst_element_get_static_pad (GST_ELEMENT (self), "src");

  g_mutex_lock (&self->lock);
  g_autoptr (GstCaps) audio = self->audio_caps ? gst_caps_ref (self->audio_caps)
                                               : NULL;
  /* It stays until all feeds have stopped loading. */
  const GstVloopScene *sequencer = self->sequencer;
  g_mutex_unlock (&self->lock);

  if (is_audio)
    return audio ? g_steal_pointer (&audio) : gst_caps_new_any ();
  return gst_vloop_switcher_get_clip_caps (pad, sequencer);
}

static gboolean
start_feed (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  static const GstVloopFeedListener listener = { on_solved, on_message,
    on_get_caps };

  g_mutex_lock (&self->lock);
  const gboolean wants_audio = self->settings.wants_audio &&
      (self->sequencer == NULL || self->audio_caps != NULL);
  g_mutex_unlock (&self->lock);

  if (gst_vloop_feed_start (feed, GST_BIN (GST_ELEMENT_PARENT (self)),
          wants_audio, &listener, self))
    return TRUE;

  /* In case nothing said why. */
  g_autoptr (GError) error = g_error_new_literal (GST_CORE_ERROR,
      GST_CORE_ERROR_STATE_CHANGE, _ ("The clip could not be opened."));
  g_autoptr (GstMessage)
      message = gst_message_new_error (GST_OBJECT (self), error, NULL);
  refuse (self, feed, message);
  return FALSE;
}

static void
update (GstVloopSwitcher *self, GstVloopFeed *unused)
{
  for (guint role = PICTURE; role <= ACTION; role++) {
    g_autoptr (GstVloopFeed) old = NULL, next = NULL;

    g_mutex_lock (&self->lock);
    /* An action is decoded to the sequencer's format, so it waits for that. */
    GstVloopFeed *wanted = self->worker && (role == PICTURE || self->sequencer)
        ? self->loads[role].wanted
        : NULL;
    if (wanted != self->loads[role].running) {
      old = self->loads[role].running;
      next = wanted ? gst_object_ref (wanted) : NULL;
      self->loads[role].running = wanted ? gst_object_ref (wanted) : NULL;
    }
    g_mutex_unlock (&self->lock);

    if (old != NULL)
      gst_vloop_feed_stop (old);
    if (next != NULL)
      start_feed (self, next);
  }
}

static void
load (GstVloopSwitcher *self, guint role, GstVloopFeed *feed)
{
  g_mutex_lock (&self->lock);
  GstVloopFeed *before = self->loads[role].wanted;
  self->loads[role].wanted = feed ? gst_object_ref (feed) : NULL;
  add_job (self, update, NULL);
  g_mutex_unlock (&self->lock);
  gst_clear_object (&before);
}

void
gst_vloop_switcher_load_picture (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  load (self, PICTURE, feed);
}

void
gst_vloop_switcher_load_action (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  load (self, ACTION, feed);
  if (feed == NULL)
    set_action (self, NULL);
}

gboolean
gst_vloop_switcher_open (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  g_mutex_lock (&self->lock);
  gst_object_replace (
      (GstObject **) &self->loads[PICTURE].wanted, GST_OBJECT (feed));
  self->loads[PICTURE].running = gst_object_ref (feed);
  self->worker = g_thread_pool_new (run_job, self, 1, FALSE, NULL);
  g_mutex_unlock (&self->lock);
  return start_feed (self, feed);
}

void
gst_vloop_switcher_stop_loading (GstVloopSwitcher *self)
{
  g_mutex_lock (&self->lock);
  GThreadPool *worker = g_steal_pointer (&self->worker);
  g_mutex_unlock (&self->lock);

  if (worker != NULL)
    g_thread_pool_free (worker, FALSE, TRUE);
  update (self, NULL);
}

void
gst_vloop_switcher_stop_feeds (GstVloopSwitcher *self)
{
  gst_vloop_switcher_load_picture (self, NULL);
  gst_vloop_switcher_load_action (self, NULL);

  g_mutex_lock (&self->lock);
  g_autoptr (GstVloopFeed) on_show = g_steal_pointer (&self->on_show);
  g_autoptr (GstVloopFeed) picture = g_steal_pointer (&self->picture);
  g_autoptr (GstVloopScene) sequencer = g_steal_pointer (&self->sequencer);
  gst_clear_caps (&self->audio_caps);
  self->picture_start = self->n_frames = 0;
  g_mutex_unlock (&self->lock);
}
