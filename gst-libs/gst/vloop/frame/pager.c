/* Memory that several clips share, and that overflows onto the disk.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pager.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/gst.h>
#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/properties.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/refcount.h>
#include <gst/vloop/base/temporary.h>
#include <gst/vloop/error.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Of the disk, for everyone else. */
#define SPARE_BYTES ((guint64) 256 << 20)

typedef struct
{
  guint8 *data;
  gsize size;
  off_t offset;
} Mapping;

struct _GstVloopPager
{
  guint64 budget;

  GMutex lock;
  guint64 reserved;
  gint fd; /* -1 until it is needed. */
  off_t end;
  GArray *mappings;
};

GstVloopPager *
gst_vloop_pager_new (guint64 max_bytes)
{
  GstVloopPager *self = g_atomic_rc_box_new0 (GstVloopPager);

  self->budget = gst_vloop_memory_get_pager_share (max_bytes);
  self->fd = -1;
  self->mappings = g_array_new (FALSE, FALSE, sizeof (Mapping));
  g_mutex_init (&self->lock);
  return self;
}

static void
pager_clear (GstVloopPager *self)
{
  if (self->fd >= 0)
    close (self->fd);
  g_array_unref (self->mappings);
  g_mutex_clear (&self->lock);
}

GST_VLOOP_DEFINE_REF (GstVloopPager, gst_vloop_pager, pager_clear)

gboolean
gst_vloop_pager_reserve (GstVloopPager *self, gsize size, gboolean force)
{
  g_mutex_lock (&self->lock);
  const gboolean fits = force || self->reserved + size <= self->budget;
  self->reserved += fits ? size : 0;
  g_mutex_unlock (&self->lock);
  return fits;
}

void
gst_vloop_pager_unreserve (GstVloopPager *self, gsize size)
{
  g_mutex_lock (&self->lock);
  self->reserved -= size;
  g_mutex_unlock (&self->lock);
}

/* Returns an errno. Passing the limit on a file's size would raise a signal. */
static gint
grow (GstVloopPager *self, gsize size)
{
  struct statvfs disk;
  struct rlimit limit;
  gint reason;

  if (getrlimit (RLIMIT_FSIZE, &limit) == 0 &&
      (guint64) self->end + size > limit.rlim_cur)
    return EFBIG;
  if (fstatvfs (self->fd, &disk) == 0 &&
      (guint64) disk.f_bavail * disk.f_frsize < size + SPARE_BYTES)
    return ENOSPC;
  do
    reason = posix_fallocate (self->fd, self->end, size);
  while (reason == EINTR);
  return reason;
}

guint8 *
gst_vloop_pager_map (GstVloopPager *self, gsize size, GError **error)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  if (self->fd < 0)
    self->fd = gst_vloop_open_temporary (FALSE);
  if (self->fd < 0) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("%s is used up, and XDG_CACHE_HOME is not a writable folder on a "
           "disk."),
        gst_vloop_name_setting ("max-memory"));
    return NULL;
  }

  Mapping mapping = { MAP_FAILED,
    GST_ROUND_UP_N (size, (gsize) sysconf (_SC_PAGESIZE)), self->end };
  const gint reason = grow (self, mapping.size);
  if (reason == 0)
    mapping.data = mmap (NULL, mapping.size, PROT_READ | PROT_WRITE, MAP_SHARED,
        self->fd, self->end);
  if (mapping.data == MAP_FAILED) {
    gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
        _ ("%s is used up, and the cache on disk cannot grow: %s."),
        gst_vloop_name_setting ("max-memory"),
        g_strerror (reason ? reason : errno));
    return NULL;
  }
  self->end += mapping.size;
  g_array_append_val (self->mappings, mapping);
  return mapping.data;
}

void
gst_vloop_pager_unmap (GstVloopPager *self, guint8 *data)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);

  for (guint i = 0; i < self->mappings->len; i++) {
    const Mapping *mapping = &g_array_index (self->mappings, Mapping, i);

    if (mapping->data != data)
      continue;
    munmap (data, mapping->size);
#ifdef FALLOC_FL_PUNCH_HOLE
    fallocate (self->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
        mapping->offset, mapping->size);
#endif
    g_array_remove_index_fast (self->mappings, i);
    return;
  }
}

void
gst_vloop_pager_page_out (GstVloopPager *self)
{
  if (self == NULL)
    return;

  g_mutex_lock (&self->lock);
  for (guint i = 0; i < self->mappings->len; i++) {
    const Mapping *mapping = &g_array_index (self->mappings, Mapping, i);

    madvise (mapping->data, mapping->size, MADV_DONTNEED);
  }
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_pager_prefetch (GstVloopPager *self, guint8 *data, gsize size)
{
  const gsize into = (guintptr) data % sysconf (_SC_PAGESIZE);

  if (self == NULL)
    return;

  g_mutex_lock (&self->lock);
  const gboolean has_file = self->end > 0;
  g_mutex_unlock (&self->lock);
  if (has_file)
    madvise (data - into, size + into, MADV_WILLNEED);
}
