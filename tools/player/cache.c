/* Solved loops on disk, a folder for each.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "cache.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <gst/vloop/base/i18n.h>
#include <sys/file.h>
#include <unistd.h>
#include <utime.h>

#include "../cli/failure.h"

#define DRAFT_PREFIX "draft-"
#define KEY_LENGTH 64
/* In seconds. Flash memory should not be written at every change of item. */
#define TOUCH_INTERVAL 600

typedef struct
{
  gchar key[KEY_LENGTH + 1];
  gint64 used_at;
  guint64 n_bytes;
} Entry;

gchar *
vloop_cache_get_path (
    const VloopCache *self, const gchar *key, const gchar *name)
{
  return g_build_filename (self->folder, key, name, NULL);
}

void
vloop_cache_touch (VloopCache *self, const gchar *key)
{
  g_autofree gchar *path = vloop_cache_get_path (self, key, NULL);
  GStatBuf status;

  if (g_stat (path, &status) != 0)
    g_mkdir_with_parents (path, 0700);
  else if (ABS (time (NULL) - status.st_mtime) > TOUCH_INTERVAL)
    g_utime (path, NULL);
}

/* Follows no link, so nothing outside the cache can be lost. */
static guint64
visit_files (const gchar *folder, gboolean removes)
{
  g_autoptr (GDir) dir = g_file_test (folder, G_FILE_TEST_IS_SYMLINK)
      ? NULL
      : g_dir_open (folder, 0, NULL);
  guint64 n_bytes = 0;
  const gchar *name;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL) {
    g_autofree gchar *path = g_build_filename (folder, name, NULL);
    GStatBuf status;

    if (g_lstat (path, &status) == 0)
      n_bytes += status.st_size;
    if (removes)
      g_unlink (path);
  }
  if (removes)
    g_rmdir (folder);
  return n_bytes;
}

void
vloop_cache_remove (VloopCache *self, const gchar *key)
{
  g_autofree gchar *path = vloop_cache_get_path (self, key, NULL);

  visit_files (path, TRUE);
}

/* Returns the descriptor that holds the lock, or -1. */
static gint
lock_folder (const gchar *path)
{
  const gint fd = open (path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

  if (fd < 0 || flock (fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
    return fd;
  close (fd);
  errno = EWOULDBLOCK;
  return -1;
}

static void
remove_if_abandoned (const gchar *draft)
{
  const gint lock = lock_folder (draft);

  if (lock >= 0) {
    visit_files (draft, TRUE);
    close (lock);
  }
}

static gint
compare_use (gconstpointer a, gconstpointer b)
{
  const gint64 first = ((const Entry *) a)->used_at;
  const gint64 second = ((const Entry *) b)->used_at;

  return (first > second) - (first < second);
}

void
vloop_cache_trim (VloopCache *self, const gchar *const *kept)
{
  g_autoptr (GDir) dir = g_dir_open (self->folder, 0, NULL);
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  guint64 total = 0;
  const gchar *name;

  while (dir != NULL && (name = g_dir_read_name (dir)) != NULL) {
    g_autofree gchar *path = vloop_cache_get_path (self, name, NULL);
    GStatBuf status;

    if (g_str_has_prefix (name, DRAFT_PREFIX))
      remove_if_abandoned (path);
    if (strlen (name) != KEY_LENGTH || g_lstat (path, &status) != 0)
      continue;

    Entry entry = { .n_bytes = visit_files (path, FALSE),
      .used_at = (gint64) status.st_mtim.tv_sec * G_USEC_PER_SEC +
          status.st_mtim.tv_nsec / 1000 };
    g_strlcpy (entry.key, name, sizeof entry.key);
    total += entry.n_bytes;
    if (!g_strv_contains (kept, name))
      g_array_append_val (entries, entry);
  }

  g_array_sort (entries, compare_use);
  for (guint i = 0; i < entries->len && total > self->max_bytes; i++) {
    const Entry *entry = &g_array_index (entries, Entry, i);

    vloop_cache_remove (self, entry->key);
    total -= entry->n_bytes;
  }
}

static gboolean
fail (const VloopCache *self, GError **error)
{
  return vloop_fail (
      error, self->folder, _ ("Cannot write: %s."), g_strerror (errno));
}

gboolean
vloop_cache_begin (VloopCache *self, VloopCacheDraft *draft, GError **error)
{
  g_autofree gchar *path = vloop_cache_get_path (
      self, DRAFT_PREFIX "XXXXXX", NULL);

  if (g_mkdir_with_parents (self->folder, 0700) != 0 ||
      g_mkdtemp (path) == NULL || (draft->lock = lock_folder (path)) < 0)
    return fail (self, error);
  draft->folder = g_steal_pointer (&path);
  return TRUE;
}

gboolean
vloop_cache_commit (VloopCache *self, VloopCacheDraft *draft, const gchar *key,
    const gchar *proof, GError **error)
{
  g_autofree gchar *path = vloop_cache_get_path (self, key, NULL);
  g_autofree gchar *other = vloop_cache_get_path (self, key, proof);

  /* Another process was quicker, and may be reading its own. */
  if (g_file_test (other, G_FILE_TEST_EXISTS))
    return TRUE;
  vloop_cache_remove (self, key);
  fsync (draft->lock);
  if (g_rename (draft->folder, path) != 0)
    return errno == ENOTEMPTY || fail (self, error);
  g_clear_pointer (&draft->folder, g_free);
  close (draft->lock);

  const gint fd = open (self->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd >= 0) {
    fsync (fd);
    close (fd);
  }
  return TRUE;
}

void
vloop_cache_draft_clear (VloopCacheDraft *draft)
{
  if (draft->folder == NULL)
    return;
  visit_files (draft->folder, TRUE);
  close (draft->lock);
  g_clear_pointer (&draft->folder, g_free);
}
