/* The boilerplate of an element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooputils.h"

#define WINDOW_QUERY "GstVloopWindow"

void
gst_vloop_post (GstElement *element, GstMessageType type, const GError *error)
{
  gst_element_message_full (element, type, error->domain, error->code,
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

void
gst_vloop_post_error (GstElement *element, const GError *error)
{
  if (g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_FORMAT))
    GST_ELEMENT_ERROR (element, STREAM, FORMAT, ("%s", error->message), (NULL));
  else if (g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_SETTINGS))
    GST_ELEMENT_ERROR (
        element, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
  else if (g_error_matches (error, GST_VLOOP_ERROR, GST_VLOOP_ERROR_MEMORY))
    GST_ELEMENT_ERROR (
        element, RESOURCE, NO_SPACE_LEFT, ("%s", error->message), (NULL));
  else
    GST_ELEMENT_ERROR (element, STREAM, FAILED, ("%s", error->message), (NULL));
}

static void
post_warning (GstElement *element, const GError *warning)
{
  gst_vloop_post (element, GST_MESSAGE_WARNING, warning);
}

static void
post_report (GstElement *element, const GstStructure *report)
{
  gst_element_post_message (element,
      gst_message_new_element (
          GST_OBJECT (element), gst_structure_copy (report)));
}

static void
notify (GObject *element, GParamSpec *spec)
{
  GParamSpec *own = g_object_class_find_property (
      G_OBJECT_GET_CLASS (element), spec->name);

  if (own != NULL && gst_vloop_session_owns (own))
    g_object_notify_by_pspec (element, own);
}

GstVloopSession *
gst_vloop_element_new_session (GstElement *element, GType type)
{
  GstVloopSession *session = gst_vloop_session_new_of_type (type);

  g_object_set (session, "keep-clip", FALSE, "drop-repeats", FALSE, NULL);
  return g_object_connect (session, "swapped-signal::warning", post_warning,
      element, "swapped-signal::report", post_report, element,
      "swapped-signal::notify", notify, element, NULL);
}

GstQuery *
gst_vloop_query_new_window (
    GstVloopDecoderParams *params, GCancellable *cancellable)
{
  return gst_query_new_custom (GST_QUERY_CUSTOM,
      gst_structure_new (WINDOW_QUERY, "params", G_TYPE_POINTER, params,
          "cancellable", G_TYPE_POINTER, cancellable, NULL));
}

gboolean
gst_vloop_query_answer_window (GstQuery *query, GstVloopSession *session)
{
  const GstStructure *fields = gst_query_get_structure (query);
  gpointer params, cancellable;

  if (fields == NULL || !gst_structure_has_name (fields, WINDOW_QUERY) ||
      !gst_structure_get (fields, "params", G_TYPE_POINTER, &params,
          "cancellable", G_TYPE_POINTER, &cancellable, NULL))
    return FALSE;
  gst_vloop_session_choose_window (session, params, cancellable);
  return TRUE;
}
