/* Files without a name.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>
#endif

/* Of the disk, for everyone else. */
#define SPARE_BYTES ((guint64) 256 << 20)
/* The kernel caches a file in the pieces in which it was written, and makes a
 * whole piece resident when one byte of it is read through a mapping. */
#define PIECE_SIZE ((gsize) 64 << 10)

static gint
open_in (const gchar *folder, gboolean may_be_in_memory)
{
#ifdef __linux__
  struct statfs system;
  const gint flags = FS_NOCOW_FL;

  if (statfs (folder, &system) != 0)
    return -1;
  if (!may_be_in_memory &&
      (system.f_type == TMPFS_MAGIC || system.f_type == RAMFS_MAGIC)) {
    errno = ENODEV;
    return -1;
  }

  const gint nameless = open (folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (nameless >= 0) {
    /* Or a page that is written twice would need room twice. */
    if (system.f_type == BTRFS_SUPER_MAGIC)
      ioctl (nameless, FS_IOC_SETFLAGS, &flags);
    return nameless;
  }
#endif
  g_autofree gchar *path = g_build_filename (folder, ".vloop-XXXXXX", NULL);
  const gint fd = g_mkstemp_full (path, O_RDWR | O_CLOEXEC, 0600);

  if (fd >= 0)
    unlink (path);
  return fd;
}

static const gchar *
get_folder (guint n)
{
  const gchar *const folders[] = { g_get_user_cache_dir (),
    g_getenv ("TMPDIR") ? g_get_tmp_dir () : "/var/tmp", "/var/tmp", "/tmp" };

  return n < G_N_ELEMENTS (folders) ? folders[n] : NULL;
}

gint
gst_vloop_open_temporary (gboolean may_be_in_memory)
{
  gint fd = -1;

  for (guint n = 0; get_folder (n) != NULL && fd < 0; n++)
    fd = open_in (get_folder (n), may_be_in_memory);
  return fd;
}

gboolean
gst_vloop_write_all (gint fd, const guint8 *data, gsize size)
{
  for (gsize done = 0; done < size;) {
    const gssize n = write (fd, data + done, size - done);

    if (n < 0 && errno != EINTR)
      return FALSE;
    done += MAX (n, 0);
  }
  return TRUE;
}

/* Returns an errno. Passing the limit on a file's size would raise a signal. */
static gint
fill (gint fd, const guint8 *data, gsize size)
{
  struct statvfs disk;
  struct rlimit limit;
  gint reason = EINTR;

  if (getrlimit (RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur)
    return EFBIG;
  if (fstatvfs (fd, &disk) == 0 &&
      (guint64) disk.f_bavail * disk.f_frsize < size + SPARE_BYTES)
    return ENOSPC;

  if (data == NULL) {
    while (reason == EINTR)
      reason = posix_fallocate (fd, 0, size);
    return reason;
  }
  for (gsize done = 0; done < size; done += PIECE_SIZE) {
    if (!gst_vloop_write_all (fd, data + done, MIN (PIECE_SIZE, size - done)))
      return errno;
  }
  return 0;
}

gint
gst_vloop_open_temporary_with (const guint8 *data, gsize size)
{
  gint reason = ENODEV;

  for (guint n = 0; get_folder (n) != NULL; n++) {
    const gint fd = open_in (get_folder (n), FALSE);

    if (fd < 0)
      continue;
    reason = fill (fd, data, size);
    if (reason == 0)
      return fd;
    close (fd);
  }
  errno = reason;
  return -1;
}
