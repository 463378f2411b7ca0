/* A pipeline that reads and solves one source.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopfeed.h"

#include <gst/vloop/methods/loop/compact.h>

#include "../compat/gstvloopcompat.h"

#define PLAIN_SOLVER "plain"

/* The solver of an action or a plain file, which leaves its clip as it is. */
typedef GstVloopBase GstVloopPlain;
typedef GstVloopBaseClass GstVloopPlainClass;

static GType gst_vloop_plain_get_type (void);
G_DEFINE_TYPE (GstVloopPlain, gst_vloop_plain, GST_TYPE_VLOOP_BASE)

static void
gst_vloop_plain_class_init (GstVloopPlainClass *klass)
{
  gst_vloop_add_pad_templates (GST_ELEMENT_CLASS (klass));
}

static void
gst_vloop_plain_init (GstVloopPlain *self)
{
}

G_DEFINE_TYPE (GstVloopFeed, gst_vloop_feed, GST_TYPE_PIPELINE)

/* These apply to one clip only, and are not inherited. */
static const gchar *const per_clip[] = { "compact-location", "location",
  "plan-location", "region-levels", "subject-modes", "uri", "video-location",
  NULL };

/* Whether @to has a property that means the same as @spec. */
static gboolean
is_shared (GObject *to, const GParamSpec *spec)
{
  const GParamSpec *other = g_object_class_find_property (
      G_OBJECT_GET_CLASS (to), spec->name);

  return other != NULL && other->value_type == spec->value_type &&
      (spec->flags & other->flags & G_PARAM_READWRITE) == G_PARAM_READWRITE &&
      !g_type_is_a (GST_TYPE_BIN, spec->owner_type) &&
      !g_strv_contains (per_clip, spec->name);
}

/* Gives @to the settings of @from, as they were before @changes. */
static void
inherit_settings (GObject *to, GObject *from, const GstVloopUriChanges *changes)
{
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (from), &n);

  for (guint i = 0; i < n; i++) {
    const gchar *name = specs[i]->name;
    const GValue *old = gst_vloop_uri_find_replaced (changes, from, name);
    g_auto (GValue) value = G_VALUE_INIT;

    if (!is_shared (to, specs[i]))
      continue;
    g_object_get_property (from, name, &value);
    g_object_set_property (to, name, old ? old : &value);
  }
}

void
gst_vloop_feed_follow_controls (GstVloopFeed *self, GstVloopFeed *other)
{
  GObject *to = G_OBJECT (self->solver), *from = G_OBJECT (other->solver);
  guint n;
  g_autofree GParamSpec **specs = g_object_class_list_properties (
      G_OBJECT_GET_CLASS (from), &n);

  for (guint i = 0; i < n; i++) {
    if ((specs[i]->flags & GST_PARAM_MUTABLE_PLAYING) &&
        is_shared (to, specs[i]))
      g_object_bind_property (
          from, specs[i]->name, to, specs[i]->name, G_BINDING_DEFAULT);
  }
}

static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstVloopFeed *self = gst_pad_get_element_private (pad);
  GstCaps *filter;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || self->callbacks == NULL)
    return FALSE;

  g_autoptr (GstCaps)
      caps = self->callbacks->get_caps (self, pad == self->ends[1]);
  gst_query_parse_caps (query, &filter);
  if (filter != NULL)
    gst_caps_take (&caps,
        gst_caps_intersect_full (caps, filter, GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result (query, caps);
  return TRUE;
}

static void
link_end (GstVloopFeed *self, const gchar *name, GstPad *end)
{
  g_autoptr (GstPad)
      src = gst_element_get_static_pad (GST_ELEMENT (self->solver), name);

  gst_pad_link_full (src, end, GST_PAD_LINK_CHECK_NOTHING);
}

static void
report_solved (GstVloopBase *solver)
{
  GstVloopFeed *self = GST_VLOOP_FEED (GST_OBJECT_PARENT (solver));

  self->callbacks->solved (self);
}

static GstVloopFeed *
build (const gchar *name)
{
  GstVloopFeed *self = gst_object_ref_sink (
      g_object_new (gst_vloop_feed_get_type (), NULL));

  self->is_plain = g_strcmp0 (name, PLAIN_SOLVER) == 0;

  GstElement *solver = name != NULL && !self->is_plain
      ? gst_element_factory_make_full (
            name, "name", "solver", "drop-repeats", TRUE, NULL)
      : g_object_new (gst_vloop_plain_get_type (), "name",
            name ? "solver" : "action", NULL);

  self->solver_name = name;
  self->is_action = name == NULL;
  self->clip = gst_element_factory_make ("vloopclipsrc", "clip");
  self->solver = GST_VLOOP_BASE (solver);
  gst_vloop_base_drive (self->solver, report_solved);
  gst_bin_add_many (GST_BIN (self), self->clip, solver, NULL);
  gst_element_link_pads_full (
      self->clip, "video_src", solver, "sink", GST_PAD_LINK_CHECK_NOTHING);
  link_end (self, "src", self->ends[0]);
  return self;
}

/* The plan of a compact video, or %NULL. So is @path if it is not local. */
static gchar *
find_compact_plan (const GstVloopSource *source, const gchar *path)
{
  g_autofree gchar *own = gst_vloop_uri_get_mode (source->uri, NULL)
      ? gst_vloop_uri_get_parameter (source->uri, "compact-location")
      : NULL;
  const gchar *named = own ? own : source->compact_location;

  if (named != NULL || path == NULL)
    return named && *named != '\0' ? g_strdup (named) : NULL;

  g_autofree gchar *plan = g_strconcat (path, GST_VLOOP_COMPACT_SUFFIX, NULL);
  if (!g_file_test (plan, G_FILE_TEST_IS_REGULAR))
    return NULL;

  /* One that cannot be read counts, so that its error is reported. */
  g_autoptr (GstVloopPlanFile) file = gst_vloop_plan_file_read (plan, NULL);
  return file == NULL || g_str_equal (file->kind, GST_VLOOP_COMPACT_KIND)
      ? g_steal_pointer (&plan)
      : NULL;
}

static gchar *
make_display_name (const gchar *path, const gchar *uri)
{
  if (path != NULL || uri == NULL)
    return path ? g_filename_display_name (path) : NULL;

  g_autoptr (GUri) parsed = g_uri_parse (
      uri, G_URI_FLAGS_PARSE_RELAXED | G_URI_FLAGS_HAS_PASSWORD, NULL);
  return parsed ? g_uri_to_string_partial (parsed, G_URI_HIDE_PASSWORD)
                : g_utf8_make_valid (uri, -1);
}

static void
forget_source (GstVloopFeed *self)
{
  gst_vloop_uri_revert (&self->changes);
  g_clear_pointer (&self->source, g_free);
  g_clear_pointer (&self->display_name, g_free);
  g_clear_error (&self->uri_error);
}

GstVloopFeed *
gst_vloop_feed_new (
    const GstVloopSource *source, GstVloopFeed *previous, gboolean may_reuse)
{
  /* Copied first: a handler of "notify" below may set another source. */
  g_autofree gchar *uri = g_strdup (source->uri);
  gchar *given = g_utf8_make_valid (uri ? uri
          : source->location            ? source->location
                                        : "",
      -1);
  const gboolean is_ours = gst_vloop_uri_get_mode (uri, NULL);
  g_autofree gchar *path = NULL, *plan = NULL;
  const gchar *solver = NULL;
  GError *error = NULL;
  GstVloopFeed *self;

  if (is_ours)
    path = gst_vloop_uri_get_location (uri, &error);
  else
    path = uri ? g_filename_from_uri (uri, NULL, NULL)
               : g_strdup (source->location);
  if (source->mode == GST_VLOOP_MODE_PLAIN) {
    solver = PLAIN_SOLVER;
  } else if (!source->is_action) {
    plan = find_compact_plan (source, path);
    solver = source->mode == GST_VLOOP_MODE_LOOP ? "vloopsolve"
                                                 : "videotexture";
    solver = plan ? "vloopunpack" : solver;
  }

  if (may_reuse && g_strcmp0 (solver, previous->solver_name) == 0) {
    self = gst_object_ref (previous);
    forget_source (self);
  } else {
    self = build (solver);
  }

  GObject *const objects[] = { G_OBJECT (self), G_OBJECT (self->clip),
    G_OBJECT (self->solver), NULL };
  if (previous != NULL && previous != self) {
    inherit_settings (objects[1], G_OBJECT (previous->clip), previous->changes);
    inherit_settings (
        objects[2], G_OBJECT (previous->solver), previous->changes);
  }

  self->source = given;
  self->display_name = error ? NULL : make_display_name (path, uri);
  self->uri_error = error;
  if (plan != NULL)
    g_object_set (self->solver, "compact-location", plan, NULL);
  if (uri != NULL && !is_ours)
    g_object_set (self->clip, "uri", uri, NULL);
  else
    g_object_set (self->clip, "location", path, NULL);
  if (is_ours && path != NULL)
    gst_vloop_uri_apply (uri, objects, &self->changes, &self->uri_error);
  return self;
}

/* The audio of all feeds is resampled to the rate of the first. */
static void
set_audio (GstVloopFeed *self, gboolean wants_audio)
{
  GstElement *solver = GST_ELEMENT (self->solver);
  g_autoptr (GstPad) sink = gst_element_get_static_pad (solver, "audio_sink");

  if (wants_audio && sink == NULL &&
      (self->resample = gst_element_factory_make ("audioresample", NULL))) {
    gst_bin_add (GST_BIN (self), self->resample);
    gst_element_link_pads_full (self->clip, "audio_src", self->resample, "sink",
        GST_PAD_LINK_CHECK_NOTHING);
    gst_element_link_pads_full (self->resample, "src", solver, "audio_sink",
        GST_PAD_LINK_CHECK_NOTHING);
    link_end (self, "audio_src", self->ends[1]);
  } else if (!wants_audio && sink != NULL) {
    gst_bin_remove (GST_BIN (self), g_steal_pointer (&self->resample));
    gst_element_release_request_pad (solver, sink);
  }
}

static gboolean
play_file (GstVloopFeed *self, gboolean wants_audio)
{
  GstVloopDecoderParams params = GST_VLOOP_DECODER_PARAMS_INIT;
  g_autofree gchar *location = NULL, *uri = NULL;
  g_auto (GValue) rate = G_VALUE_INIT;
  g_autoptr (GstCaps) video = self->callbacks->get_caps (self, FALSE);
  g_autoptr (GstCaps)
      audio = wants_audio ? self->callbacks->get_caps (self, TRUE) : NULL;

  g_object_get (self->clip, "location", &location, "uri", &uri, "video-track",
      &params.video_track, "start", &params.start, "stop", &params.stop,
      "max-width", &params.max_width, "max-height", &params.max_height,
      "auto-rotate", &params.auto_rotate, NULL);
  g_object_get_property (G_OBJECT (self->clip), "framerate", &rate);
  params.fps_n = gst_value_get_fraction_numerator (&rate);
  params.fps_d = gst_value_get_fraction_denominator (&rate);
  params.location = location;
  params.uri = location ? NULL : uri;
  return (location != NULL || uri != NULL) &&
      gst_vloop_base_play_file (self->solver, &params, video, audio);
}

gboolean
gst_vloop_feed_start (GstVloopFeed *self, GstObject *parent,
    gboolean wants_audio, const GstVloopFeedCallbacks *callbacks)
{
  gst_object_set_parent (GST_OBJECT (self), parent);
  self->callbacks = callbacks;
  if (self->uri_error != NULL) {
    g_autoptr (GstMessage)
        message = gst_message_new_error (parent, self->uri_error, NULL);

    callbacks->message (self, message);
    return FALSE;
  }

  wants_audio &= self->allows_audio;
  set_audio (self, wants_audio && !self->is_plain);
  gst_element_set_locked_state (self->clip, self->is_plain);
  return gst_element_set_state (GST_ELEMENT (self), GST_STATE_PLAYING) !=
      GST_STATE_CHANGE_FAILURE &&
      (!self->is_plain || play_file (self, wants_audio));
}

void
gst_vloop_feed_close_clip (GstVloopFeed *self)
{
  gst_element_set_locked_state (self->clip, TRUE);
  gst_vloop_compat_shut_down (self->clip);
}

void
gst_vloop_feed_stop (GstVloopFeed *self)
{
  GST_STATE_LOCK (self);
  gst_vloop_compat_shut_down (GST_ELEMENT (self));
  gst_element_set_locked_state (self->clip, FALSE);
  self->callbacks = NULL;
  gst_object_unparent (GST_OBJECT (self));
  GST_STATE_UNLOCK (self);
}

/* A player shows only the text, and may have many files in its list. */
static GstMessage *
prefix_error (GstVloopFeed *self, GstMessage *message)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;
  const GstStructure *details;

  gst_message_parse_error (message, &error, &debug);
  gst_message_parse_error_details (message, &details);
  if (self->display_name != NULL)
    g_prefix_error (&error, "%s: ", self->display_name);
  return gst_message_new_error_with_details (message->src, error, debug,
      details ? gst_structure_copy (details) : NULL);
}

static void
handle_message (GstBin *bin, GstMessage *message)
{
  GstVloopFeed *self = GST_VLOOP_FEED (bin);

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_take (&message, prefix_error (self, message));
      G_GNUC_FALLTHROUGH;
    case GST_MESSAGE_WARNING:
    case GST_MESSAGE_INFO:
    case GST_MESSAGE_ELEMENT:
    case GST_MESSAGE_PROGRESS:
    case GST_MESSAGE_DURATION_CHANGED:
    case GST_MESSAGE_NEED_CONTEXT:
      if (self->callbacks != NULL)
        self->callbacks->message (self, message);
      break;
    default:
      /* These are about the file, and a player would apply them to the loop. */
      break;
  }
  GST_BIN_CLASS (gst_vloop_feed_parent_class)->handle_message (bin, message);
}

static void
dispose (GObject *object)
{
  GstVloopFeed *self = GST_VLOOP_FEED (object);

  self->callbacks = NULL;
  forget_source (self);
  G_OBJECT_CLASS (gst_vloop_feed_parent_class)->dispose (object);
  for (guint i = 0; i < G_N_ELEMENTS (self->ends); i++)
    gst_clear_object (&self->ends[i]);
}

static void
gst_vloop_feed_class_init (GstVloopFeedClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = gst_vloop_property_set;
  object_class->get_property = gst_vloop_property_get;
  object_class->dispose = dispose;
  GST_BIN_CLASS (klass)->handle_message = handle_message;

  gst_vloop_property_install (object_class,
      G_STRUCT_OFFSET (GstVloopFeed, allows_audio),
      g_param_spec_boolean ("audio", "Audio", "The URI's parameter", TRUE,
          GST_VLOOP_PARAM_FLAGS));
}

static void
gst_vloop_feed_init (GstVloopFeed *self)
{
  /* Nobody would read it, and its messages would pile up. */
  gst_element_set_bus (GST_ELEMENT (self), NULL);
  g_object_set (self, "async-handling", TRUE, NULL);

  self->allows_audio = TRUE;
  for (guint i = 0; i < G_N_ELEMENTS (self->ends); i++) {
    self->ends[i] = gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SINK));
    gst_pad_set_element_private (self->ends[i], self);
    gst_pad_set_query_function (self->ends[i], answer_query);
  }
}
