/* A progress bar on the terminal.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#define BAR_WIDTH 30
#define MIN_BAR_WIDTH 5
/* For the brackets, the percentage and the stage's name. */
#define TEXT_WIDTH 30
#define DEFAULT_COLUMNS 80
#define ERASE_LINE "\r\033[K"

void
vloop_progress_init (VloopProgress *self)
{
  self->is_enabled = isatty (STDERR_FILENO) &&
      g_strcmp0 (g_getenv ("TERM"), "dumb") != 0;
  self->line = NULL;
}

static gint
get_columns (void)
{
  struct winsize size;

  return ioctl (STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0
      ? size.ws_col
      : DEFAULT_COLUMNS;
}

void
vloop_progress_show (VloopProgress *self, const gchar *stage, gdouble done)
{
  if (!self->is_enabled)
    return;

  const gint columns = get_columns ();
  const gint width = CLAMP (columns - TEXT_WIDTH, MIN_BAR_WIDTH, BAR_WIDTH);
  const gint percent = CLAMP (done, 0, 1) * 100;
  g_autofree gchar *bar = g_strnfill (width * percent / 100, '#');
  g_autofree gchar *whole = g_strdup_printf (
      "[%-*s] %3d%% %s", width, bar, percent, stage);
  /* A line that wrapped could not be erased. */
  g_autofree gchar *line = g_utf8_substring (
      whole, 0, MIN (g_utf8_strlen (whole, -1), columns - 1));

  if (g_strcmp0 (line, self->line) == 0)
    return;
  g_printerr (ERASE_LINE "%s", line);
  g_free (self->line);
  self->line = g_steal_pointer (&line);
}

void
vloop_progress_hide (VloopProgress *self)
{
  if (self->line != NULL)
    g_printerr (ERASE_LINE);
  g_clear_pointer (&self->line, g_free);
}
