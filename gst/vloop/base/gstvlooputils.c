/* The boilerplate of an element.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvlooputils.h"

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

GType
gst_vloop_register_enum (
    gsize *type, const gchar *name, const GEnumValue *values)
{
  if (g_once_init_enter (type))
    g_once_init_leave (type, g_enum_register_static (name, values));
  return *type;
}
