/* An output file that appears whole or not at all.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/decode/live-photo.h>
#include <gst/vloop/model/plan-file.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "failure.h"
#include "scratch.h"

struct _VloopOutfile
{
  gchar *path;
  gchar *target; /* Where the path leads, if it is a link. */
  gchar *folder;
  gchar *input;
  gboolean force;

  gchar *temporary;
  gint fd;
};

gboolean
vloop_fail_to_write (const gchar *path, gint reason, GError **error)
{
  if (reason == EEXIST)
    return vloop_fail (
        error, path, _ ("The file exists. Use --force to replace it."));
  return vloop_fail (error, path, _ ("Cannot write: %s."), g_strerror (reason));
}

gboolean
vloop_check_target (
    const gchar *path, const gchar *target, gboolean force, GError **error)
{
  struct stat status;

  if (lstat (target, &status) != 0)
    return errno == ENOENT || vloop_fail_to_write (path, errno, error);
  if (!S_ISREG (status.st_mode))
    return vloop_fail (error, path, _ ("This is not a regular file."));
  if (!force)
    return vloop_fail_to_write (path, EEXIST, error);
  /* A rename would replace a write-protected file without asking. */
  return access (target, W_OK) == 0 || vloop_fail_to_write (path, errno, error);
}

static gboolean
check_target (const VloopOutfile *self, GError **error)
{
  struct stat target, input;

  if (lstat (self->target, &target) == 0 && stat (self->input, &input) == 0 &&
      input.st_dev == target.st_dev && input.st_ino == target.st_ino)
    return vloop_fail (error, self->path,
        _ ("This is the input, which is never overwritten."));
  return vloop_check_target (self->path, self->target, self->force, error);
}

void
vloop_inherit_mode (const gchar *target, gint fd)
{
  struct stat status;

  /* Some file systems have no permissions to set. */
  if (stat (target, &status) == 0)
    fchmod (fd, status.st_mode & 0777);
}

VloopOutfile *
vloop_outfile_new (
    const gchar *path, const gchar *input, gboolean force, GError **error)
{
  g_autoptr (VloopOutfile) self = g_new0 (VloopOutfile, 1);
  gchar *resolved = realpath (path, NULL);

  self->path = g_strdup (path);
  self->target = g_strdup (resolved ? resolved : path);
  self->folder = g_path_get_dirname (self->target);
  self->input = g_strdup (input);
  self->force = force;
  self->fd = -1;
  free (resolved);

  g_autofree gchar *video = gst_vloop_find_live_video (input);
  if (video != NULL && gst_vloop_plan_file_is_same (path, video)) {
    vloop_fail (
        error, path, _ ("This is the input, which is never overwritten."));
    return NULL;
  }
  if (!check_target (self, error))
    return NULL;
  self->temporary = vloop_scratch_create (self->folder, &self->fd);
  if (self->temporary == NULL) {
    vloop_fail_to_write (path, errno, error);
    return NULL;
  }
  vloop_inherit_mode (self->target, self->fd);
  return g_steal_pointer (&self);
}

void
vloop_outfile_free (VloopOutfile *self)
{
  if (self->fd >= 0)
    close (self->fd);
  g_clear_pointer (&self->temporary, vloop_scratch_remove);
  g_free (self->path);
  g_free (self->target);
  g_free (self->folder);
  g_free (self->input);
  g_free (self);
}

const gchar *
vloop_outfile_get_path (const VloopOutfile *self)
{
  return self->path;
}

gint
vloop_outfile_get_fd (const VloopOutfile *self)
{
  return self->fd;
}

const gchar *
vloop_outfile_get_temporary (const VloopOutfile *self)
{
  return self->temporary;
}

gint
vloop_outfile_open_spool (const VloopOutfile *self)
{
  gint fd;
  gchar *path = vloop_scratch_create (self->folder, &fd);

  g_clear_pointer (&path, vloop_scratch_remove);
  return fd;
}

gboolean
vloop_rename (const gchar *from, const gchar *to, gboolean force)
{
  if (force)
    return rename (from, to) == 0;
#ifdef RENAME_NOREPLACE
  if (renameat2 (AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
    return TRUE;
#endif
  if (link (from, to) == 0)
    return TRUE;
  /* Where the file system offers neither, the check just made must do. */
  return errno != EEXIST && rename (from, to) == 0;
}

void
vloop_sync_folder (const gchar *folder)
{
  const gint fd = open (folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

  if (fd >= 0) {
    fsync (fd);
    close (fd);
  }
}

gboolean
vloop_outfile_close (VloopOutfile *self, GError **error)
{
  /* Network file systems report a full disk as late as the close. */
  if (self->fd >= 0 &&
      (fsync (self->fd) != 0 || close (g_steal_fd (&self->fd)) != 0))
    return vloop_fail_to_write (self->path, errno, error);
  return check_target (self, error);
}

gboolean
vloop_outfile_commit (VloopOutfile *self, GError **error)
{
  if (!vloop_outfile_close (self, error))
    return FALSE;
  if (!vloop_rename (self->temporary, self->target, self->force))
    return vloop_fail_to_write (self->path, errno, error);
  vloop_sync_folder (self->folder);
  return TRUE;
}
