/* Getting a plan's file from the disk and onto it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/temporary.h>
#include <unistd.h>

#include "plan-file.h"

#define MAX_FILE_BYTES (GST_VLOOP_PLAN_FILE_MAX_BYTES / 32 * 33)
#define MAX_LINKS 40

typedef gint Fd;
G_DEFINE_AUTO_CLEANUP_FREE_FUNC (Fd, close, -1)

static gboolean
fail (GError **error, const gchar *path, gboolean is_writing)
{
  const gint code = errno;
  g_autofree gchar *shown = g_filename_display_name (path);

  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (code),
      is_writing ? _ ("Could not write the plan \"%s\": %s")
                 : _ ("Could not read the plan \"%s\": %s"),
      shown, g_strerror (code));
  return FALSE;
}

/* Returns how many bytes there were, or -1. */
static gssize
read_start (gint fd, guint8 *data, gsize size)
{
  gsize done = 0;

  while (done < size) {
    const gssize n = pread (fd, data + done, size - done, done);

    if (n == 0)
      break;
    if (n < 0 && errno != EINTR)
      return -1;
    done += MAX (n, 0);
  }
  return done;
}

/* Opens what begins like a plan. A pipe or a device is not even opened. */
static gint
open_plan (const gchar *path, GStatBuf *status, GError **error)
{
  guint8 head[8];

  if (g_stat (path, status) != 0) {
    fail (error, path, FALSE);
    return -1;
  }
  if (!S_ISREG (status->st_mode)) {
    gst_vloop_plan_file_set_foreign (error, path);
    return -1;
  }

  g_auto (Fd) fd = g_open (path, O_RDONLY | O_NONBLOCK | O_CLOEXEC, 0);
  const gssize n = fd >= 0 && fstat (fd, status) == 0
      ? read_start (fd, head, sizeof head)
      : -1;
  if (n < 0)
    fail (error, path, FALSE);
  else if (!gst_vloop_plan_file_has_magic (head, n))
    gst_vloop_plan_file_set_foreign (error, path);
  else
    return g_steal_fd (&fd);
  return -1;
}

GstVloopPlanFile *
gst_vloop_plan_file_read (const gchar *path, GError **error)
{
  GStatBuf status;
  g_auto (Fd) fd = open_plan (path, &status, error);

  if (fd < 0)
    return NULL;
  if (status.st_size > MAX_FILE_BYTES) {
    gst_vloop_plan_file_set_damaged (error, path);
    return NULL;
  }

  /* Not mapped: a file that shrinks meanwhile would end the process. */
  g_autofree guint8 *data = g_try_malloc (status.st_size);
  if (!gst_vloop_memory_check (data != NULL, error))
    return NULL;

  const gssize n = read_start (fd, data, status.st_size);
  if (n < 0) {
    fail (error, path, FALSE);
    return NULL;
  }

  g_autoptr (GBytes) bytes = g_bytes_new_static (data, n);
  return gst_vloop_plan_file_unpack (bytes, path, error);
}

/* Leaves @status as it is if there is no file. */
static gboolean
is_plan_or_nothing (const gchar *path, GStatBuf *status, GError **error)
{
  g_autoptr (GError) problem = NULL;
  g_auto (Fd) fd = open_plan (path, status, &problem);

  if (fd >= 0 || g_error_matches (problem, G_FILE_ERROR, G_FILE_ERROR_NOENT))
    return TRUE;
  g_propagate_error (error, g_steal_pointer (&problem));
  return FALSE;
}

gboolean
gst_vloop_plan_file_may_replace (const gchar *path, GError **error)
{
  return is_plan_or_nothing (path, &(GStatBuf){ 0 }, error);
}

/* Unlike realpath(), this follows a link to a file that is not there yet. */
static gchar *
follow_links (const gchar *path)
{
  gchar *target = g_strdup (path);

  for (guint i = 0; i < MAX_LINKS; i++) {
    g_autofree gchar *next = g_file_read_link (target, NULL);
    g_autofree gchar *folder = g_path_get_dirname (target);

    if (next == NULL)
      break;
    g_free (target);
    target = g_path_is_absolute (next) ? g_steal_pointer (&next)
                                       : g_build_filename (folder, next, NULL);
  }
  return target;
}

static gboolean
is_same_node (const gchar *path, const gchar *other)
{
  GStatBuf a, b;

  return g_stat (path, &a) == 0 && g_stat (other, &b) == 0 &&
      a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

gboolean
gst_vloop_plan_file_is_same (const gchar *path, const gchar *other)
{
  g_autofree gchar *a = follow_links (path);
  g_autofree gchar *b = follow_links (other);
  g_autofree gchar *folder_a = g_path_get_dirname (a);
  g_autofree gchar *folder_b = g_path_get_dirname (b);
  g_autofree gchar *name_a = g_path_get_basename (a);
  g_autofree gchar *name_b = g_path_get_basename (b);

  return is_same_node (a, b) ||
      (g_str_equal (name_a, name_b) && is_same_node (folder_a, folder_b));
}

/* Lets @fd take the place of the plan at @path, if there is one. */
static gboolean
succeed (gint fd, const gchar *path, GError **error)
{
  GStatBuf status = { 0 };

  if (!is_plan_or_nothing (path, &status, error))
    return FALSE;
  if (!S_ISREG (status.st_mode))
    return TRUE;
  if (g_access (path, W_OK) != 0)
    return fail (error, path, TRUE);
  /* Some file systems have no modes. */
  (void) fchmod (fd, status.st_mode & 0777);
  return TRUE;
}

/* g_file_set_contents_full() would replace a link, name its temporary file in
 * errors, and leave no moment to look at what is about to be replaced. */
gboolean
gst_vloop_plan_file_write (
    const GstVloopPlanFile *file, const gchar *path, GError **error)
{
  g_autoptr (GBytes) bytes = gst_vloop_plan_file_pack (file, error);

  if (bytes == NULL)
    return FALSE;

  g_autofree gchar *target = follow_links (path);
  g_autofree gchar *folder = g_path_get_dirname (target);
  g_autofree gchar *temporary = g_build_filename (
      folder, ".vloop-plan-XXXXXX", NULL);
  g_auto (Fd) fd = g_mkstemp_full (temporary, O_WRONLY | O_CLOEXEC, 0666);
  if (fd < 0)
    return fail (error, path, TRUE);

  const gboolean is_done =
      ((gst_vloop_write_all (
            fd, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)) &&
           g_fsync (fd) == 0) ||
          fail (error, path, TRUE)) &&
      succeed (fd, path, error) &&
      (g_rename (temporary, target) == 0 || fail (error, path, TRUE));
  if (!is_done) {
    g_unlink (temporary);
    return FALSE;
  }

  /* Makes the new name last, where the file system allows it. */
  g_auto (Fd) folder_fd = g_open (folder, O_RDONLY | O_CLOEXEC, 0);
  if (folder_fd >= 0)
    g_fsync (folder_fd);
  return TRUE;
}
