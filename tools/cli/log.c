/* What a command that runs for months has to tell.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "log.h"

#include <gst/vloop/base/i18n.h>

#include "json.h"

#define N_REMEMBERED 64

static gboolean quiet, prints_json;
static VloopEventFunc listener;
static gpointer listener_data;

void
vloop_log_set_listener (VloopEventFunc func, gpointer data)
{
  listener = func;
  listener_data = data;
}

void
vloop_log_event (const gchar *kind, const gchar *name)
{
  if (listener != NULL)
    listener (kind, name, listener_data);
}

void
vloop_log_set_style (gboolean is_quiet, gboolean json)
{
  prints_json = json;
  quiet = is_quiet;
}

/* A file's name must not start a line of its own, or steer the terminal. */
static gchar *
make_printable (const gchar *text)
{
  gchar *line = g_utf8_make_valid (text, -1);

  for (gchar *c = line; *c != '\0'; c++) {
    if (g_ascii_iscntrl (*c))
      *c = ' ';
  }
  return line;
}

static G_GNUC_PRINTF (1, 0) gchar *make_line (const gchar *format, va_list args)
{
  g_autofree gchar *text = g_strdup_vprintf (format, args);

  return make_printable (text);
}

void
vloop_log_refusal (const gchar *text)
{
  g_autofree gchar *line = make_printable (text);

  g_printerr (_ ("vloop: warning: %s\n"), line);
}

void
vloop_log_status (const gchar *format, ...)
{
  va_list args;

  va_start (args, format);
  g_autofree gchar *line = make_line (format, args);
  va_end (args);

  if (!quiet && prints_json) {
    g_autoptr (JsonObject) object = json_object_new ();

    json_object_set_string_member (object, "status", line);
    vloop_json_print (object);
  } else if (!quiet) {
    g_print ("%s\n", line);
  }
}

void
vloop_log_warning (const gchar *format, ...)
{
  static GQueue recent = G_QUEUE_INIT;
  va_list args;

  va_start (args, format);
  g_autofree gchar *line = make_line (format, args);
  va_end (args);

  if (g_queue_find_custom (&recent, line, (GCompareFunc) strcmp) != NULL)
    return;
  g_printerr (_ ("vloop: warning: %s\n"), line);
  vloop_log_event ("warning", line);
  g_queue_push_tail (&recent, g_steal_pointer (&line));
  if (recent.length > N_REMEMBERED)
    g_free (g_queue_pop_head (&recent));
}
