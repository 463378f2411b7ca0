/* Hidden files that do not outlive the process.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#define MAX_ENTRIES 64
#define NOT_HELD (-1)
#define MAX_ATTEMPTS 100

typedef struct
{
  gchar *path;
  gint folder; /* Its descriptor, or -1 for a file. */
  gint n_files;
} Entry;

static Entry entries[MAX_ENTRIES];
/* While signals are held: the one that has come, or 0. */
static gint held_signal = NOT_HELD;

/* A signal's handler may not use stdio. */
static const gchar *
format_number (guint n, gchar name[16])
{
  gchar *start = name + 15;

  *start = '\0';
  do
    *--start = (gchar) ('0' + n % 10);
  while ((n /= 10) > 0);
  return start;
}

static void
remove_entry (const Entry *entry, const gchar *path)
{
  gchar name[16];

  if (entry->folder < 0) {
    unlink (path);
    return;
  }
  /* Another thread may be adding files. */
  for (guint n = 0; n < MAX_ATTEMPTS; n++) {
    for (gint i = 0; i < g_atomic_int_get (&entry->n_files); i++)
      unlinkat (entry->folder, format_number (i, name), 0);
    if (rmdir (path) == 0)
      break;
  }
}

/* Works at once, even while the pipeline is stuck on a pipe or in a solver.
 * Dying of the signal itself lets a shell's loop stop too. */
static void
on_signal (int number)
{
  if (g_atomic_int_compare_and_exchange (&held_signal, 0, number) ||
      g_atomic_int_get (&held_signal) > 0)
    return;
  for (guint i = 0; i < MAX_ENTRIES; i++) {
    const gchar *path = g_atomic_pointer_get (&entries[i].path);

    if (path != NULL)
      remove_entry (&entries[i], path);
  }
  signal (number, SIG_DFL);
  raise (number);
}

void
vloop_scratch_hold_signals (void)
{
  g_atomic_int_set (&held_signal, 0);
}

void
vloop_scratch_release_signals (void)
{
  if (g_atomic_int_compare_and_exchange (&held_signal, 0, NOT_HELD))
    return;

  const gint number = g_atomic_int_get (&held_signal);
  g_atomic_int_set (&held_signal, NOT_HELD);
  on_signal (number);
}

void
vloop_scratch_handle_signals (void)
{
  static const gint numbers[] = { SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM,
    SIGXCPU };
  struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART },
                   before;

  sigfillset (&action.sa_mask);
  for (guint i = 0; i < G_N_ELEMENTS (numbers); i++) {
    /* What nohup has switched off stays off. */
    if (sigaction (numbers[i], NULL, &before) == 0 &&
        before.sa_handler != SIG_IGN)
      sigaction (numbers[i], &action, NULL);
  }
  signal (SIGXFSZ, SIG_IGN);
}

static Entry *
find_entry (const gchar *path)
{
  for (guint i = 0; i < MAX_ENTRIES; i++) {
    if (entries[i].path == path)
      return &entries[i];
  }
  g_assert_not_reached ();
}

static gchar *
create (const gchar *parent, gboolean is_folder, gint *fd)
{
  /* Not derived from the output's name, which may be as long as a name can. */
  gchar *path = g_build_filename (parent, ".vloop-XXXXXX", NULL);
  Entry *entry = find_entry (NULL);

  /* It must never exist unlisted. */
  vloop_scratch_hold_signals ();
  if (!is_folder)
    *fd = g_mkstemp_full (path, O_RDWR | O_CLOEXEC, 0666);
  else if (g_mkdtemp (path) == NULL)
    *fd = -1;
  else if ((*fd = open (path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
    rmdir (path);

  const gint reason = errno;
  if (*fd < 0)
    g_clear_pointer (&path, g_free);
  entry->folder = is_folder ? *fd : -1;
  entry->n_files = 0;
  g_atomic_pointer_set (&entry->path, path);
  vloop_scratch_release_signals ();
  errno = reason;
  return path;
}

gchar *
vloop_scratch_create (const gchar *folder, gint *fd)
{
  return create (folder, FALSE, fd);
}

gchar *
vloop_scratch_create_folder (const gchar *parent)
{
  gint fd;

  return create (parent, TRUE, &fd);
}

gint
vloop_scratch_add (const gchar *folder, guint n)
{
  Entry *entry = find_entry (folder);
  gchar name[16];

  g_atomic_int_set (&entry->n_files, (gint) n + 1);
  return openat (entry->folder, format_number (n, name),
      O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

void
vloop_scratch_remove (gchar *path)
{
  Entry *entry = find_entry (path);

  remove_entry (entry, path);
  g_atomic_pointer_set (&entry->path, NULL);
  if (entry->folder >= 0)
    close (entry->folder);
  g_free (path);
}
