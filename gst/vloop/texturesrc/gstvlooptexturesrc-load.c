/* videotexturesrc: starts feeds, hands over the solved ones, and stops them.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <gst/vloop/base/i18n.h>

#include "gstvlooptexturesrc-private.h"

static GstVloopTextureSrc *
get_element (GstVloopFeed *feed)
{
  return GST_VLOOP_TEXTURE_SRC (GST_OBJECT_PARENT (feed));
}

static gboolean
has_sequencer (GstVloopTextureSrc *self)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);

  return sequencer != NULL;
}

/* Needs the object lock. Does nothing if @feed or the worker is %NULL. */
static void
queue_update (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  if (feed != NULL && self->worker != NULL)
    g_thread_pool_push (self->worker, gst_object_ref (feed), NULL);
}

/* Returns whether @feed was pending. The worker then stops it, unless it is in
 * use by that time. */
static gboolean
clear_pending (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_pending = feed == self->pending[feed->is_action];
  if (is_pending) {
    queue_update (self, feed);
    gst_clear_object (&self->pending[feed->is_action]);
  }
  GST_OBJECT_UNLOCK (self);
  return is_pending;
}

/* Has the worker update @feed. Returns %FALSE if there is no worker. */
static gboolean
request_update (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  GST_OBJECT_LOCK (self);
  const gboolean has_worker = self->worker != NULL;
  queue_update (self, feed);
  GST_OBJECT_UNLOCK (self);
  return has_worker;
}

static GstBuffer *
render_item (GstVloopItem *item, guint64 n, GstClockTime time, GError **error)
{
  return gst_vloop_base_render (
      ((GstVloopFeed *) item->data)->solver, item->scene, n, time, error);
}

/* The solver still has the scene, so it is the worker that frees the frames. */
static void
release_feed (gpointer data)
{
  g_autoptr (GstVloopFeed) feed = data;
  GstVloopTextureSrc *self = get_element (feed);

  g_atomic_int_set (&feed->is_in_use, FALSE);
  if (!request_update (self, feed))
    gst_vloop_feed_stop (feed);
}

static void
set_action (GstVloopTextureSrc *self, GstVloopItem *item)
{
  GST_OBJECT_LOCK (self);
  g_autoptr (GstVloopItem) previous = self->action;
  self->action = item ? gst_vloop_item_ref (item) : NULL;
  GST_OBJECT_UNLOCK (self);
}

static void
hand_over (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  g_autoptr (GstVloopScene) scene = gst_vloop_base_get_scene (feed->solver);

  if (scene == NULL || !clear_pending (self, feed))
    return;

  g_autoptr (GstVloopItem) item = gst_vloop_item_new_for_scene (
      scene, render_item, gst_object_ref (feed), release_feed);
  g_atomic_int_set (&feed->is_in_use, TRUE);
  if (feed->is_action) {
    set_action (self, item);
    gst_vloop_texture_src_report (
        self, feed, "ready", GST_CLOCK_TIME_NONE, NULL);
  } else {
    gst_vloop_texture_src_play (self, item);
  }
  gst_vloop_feed_close_clip (feed);

  /* It may have waited for the sequencer. */
  GST_OBJECT_LOCK (self);
  queue_update (self, self->pending[TRUE]);
  GST_OBJECT_UNLOCK (self);
}

/* Only the first error of a pending feed counts. It becomes a warning if there
 * is a picture to go on with. */
static void
refuse (GstVloopTextureSrc *self, GstVloopFeed *feed, GstMessage *message)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;

  if (!clear_pending (self, feed))
    return;

  gst_message_parse_error (message, &error, &debug);
  gst_element_post_message (GST_ELEMENT (self),
      has_sequencer (self)
          ? gst_message_new_warning (message->src, error, debug)
          : gst_message_ref (message));
  gst_vloop_texture_src_report (
      self, feed, "refused", GST_CLOCK_TIME_NONE, error);
}

static void
on_solved (GstVloopFeed *feed)
{
  request_update (get_element (feed), feed);
}

static void
on_message (GstVloopFeed *feed, GstMessage *message)
{
  GstVloopTextureSrc *self = get_element (feed);

  /* Progress would hold gst-launch-1.0 in PAUSED, as if nothing could play. */
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_PROGRESS &&
      has_sequencer (self))
    return;
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    refuse (self, feed, message);
  else if (!feed->is_action || !gst_message_has_name (message, "vloop-stats"))
    gst_element_post_message (
        GST_ELEMENT (self->output), gst_message_ref (message));
}

static gboolean
start_feed (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  static const GstVloopFeedCallbacks callbacks = { on_solved, on_message,
    gst_vloop_texture_src_get_clip_caps };
  g_autoptr (GstCaps) audio = gst_vloop_base_get_audio_caps (self->output);
  gboolean wants_audio;

  g_object_get (self, "audio", &wants_audio, NULL);
  if (gst_vloop_feed_start (feed, GST_OBJECT (self),
          wants_audio && (audio != NULL || !has_sequencer (self)), &callbacks))
    return TRUE;

  /* In case no child posted an error. */
  g_autoptr (GError) error = g_error_new_literal (GST_CORE_ERROR,
      GST_CORE_ERROR_STATE_CHANGE, _ ("The clip could not be opened."));
  g_autoptr (GstMessage)
      message = gst_message_new_error (GST_OBJECT (self), error, NULL);
  refuse (self, feed, message);
  return FALSE;
}

/* The worker's only job: takes a feed to the next step of its life. */
static void
update_feed (gpointer data, gpointer element)
{
  GstVloopTextureSrc *self = element;
  g_autoptr (GstVloopFeed) feed = data;

  GST_OBJECT_LOCK (self);
  const gboolean is_pending = feed == self->pending[feed->is_action];
  GST_OBJECT_UNLOCK (self);

  if (!is_pending) {
    if (!g_atomic_int_get (&feed->is_in_use))
      gst_vloop_feed_stop (feed);
  } else if (feed->callbacks != NULL) {
    hand_over (self, feed);
  } else if (!feed->is_action || has_sequencer (self)) {
    /* An action is decoded to the sequencer's format, so it waits for that. */
    start_feed (self, feed);
  }
}

void
gst_vloop_texture_src_load (
    GstVloopTextureSrc *self, GstVloopFeed *feed, gboolean is_action)
{
  g_autoptr (GstVloopFeed) previous = NULL;

  GST_OBJECT_LOCK (self);
  if (self->worker != NULL) {
    previous = self->pending[is_action];
    self->pending[is_action] = feed ? gst_object_ref (feed) : NULL;
    queue_update (self, previous);
    queue_update (self, feed);
  }
  GST_OBJECT_UNLOCK (self);
  if (feed == NULL)
    set_action (self, NULL);
}

gboolean
gst_vloop_texture_src_start_loading (GstVloopTextureSrc *self)
{
  g_autoptr (GstVloopFeed) feed = gst_vloop_texture_src_get_feed (self);

  GST_OBJECT_LOCK (self);
  self->pending[FALSE] = gst_object_ref (feed);
  self->worker = g_thread_pool_new (update_feed, self, 1, FALSE, NULL);
  GST_OBJECT_UNLOCK (self);
  return start_feed (self, feed);
}

void
gst_vloop_texture_src_stop_loading (GstVloopTextureSrc *self)
{
  GST_OBJECT_LOCK (self);
  for (guint i = 0; i < G_N_ELEMENTS (self->pending); i++) {
    queue_update (self, self->pending[i]);
    gst_clear_object (&self->pending[i]);
  }
  GThreadPool *worker = g_steal_pointer (&self->worker);
  GST_OBJECT_UNLOCK (self);

  if (worker != NULL)
    g_thread_pool_free (worker, FALSE, TRUE);
  set_action (self, NULL);
}
