/* The commands that control the player.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "commands.h"

#include <errno.h>
#include <glib-unix.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/values.h>
#include <math.h>
#include <signal.h>

#include "../cli/failure.h"
#include "../cli/log.h"
#include "steer.h"

#define MAX_LINE 1000

/* @text is what follows the word, and may be empty. */
typedef gboolean (*CommandFunc) (VloopScheduler *scheduler, const gchar *word,
    const gchar *text, GError **error);

static gboolean
quit (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  vloop_scheduler_quit (scheduler);
  return TRUE;
}

static gboolean
skip (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  return vloop_scheduler_skip (
      scheduler, g_str_equal (word, "next") ? 1 : -1, error);
}

static gboolean
go_to (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  if (*text == '\0')
    return vloop_fail_usage (
        error, _ ("\"goto\" takes an item's number or name."));
  return vloop_scheduler_go_to (scheduler, text, error);
}

static gboolean
reload (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  vloop_scheduler_reload (scheduler);
  return TRUE;
}

static gboolean
flip (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  VloopRemote remote = vloop_scheduler_get_remote (scheduler);

  if (g_str_has_suffix (word, "blank"))
    remote.is_blank = g_str_equal (word, "blank");
  else if (g_str_has_suffix (word, "mute"))
    remote.is_muted = g_str_equal (word, "mute");
  else
    remote.is_paused = g_str_equal (word, "pause");
  return vloop_scheduler_set_remote (scheduler, &remote, error);
}

static gboolean
set_volume (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  VloopRemote remote = vloop_scheduler_get_remote (scheduler);
  const gboolean is_step = *text == '+' || *text == '-';
  gdouble number;

  if (!gst_vloop_parse_number (text, &number) || (!is_step && number > 1))
    return vloop_fail_usage (error,
        _ ("\"%s\" takes a number from %.0f to %.0f, with a point, or a step "
           "such as +0.1."),
        word, 0.0, 1.0);
  number += is_step ? remote.volume : 0;
  /* Steps then add up to round numbers. */
  remote.volume = round (1000 * CLAMP (number, 0, 1)) / 1000;
  return vloop_scheduler_set_remote (scheduler, &remote, error);
}

static gboolean
set_text (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  VloopOutlet *outlet = vloop_scheduler_get_playback (scheduler)->setup.outlet;

  outlet->set_text (outlet, text);
  return TRUE;
}

static gboolean
trigger (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  return vloop_playback_trigger (
      vloop_scheduler_get_playback (scheduler), *text ? text : NULL, error);
}

/* Whoever gives commands can write to one folder only. */
static gboolean
save (VloopScheduler *scheduler, const gchar *word, const gchar *text,
    GError **error)
{
  VloopPlayback *playback = vloop_scheduler_get_playback (scheduler);
  const gchar *folder = playback->setup.options->save_folder;
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  g_autofree gchar *name = *text
      ? g_strdup (text)
      : g_date_time_format (now, "capture-%Y%m%d-%H%M%S.mp4");

  if (folder == NULL)
    return vloop_fail_usage (error, _ ("\"save\" needs --save-folder."));
  if (*name == '.' || strchr (name, '/') != NULL)
    return vloop_fail_usage (
        error, _ ("\"save\" takes a file's name, without a folder."));

  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  return vloop_playback_save_capture (playback, path, error);
}

static const struct
{
  const gchar *word;
  CommandFunc run;
  gboolean takes_text;
} commands[] = {
  { "blank", flip, FALSE },
  { "goto", go_to, TRUE },
  { "mute", flip, FALSE },
  { "next", skip, FALSE },
  { "pause", flip, FALSE },
  { "previous", skip, FALSE },
  { "quit", quit, FALSE },
  { "reload", reload, FALSE },
  { "resume", flip, FALSE },
  { "save", save, TRUE },
  { "text", set_text, TRUE },
  { "trigger", trigger, TRUE },
  { "unblank", flip, FALSE },
  { "unmute", flip, FALSE },
  { "volume", set_volume, TRUE },
};

gboolean
vloop_handle_command (
    VloopScheduler *scheduler, const gchar *line, GError **error)
{
  g_autofree gchar *text = g_strstrip (g_utf8_make_valid (line, -1));
  g_auto (GStrv) words = g_regex_split_simple ("\\s+", text, 0, 0);

  if (strlen (line) > MAX_LINE || strchr (text, '\n') != NULL)
    return vloop_fail_usage (
        error, _ ("A command is one line of at most %u bytes."), MAX_LINE);
  if (words[0] == NULL)
    return TRUE;
  if (vloop_steer_knows (words[0]))
    return vloop_steer (
        vloop_scheduler_get_playback (scheduler)->branch, words, error);
  for (guint i = 0; i < G_N_ELEMENTS (commands); i++) {
    if (!g_str_equal (words[0], commands[i].word))
      continue;
    if (words[1] != NULL && !commands[i].takes_text)
      return vloop_fail_usage (error, _ ("\"%s\" has too many words."), text);
    return commands[i].run (
        scheduler, words[0], g_strchug (text + strlen (words[0])), error);
  }
  return vloop_fail_usage (error, _ ("There is no command \"%s\"."), text);
}

static void
handle_or_warn (VloopScheduler *scheduler, const gchar *line)
{
  g_autoptr (GError) error = NULL;

  if (!vloop_handle_command (scheduler, line, &error))
    vloop_log_refusal (error->message);
}

/* The end of the input does not stop the player: a service has no input. */
static gboolean
on_input (gint fd, GIOCondition condition, gpointer scheduler)
{
  static gchar line[MAX_LINE + 2];
  static gsize length;
  gchar bytes[MAX_LINE];
  const gssize n = read (fd, bytes, sizeof bytes);
  const gboolean is_open = n > 0 ||
      (n < 0 && (errno == EINTR || errno == EAGAIN));

  for (gssize i = 0; i < n + !is_open; i++) {
    if (is_open && bytes[i] != '\n') {
      line[length] = bytes[i];
      length = MIN (length + 1, MAX_LINE + 1);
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
  /* After the pipelines' messages, so that a command meets what is on show. */
  g_unix_fd_add_full (G_PRIORITY_DEFAULT + 1, STDIN_FILENO, G_IO_IN | G_IO_HUP,
      on_input, scheduler, NULL);
}
