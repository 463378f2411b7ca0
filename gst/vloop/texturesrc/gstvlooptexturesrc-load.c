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

/* Needs the object lock. Returns whether @feed was pending. The worker then
 * stops it, unless it is in use by that time. */
static gboolean
remove_pending (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  if (g_list_find (self->pending, feed) == NULL)
    return FALSE;
  queue_update (self, feed);
  self->pending = g_list_remove (self->pending, feed);
  gst_object_unref (feed);
  return TRUE;
}

static gboolean
clear_pending (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  GST_OBJECT_LOCK (self);
  const gboolean was_pending = remove_pending (self, feed);
  GST_OBJECT_UNLOCK (self);
  return was_pending;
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
  const GstVloopFeed *feed = item->data;
  GstBuffer *frame = gst_vloop_base_render (
      feed->solver, item->scene, n, time, error);

  if (frame == NULL && feed->is_plain)
    g_prefix_error (error, "%s: ", feed->display_name);
  return frame;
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

GstVloopItem *
gst_vloop_texture_src_get_action (GstVloopTextureSrc *self, const gchar *source)
{
  g_autofree gchar *valid = g_utf8_make_valid (source ? source : "", -1);
  GstVloopItem *found = NULL;

  GST_OBJECT_LOCK (self);
  for (const GList *l = self->actions; l != NULL && found == NULL;
       l = l->next) {
    const GstVloopFeed *feed = ((GstVloopItem *) l->data)->data;

    if (g_str_equal (feed->source, valid))
      found = gst_vloop_item_ref (l->data);
  }
  GST_OBJECT_UNLOCK (self);
  return found;
}

static void
hand_over (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  g_autoptr (GstVloopScene) scene = gst_vloop_base_get_scene (feed->solver);

  if (scene == NULL || !clear_pending (self, feed))
    return;

  g_autoptr (GstVloopItem) item = gst_vloop_item_new_for_scene (
      scene, render_item, gst_object_ref (feed), release_feed);
  g_object_get (self, "crop-to-fill", &item->packer.crops, "background",
      &item->packer.background, NULL);
  g_atomic_int_set (&feed->is_in_use, TRUE);
  item->is_sequential = feed->is_plain;
  if (feed->is_action) {
    GST_OBJECT_LOCK (self);
    self->actions = g_list_prepend (self->actions, gst_vloop_item_ref (item));
    GST_OBJECT_UNLOCK (self);
    gst_vloop_texture_src_report (
        self, feed, "ready", GST_CLOCK_TIME_NONE, NULL);
  } else {
    gst_vloop_texture_src_play (self, item);
  }
  gst_vloop_feed_close_clip (feed);

  /* Actions may have waited for the sequencer. */
  GST_OBJECT_LOCK (self);
  for (const GList *l = self->pending; l != NULL; l = l->next)
    queue_update (self, l->data);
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
  const gboolean is_pending = g_list_find (self->pending, feed) != NULL;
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

gboolean
gst_vloop_texture_src_unload (GstVloopTextureSrc *self, gboolean is_action)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);
  g_autolist (GstVloopItem) actions = NULL;
  gboolean had_any = FALSE;

  GST_OBJECT_LOCK (self);
  for (GList *l = self->pending, *next; l != NULL; l = next) {
    next = l->next;
    if (((GstVloopFeed *) l->data)->is_action == is_action)
      had_any = remove_pending (self, l->data);
  }
  if (is_action)
    actions = g_steal_pointer (&self->actions);
  GST_OBJECT_UNLOCK (self);

  if (!is_action && sequencer != NULL)
    had_any |= gst_vloop_sequencer_unschedule (sequencer);
  return had_any || actions != NULL;
}

void
gst_vloop_texture_src_load (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  GST_OBJECT_LOCK (self);
  if (self->worker != NULL) {
    self->pending = g_list_append (self->pending, gst_object_ref (feed));
    queue_update (self, feed);
  }
  GST_OBJECT_UNLOCK (self);
}

gboolean
gst_vloop_texture_src_start_loading (GstVloopTextureSrc *self)
{
  g_autoptr (GstVloopFeed) feed = gst_vloop_texture_src_get_feed (self);

  GST_OBJECT_LOCK (self);
  self->pending = g_list_append (self->pending, gst_object_ref (feed));
  self->worker = g_thread_pool_new (update_feed, self, 1, FALSE, NULL);
  GST_OBJECT_UNLOCK (self);
  return start_feed (self, feed);
}

void
gst_vloop_texture_src_stop_loading (GstVloopTextureSrc *self)
{
  GST_OBJECT_LOCK (self);
  while (self->pending != NULL)
    remove_pending (self, self->pending->data);
  GThreadPool *worker = g_steal_pointer (&self->worker);
  GST_OBJECT_UNLOCK (self);

  if (worker != NULL)
    g_thread_pool_free (worker, FALSE, TRUE);
  gst_vloop_texture_src_unload (self, TRUE);
}
