/* Hidden files that do not outlive the process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

/* The output and its muxer's spool. */
#define MAX_FILES 3

static gchar *paths[MAX_FILES];

/* Works at once, even while the pipeline is stuck on a pipe or in a solver.
 * Dying of the signal itself lets a shell's loop stop too. */
static void
on_signal (int number)
{
  for (guint i = 0; i < MAX_FILES; i++) {
    const gchar *path = g_atomic_pointer_get (&paths[i]);

    if (path != NULL)
      unlink (path);
  }
  signal (number, SIG_DFL);
  raise (number);
}

void
vloop_scratch_handle_signals (void)
{
  static const gint numbers[] = { SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM,
    SIGXCPU };
  struct sigaction action = { .sa_handler = on_signal }, before;

  sigfillset (&action.sa_mask);
  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++) {
    /* What nohup has switched off stays off. */
    if (sigaction (numbers[i], NULL, &before) == 0 &&
        before.sa_handler != SIG_IGN)
      sigaction (numbers[i], &action, NULL);
  }
  signal (SIGXFSZ, SIG_IGN);
}

static gchar **
find_slot (const gchar *path)
{
  for (guint i = 0; i < MAX_FILES; i++) {
    if (paths[i] == path)
      return &paths[i];
  }
  g_assert_not_reached ();
}

gchar *
vloop_scratch_create (const gchar *folder, gint *fd)
{
  /* Not derived from the output's name, which may be as long as a name can. */
  gchar *path = g_build_filename (folder, ".vloop-XXXXXX", NULL);
  gchar **slot = find_slot (NULL);

  /* Listed first, so that the file never exists unlisted. */
  g_atomic_pointer_set (slot, path);
  *fd = g_mkstemp_full (path, O_RDWR | O_CLOEXEC, 0666);
  if (*fd >= 0)
    return path;

  const gint reason = errno;
  g_atomic_pointer_set (slot, NULL);
  g_free (path);
  errno = reason;
  return NULL;
}

void
vloop_scratch_remove (gchar *path)
{
  gchar **slot = find_slot (path);

  unlink (path);
  g_atomic_pointer_set (slot, NULL);
  g_free (path);
}
