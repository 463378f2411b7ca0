/* The pipeline's errors and warnings, put for the command's user.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "messages.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "failure.h"
#include "settings.h"

#define SUBJECT_KEY "vloop-subject"

void
vloop_set_subject (GstElement *element, const gchar *path)
{
  g_object_set_data_full (
      G_OBJECT (element), SUBJECT_KEY, g_strdup (path), g_free);
}

/* The result is %NULL if no element above @object has a subject. */
static gchar *
find_subject (GstObject *object)
{
  const gchar *path = g_object_get_data (G_OBJECT (object), SUBJECT_KEY);
  g_autoptr (GstObject) parent = gst_object_get_parent (object);

  return path == NULL && parent != NULL ? find_subject (parent)
                                        : g_strdup (path);
}

/* Sources, sinks and muxers leave the system's reason to the end of their debug
 * text. */
static const gchar *
get_system_reason (const GError *error, const gchar *debug)
{
  const gchar *line = debug ? strrchr (debug, '\n') : NULL;
  const gchar *reason = line ? g_strrstr (line, ": ") : NULL;

  if (reason != NULL)
    return reason + 2;
  return line ? line + 1 : error->message;
}

static gchar *
get_cause (const GError *error, const gchar *debug)
{
  if (g_error_matches (
          error, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND) ||
      g_error_matches (error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE))
    return g_strdup (_ ("This is not a video file."));
  if (g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ))
    return g_strdup_printf (
        _ ("Cannot read: %s."), get_system_reason (error, debug));
  if (g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE))
    return g_strdup_printf (
        _ ("Cannot write: %s."), get_system_reason (error, debug));
  return vloop_settings_reword (error->message);
}

/* The solvers report a spent memory budget with the same code. */
static gboolean
is_full_disk (GstMessage *message, const GError *error)
{
  return g_error_matches (
             error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT) &&
      GST_OBJECT_FLAG_IS_SET (message->src, GST_ELEMENT_FLAG_SINK);
}

typedef struct
{
  GstElement *element;
  gchar *first_path;
} Sources;

static gboolean
name_source (const GMatchInfo *match, GString *text, gpointer data)
{
  Sources *sources = data;
  g_autofree gchar *name = g_match_info_fetch (match, 0);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (sources->element, name);
  g_autoptr (GstPad) peer = pad ? gst_pad_get_peer (pad) : NULL;
  g_autofree gchar *path = peer ? find_subject (GST_OBJECT (peer)) : NULL;
  g_autofree gchar *shown = g_filename_display_name (path ? path : name);

  g_string_append (text, shown);
  if (sources->first_path == NULL)
    sources->first_path = g_steal_pointer (&path);
  return FALSE;
}

/* An element with many inputs knows them only by their pads. */
static GError *
name_sources (GstObject *object, const gchar *cause)
{
  if (!GST_IS_ELEMENT (object))
    return vloop_failure_new (NULL, cause);

  Sources sources = { GST_ELEMENT (object), NULL };
  g_autoptr (GRegex)
      pads = g_regex_new ("(?<![^ ])sink_[0-9]+(?=[: ])", G_REGEX_RAW, 0, NULL);
  g_autofree gchar *text = g_regex_replace_eval (
      pads, cause, -1, 0, 0, name_source, &sources, NULL);
  g_autofree gchar *path = sources.first_path;
  return vloop_failure_new (path, text);
}

GError *
vloop_failure_from_message (GstMessage *message)
{
  g_autoptr (GError) error = gst_vloop_message_get_error (message);
  const gchar *debug = gst_structure_get_string (
      gst_message_get_structure (message), "debug");
  g_autofree gchar *path = find_subject (message->src);
  g_autofree gchar *cause = is_full_disk (message, error)
      ? g_strdup_printf (_ ("Cannot write: %s."), g_strerror (ENOSPC))
      : get_cause (error, debug);
  GError *failure = NULL;

  if (path == NULL)
    return name_sources (message->src, cause);
  vloop_fail (&failure, path, "%s", cause);
  return failure;
}

gchar *
vloop_explain_message (GstMessage *message)
{
  g_autoptr (GError) failure = vloop_failure_from_message (message);

  return g_strdup (failure->message);
}
