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

#define DEFAULT_DISSOLVE (500 * GST_MSECOND)
#define DEFAULT_ACTION_WAIT GST_SECOND
#define MAX_TIME (60 * GST_SECOND)

enum
{
  PROP_LOCATION = 1,
  PROP_URI,
  PROP_MODE,
  PROP_AUDIO,
  PROP_COMPACT_LOCATION,
  PROP_FILL_SILENCE,
  PROP_DISSOLVE_DURATION,
  PROP_ACTION_URI,
  PROP_ACTION_WAIT,
  PROP_PHASE,
};

/* playbin takes a source's first pads for all that it has, unless it starts
 * with none. */
static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE (
    "video_src", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS ("video/x-raw"));
static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE (
    "audio_src", GST_PAD_SRC, GST_PAD_SOMETIMES,
    GST_STATIC_CAPS ("audio/x-raw"));

G_DEFINE_TYPE_WITH_CODE (GstVloopTextureSrc, gst_vloop_texture_src,
    GST_TYPE_BIN,
    G_IMPLEMENT_INTERFACE (
        GST_TYPE_URI_HANDLER, gst_vloop_texture_src_uri_handler_init)
        G_IMPLEMENT_INTERFACE (
            GST_TYPE_CHILD_PROXY, gst_vloop_texture_src_child_proxy_init))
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

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (element);
  const gboolean is_starting = transition == GST_STATE_CHANGE_READY_TO_PAUSED;

  if (is_starting)
    gst_vloop_texture_src_prepare (self);

  GstStateChangeReturn result = GST_ELEMENT_CLASS (
      gst_vloop_texture_src_parent_class)
                                    ->change_state (element, transition);

  if (is_starting && result != GST_STATE_CHANGE_FAILURE &&
      !gst_vloop_texture_src_start (self))
    result = GST_STATE_CHANGE_FAILURE;
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      transition == GST_STATE_CHANGE_READY_TO_NULL ||
      (is_starting && result == GST_STATE_CHANGE_FAILURE))
    gst_vloop_texture_src_stop (self);
  return result;
}

static gboolean
send_event (GstElement *element, GstEvent *event)
{
  /* A player that still waits for pads has no sink for the end to reach. */
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    gst_vloop_texture_src_finish_pads (GST_BIN (element), FALSE);
  return gst_element_send_event (
      GST_ELEMENT (GST_VLOOP_TEXTURE_SRC (element)->switcher), event);
}

static void
replace_string (gchar **string, const GValue *value)
{
  g_free (*string);
  *string = g_value_dup_string (value);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);
  GstVloopSource *source = &self->source;

  if (id == PROP_PHASE) {
    gst_child_proxy_set_property (
        GST_CHILD_PROXY (self), "solver::phase", value);
    return;
  }

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_LOCATION:
    case PROP_URI:
      g_clear_pointer (
          id == PROP_URI ? &source->location : &source->uri, g_free);
      replace_string (id == PROP_URI ? &source->uri : &source->location, value);
      gst_vloop_uri_get_mode (source->uri, &source->mode);
      self->is_stale = TRUE;
      break;
    case PROP_MODE:
      self->is_stale |= source->mode != (GstVloopMode) g_value_get_enum (value);
      source->mode = g_value_get_enum (value);
      break;
    case PROP_COMPACT_LOCATION:
      replace_string (&source->compact_location, value);
      self->is_stale = TRUE;
      break;
    case PROP_AUDIO:
      self->settings.wants_audio = g_value_get_boolean (value);
      break;
    case PROP_FILL_SILENCE:
      self->settings.fills_silence = g_value_get_boolean (value);
      break;
    case PROP_DISSOLVE_DURATION:
      self->settings.dissolve = g_value_get_uint64 (value);
      break;
    case PROP_ACTION_URI:
      replace_string (&self->action_uri, value);
      self->is_action_stale = TRUE;
      break;
    case PROP_ACTION_WAIT:
      self->settings.max_wait = g_value_get_uint64 (value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  const gboolean is_started = self->is_started;
  GST_OBJECT_UNLOCK (self);

  if (!is_started)
    gst_vloop_texture_src_configure (self);
}

/* While playing, all that one call sets makes one new picture. */
static void
dispatch_properties_changed (
    GObject *object, guint n_pspecs, GParamSpec **pspecs)
{
  gst_vloop_texture_src_configure (GST_VLOOP_TEXTURE_SRC (object));
  G_OBJECT_CLASS (gst_vloop_texture_src_parent_class)
      ->dispatch_properties_changed (object, n_pspecs, pspecs);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);

  if (id == PROP_PHASE) {
    gst_child_proxy_get_property (
        GST_CHILD_PROXY (self), "solver::phase", value);
    return;
  }

  GST_OBJECT_LOCK (self);
  switch (id) {
    case PROP_LOCATION:
      g_value_set_string (value, self->source.location);
      break;
    case PROP_URI:
      g_value_set_string (value, self->source.uri);
      break;
    case PROP_MODE:
      g_value_set_enum (value, self->source.mode);
      break;
    case PROP_COMPACT_LOCATION:
      g_value_set_string (value, self->source.compact_location);
      break;
    case PROP_AUDIO:
      g_value_set_boolean (value, self->settings.wants_audio);
      break;
    case PROP_FILL_SILENCE:
      g_value_set_boolean (value, self->settings.fills_silence);
      break;
    case PROP_DISSOLVE_DURATION:
      g_value_set_uint64 (value, self->settings.dissolve);
      break;
    case PROP_ACTION_URI:
      g_value_set_string (value, self->action_uri);
      break;
    case PROP_ACTION_WAIT:
      g_value_set_uint64 (value, self->settings.max_wait);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (self);
}

static void
finalize (GObject *object)
{
  GstVloopTextureSrc *self = GST_VLOOP_TEXTURE_SRC (object);

  gst_object_unref (self->feed);
  gst_vloop_source_clear (&self->source);
  g_free (self->action_uri);
  g_rec_mutex_clear (&self->feed_lock);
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
  gst_vloop_texture_src_install_signals (klass);

  g_object_class_install_property (object_class, PROP_LOCATION,
      g_param_spec_string ("location", "Location",
          "A file, or numbered images such as frame%04d.png; unsets uri", NULL,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_URI,
      g_param_spec_string ("uri", "URI",
          "Any URI to read; videotexture:// and vloop:// also set the mode and "
          "their parameters; unsets location",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_MODE,
      g_param_spec_enum ("mode", "Mode",
          "What to make of the clip; a change replaces the children clip and "
          "solver, so set it before their properties",
          gst_vloop_mode_get_type (), GST_VLOOP_MODE_TEXTURE,
          GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_AUDIO,
      g_param_spec_boolean ("audio", "Audio",
          "Play the clip's sound, if it has any", TRUE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_COMPACT_LOCATION,
      g_param_spec_string ("compact-location", "Compact location",
          "The plan of a compact video, which vloopunpack then plays in any "
          "mode (NULL = the clip's name and .vloop, if there is such a plan; "
          "empty = none)",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_FILL_SILENCE,
      g_param_spec_boolean ("fill-silence", "Fill silence",
          "Have audio_src even if the first clip has no sound, so that later "
          "ones can be heard",
          FALSE, GST_VLOOP_PARAM_FLAGS));
  g_object_class_install_property (object_class, PROP_DISSOLVE_DURATION,
      g_param_spec_uint64 ("dissolve-duration", "Dissolve duration",
          "How long a new picture takes to replace the old, in nanoseconds (0 "
          "= "
          "a cut)",
          0, MAX_TIME, DEFAULT_DISSOLVE, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_ACTION_URI,
      g_param_spec_string ("action-uri", "Action URI",
          "URI or file name of the clip that the signal trigger plays once",
          NULL, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_ACTION_WAIT,
      g_param_spec_uint64 ("action-wait", "Action wait",
          "How long an action may wait for the frame that suits it best, in "
          "nanoseconds",
          0, MAX_TIME, DEFAULT_ACTION_WAIT, GST_VLOOP_PARAM_FLAGS_PLAYING));
  g_object_class_install_property (object_class, PROP_PHASE,
      g_param_spec_enum ("phase", "Phase", "The same as solver::phase",
          gst_vloop_phase_get_type (), GST_VLOOP_PHASE_STREAM,
          GST_VLOOP_PARAM_FLAGS));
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
  self->settings = (GstVloopSwitcherSettings){ .wants_audio = TRUE,
    .dissolve = DEFAULT_DISSOLVE,
    .max_wait = DEFAULT_ACTION_WAIT };
  g_rec_mutex_init (&self->feed_lock);
  gst_vloop_texture_src_add_switcher (self);
}
