/* Plays one feed after another as a single stream.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopswitcher-private.h"

/* An action is to be seen, so it comes in faster than a new picture. */
#define MAX_ACTION_DISSOLVE (200 * GST_MSECOND)

G_DEFINE_TYPE (GstVloopSwitcher, gst_vloop_switcher, GST_TYPE_VLOOP_BASE)

GstVloopSwitcher *
gst_vloop_switcher_new (const GstVloopSwitcherListener *listener)
{
  GstVloopSwitcher *self = g_object_new (
      gst_vloop_switcher_get_type (), "name", "switcher", NULL);

  self->listener = listener;
  /* It is never linked, but brings audio_src. */
  gst_object_unref (
      gst_element_request_pad_simple (GST_ELEMENT (self), "audio_sink"));
  return self;
}

void
gst_vloop_switcher_configure (
    GstVloopSwitcher *self, const GstVloopSwitcherSettings *settings)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  self->settings = *settings;
}

gboolean
gst_vloop_switcher_follows_clock (GstVloopSwitcher *self)
{
  GstVloopPhase phase;

  g_object_get (self, "phase", &phase, NULL);
  return phase == GST_VLOOP_PHASE_CLOCK;
}

void
gst_vloop_switcher_report (GstVloopSwitcher *self, GstVloopFeed *feed,
    const gchar *status, GstClockTime time, const GError *error)
{
  const GstVloopSource *source = gst_vloop_feed_get_source (feed);
  GstStructure *fields = gst_structure_new (
      source->is_action ? "vloop-action" : "vloop-picture", "status",
      G_TYPE_STRING, status, NULL);
  GstElement *parent = GST_ELEMENT_PARENT (self);
  const gchar *given = source->uri ? source->uri : source->location;
  /* A structure takes nothing else. */
  g_autofree gchar *text = g_utf8_make_valid (given ? given : "", -1);

  gst_structure_set (fields, "source", G_TYPE_STRING, text, NULL);
  if (GST_CLOCK_TIME_IS_VALID (time))
    gst_structure_set (fields, "stream-time", G_TYPE_UINT64, time, NULL);
  if (error != NULL)
    gst_structure_set (fields, "error", G_TYPE_ERROR, error, NULL);
  gst_element_post_message (
      parent, gst_message_new_element (GST_OBJECT (parent), fields));
}

gboolean
gst_vloop_switcher_trigger (GstVloopSwitcher *self)
{
  g_mutex_lock (&self->lock);
  const GstVloopSwitcherSettings settings = self->settings;
  g_autoptr (GstVloopItem)
      action = self->action ? gst_vloop_item_ref (self->action) : NULL;
  g_autoptr (GstVloopScene) sequencer =
      self->sequencer ? gst_vloop_scene_ref (self->sequencer) : NULL;
  g_mutex_unlock (&self->lock);

  return sequencer != NULL && action != NULL &&
      gst_vloop_sequencer_interject (sequencer, action, settings.max_wait,
          MIN (settings.dissolve, MAX_ACTION_DISSOLVE),
          gst_vloop_switcher_follows_clock (self));
}

static gboolean
is_action (GstVloopFeed *feed)
{
  return feed != NULL && gst_vloop_feed_get_source (feed)->is_action;
}

/* Tells of a change as its first frame goes out. */
static void
finish_frame (GstVloopBase *base, GstVloopScene *sequencer, GstBuffer *frame)
{
  GstVloopSwitcher *self = GST_VLOOP_SWITCHER (base);
  g_autoptr (GstVloopItem) item = gst_vloop_sequencer_get_item (sequencer);
  GstVloopFeed *feed = ((GstVloopFeedScene *) item->data)->feed;
  g_autoptr (GstVloopFeed) before = NULL;
  GstVloopFeed *last_picture = NULL;
  const gint64 n = GST_BUFFER_OFFSET (frame);

  g_mutex_lock (&self->lock);
  const gboolean is_new = feed != self->on_show;
  const gboolean is_new_picture = !is_action (feed) && feed != self->picture;
  if (is_new) {
    before = self->on_show;
    self->on_show = gst_object_ref (feed);
  }
  if (is_new_picture) {
    last_picture = self->picture;
    self->picture = gst_object_ref (feed);
    self->picture_start = n;
  }
  /* The sequencer has done the same, after a seek. */
  if (n < self->picture_start)
    self->picture_start = 0;
  const gboolean is_first = self->n_frames++ == 0;
  g_mutex_unlock (&self->lock);

  gst_clear_object (&last_picture);
  if (is_action (before))
    gst_vloop_switcher_report (self, before, "ended", frame->pts, NULL);
  if (is_new && is_action (feed))
    gst_vloop_switcher_report (self, feed, "started", frame->pts, NULL);
  if (is_new_picture)
    self->listener->shown (GST_BIN (GST_ELEMENT_PARENT (self)), feed);
  if (is_new_picture || is_first)
    gst_vloop_switcher_report (self, feed, "shown", frame->pts, NULL);
}

/* A picture's length counts from its first frame. */
static gint64
get_end (GstVloopBase *base, gint64 origin)
{
  GstVloopSwitcher *self = GST_VLOOP_SWITCHER (base);

  g_mutex_lock (&self->lock);
  g_autoptr (GstVloopFeed) feed = self->picture ? gst_object_ref (self->picture)
                                                : NULL;
  const gint64 start = MAX (self->picture_start, origin);
  g_mutex_unlock (&self->lock);

  const gint64 length = feed
      ? gst_vloop_base_get_length (gst_vloop_feed_get_solver (feed))
      : G_MAXINT64;
  return length < G_MAXINT64 - start ? start + length : G_MAXINT64;
}

static gboolean
navigate (GstVloopBase *base, GstEvent *event)
{
  GstVloopSwitcher *self = GST_VLOOP_SWITCHER (base);
  gdouble x, y;

  g_mutex_lock (&self->lock);
  g_autoptr (GstVloopFeed) feed = self->picture ? gst_object_ref (self->picture)
                                                : NULL;
  g_autoptr (GstVloopScene) sequencer =
      self->sequencer ? gst_vloop_scene_ref (self->sequencer) : NULL;
  g_mutex_unlock (&self->lock);
  if (feed == NULL || sequencer == NULL)
    return FALSE;

  GstVloopBase *solver = gst_vloop_feed_get_solver (feed);
  const GstVloopBaseClass *klass = GST_VLOOP_BASE_GET_CLASS (solver);
  g_autoptr (GstVloopScene) scene = gst_vloop_base_get_scene (solver);
  if (scene == NULL || klass->navigate == NULL)
    return FALSE;

  g_autoptr (GstEvent) own = gst_event_copy (event);
  if (gst_navigation_event_get_coordinates (own, &x, &y)) {
    const GstVideoRectangle box = gst_vloop_find_fit (
        &scene->info, &sequencer->info);

    gst_navigation_event_set_coordinates (own,
        (x - box.x) * scene->info.width / box.w,
        (y - box.y) * scene->info.height / box.h);
  }
  return klass->navigate (solver, own);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstVloopSwitcher *self = GST_VLOOP_SWITCHER (element);
  const gboolean is_stopping = transition == GST_STATE_CHANGE_PAUSED_TO_READY;

  if (is_stopping)
    gst_vloop_switcher_stop_loading (self);

  const GstStateChangeReturn result = GST_ELEMENT_CLASS (
      gst_vloop_switcher_parent_class)
                                          ->change_state (element, transition);

  if (is_stopping)
    gst_vloop_switcher_stop_feeds (self);
  return result;
}

static void
finalize (GObject *object)
{
  g_mutex_clear (&GST_VLOOP_SWITCHER (object)->lock);
  G_OBJECT_CLASS (gst_vloop_switcher_parent_class)->finalize (object);
}

static void
gst_vloop_switcher_class_init (GstVloopSwitcherClass *klass)
{
  static GstStaticPadTemplate src = GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC,
      GST_PAD_ALWAYS,
      GST_STATIC_CAPS (GST_VIDEO_CAPS_MAKE (GST_VLOOP_FORMATS)));
  GstVloopBaseClass *base_class = GST_VLOOP_BASE_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_ELEMENT_CLASS (klass)->change_state = change_state;
  base_class->finish_frame = finish_frame;
  base_class->get_end = get_end;
  base_class->navigate = navigate;
  gst_element_class_add_static_pad_template (GST_ELEMENT_CLASS (klass), &src);
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Switcher",
      "Source/Video/Audio", "Plays the pictures of a videotexturesrc",
      GST_VLOOP_AUTHOR);
}

static void
gst_vloop_switcher_init (GstVloopSwitcher *self)
{
  g_mutex_init (&self->lock);
}
