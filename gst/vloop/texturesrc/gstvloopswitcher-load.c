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
reel_free (gpointer data)
{
  GstVloopReel *reel = data;

  /* The solver still has it, so it is the worker that frees the frames. */
  gst_vloop_scene_unref (reel->scene);
  g_mutex_lock (&reel->switcher->lock);
  const gboolean is_queued = add_job (reel->switcher, stop_feed, reel->feed);
  g_mutex_unlock (&reel->switcher->lock);
  if (!is_queued)
    gst_vloop_feed_stop (reel->feed);
  gst_object_unref (reel->feed);
  g_free (reel);
}

static GstBuffer *
reel_render (gpointer data, guint64 n, GstClockTime time, GError **error)
{
  const GstVloopReel *reel = data;

  return gst_vloop_base_render (
      gst_vloop_feed_get_solver (reel->feed), reel->scene, n, time, error);
}

/* Stops the feeds that are no longer wanted, and starts those that are. */
static void update (GstVloopSwitcher *self, GstVloopFeed *unused);

static GstCaps *
choose_sound (GstVloopSwitcher *self, const GstVloopReel *reel)
{
  g_mutex_lock (&self->lock);
  const GstVloopSwitcherSettings settings = self->settings;
  g_mutex_unlock (&self->lock);

  if (reel->scene->track != NULL)
    return gst_vloop_base_get_sound_caps (
        gst_vloop_feed_get_solver (reel->feed));
  return settings.wants_audio && settings.fills_silence
      ? gst_caps_from_string (SILENCE_CAPS)
      : NULL;
}

/* The first picture fixes the formats. */
static void
open_show (GstVloopSwitcher *self, GstVloopAct *act)
{
  const GstVloopReel *reel = act->data;
  g_autoptr (GstPad)
      pad = gst_element_get_static_pad (GST_ELEMENT (self), "src");
  const GstVideoInfo info = gst_vloop_switcher_agree_on_frames (
      pad, &act->info);
  g_autoptr (GstCaps) sound_caps = choose_sound (self, reel);
  g_autoptr (GError) error = NULL;
  GstAudioInfo sound = { 0 };

  if (sound_caps != NULL)
    gst_audio_info_from_caps (&sound, sound_caps);

  GstVloopScene *show = gst_vloop_show_new (
      &info, sound.rate, sound.channels, act, 0, &error);
  if (show == NULL) {
    gst_vloop_post_error (GST_ELEMENT (self), error);
    return;
  }

  g_mutex_lock (&self->lock);
  self->show = show;
  gst_caps_replace (&self->sound_caps, sound_caps);
  self->picture = gst_object_ref (reel->feed);
  g_mutex_unlock (&self->lock);

  self->listener->shown (GST_BIN (GST_ELEMENT_PARENT (self)), reel->feed);
  self->listener->opened (
      GST_BIN (GST_ELEMENT_PARENT (self)), sound_caps != NULL);
  gst_vloop_base_play (GST_VLOOP_BASE (self), show, sound_caps,
      gst_vloop_feed_get_solver (reel->feed));
}

/* Takes @act, which may be %NULL. */
static void
set_action (GstVloopSwitcher *self, GstVloopAct *act)
{
  g_mutex_lock (&self->lock);
  g_autoptr (GstVloopAct) before = self->action;
  self->action = act;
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

  GstVloopReel *reel = g_new (GstVloopReel, 1);
  *reel = (GstVloopReel){ self, gst_object_ref (feed),
    gst_vloop_scene_ref (scene) };
  g_autoptr (GstVloopAct) act = gst_vloop_act_new (&scene->info,
      gst_vloop_scene_count_frames (scene, 1), scene->track, reel_render, reel,
      reel_free);

  if (role == ACTION) {
    set_action (self, gst_vloop_act_ref (act));
    gst_vloop_switcher_report (self, feed, "ready", GST_CLOCK_TIME_NONE, NULL);
  } else if (self->show != NULL) {
    gst_vloop_show_cue (self->show, act,
        gst_vloop_switcher_follows_clock (self) ? GST_VLOOP_IN_STEP : 0,
        dissolve);
  } else {
    open_show (self, act);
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
  const gboolean is_fatal = self->show == NULL;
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
  const gboolean is_first = self->show == NULL;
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
on_get_caps (gboolean is_sound, gpointer data)
{
  GstVloopSwitcher *self = data;
  g_autoptr (GstPad)
      pad = gst_element_get_static_pad (GST_ELEMENT (self), "src");

  g_mutex_lock (&self->lock);
  g_autoptr (GstCaps) sound = self->sound_caps ? gst_caps_ref (self->sound_caps)
                                               : NULL;
  /* It stays until all feeds have stopped loading. */
  const GstVloopScene *show = self->show;
  g_mutex_unlock (&self->lock);

  if (is_sound)
    return sound ? g_steal_pointer (&sound) : gst_caps_new_any ();
  return gst_vloop_switcher_get_clip_caps (pad, show);
}

static gboolean
start_feed (GstVloopSwitcher *self, GstVloopFeed *feed)
{
  static const GstVloopFeedListener listener = { on_solved, on_message,
    on_get_caps };

  g_mutex_lock (&self->lock);
  const gboolean wants_audio = self->settings.wants_audio &&
      (self->show == NULL || self->sound_caps != NULL);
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
    /* An action is decoded to the show's format, so it waits for that. */
    GstVloopFeed *wanted = self->worker && (role == PICTURE || self->show)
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
  g_autoptr (GstVloopScene) show = g_steal_pointer (&self->show);
  gst_clear_caps (&self->sound_caps);
  self->picture_start = self->n_frames = 0;
  g_mutex_unlock (&self->lock);
}
