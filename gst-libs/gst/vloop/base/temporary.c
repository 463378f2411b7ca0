/* Files without a name.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>
#endif

static gint
open_in (const gchar *folder, gboolean may_be_in_memory)
{
#ifdef __linux__
  struct statfs system;
  const gint flags = FS_NOCOW_FL;

  if (statfs (folder, &system) != 0 ||
      (!may_be_in_memory &&
          (system.f_type == TMPFS_MAGIC || system.f_type == RAMFS_MAGIC)))
    return -1;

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

gint
gst_vloop_open_temporary (gboolean may_be_in_memory)
{
  const gchar *const folders[] = { g_get_user_cache_dir (), "/var/tmp",
    g_get_tmp_dir () };
  gint fd = -1;

  for (guint i = 0; i < G_N_ELEMENTS (folders) && fd < 0; i++)
    fd = open_in (folders[i], may_be_in_memory);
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
