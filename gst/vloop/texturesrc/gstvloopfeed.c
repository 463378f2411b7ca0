/* One source and its solver.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopfeed.h"

#include <gst/vloop/methods/loop/compact.h>

#include "gstvloopplain.h"

enum
{
  PROP_AUDIO = 1,
};

struct _GstVloopFeed
{
  GstPipeline parent;

  GstElement *clip, *resample, *solver;
  const gchar *solver_name; /* %NULL for an action. */
  GstPad *ends[2]; /* The peers of the solver's pads for video and sound. */

  /* These change only while it is stopped. */
  GstVloopSource source;
  gchar *source_name; /* For messages. */
  GstVloopUriChanges *changes;
  GError *uri_error; /* Kept until there is a bus to post it on. */
  gboolean allows_audio;
  const GstVloopFeedListener *listener;
  gpointer listener_data;
};

G_DEFINE_TYPE (GstVloopFeed, gst_vloop_feed, GST_TYPE_PIPELINE)

void
gst_vloop_source_clear (GstVloopSource *source)
{
  g_clear_pointer (&source->location, g_free);
  g_clear_pointer (&source->uri, g_free);
  g_clear_pointer (&source->compact_location, g_free);
}

static gboolean
answer_query (GstPad *pad, GstObject *parent, GstQuery *query)
{
  GstVloopFeed *self = gst_pad_get_element_private (pad);
  GstCaps *filter;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS || self->listener == NULL)
    return FALSE;

  g_autoptr (GstCaps) caps = self->listener->get_caps (
      pad == self->ends[1], self->listener_data);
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
  g_autoptr (GstPad) src = gst_element_get_static_pad (self->solver, name);

  gst_pad_link_full (src, end, GST_PAD_LINK_CHECK_NOTHING);
}

static void
report_solved (GstVloopBase *solver)
{
  GstVloopFeed *self = GST_VLOOP_FEED (GST_OBJECT_PARENT (solver));

  self->listener->solved (self, self->listener_data);
}

static GstVloopFeed *
build (const gchar *solver)
{
  GstVloopFeed *self = gst_object_ref_sink (
      g_object_new (gst_vloop_feed_get_type (), NULL));

  self->solver_name = solver;
  self->clip = gst_element_factory_make ("vloopclipsrc", "clip");
  self->solver = solver
      ? gst_element_factory_make_full (
            solver, "name", "solver", "drop-repeats", TRUE, NULL)
      : g_object_new (gst_vloop_plain_get_type (), "name", "action", NULL);
  gst_vloop_base_drive (GST_VLOOP_BASE (self->solver), report_solved);
  gst_bin_add_many (GST_BIN (self), self->clip, self->solver, NULL);
  gst_element_link_pads_full (self->clip, "video_src", self->solver, "sink",
      GST_PAD_LINK_CHECK_NOTHING);
  link_end (self, "src", self->ends[0]);
  return self;
}

/* The plan that makes the file at @path a compact video, or %NULL. */
static gchar *
find_compact_plan (const gchar *path)
{
  g_autofree gchar *plan = g_strconcat (path, GST_VLOOP_COMPACT_SUFFIX, NULL);

  if (!g_file_test (plan, G_FILE_TEST_IS_REGULAR))
    return NULL;

  /* One that cannot be read counts, so that its fault is reported. */
  g_autoptr (GstVloopPlanFile) file = gst_vloop_plan_file_read (plan, NULL);
  return file == NULL || g_str_equal (file->kind, GST_VLOOP_COMPACT_KIND)
      ? g_steal_pointer (&plan)
      : NULL;
}

/* @path is %NULL if the clip is not a local file. */
static gchar *
choose_compact_plan (const GstVloopSource *source, const gchar *path)
{
  g_autofree gchar *own = gst_vloop_uri_get_mode (source->uri, NULL)
      ? gst_vloop_uri_get_parameter (source->uri, "compact-location")
      : NULL;
  const gchar *named = own ? own : source->compact_location;

  if (named != NULL)
    return *named != '\0' ? g_strdup (named) : NULL;
  return path ? find_compact_plan (path) : NULL;
}

static gchar *
name_source (const gchar *path, const gchar *uri)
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
  gst_vloop_source_clear (&self->source);
  g_clear_pointer (&self->source_name, g_free);
  g_clear_error (&self->uri_error);
}

static void
set_source (GstVloopFeed *self, const GstVloopSource *source, const gchar *path)
{
  GObject *const objects[] = { G_OBJECT (self), G_OBJECT (self->clip),
    G_OBJECT (self->solver), NULL };
  const gboolean is_ours = gst_vloop_uri_get_mode (source->uri, NULL);

  self->source = *source;
  self->source.location = g_strdup (source->location);
  self->source.uri = g_strdup (source->uri);
  self->source.compact_location = g_strdup (source->compact_location);
  self->source_name = self->uri_error ? NULL : name_source (path, source->uri);

  if (source->uri != NULL && !is_ours)
    g_object_set (self->clip, "uri", source->uri, NULL);
  else
    g_object_set (self->clip, "location", path, NULL);
  if (is_ours && path != NULL)
    gst_vloop_uri_apply (
        source->uri, objects, &self->changes, &self->uri_error);
}

GstVloopFeed *
gst_vloop_feed_new (
    const GstVloopSource *source, GstVloopFeed *model, gboolean may_reuse)
{
  const gchar *uri = source->uri;
  g_autofree gchar *path = NULL, *plan = NULL;
  const gchar *solver = NULL;
  GError *error = NULL;
  GstVloopFeed *self;

  if (gst_vloop_uri_get_mode (uri, NULL))
    path = gst_vloop_uri_get_location (uri, &error);
  else
    path = uri ? g_filename_from_uri (uri, NULL, NULL)
               : g_strdup (source->location);
  if (!source->is_action) {
    plan = choose_compact_plan (source, path);
    solver = source->mode == GST_VLOOP_MODE_LOOP ? "vloopsolve"
                                                 : "videotexture";
    solver = plan ? "vloopunpack" : solver;
  }

  if (may_reuse && g_strcmp0 (solver, model->solver_name) == 0) {
    self = gst_object_ref (model);
    forget_source (self);
  } else {
    self = build (solver);
  }
  if (model != NULL && model != self) {
    gst_vloop_inherit_settings (
        G_OBJECT (self->clip), G_OBJECT (model->clip), model->changes);
    gst_vloop_inherit_settings (
        G_OBJECT (self->solver), G_OBJECT (model->solver), model->changes);
  }

  self->uri_error = error;
  if (plan != NULL)
    g_object_set (self->solver, "compact-location", plan, NULL);
  set_source (self, source, path);
  return self;
}

GstElement *
gst_vloop_feed_get_clip (GstVloopFeed *self)
{
  return self->clip;
}

GstVloopBase *
gst_vloop_feed_get_solver (GstVloopFeed *self)
{
  return GST_VLOOP_BASE (self->solver);
}

const GstVloopSource *
gst_vloop_feed_get_source (GstVloopFeed *self)
{
  return &self->source;
}

/* All pictures' sound must come at the rate of the first's. */
static void
set_audio (GstVloopFeed *self, gboolean wants_audio)
{
  g_autoptr (GstPad)
      sink = gst_element_get_static_pad (self->solver, "audio_sink");

  if (wants_audio && sink == NULL &&
      (self->resample = gst_element_factory_make ("audioresample", NULL))) {
    gst_bin_add (GST_BIN (self), self->resample);
    gst_element_link_pads_full (self->clip, "audio_src", self->resample, "sink",
        GST_PAD_LINK_CHECK_NOTHING);
    gst_element_link_pads_full (self->resample, "src", self->solver,
        "audio_sink", GST_PAD_LINK_CHECK_NOTHING);
    link_end (self, "audio_src", self->ends[1]);
  } else if (!wants_audio && sink != NULL) {
    gst_bin_remove (GST_BIN (self), g_steal_pointer (&self->resample));
    gst_element_release_request_pad (self->solver, sink);
  }
}

gboolean
gst_vloop_feed_start (GstVloopFeed *self, GstBin *parent, gboolean wants_audio,
    const GstVloopFeedListener *listener, gpointer data)
{
  gst_object_set_parent (GST_OBJECT (self), GST_OBJECT (parent));
  self->listener = listener;
  self->listener_data = data;
  if (self->uri_error != NULL) {
    g_autoptr (GstMessage) message = gst_message_new_error (
        GST_OBJECT (parent), self->uri_error, NULL);

    listener->message (self, message, data);
    return FALSE;
  }

  set_audio (self, wants_audio && self->allows_audio);
  return gst_element_set_state (GST_ELEMENT (self), GST_STATE_PLAYING) !=
      GST_STATE_CHANGE_FAILURE;
}

/* An error that is posted meanwhile makes a bin give up half way down. */
static void
shut_down (GstElement *element)
{
  for (gint tries = 0; tries < GST_STATE_PLAYING; tries++) {
    if (gst_element_set_state (element, GST_STATE_NULL) !=
        GST_STATE_CHANGE_FAILURE)
      break;
  }
}

void
gst_vloop_feed_close_clip (GstVloopFeed *self)
{
  gst_element_set_locked_state (self->clip, TRUE);
  shut_down (self->clip);
}

void
gst_vloop_feed_stop (GstVloopFeed *self)
{
  GST_STATE_LOCK (self);
  shut_down (GST_ELEMENT (self));
  gst_element_set_locked_state (self->clip, FALSE);
  self->listener = NULL;
  gst_object_unparent (GST_OBJECT (self));
  GST_STATE_UNLOCK (self);
}

/* A player shows only the text, and may have many files in its list. */
static GstMessage *
name_error (GstVloopFeed *self, GstMessage *message)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *debug = NULL;
  const GstStructure *details;

  gst_message_parse_error (message, &error, &debug);
  gst_message_parse_error_details (message, &details);
  if (self->source_name != NULL)
    g_prefix_error (&error, "%s: ", self->source_name);
  return gst_message_new_error_with_details (message->src, error, debug,
      details ? gst_structure_copy (details) : NULL);
}

static void
handle_message (GstBin *bin, GstMessage *message)
{
  GstVloopFeed *self = GST_VLOOP_FEED (bin);

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_take (&message, name_error (self, message));
      G_GNUC_FALLTHROUGH;
    /* The others are about the file, and a player would apply them to the loop.
     */
    case GST_MESSAGE_WARNING:
    case GST_MESSAGE_INFO:
    case GST_MESSAGE_ELEMENT:
    case GST_MESSAGE_PROGRESS:
    case GST_MESSAGE_DURATION_CHANGED:
    case GST_MESSAGE_NEED_CONTEXT:
      if (self->listener != NULL)
        self->listener->message (self, message, self->listener_data);
      break;
    default:
      break;
  }
  GST_BIN_CLASS (gst_vloop_feed_parent_class)->handle_message (bin, message);
}

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  GST_VLOOP_FEED (object)->allows_audio = g_value_get_boolean (value);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  g_value_set_boolean (value, GST_VLOOP_FEED (object)->allows_audio);
}

static void
dispose (GObject *object)
{
  GstVloopFeed *self = GST_VLOOP_FEED (object);

  self->listener = NULL;
  forget_source (self);
  G_OBJECT_CLASS (gst_vloop_feed_parent_class)->dispose (object);
  for (guint i = 0; i < G_N_ELEMENTS (self->ends); i++)
    gst_clear_object (&self->ends[i]);
}

static void
gst_vloop_feed_class_init (GstVloopFeedClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);

  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->dispose = dispose;
  GST_BIN_CLASS (klass)->handle_message = handle_message;

  g_object_class_install_property (object_class, PROP_AUDIO,
      g_param_spec_boolean ("audio", "Audio", "The URI's parameter", TRUE,
          GST_VLOOP_PARAM_FLAGS));
}

/* Nobody reads the feed's own bus. */
static GstBusSyncReply
drop_message (GstBus *bus, GstMessage *message, gpointer data)
{
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static void
gst_vloop_feed_init (GstVloopFeed *self)
{
  g_autoptr (GstBus) bus = gst_pipeline_get_bus (GST_PIPELINE (self));

  gst_bus_set_sync_handler (bus, drop_message, NULL, NULL);
  g_object_set (self, "async-handling", TRUE, NULL);

  self->allows_audio = TRUE;
  for (guint i = 0; i < G_N_ELEMENTS (self->ends); i++) {
    self->ends[i] = gst_object_ref_sink (gst_pad_new (NULL, GST_PAD_SINK));
    gst_pad_set_element_private (self->ends[i], self);
    gst_pad_set_query_function (self->ends[i], answer_query);
  }
}
