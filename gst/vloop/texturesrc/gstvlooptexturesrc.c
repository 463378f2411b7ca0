/* A file in, an endless stream out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-videotexturesrc
 * @title: videotexturesrc
 *
 * Decodes a clip and plays it for ever, as a video texture or as a per-pixel
 * loop. It handles the URIs `videotexture:///path` and `vloop:///path`, so any
 * player that is built on playbin can use it. The children `clip` and `solver`
 * are reached through #GstChildProxy.
 *
 * With `mode=plain`, or from `vloop-plain:///path`, it repeats a whole file as
 * it is, and keeps only a few of its frames.
 *
 * A source that is set while playing is read and solved in the background, and
 * then takes over; if it is bad, there is a warning and the old one plays on.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotexturesrc location=flag.mp4 solver::seed=7 ! \
 *     videoconvert ! autovideosink
 * gst-play-1.0 'vloop:///videos/lake.mp4?start=4s'
 * ]|
 *
 * Since: 0.1
 */

#include "config.h"

#include "../base/gstvloopelements.h"
#include "gstvlooptexturesrc-private.h"

#define MAX_TIME (60 * GST_SECOND)
#define FIELD(name) G_STRUCT_OFFSET (GstVloopTextureSrc, name)

static guint picture_setup_signal;

/* playbin takes a source's first pads for all that it has, unless it starts
 * with none. */
static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE (
    "video_src", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS ("video/x-raw"));
static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE (
    "audio_src", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS ("audio/x-raw"));

static GstURIType
get_uri_type (GType type)
{
  return GST_URI_SRC;
}

static const gchar *const *
get_protocols (GType type)
{
  return gst_vloop_uri_schemes;
}

static gchar *
get_uri (GstURIHandler *handler)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (handler);

  GST_OBJECT_LOCK (self);
  g_autofree gchar *path = self->source.uri
      ? g_filename_from_uri (self->source.uri, NULL, NULL)
      : g_strdup (self->source.location);
  gchar *uri = NULL;
  if (gst_vloop_uri_get_mode (self->source.uri, NULL) &&
      gst_uri_is_valid (self->source.uri))
    uri = g_strdup (self->source.uri);
  else if (path != NULL)
    uri = gst_vloop_uri_new (self->source.mode, path);
  GST_OBJECT_UNLOCK (self);
  return uri;
}

/* An error in @uri is posted on starting, since players show its text then. */
static gboolean
set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  g_object_set (handler, "uri", uri, NULL);
  return TRUE;
}

static void
uri_handler_init (GstURIHandlerInterface *iface)
{
  iface->get_type = get_uri_type;
  iface->get_protocols = get_protocols;
  iface->get_uri = get_uri;
  iface->set_uri = set_uri;
}

/* The feed is internal, so applications get its children. */
static GObject *
get_child_by_index (GstChildProxy *proxy, guint index)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (proxy);
  GObject *child = NULL;

  GST_OBJECT_LOCK (self);
  if (index < 2)
    child = gst_object_ref (
        index == 0 ? (gpointer) self->feed->clip : self->feed->solver);
  GST_OBJECT_UNLOCK (self);
  return child;
}

static GObject *
get_child_by_name (GstChildProxy *proxy, const gchar *name)
{
  if (g_str_equal (name, "clip"))
    return get_child_by_index (proxy, 0);
  return g_str_equal (name, "solver") ? get_child_by_index (proxy, 1) : NULL;
}

static guint
get_children_count (GstChildProxy *proxy)
{
  return 2;
}

static void
child_proxy_init (GstChildProxyInterface *iface)
{
  iface->get_child_by_index = get_child_by_index;
  iface->get_child_by_name = get_child_by_name;
  iface->get_children_count = get_children_count;
}

G_DEFINE_TYPE_WITH_CODE (GstVloopTextureSrc, gst_vloop_texture_src,
    GST_TYPE_BIN,
    G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, uri_handler_init)
        G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init))
/* With a rank, autovideosrc would try it. */
GST_ELEMENT_REGISTER_DEFINE (videotexturesrc, "videotexturesrc", GST_RANK_NONE,
    gst_vloop_texture_src_get_type ())

GST_VLOOP_DEFINE_ENUM (GstVloopMode, gst_vloop_mode,
    { GST_VLOOP_MODE_TEXTURE, "A video texture, by videotexture", "texture" },
    { GST_VLOOP_MODE_LOOP, "A per-pixel loop, by vloopsolve", "loop" },
    { GST_VLOOP_MODE_PLAIN, "The whole file as it is, decoded as it plays",
        "plain" });

/* The next three need the config lock. */

static void
configure_picture (GstVloopTextureSrc *self)
{
  g_autoptr (GstVloopFeed) current = gst_vloop_texture_src_get_feed (self);

  self->is_stale = FALSE;
  self->has_changed = self->is_started;

  g_autoptr (GstVloopFeed)
      feed = gst_vloop_feed_new (&self->source, current, !self->is_started);
  if (!self->is_started) {
    gst_vloop_texture_src_set_feed (self, feed);
    return;
  }
  gst_vloop_feed_follow_controls (feed, current);
  g_signal_emit (self, picture_setup_signal, 0, feed->clip, feed->solver);
  gst_vloop_texture_src_unload (self, FALSE);
  gst_vloop_texture_src_load (self, feed);
}

static void
load_action (GstVloopTextureSrc *self, gchar *given)
{
  GstVloopSource source = { .is_action = TRUE };

  if (given == NULL || *given == '\0')
    return;
  *(gst_uri_is_valid (given) ? &source.uri : &source.location) = given;

  g_autoptr (GstVloopFeed) feed = gst_vloop_feed_new (&source, NULL, FALSE);
  gst_vloop_texture_src_load (self, feed);
}

static void
configure_actions (GstVloopTextureSrc *self)
{
  self->is_action_stale = FALSE;
  gst_vloop_texture_src_unload (self, TRUE);
  load_action (self, self->action_uri);
  for (gchar **uri = self->action_uris; uri != NULL && *uri != NULL; uri++)
    load_action (self, *uri);
}

/* Makes feeds for what has been set. It is done as early as can be, so that
 * what an application then sets on the children overrides the URI. */
static void
configure (GstVloopTextureSrc *self)
{
  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->config_lock);

  if (self->is_stale)
    configure_picture (self);
  if (self->is_action_stale && self->is_started)
    configure_actions (self);
}

/* Before the output goes to PAUSED. */
static void
prepare (GstVloopTextureSrc *self)
{
  GstVloopPhase phase;
  gboolean is_live;

  configure (self);

  g_autoptr (GstVloopFeed) feed = gst_vloop_texture_src_get_feed (self);
  g_signal_emit (self, picture_setup_signal, 0, feed->clip, feed->solver);
  g_object_get (feed->solver, "is-live", &is_live, "phase", &phase, NULL);
  g_object_set (self->output, "is-live", is_live, "phase", phase, NULL);
  /* This early, so that downstream has a say in the format of the clip. */
  gst_vloop_texture_src_add_pad (self, "video_src", "src");
}

static gboolean
start (GstVloopTextureSrc *self)
{
  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->config_lock);

  self->is_started = TRUE;
  if (!gst_vloop_texture_src_start_loading (self))
    return FALSE;
  configure_actions (self);
  return TRUE;
}

static void
stop (GstVloopTextureSrc *self)
{
  GstElement *element = GST_ELEMENT (self);

  /* After a failure these may still be running. */
  gst_vloop_texture_src_stop_loading (self);
  gst_element_set_state (GST_ELEMENT (self->output), GST_STATE_NULL);
  while (element->srcpads != NULL) {
    GstPad *pad = element->srcpads->data;

    gst_pad_set_active (pad, FALSE);
    gst_ghost_pad_set_target (GST_GHOST_PAD (pad), NULL);
    gst_element_remove_pad (element, pad);
  }

  GST_OBJECT_LOCK (self);
  self->has_all_pads = FALSE;
  GST_OBJECT_UNLOCK (self);
  g_rec_mutex_lock (&self->config_lock);
  self->is_stale |= self->has_changed;
  self->is_started = self->has_changed = FALSE;
  g_rec_mutex_unlock (&self->config_lock);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (element);
  GstElementClass *parent_class = gst_vloop_texture_src_parent_class;
  const gboolean is_starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;

  if (is_starting)
    prepare (self);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    gst_vloop_texture_src_stop_loading (self);

  GstStateChangeReturn result = parent_class->change_state (
      element, transition);
  if (is_starting && result != GST_STATE_CHANGE_FAILURE && !start (self))
    result = GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_NULL ||
      (is_starting && result == GST_STATE_CHANGE_FAILURE))
    stop (self);
  return result;
}

static gboolean
send_event (GstElement *element, GstEvent *event)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (element);

  /* A player that still waits for pads has no sink for the EOS to reach. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    gst_vloop_texture_src_finish_pads (self, FALSE);
  return gst_element_send_event (GST_ELEMENT (self->output), event);
}

static gboolean
trigger_action (GstVloopTextureSrc *self, const gchar *uri)
{
  g_autoptr (GstVloopItem)
      action = gst_vloop_texture_src_get_action (self, uri);
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);

  GST_OBJECT_LOCK (self);
  const GstClockTime max_wait = self->action_wait, dissolve = self->dissolve;
  GST_OBJECT_UNLOCK (self);

  return sequencer != NULL && action != NULL &&
      gst_vloop_sequencer_play_action (sequencer, action, max_wait, dissolve,
          gst_vloop_texture_src_follows_clock (self));
}

static gboolean
trigger (GstVloopTextureSrc *self)
{
  g_autofree gchar *uri = NULL;

  g_object_get (self, "action-uri", &uri, NULL);
  return trigger_action (self, uri);
}

static gboolean
cancel_change (GstVloopTextureSrc *self)
{
  g_autoptr (GstVloopScene) sequencer = gst_vloop_base_get_scene (self->output);

  return sequencer != NULL && gst_vloop_texture_src_unload (self, FALSE);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);
  GstVloopSource *source = &self->source;
  const gboolean is_uri = g_str_equal (spec->name, "uri");

  if (g_str_equal (spec->name, "phase")) {
    gst_child_proxy_set_property (
        GST_CHILD_PROXY (self), "solver::phase", value);
    return;
  }

  g_autoptr (GRecMutexLocker)
      locker = g_rec_mutex_locker_new (&self->config_lock);
  const gboolean is_new = gst_vloop_property_store (object, value, spec);
  if (is_uri || g_str_equal (spec->name, "location")) {
    GST_OBJECT_LOCK (self);
    g_clear_pointer (is_uri ? &source->location : &source->uri, g_free);
    gst_vloop_uri_get_mode (source->uri, &source->mode);
    GST_OBJECT_UNLOCK (self);
    self->is_stale = TRUE;
  } else if (g_str_equal (spec->name, "mode") ||
      g_str_equal (spec->name, "compact-location")) {
    self->is_stale |= is_new;
  } else if (g_str_equal (spec->name, "action-uri") ||
      g_str_equal (spec->name, "action-uris")) {
    self->is_action_stale = TRUE;
  } else if (g_str_equal (spec->name, "change-time")) {
    gst_vloop_texture_src_apply_change_time (self);
  }
  if (!self->is_started)
    configure (self);
}

/* While playing, all that one call sets makes one new picture. */
static void
dispatch_properties_changed (GObject *object, guint n_specs, GParamSpec **specs)
{
  configure (GST_VLOOP_TEXTURE_SRC (object));
  G_OBJECT_CLASS (gst_vloop_texture_src_parent_class)
      ->dispatch_properties_changed (object, n_specs, specs);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *spec)
{
  if (g_str_equal (spec->name, "phase")) {
    gst_child_proxy_get_property (
        GST_CHILD_PROXY (object), "solver::phase", value);
  } else if (g_str_has_prefix (spec->name, "pass-")) {
    GstClockTime start;
    const GstClockTime duration = gst_vloop_texture_src_get_pass (
        GST_VLOOP_TEXTURE_SRC (object), &start);

    g_value_set_uint64 (
        value, g_str_equal (spec->name, "pass-start") ? start : duration);
  } else {
    gst_vloop_property_get (object, id, value, spec);
  }
}

static void
finalize (GObject *object)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);

  gst_object_unref (self->feed);
  gst_vloop_properties_reset (self);
  g_rec_mutex_clear (&self->config_lock);
  G_OBJECT_CLASS (gst_vloop_texture_src_parent_class)->finalize (object);
}

static void
gst_vloop_texture_src_class_init (GstVloopTextureSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispatch_properties_changed = dispatch_properties_changed;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  element_class->send_event = send_event;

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

  /**
   * GstVloopTextureSrc::trigger-action:
   * @source: the element
   * @uri: one of #GstVloopTextureSrc:action-uris
   *
   * Plays that clip once.
   *
   * Returns: %FALSE if it is not ready, or an action is under way already
   */
  g_signal_new_class_handler ("trigger-action", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (trigger_action), NULL,
      NULL, NULL, G_TYPE_BOOLEAN, 1, G_TYPE_STRING);

  /**
   * GstVloopTextureSrc::cancel-change:
   * @source: the element
   *
   * Gives up the picture that is being loaded, or waits for
   * #GstVloopTextureSrc:change-time. The properties keep their values.
   *
   * Returns: %FALSE if there is none, or it is too late
   */
  g_signal_new_class_handler ("cancel-change", G_TYPE_FROM_CLASS (klass),
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK (cancel_change), NULL,
      NULL, NULL, G_TYPE_BOOLEAN, 0);

  gst_vloop_property_install (object_class, FIELD (source.location),
      g_param_spec_string ("location", "Location",
          "A file, or numbered images such as frame%04d.png; unsets uri", NULL,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (source.uri),
      g_param_spec_string ("uri", "URI",
          "Any URI to read; videotexture://, vloop:// and vloop-plain:// also "
          "set the mode and their parameters; unsets location",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (source.mode),
      g_param_spec_enum ("mode", "Mode",
          "What to make of the clip; a change replaces the children clip and "
          "solver, so set it before their properties",
          gst_vloop_mode_get_type (), GST_VLOOP_MODE_TEXTURE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (wants_audio),
      g_param_spec_boolean ("audio", "Audio",
          "Play the clip's sound, if it has any", TRUE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (object_class, FIELD (source.compact_location),
      g_param_spec_string ("compact-location", "Compact location",
          "The plan of a compact video, which vloopunpack then plays in any "
          "mode (NULL = the clip's name and .vloop, if there is such a plan; "
          "empty = none)",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (fills_silence),
      g_param_spec_boolean ("fill-silence", "Fill silence",
          "Have audio_src even if the first clip has no sound, so that later "
          "ones can be heard",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (object_class, FIELD (crops),
      g_param_spec_boolean ("crop-to-fill", "Crop to fill",
          "Crop a clip whose shape is not the stream's, and add no borders",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (object_class, FIELD (background),
      g_param_spec_uint ("background", "Background",
          "Color of borders, and under a transparent clip in an opaque "
          "stream, as 0xRRGGBB",
          0, 0xffffff, 0, GST_VLOOP_PARAM_FLAGS));
  gst_vloop_property_install (object_class, FIELD (dissolve),
      g_param_spec_uint64 ("dissolve-duration", "Dissolve duration",
          "How long a new picture takes to replace the old, in nanoseconds "
          "(0 = a cut)",
          0, MAX_TIME, 500 * GST_MSECOND, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (action_uri),
      g_param_spec_string ("action-uri", "Action URI",
          "URI or file name of the clip that the signal trigger plays once",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (action_uris),
      g_param_spec_boxed ("action-uris", "Action URIs",
          "URIs or file names of the clips that the signal trigger-action "
          "plays",
          G_TYPE_STRV, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, FIELD (change_time),
      g_param_spec_uint64 ("change-time", "Change time",
          "The stream time before which a new picture does not begin; with "
          "phase=clock also that of a plain file's first frame (-1 = none)",
          0, G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, 0,
      g_param_spec_uint64 ("pass-start", "Pass start",
          "The stream time from which the passes of a plain file count", 0,
          G_MAXUINT64, 0, GST_VLOOP_PARAM_READABLE));
  gst_vloop_property_install (object_class, 0,
      g_param_spec_uint64 ("pass-duration", "Pass duration",
          "How long the plain file that is playing lasts, in nanoseconds (0 = "
          "there is none, or it is a single picture)",
          0, G_MAXUINT64, 0, GST_VLOOP_PARAM_READABLE));
  gst_vloop_property_install (object_class, FIELD (action_wait),
      g_param_spec_uint64 ("action-wait", "Action wait",
          "How long an action may wait for the frame that suits it best, in "
          "nanoseconds",
          0, MAX_TIME, GST_SECOND, GST_VLOOP_PARAM_FLAGS_PLAYING));
  gst_vloop_property_install (object_class, 0,
      g_param_spec_enum ("phase", "Phase", "The same as solver::phase",
          gst_vloop_phase_get_type (), GST_VLOOP_PHASE_STREAM,
          GST_VLOOP_PARAM_FLAGS));

  gst_element_class_add_static_pad_template (element_class, &video_template);
  gst_element_class_add_static_pad_template (element_class, &audio_template);
  gst_element_class_set_static_metadata (element_class, "Video texture source",
      "Source/Video/Audio/Bin",
      "Plays a clip for ever, as a video texture or a per-pixel loop",
      GST_VLOOP_AUTHOR);
}

static void
gst_vloop_texture_src_init (GstVloopTextureSrc *self)
{
  gst_vloop_properties_reset (self);
  g_rec_mutex_init (&self->config_lock);
  self->feed = gst_vloop_feed_new (&self->source, NULL, FALSE);
  self->output = gst_vloop_texture_output_new ();
  gst_bin_add (GST_BIN (self), GST_ELEMENT (self->output));
}
