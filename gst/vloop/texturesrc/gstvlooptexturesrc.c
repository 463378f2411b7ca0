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

#include <gst/vloop/core/i18n.h>

#include "../gstvloopelements.h"
#include "../gstvlooputils.h"
#include "gstvloopfeed.h"
#include "gstvloopoutlet.h"

enum
{
  PROP_LOCATION = 1,
  PROP_URI,
  PROP_MODE,
  PROP_AUDIO,
  PROP_COMPACT_LOCATION,
};

G_DECLARE_FINAL_TYPE (
    GstVloopTextureSrc, gst_vloop_texture_src, GST, VLOOP_TEXTURE_SRC, GstBin)

struct _GstVloopTextureSrc
{
  GstBin parent;

  /* Guarded by the object lock. */
  gchar *location, *uri; /* At most one is set. */
  gchar *compact_location;
  GstVloopMode mode;
  gboolean wants_audio;
  gboolean is_stale; /* The feed does not reflect those yet. */
  gboolean is_started, has_all_pads;
  GstVloopFeed *feed; /* Replaced only under the state lock as well. */

  /* Guarded by the state lock. */
  const gchar *solver_name;
  GstVloopUriChanges *changes;
  GError *uri_error; /* Kept until there is a bus to post it on. */
};

/* playbin takes a source's first pads for all that it has, unless it starts
 * with none. */
static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE (
    "video_src", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS ("video/x-raw"));
static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE (
    "audio_src", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS ("audio/x-raw"));

static void uri_handler_init (GstURIHandlerInterface *iface);
static void child_proxy_init (GstChildProxyInterface *iface);

G_DEFINE_TYPE_WITH_CODE (GstVloopTextureSrc, gst_vloop_texture_src,
    GST_TYPE_BIN,
    G_IMPLEMENT_INTERFACE (GST_TYPE_URI_HANDLER, uri_handler_init)
        G_IMPLEMENT_INTERFACE (GST_TYPE_CHILD_PROXY, child_proxy_init))
/* With a rank, autovideosrc would try it. */
GST_ELEMENT_REGISTER_DEFINE (videotexturesrc, "videotexturesrc", GST_RANK_NONE,
    gst_vloop_texture_src_get_type ())

static GType
gst_vloop_mode_get_type (void)
{
  static const GEnumValue values[] = {
    { GST_VLOOP_MODE_TEXTURE, "A video texture, by videotexture", "texture" },
    { GST_VLOOP_MODE_LOOP, "A per-pixel loop, by vloopsolve", "loop" },
    { 0, NULL, NULL },
  };
  static gsize type;

  return gst_vloop_register_enum (&type, "GstVloopMode", values);
}

static void
ensure_feed (GstVloopTextureSrc *self, GstVloopMode mode, gboolean is_compact)
{
  const gchar *name = mode == GST_VLOOP_MODE_LOOP ? "vloopsolve"
                                                  : "videotexture";

  if (is_compact)
    name = "vloopunpack";
  if (g_strcmp0 (name, self->solver_name) == 0)
    return;

  GstVloopFeed *old = self->feed, *feed = gst_vloop_feed_new (name);

  gst_bin_add (GST_BIN (self), GST_ELEMENT (feed));
  self->solver_name = name;
  GST_OBJECT_LOCK (self);
  self->feed = feed;
  GST_OBJECT_UNLOCK (self);
  if (old != NULL) {
    gst_element_set_state (GST_ELEMENT (old), GST_STATE_NULL);
    gst_bin_remove (GST_BIN (self), GST_ELEMENT (old));
  }
}

/* @path is %NULL if the clip is not a local file. */
static gchar *
choose_compact_plan (const gchar *uri, const gchar *path, const gchar *given)
{
  g_autofree gchar *own = gst_vloop_uri_get_mode (uri, NULL)
      ? gst_vloop_uri_get_parameter (uri, "compact-location")
      : NULL;
  const gchar *named = own ? own : given;

  if (named != NULL)
    return *named != '\0' ? g_strdup (named) : NULL;
  return path ? gst_vloop_feed_find_compact_plan (path) : NULL;
}

/* Needs the state lock. It is done as early as can be, so that what an
 * application then sets on the children wins over the URI. */
static void
configure (GstVloopTextureSrc *self)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_due = self->is_stale && !self->is_started;
  const GstVloopMode mode = self->mode;
  g_autofree gchar *location = g_strdup (self->location);
  g_autofree gchar *uri = g_strdup (self->uri);
  g_autofree gchar *given = g_strdup (self->compact_location);
  self->is_stale &= !is_due;
  GST_OBJECT_UNLOCK (self);
  if (!is_due)
    return;

  g_clear_error (&self->uri_error);
  gst_vloop_uri_revert (&self->changes);

  const gboolean is_ours = gst_vloop_uri_get_mode (uri, NULL);
  g_autofree gchar *path = NULL;
  if (uri == NULL)
    path = g_strdup (location);
  else
    path = is_ours ? gst_vloop_uri_get_location (uri, &self->uri_error)
                   : g_filename_from_uri (uri, NULL, NULL);

  g_autofree gchar *plan = choose_compact_plan (uri, path, given);
  ensure_feed (self, mode, plan != NULL);
  if (plan != NULL)
    g_object_set (
        gst_vloop_feed_get_solver (self->feed), "compact-location", plan, NULL);
  if (!is_ours) {
    gst_vloop_feed_set_source (self->feed, location, uri);
    return;
  }

  GObject *const objects[] = { G_OBJECT (self),
    G_OBJECT (gst_vloop_feed_get_clip (self->feed)),
    G_OBJECT (gst_vloop_feed_get_solver (self->feed)), NULL };
  gst_vloop_feed_set_source (self->feed, path, NULL);
  if (path != NULL)
    gst_vloop_uri_apply (uri, objects, &self->changes, &self->uri_error);
}

/* Returns the pad, unowned. */
static GstPad *
expose (GstVloopTextureSrc *self, const gchar *name)
{
  GstElement *element = GST_ELEMENT (self);
  GstPad *pad = gst_vloop_outlet_new (
      GST_ELEMENT (self->feed), gst_element_get_pad_template (element, name));

  gst_element_add_pad (element, pad);
  return pad;
}

static void
finish_pads (GstVloopTextureSrc *self, gboolean has_sound)
{
  GST_OBJECT_LOCK (self);
  const gboolean is_due = self->is_started && !self->has_all_pads;
  self->has_all_pads |= is_due;
  GST_OBJECT_UNLOCK (self);

  g_autoptr (GstPad)
      video = gst_element_get_static_pad (GST_ELEMENT (self), "video_src");
  if (is_due && video != NULL) {
    gst_vloop_outlets_announce (
        video, has_sound ? expose (self, "audio_src") : NULL);
    gst_element_no_more_pads (GST_ELEMENT (self));
  }
}

static gboolean
start (GstVloopTextureSrc *self)
{
  configure (self);
  if (self->uri_error != NULL) {
    gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR,
        self->uri_error->domain, self->uri_error->code,
        g_strdup (self->uri_error->message), NULL, __FILE__, GST_FUNCTION,
        __LINE__);
    return FALSE;
  }

  GST_OBJECT_LOCK (self);
  const gboolean wants_audio = self->wants_audio;
  self->is_started = TRUE;
  GST_OBJECT_UNLOCK (self);
  gst_vloop_feed_set_audio (self->feed, wants_audio);
  /* Already now, so that downstream has a say in the format of the clip. */
  expose (self, "video_src");
  return TRUE;
}

static void
stop (GstVloopTextureSrc *self)
{
  GstElement *element = GST_ELEMENT (self);

  /* After a failure, a part of it may be running. */
  gst_element_set_state (GST_ELEMENT (self->feed), GST_STATE_NULL);
  while (element->srcpads != NULL) {
    GstPad *pad = element->srcpads->data;

    gst_pad_set_active (pad, FALSE);
    gst_ghost_pad_set_target (GST_GHOST_PAD (pad), NULL);
    gst_element_remove_pad (element, pad);
  }
  GST_OBJECT_LOCK (self);
  self->is_started = self->has_all_pads = FALSE;
  GST_OBJECT_UNLOCK (self);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (element);
  const gboolean is_starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  const GstStateChangeReturn result = is_starting && !start (self)
      ? GST_STATE_CHANGE_FAILURE
      : GST_ELEMENT_CLASS (gst_vloop_texture_src_parent_class)
            ->change_state (element, transition);

  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_NULL ||
      (is_starting && result == GST_STATE_CHANGE_FAILURE))
    stop (self);
  return result;
}

static void
handle_message (GstBin *bin, GstMessage *message)
{
  gboolean has_sound;

  if (gst_vloop_feed_parse_solved (message, &has_sound))
    finish_pads (GST_VLOOP_TEXTURE_SRC (bin), has_sound);
  GST_BIN_CLASS (gst_vloop_texture_src_parent_class)
      ->handle_message (bin, message);
}

static gboolean
send_event (GstElement *element, GstEvent *event)
{
  /* A player that still waits for pads has no sink for the end to reach. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    finish_pads (GST_VLOOP_TEXTURE_SRC (element), FALSE);
  return GST_ELEMENT_CLASS (gst_vloop_texture_src_parent_class)
      ->send_event (element, event);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_LOCATION:
    case PROP_URI:
      g_clear_pointer (&self->location, g_free);
      g_clear_pointer (&self->uri, g_free);
      *(id == PROP_URI ? &self->uri : &self->location) = g_value_dup_string (
          value);
      gst_vloop_uri_get_mode (self->uri, &self->mode);
      break;
    case PROP_MODE:
      self->mode = g_value_get_enum (value);
      break;
    case PROP_COMPACT_LOCATION:
      g_free (self->compact_location);
      self->compact_location = g_value_dup_string (value);
      break;
    case PROP_AUDIO:
      self->wants_audio = g_value_get_boolean (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  self->is_stale |= id != PROP_AUDIO;
  const gboolean is_due = id != PROP_AUDIO && !self->is_started;
  GST_OBJECT_UNLOCK (self);

  if (is_due) {
    GST_STATE_LOCK (self);
    configure (self);
    GST_STATE_UNLOCK (self);
  }
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_LOCATION:
      g_value_set_string (value, self->location);
      break;
    case PROP_URI:
      g_value_set_string (value, self->uri);
      break;
    case PROP_MODE:
      g_value_set_enum (value, self->mode);
      break;
    case PROP_COMPACT_LOCATION:
      g_value_set_string (value, self->compact_location);
      break;
    case PROP_AUDIO:
      g_value_set_boolean (value, self->wants_audio);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
dispose (GObject *object)
{
  gst_vloop_uri_revert (&GST_VLOOP_TEXTURE_SRC (object)->changes);
  G_OBJECT_CLASS (gst_vloop_texture_src_parent_class)->dispose (object);
}

static void
finalize (GObject *object)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);

  g_free (self->location);
  g_free (self->uri);
  g_free (self->compact_location);
  g_clear_error (&self->uri_error);
  G_OBJECT_CLASS (gst_vloop_texture_src_parent_class)->finalize (object);
}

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
  g_autofree gchar *path = self->uri
      ? g_filename_from_uri (self->uri, NULL, NULL)
      : g_strdup (self->location);
  gchar *uri = path ? gst_vloop_uri_new (self->mode, path) : NULL;
  if (gst_vloop_uri_get_mode (self->uri, NULL) && gst_uri_is_valid (self->uri))
    uri = g_strdup (self->uri);
  GST_OBJECT_UNLOCK (self);
  return uri;
}

/* A fault in @uri is posted on starting: players show that more faithfully. */
static gboolean
set_uri (GstURIHandler *handler, const gchar *uri, GError **error)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (handler);

  GST_OBJECT_LOCK (self);
  const gboolean is_started = self->is_started;
  GST_OBJECT_UNLOCK (self);

  if (is_started)
    g_set_error_literal (error, GST_URI_ERROR, GST_URI_ERROR_BAD_STATE,
        _ ("The URI cannot change while the element runs."));
  else
    g_object_set (self, "uri", uri, NULL);
  return !is_started;
}

static void
uri_handler_init (GstURIHandlerInterface *iface)
{
  iface->get_type = get_uri_type;
  iface->get_protocols = get_protocols;
  iface->get_uri = get_uri;
  iface->set_uri = set_uri;
}

/* The feed is no business of applications, so its children stand in for it. */
static GObject *
get_child_by_index (GstChildProxy *proxy, guint index)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (proxy);
  GObject *child = NULL;

  GST_OBJECT_LOCK (self);
  if (index < 2)
    child = gst_object_ref (index == 0
            ? gst_vloop_feed_get_clip (self->feed)
            : gst_vloop_feed_get_solver (self->feed));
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

static void
gst_vloop_texture_src_class_init (GstVloopTextureSrcClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispose = dispose;
  object_class->finalize = finalize;
  element_class->change_state = change_state;
  element_class->send_event = send_event;
  GST_BIN_CLASS (klass)->handle_message = handle_message;

  g_object_class_install_property (object_class, PROP_LOCATION,
      g_param_spec_string ("location", "Location",
          "A file, or numbered images such as frame%04d.png; unsets uri", NULL,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_URI,
      g_param_spec_string ("uri", "URI",
          "Any URI to read; videotexture:// and vloop:// also set the mode and "
          "their parameters; unsets location",
          NULL, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_MODE,
      g_param_spec_enum ("mode", "Mode",
          "What to make of the clip; a change replaces the children clip and "
          "solver, so set it before their properties",
          gst_vloop_mode_get_type (), GST_VLOOP_MODE_TEXTURE,
          GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_AUDIO,
      g_param_spec_boolean ("audio", "Audio",
          "Play the clip's sound, if it has any", TRUE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_COMPACT_LOCATION,
      g_param_spec_string ("compact-location", "Compact location",
          "The plan of a compact video, which vloopunpack then plays in any "
          "mode (NULL = the clip's name and .vloop, if there is such a plan; "
          "empty = none)",
          NULL, GST_VLOOP_PARAM_FLAGS));
  gst_type_mark_as_plugin_api (gst_vloop_mode_get_type (), 0);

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
  self->wants_audio = TRUE;
  ensure_feed (self, self->mode, FALSE);
}
