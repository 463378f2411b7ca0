/* Errors that name a file and a cause.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "failure.h"

GQuark
vloop_failure_quark (void)
{
  return g_quark_from_static_string ("vloop-failure");
}

gchar *
vloop_name_file (const gchar *path, const gchar *cause)
{
  g_autofree gchar *name = g_filename_display_name (path);

  return g_strdup_printf ("%s: %s", name, cause);
}

gboolean
vloop_fail (GError **error, const gchar *path, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *cause = g_strdup_vprintf (format, args);
  va_end (args);

  g_autofree gchar *text = vloop_name_file (path, cause);
  g_set_error_literal (error, VLOOP_FAILURE, 0, text);
  return FALSE;
}

gboolean
vloop_fail_usage (GError **error, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_propagate_error (error,
      g_error_new_valist (
          G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, format, args));
  va_end (args);
  return FALSE;
}

void
vloop_post_failure (GstElement *element, const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autoptr (GError)
      error = g_error_new_valist (VLOOP_FAILURE, 0, format, args);
  va_end (args);
  gst_element_post_message (
      element, gst_message_new_error (GST_OBJECT (element), error, NULL));
}
