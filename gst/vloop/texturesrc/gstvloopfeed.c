/* One source and its solver.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopfeed.h"

#include <gst/vloop/loop/compact.h>

struct _GstVloopFeed
{
  GstBin parent;

  GstElement *clip, *solver;
  GstPad *audio_src;
  gchar *source_name; /* For messages. */
};

G_DEFINE_TYPE (GstVloopFeed, gst_vloop_feed, GST_TYPE_BIN)

GstVloopFeed *
gst_vloop_feed_new (const gchar *solver)
{
  GstVloopFeed *self = g_object_new (gst_vloop_feed_get_type (), NULL);

  self->clip = gst_element_factory_make ("vloopclipsrc", "clip");
  self->solver = gst_element_factory_make (solver, "solver");
  g_object_set (self->solver, "drop-repeats", TRUE, NULL);
  gst_bin_add_many (GST_BIN (self), self->clip, self->solver, NULL);
  gst_element_link_pads_full (self->clip, "video_src", self->solver, "sink",
      GST_PAD_LINK_CHECK_NOTHING);

  g_autoptr (GstPad) video = gst_element_get_static_pad (self->solver, "src");
  self->audio_src = gst_ghost_pad_new_no_target ("audio_src", GST_PAD_SRC);
  gst_element_add_pad (
      GST_ELEMENT (self), gst_ghost_pad_new ("video_src", video));
  gst_element_add_pad (GST_ELEMENT (self), self->audio_src);
  return self;
}

gchar *
gst_vloop_feed_find_compact_plan (const gchar *path)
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

GstElement *
gst_vloop_feed_get_clip (GstVloopFeed *self)
{
  return self->clip;
}

GstElement *
gst_vloop_feed_get_solver (GstVloopFeed *self)
{
  return self->solver;
}

void
gst_vloop_feed_set_source (
    GstVloopFeed *self, const gchar *location, const gchar *uri)
{
  g_autofree gchar *path = uri ? g_filename_from_uri (uri, NULL, NULL)
                               : g_strdup (location);
  g_autoptr (GUri) parsed = uri
      ? g_uri_parse (
            uri, G_URI_FLAGS_PARSE_RELAXED | G_URI_FLAGS_HAS_PASSWORD, NULL)
      : NULL;

  g_object_set (
      self->clip, uri ? "uri" : "location", uri ? uri : location, NULL);
  g_clear_pointer (&self->source_name, g_free);
  if (path != NULL)
    self->source_name = g_filename_display_name (path);
  else if (parsed != NULL)
    self->source_name = g_uri_to_string_partial (parsed, G_URI_HIDE_PASSWORD);
  else if (uri != NULL)
    self->source_name = g_utf8_make_valid (uri, -1);
}

void
gst_vloop_feed_set_audio (GstVloopFeed *self, gboolean wants_audio)
{
  g_autoptr (GstPad)
      sink = gst_element_get_static_pad (self->solver, "audio_sink");

  if (wants_audio && sink == NULL) {
    gst_element_link_pads_full (self->clip, "audio_src", self->solver,
        "audio_sink", GST_PAD_LINK_CHECK_NOTHING);

    g_autoptr (GstPad)
        src = gst_element_get_static_pad (self->solver, "audio_src");
    gst_ghost_pad_set_target (GST_GHOST_PAD (self->audio_src), src);
  } else if (!wants_audio && sink != NULL) {
    gst_element_release_request_pad (self->solver, sink);
  }
}

gboolean
gst_vloop_feed_parse_solved (GstMessage *message, gboolean *has_sound)
{
  return GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
      gst_message_has_name (message, "vloop-stats") &&
      gst_structure_get_boolean (
          gst_message_get_structure (message), "has-sound", has_sound);
}

/* A player shows only the text, and may have many files in its list. */
static GstMessage *
name_source (GstVloopFeed *self, GstMessage *message)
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
  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ERROR:
      gst_message_take (&message, name_source (GST_VLOOP_FEED (bin), message));
      break;
    case GST_MESSAGE_BUFFERING:
    case GST_MESSAGE_STREAM_COLLECTION:
    case GST_MESSAGE_STREAMS_SELECTED:
    case GST_MESSAGE_TOC:
      /* These are about the file, and a player would apply them to the loop. */
      gst_message_unref (message);
      return;
    default:
      break;
  }
  GST_BIN_CLASS (gst_vloop_feed_parent_class)->handle_message (bin, message);
}

/* An end or a seek is meant for the output, never for the clip. */
static gboolean
send_event (GstElement *element, GstEvent *event)
{
  return gst_element_send_event (GST_VLOOP_FEED (element)->solver, event);
}

static void
finalize (GObject *object)
{
  g_free (GST_VLOOP_FEED (object)->source_name);
  G_OBJECT_CLASS (gst_vloop_feed_parent_class)->finalize (object);
}

static void
gst_vloop_feed_class_init (GstVloopFeedClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_ELEMENT_CLASS (klass)->send_event = send_event;
  GST_BIN_CLASS (klass)->handle_message = handle_message;
}

static void
gst_vloop_feed_init (GstVloopFeed *self)
{
}
