/* Errors that name a file and a cause.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "failure.h"

#include <gst/vloop/base/i18n.h>

typedef struct
{
  gchar *path;
} VloopFailurePrivate;

static void
vloop_failure_private_init (VloopFailurePrivate *self)
{
}

static void
vloop_failure_private_copy (
    const VloopFailurePrivate *self, VloopFailurePrivate *copy)
{
  copy->path = g_strdup (self->path);
}

static void
vloop_failure_private_clear (VloopFailurePrivate *self)
{
  g_free (self->path);
}

G_DEFINE_EXTENDED_ERROR (VloopFailure, vloop_failure)

const gchar *
vloop_failure_get_path (const GError *error)
{
  return error->domain == VLOOP_FAILURE
      ? vloop_failure_get_private (error)->path
      : NULL;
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
  GError *failure = g_error_new_literal (VLOOP_FAILURE, 0, text);
  vloop_failure_get_private (failure)->path = g_strdup (path);
  g_propagate_error (error, failure);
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

gboolean
vloop_refuse_option (const gchar *option, const gchar *text,
    const gchar *expected, GError **error)
{
  /* TRANSLATORS: the last value is a sentence that says what is allowed. */
  return vloop_fail_usage (
      error, _ ("--%s cannot be \"%s\". %s"), option, text, expected);
}
