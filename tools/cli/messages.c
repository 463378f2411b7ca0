/* The pipeline's errors and warnings, put for the command's user.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "messages.h"

#include <errno.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/message.h>

#include "failure.h"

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

gchar *
vloop_explain_error (const GError *error, const gchar *debug)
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
  return g_strdup (error->message);
}

/* The solvers report a spent memory budget with the same code. */
static gboolean
is_full_disk (GstMessage *message, const GError *error)
{
  return g_error_matches (
             error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT) &&
      GST_OBJECT_FLAG_IS_SET (message->src, GST_ELEMENT_FLAG_SINK);
}

gchar *
vloop_explain_message (GstMessage *message)
{
  g_autoptr (GError) error = gst_vloop_message_get_error (message);
  const gchar *debug = gst_structure_get_string (
      gst_message_get_structure (message), "debug");
  g_autofree gchar *path = find_subject (message->src);
  g_autofree gchar *cause = is_full_disk (message, error)
      ? g_strdup_printf (_ ("Cannot write: %s."), g_strerror (ENOSPC))
      : vloop_explain_error (error, debug);

  return path != NULL ? vloop_name_file (path, cause)
                      : g_steal_pointer (&cause);
}
