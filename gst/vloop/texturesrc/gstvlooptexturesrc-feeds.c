/* videotexturesrc: from its properties to feeds, and from those to its pads.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopoutlet.h"
#include "gstvlooptexturesrc-private.h"

static guint picture_setup_signal;

static GstVloopFeed *
get_feed (GstVloopTextureSrc *self)
{
  GST_OBJECT_LOCK (self);
  GstVloopFeed *feed = gst_object_ref (self->feed);
  GST_OBJECT_UNLOCK (self);
  return feed;
}

static void
set_feed (GstBin *bin, GstVloopFeed *feed)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (bin);

  GST_OBJECT_LOCK (self);
  g_autoptr (GstVloopFeed) before = self->feed;
  self->feed = gst_object_ref (feed);
  GST_OBJECT_UNLOCK (self);
}

static void
set_up (GstVloopTextureSrc *self, GstVloopFeed *feed)
{
  g_signal_emit (self, picture_setup_signal, 0, gst_vloop_feed_get_clip (feed),
      gst_vloop_feed_get_solver (feed));
}

static void
configure_picture (GstVloopTextureSrc *self)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_due = self->is_stale, is_started = self->is_started;
  g_auto (GstVloopSource)
      source = { g_strdup (self->source.location), g_strdup (self->source.uri),
        g_strdup (self->source.compact_location), self->source.mode, FALSE };
  self->is_stale = FALSE;
  self->has_changed |= is_due && is_started;
  GST_OBJECT_UNLOCK (self);
  if (!is_due)
    return;

  g_autoptr (GstVloopFeed) model = get_feed (self);
  g_autoptr (GstVloopFeed)
      feed = gst_vloop_feed_new (&source, model, !is_started);
  if (!is_started) {
    set_feed (GST_BIN (self), feed);
    return;
  }
  gst_vloop_follow_controls (G_OBJECT (gst_vloop_feed_get_solver (feed)),
      G_OBJECT (gst_vloop_feed_get_solver (model)));
  set_up (self, feed);
  gst_vloop_switcher_load_picture (self->switcher, feed);
}

static void
configure_action (GstVloopTextureSrc *self)
{
  g_auto (GstVloopSource) source = { .is_action = TRUE };

  GST_OBJECT_LOCK (self);
  const gboolean is_due = self->is_action_stale && self->is_started;
  const gchar *given = self->action_uri;
  if (given != NULL && *given != '\0')
    *(gst_uri_is_valid (given) ? &source.uri : &source.location) = g_strdup (
        given);
  self->is_action_stale = FALSE;
  GST_OBJECT_UNLOCK (self);
  if (!is_due)
    return;

  g_autoptr (GstVloopFeed) feed = source.uri || source.location
      ? gst_vloop_feed_new (&source, NULL, FALSE)
      : NULL;
  gst_vloop_switcher_load_action (self->switcher, feed);
}

void
gst_vloop_texture_src_configure (GstVloopTextureSrc *self)
{
  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->feed_lock);

  GST_OBJECT_LOCK (self);
  const GstVloopSwitcherSettings settings = self->settings;
  GST_OBJECT_UNLOCK (self);
  gst_vloop_switcher_configure (self->switcher, &settings);
  configure_picture (self);
  configure_action (self);
}

/* Returns the pad, unowned. */
static GstPad *
expose (GstVloopTextureSrc *self, const gchar *name, const gchar *inner_name)
{
  GstElement *element = GST_ELEMENT (self);
  g_autoptr (GstPad) target = gst_element_get_static_pad (
      GST_ELEMENT (self->switcher), inner_name);
  GstPad *pad = gst_vloop_outlet_new (
      target, gst_element_get_pad_template (element, name));

  gst_element_add_pad (element, pad);
  return pad;
}

void
gst_vloop_texture_src_finish_pads (GstBin *bin, gboolean has_audio)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (bin);
  g_autoptr (GstPad)
      video = gst_element_get_static_pad (GST_ELEMENT (self), "video_src");

  GST_OBJECT_LOCK (self);
  const gboolean is_due = video != NULL && !self->has_all_pads;
  self->has_all_pads |= is_due;
  GST_OBJECT_UNLOCK (self);

  if (is_due) {
    gst_vloop_outlets_announce (
        video, has_audio ? expose (self, "audio_src", "audio_src") : NULL);
    gst_element_no_more_pads (GST_ELEMENT (self));
  }
}

void
gst_vloop_texture_src_prepare (GstVloopTextureSrc *self)
{
  GstVloopPhase phase;
  gboolean is_live;

  gst_vloop_texture_src_configure (self);

  g_autoptr (GstVloopFeed) feed = get_feed (self);
  set_up (self, feed);
  g_object_get (gst_vloop_feed_get_solver (feed), "is-live", &is_live, "phase",
      &phase, NULL);
  g_object_set (self->switcher, "is-live", is_live, "phase", phase, NULL);
  /* Already now, so that downstream has a say in the format of the clip. */
  expose (self, "video_src", "src");
}

gboolean
gst_vloop_texture_src_start (GstVloopTextureSrc *self)
{
  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->feed_lock);

  GST_OBJECT_LOCK (self);
  self->is_started = self->is_action_stale = TRUE;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstVloopFeed) feed = get_feed (self);
  if (!gst_vloop_switcher_open (self->switcher, feed))
    return FALSE;
  configure_action (self);
  return TRUE;
}

void
gst_vloop_texture_src_stop (GstVloopTextureSrc *self)
{
  GstElement *element = GST_ELEMENT (self);

  /* After a failure it may be running. */
  gst_element_set_state (GST_ELEMENT (self->switcher), GST_STATE_NULL);
  while (element->srcpads != NULL) {
    GstPad *pad = element->srcpads->data;

    gst_pad_set_active (pad, FALSE);
    gst_ghost_pad_set_target (GST_GHOST_PAD (pad), NULL);
    gst_element_remove_pad (element, pad);
  }

  g_rec_mutex_lock (&self->feed_lock);
  GST_OBJECT_LOCK (self);
  self->is_stale |= self->has_changed;
  self->is_started = self->has_all_pads = self->has_changed = FALSE;
  GST_OBJECT_UNLOCK (self);
  gst_vloop_switcher_load_picture (self->switcher, NULL);
  gst_vloop_switcher_load_action (self->switcher, NULL);
  g_rec_mutex_unlock (&self->feed_lock);
}

void
gst_vloop_texture_src_add_switcher (GstVloopTextureSrc *self)
{
  static const GstVloopSwitcherListener listener = {
    .opened = gst_vloop_texture_src_finish_pads, .shown = set_feed
  };

  self->feed = gst_vloop_feed_new (&self->source, NULL, FALSE);
  self->switcher = gst_vloop_switcher_new (&listener);
  gst_bin_add (GST_BIN (self), GST_ELEMENT (self->switcher));
}

static gboolean
trigger (GstVloopTextureSrc *self)
{
  return gst_vloop_switcher_trigger (self->switcher);
}

void
gst_vloop_texture_src_install_signals (GstVloopTextureSrcClass *klass)
{
  /**
   * GstVloopTextureSrc::picture-setup:
   * @source: the element
   * @clip: the new picture's vloopclipsrc
   * @solver: its solver
   *
   * Emitted before each picture is read, on the thread that starts the element
   * or sets its source. The children's properties can still be set.
   */
  picture_setup_signal = g_signal_new ("picture-setup",
      G_TYPE_FROM_CLASS (klass), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
      G_TYPE_NONE, 2, GST_TYPE_ELEMENT, GST_TYPE_ELEMENT);

  /**
   * GstVloopTextureSrc::trigger:
   * @source: the element
   *
   * Plays the clip at #GstVloopTextureSrc:action-uri once.
   *
   * Returns: %FALSE if that is not ready, or is under way already
   */
  g_signal_new_class_handler ("trigger", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (trigger), NULL, NULL,
      NULL, G_TYPE_BOOLEAN, 0);
}
