/* Error messages for the user.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "message.h"

#include "i18n.h"

gboolean
gst_vloop_fail_in (
    GError **error, GQuark domain, gint code, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (error, g_error_new_valist (domain, code, format, args));
  va_end (args);
  return FALSE;
}

static gchar *
explain_flow (GstMessage *message, GstFlowReturn flow)
{
  g_autoptr (GstPad) pad = GST_IS_ELEMENT (message->src)
      ? gst_element_get_static_pad (GST_ELEMENT (message->src), "src")
      : NULL;
  g_autoptr (GstCaps) caps = pad ? gst_pad_get_current_caps (pad) : NULL;
  g_autofree gchar *format = caps ? gst_caps_to_string (caps) : NULL;

  if (flow == GST_FLOW_NOT_NEGOTIATED && format != NULL)
    return g_strdup_printf (
        _ ("The next element does not accept this format: %s."), format);
  if (flow == GST_FLOW_NOT_NEGOTIATED)
    return g_strdup_printf (
        _ ("\"%s\" and the next element have no format in common."),
        GST_MESSAGE_SRC_NAME (message));
  if (flow == GST_FLOW_NOT_LINKED)
    return g_strdup_printf (
        _ ("The output of \"%s\" is not linked to anything."),
        GST_MESSAGE_SRC_NAME (message));
  return g_strdup_printf (_ ("An element after \"%s\" failed on the stream."),
      GST_MESSAGE_SRC_NAME (message));
}

/* The last line of @debug is the cause; those before it are places. */
static gchar *
add_detail (GstMessage *message, const gchar *text, const gchar *debug)
{
  g_autofree gchar *lines = g_utf8_make_valid (debug ? debug : "", -1);
  const gchar *line_end = strrchr (g_strchomp (lines), '\n');
  const gchar *detail = line_end ? line_end + 1 : "";

  return g_strdup_printf ("%s (%s%s%s)", text, GST_MESSAGE_SRC_NAME (message),
      *detail != '\0' ? ": " : "", detail);
}

GError *
gst_vloop_message_get_error (GstMessage *message)
{
  const GstStructure *details = NULL;
  g_autofree gchar *debug = NULL;
  GError *error = NULL;
  gint flow;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, &debug);
    gst_message_parse_error_details (message, &details);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_WARNING) {
    gst_message_parse_warning (message, &error, &debug);
  } else {
    gst_message_parse_info (message, &error, &debug);
  }

  const GQuark domain = error->domain;
  g_autofree gchar *general = domain == GST_CORE_ERROR ||
          domain == GST_LIBRARY_ERROR || domain == GST_RESOURCE_ERROR ||
          domain == GST_STREAM_ERROR
      ? gst_error_get_message (domain, error->code)
      : NULL;
  g_autofree gchar *text = error->message;
  if (details != NULL && gst_structure_get_int (details, "flow-return", &flow))
    error->message = explain_flow (message, flow);
  else if (g_strcmp0 (text, general) == 0)
    error->message = add_detail (message, text, debug);
  /* A demuxer of playlists appends the debug text of its source. */
  else if (strstr (text, " (): /") != NULL)
    error->message = add_detail (message, general ? general : "", text);
  else
    error->message = g_steal_pointer (&text);
  return error;
}

void
gst_vloop_error_append (GError **error, const gchar *sentence)
{
  if (error == NULL)
    return;

  g_autofree gchar *before = (*error)->message;
  (*error)->message = g_strjoin (" ", before, sentence, NULL);
}
