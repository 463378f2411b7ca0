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
  gchar *spool;
  gint fd;
};

static gboolean
fail (const VloopOutfile *self, gint reason, GError **error)
{
  if (reason == EEXIST)
    return vloop_fail (
        error, self->path, _ ("The file exists. Use --force to replace it."));
  return vloop_fail (
      error, self->path, _ ("Cannot write: %s."), g_strerror (reason));
}

static gboolean
check_target (const VloopOutfile *self, GError **error)
{
  struct stat target, input;

  if (lstat (self->target, &target) != 0)
    return errno == ENOENT || fail (self, errno, error);
  if (stat (self->input, &input) == 0 && input.st_dev == target.st_dev &&
      input.st_ino == target.st_ino)
    return vloop_fail (error, self->path,
        _ ("This is the input, which is never overwritten."));
  if (!S_ISREG (target.st_mode))
    return vloop_fail (error, self->path, _ ("This is not a regular file."));
  if (!self->force)
    return fail (self, EEXIST, error);
  /* A rename would replace a write-protected file without asking. */
  return access (self->target, W_OK) == 0 || fail (self, errno, error);
}

/* A replacement is no more public than the file before it. Some file systems
 * have no permissions to set. */
static void
inherit_mode (const VloopOutfile *self, gint fd)
{
  struct stat target;

  if (stat (self->target, &target) == 0)
    fchmod (fd, target.st_mode & 0777);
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
    fail (self, errno, error);
    return NULL;
  }
  inherit_mode (self, self->fd);
  return g_steal_pointer (&self);
}

void
vloop_outfile_free (VloopOutfile *self)
{
  if (self->fd >= 0)
    close (self->fd);
  g_clear_pointer (&self->temporary, vloop_scratch_remove);
  g_clear_pointer (&self->spool, vloop_scratch_remove);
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

const gchar *
vloop_outfile_get_spool (VloopOutfile *self, GError **error)
{
  gint fd;

  if (self->spool != NULL)
    return self->spool;
  self->spool = vloop_scratch_create (self->folder, &fd);
  if (self->spool == NULL) {
    fail (self, errno, error);
    return NULL;
  }
  inherit_mode (self, fd);
  close (fd);
  return self->spool;
}

/* Like rename(), but fails with EEXIST rather than replace @to. May leave
 * @from as a second link. */
static gint
rename_to_new (const gchar *from, const gchar *to)
{
#ifdef RENAME_NOREPLACE
  if (renameat2 (AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
    return 0;
#endif
  if (link (from, to) == 0)
    return 0;
  /* Where the file system offers neither, the check just made must do. */
  return errno == EEXIST ? -1 : rename (from, to);
}

/* The file is in place by now, so a failure is not worth reporting. */
static void
sync_folder (const gchar *folder)
{
  const gint fd = open (folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

  if (fd >= 0) {
    fsync (fd);
    close (fd);
  }
}

gboolean
vloop_outfile_commit (VloopOutfile *self, GError **error)
{
  /* Network file systems report a full disk as late as the close. */
  if (fsync (self->fd) != 0 || close (g_steal_fd (&self->fd)) != 0)
    return fail (self, errno, error);
  if (!check_target (self, error))
    return FALSE;
  if ((self->force ? rename : rename_to_new) (self->temporary, self->target) !=
      0)
    return fail (self, errno, error);
  sync_folder (self->folder);
  return TRUE;
}
