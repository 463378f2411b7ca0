/* Says when the screen is on, and runs the commands that switch it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "opening.h"

#include <gio/gio.h>
#include <gst/vloop/base/i18n.h>

#include "../cli/failure.h"
#include "list/hours.h"
#include "list/list.h"
#include "../cli/log.h"
#include "watched.h"

#define UNKNOWN (-1)

struct _VloopOpening
{
  const VloopPlayerOptions *options;
  VloopHours *hours;
  VloopWatched file;
  gint is_on;
  GSubprocess *command; /* The last one; or %NULL. */
};

static void
add_lines (VloopHours *hours, gchar *text, const gchar *path)
{
  g_autofree gchar *name = g_filename_display_name (path);
  gchar *line;

  for (guint n = 1; (line = vloop_list_take_line (&text)) != NULL; n++) {
    g_autoptr (GError) error = NULL;

    if (!vloop_hours_add (hours, strsep (&line, "#"), &error))
      vloop_log_warning (_ ("%s: Line %u: %s"), name, n, error->message);
  }
}

/* A failure keeps the hours that there are. */
static gboolean
read_hours (VloopOpening *self, GError **error)
{
  const VloopPlayerOptions *options = self->options;
  g_autoptr (VloopHours) hours = vloop_hours_new ();
  g_autoptr (GError) cause = NULL;

  for (gchar **text = options->hours; text != NULL && *text != NULL; text++) {
    if (!vloop_hours_add (hours, *text, &cause))
      return vloop_refuse_option ("hours", *text, cause->message, error);
  }
  if (options->hours_file != NULL) {
    g_autofree gchar *text = vloop_watched_read_text (
        &self->file, options->hours_file, error);

    if (text == NULL)
      return FALSE;
    add_lines (hours, text, options->hours_file);
  }
  g_clear_pointer (&self->hours, vloop_hours_free);
  self->hours = g_steal_pointer (&hours);
  return TRUE;
}

VloopOpening *
vloop_opening_new (const VloopPlayerOptions *options, GError **error)
{
  VloopOpening *self = g_new (VloopOpening, 1);

  *self = (VloopOpening){ .options = options, .is_on = UNKNOWN };
  if (!read_hours (self, error))
    g_clear_pointer (&self, vloop_opening_free);
  return self;
}

void
vloop_opening_free (VloopOpening *self)
{
  g_clear_pointer (&self->hours, vloop_hours_free);
  vloop_watched_clear (&self->file);
  g_clear_object (&self->command);
  g_free (self);
}

static void
on_ended (GObject *process, GAsyncResult *result, gpointer program)
{
  g_autoptr (GError) error = NULL;

  if (!g_subprocess_wait_check_finish (G_SUBPROCESS (process), result, &error))
    vloop_log_warning ("%s: %s", (const gchar *) program, error->message);
}

static void
run (VloopOpening *self, gchar **words)
{
  g_autoptr (GError) error = NULL;

  /* Or it might undo this one later. */
  if (self->command != NULL)
    g_subprocess_force_exit (self->command);
  g_clear_object (&self->command);
  if (words == NULL)
    return;
  self->command = g_subprocess_newv (
      (const gchar *const *) words, G_SUBPROCESS_FLAGS_STDOUT_SILENCE, &error);
  if (self->command != NULL)
    g_subprocess_wait_check_async (self->command, NULL, on_ended, words[0]);
  else
    vloop_log_warning ("%s", error->message);
}

gboolean
vloop_opening_update (VloopOpening *self, gboolean rereads)
{
  const VloopPlayerOptions *options = self->options;
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autoptr (GError) error = NULL;

  if (options->hours_file != NULL &&
      (vloop_watched_poll (&self->file, options->hours_file) || rereads) &&
      !read_hours (self, &error))
    vloop_log_warning ("%s", error->message);

  const gboolean is_on = vloop_hours_include (self->hours, now);
  if (is_on != self->is_on) {
    run (self, is_on ? options->on_command : options->off_command);
    vloop_log_event (is_on ? "screen-on" : "screen-off", "");
  }
  return self->is_on = is_on;
}
