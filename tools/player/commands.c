/* The commands that control the player.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "commands.h"

#include <errno.h>
#include <glib-unix.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <signal.h>

#include "../cli/failure.h"
#include "log.h"

#define MAX_LINE 256

static const gchar *const numbers[] = { "dynamism", "focus", "pan", "position",
  "tilt", "zoom", NULL };
static const gchar *const others[] = { "capture", "region", "release",
  "trigger", "view", NULL };

static GParamSpec *
find_property (GstElement *solver, const gchar *name)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (solver), name);
}

/* With a sign, @text is a step. */
static gboolean
set_number (GstElement *solver, const gchar *name, const gchar *text)
{
  GParamSpec *spec = find_property (solver, name);
  gdouble number, now;

  if (spec == NULL || text == NULL || !gst_vloop_parse_number (text, &number))
    return FALSE;
  g_object_get (solver, name, &now, NULL);
  /* Below zero is "off", from where a step starts in the middle. */
  if (*text == '+' || *text == '-')
    number += now < 0 ? 0.5 : now;

  const GParamSpecDouble *range = G_PARAM_SPEC_DOUBLE (spec);
  g_object_set (solver, name,
      CLAMP (number, MAX (range->minimum, 0), range->maximum), NULL);
  return TRUE;
}

static gboolean
is_frozen (GstElement *solver, guint64 region)
{
  g_autofree gchar *levels = NULL;
  g_autofree gchar *frozen = g_strdup_printf ("%u=0", (guint) region);

  g_object_get (solver, "region-levels", &levels, NULL);

  g_auto (GStrv) parts = g_strsplit (levels ? levels : "", ",", -1);
  return g_strv_contains ((const gchar *const *) parts, frozen);
}

static gboolean
set_region (GstElement *solver, gchar **words)
{
  guint64 region;
  gdouble level;

  if (find_property (solver, "region-levels") == NULL || words[0] == NULL)
    return FALSE;
  if (g_str_equal (words[0], "all")) {
    g_object_set (solver, "region-levels", NULL, NULL);
    return words[1] == NULL;
  }
  if (!g_ascii_string_to_unsigned (words[0], 10, 1, G_MAXUINT16, &region, NULL))
    return FALSE;
  if (words[1] == NULL)
    level = is_frozen (solver, region) ? -1 : 0;
  else if (!gst_vloop_parse_number (words[1], &level) || level < 0 || level > 1)
    return FALSE;
  g_signal_emit_by_name (solver, "set-region-level", (guint) region, level);
  return TRUE;
}

static gboolean
toggle_view (GstElement *solver)
{
  gint view;

  if (find_property (solver, "region-levels") == NULL)
    return FALSE;
  g_object_get (solver, "view", &view, NULL);
  gst_util_set_object_arg (
      G_OBJECT (solver), "view", view == 0 ? "regions" : "output");
  return TRUE;
}

static gboolean
control (VloopBranch *branch, gchar **words)
{
  g_autoptr (GstElement) solver = vloop_branch_get_solver (branch);
  gboolean is_taken = FALSE;

  if (g_strv_contains (numbers, words[0]))
    return set_number (solver, words[0], words[1]);
  if (g_str_equal (words[0], "region"))
    return set_region (solver, words + 1);
  if (g_str_equal (words[0], "view"))
    return toggle_view (solver);
  if (g_str_equal (words[0], "trigger")) {
    if (branch->source != NULL)
      g_signal_emit_by_name (branch->source, "trigger", &is_taken);
    return is_taken;
  }
  if (branch->camera != NULL)
    g_signal_emit_by_name (solver, words[0]);
  return branch->camera != NULL;
}

gboolean
vloop_handle_command (
    VloopScheduler *scheduler, const gchar *line, GError **error)
{
  g_autofree gchar *text = g_strstrip (g_utf8_make_valid (line, -1));
  g_auto (GStrv) words = g_regex_split_simple ("\\s+", text, 0, 0);
  VloopBranch *branch = vloop_scheduler_get_branch (scheduler);

  if (words[0] == NULL)
    return TRUE;
  if (g_str_equal (text, "quit"))
    vloop_scheduler_quit (scheduler);
  else if (g_str_equal (text, "next") || g_str_equal (text, "previous"))
    vloop_scheduler_skip (scheduler, *text == 'n' ? 1 : -1);
  else if (!g_strv_contains (numbers, words[0]) &&
      !g_strv_contains (others, words[0]))
    return vloop_fail_usage (error, _ ("There is no command \"%s\"."), text);
  else if (branch == NULL || !control (branch, words))
    return vloop_fail_usage (
        error, _ ("\"%s\" does not apply to the current item."), text);
  return TRUE;
}

static void
handle_or_warn (VloopScheduler *scheduler, const gchar *line)
{
  g_autoptr (GError) error = NULL;

  if (!vloop_handle_command (scheduler, line, &error))
    vloop_log_warning ("%s", error->message);
}

/* The end of the input does not stop the player: a service has no input. */
static gboolean
on_input (gint fd, GIOCondition condition, gpointer scheduler)
{
  static gchar line[MAX_LINE];
  static gsize length;
  gchar bytes[MAX_LINE];
  const gssize n = read (fd, bytes, sizeof bytes);
  const gboolean is_open = n > 0 ||
      (n < 0 && (errno == EINTR || errno == EAGAIN));

  for (gssize i = 0; i < n + !is_open; i++) {
    if (is_open && bytes[i] != '\n') {
      line[length] = bytes[i];
      length = MIN (length + 1, MAX_LINE - 1);
      continue;
    }
    line[length] = '\0';
    length = 0;
    handle_or_warn (scheduler, line);
  }
  return is_open;
}

static gboolean
on_signal_to_quit (gpointer scheduler)
{
  vloop_scheduler_quit (scheduler);
  /* A second one ends the process, should the first not be enough. */
  return G_SOURCE_REMOVE;
}

static gboolean
on_sigusr1 (gpointer scheduler)
{
  handle_or_warn (scheduler, "next");
  return G_SOURCE_CONTINUE;
}

static gboolean
on_sigusr2 (gpointer scheduler)
{
  if (!vloop_handle_command (scheduler, "capture", NULL))
    handle_or_warn (scheduler, "trigger");
  return G_SOURCE_CONTINUE;
}

void
vloop_listen_for_commands (VloopScheduler *scheduler)
{
  /* None of these is a reason to stop: a log's reader that has gone, a writer
   * that meets our lease, or a terminal that belongs to another job. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGIO, SIG_IGN);
  signal (SIGTTIN, SIG_IGN);

  g_unix_signal_add (SIGINT, on_signal_to_quit, scheduler);
  g_unix_signal_add (SIGTERM, on_signal_to_quit, scheduler);
  g_unix_signal_add (SIGUSR1, on_sigusr1, scheduler);
  g_unix_signal_add (SIGUSR2, on_sigusr2, scheduler);
  g_unix_fd_add (STDIN_FILENO, G_IO_IN | G_IO_HUP, on_input, scheduler);
}
