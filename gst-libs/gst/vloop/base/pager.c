/* Keeps the process within its memory limit, by moving data to the disk.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "pager.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/gst.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "temporary.h"

#define HUGE_PAGE ((gsize) 2 << 20)
/* The process is taken to grow no faster than this, in bytes a microsecond. */
#define MAX_GROWTH 100000
#define MIN_INTERVAL 50
#define MAX_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)
#define WATCH_INTERVAL 500
/* Between tries of what is slow and may be in vain. */
#define RETRY_INTERVAL (50 * G_TIME_SPAN_MILLISECOND)
/* Pages from the disk may always take this much, and a sixteenth of the limit.
 */
#define MIN_READ_BACK ((guint64) 4 << 20)

gint gst_vloop_pager_n_files;

static struct
{
  GMutex lock;
  GArray *limits;
  guint64 limit; /* 0 is none. */
  gboolean pages_late;
  guint64 uncounted; /* What the process held before, if that left no room. */
  guint next_check; /* Atomic, so only the low bits of that time. */
  gint64 next_trim, next_write;
  gint failure;

  GQueue in_memory[GST_VLOOP_PAGE_NEVER + 1];
  GQueue on_disk;
  guint64 n_bytes_in_memory;

  guint n_jobs;
  GThread *watcher; /* %NULL until a job has to use the disk. */

  gint statm;
  pid_t statm_pid; /* Whose file that is, for a fork() changes it. */
  guint64 other_files; /* Bytes of code and the like that are resident. */
} pager;

typedef struct
{
  guint64 own; /* What letting go of the pages from the disk would leave. */
  guint64 read_back;
} Usage;

static guint64
get_excess (guint64 size, guint64 allowed)
{
  return size - MIN (size, allowed);
}

/* What the process may fill before mappings go to the disk. The rest is for
 * pages that are read back, and for what grows unannounced. */
static guint64
get_share (void)
{
  return pager.limit - pager.limit / (pager.pages_late ? 16 : 4);
}

static gboolean
read_statm (guint64 *resident, guint64 *in_files)
{
  const guint64 page = sysconf (_SC_PAGESIZE);
  gchar text[128] = "", *rest;

  if (pager.statm_pid != getpid ()) {
    pager.statm = open ("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    pager.statm_pid = getpid ();
  }
  if (pread (pager.statm, text, sizeof text - 1, 0) <= 0)
    return FALSE;
  g_ascii_strtoull (text, &rest, 10);
  *resident = page * g_ascii_strtoull (rest, &rest, 10);
  *in_files = page * g_ascii_strtoull (rest, NULL, 10);
  return TRUE;
}

/* @has_let_go says that no page from the disk is resident. */
static Usage
measure (gboolean has_let_go)
{
  guint64 resident, in_files;

  /* Without /proc only the mappings count, and may all have been read. */
  if (!read_statm (&resident, &in_files))
    return (Usage){ pager.n_bytes_in_memory, has_let_go ? 0 : pager.limit };
  if (has_let_go || pager.on_disk.length == 0 || in_files < pager.other_files)
    pager.other_files = in_files;

  const guint64 read_back = in_files - pager.other_files;
  return (
      Usage){ get_excess (resident - read_back, pager.uncounted), read_back };
}

static void
move_to (GstVloopMapping *self, GQueue *queue)
{
  if (self->queue != NULL)
    g_queue_unlink (self->queue, &self->link);
  if (self->queue != NULL && !self->is_on_disk)
    pager.n_bytes_in_memory -= self->size;

  self->queue = queue;
  self->is_on_disk = queue == &pager.on_disk;
  if (queue != NULL)
    g_queue_push_tail_link (queue, &self->link);
  if (queue != NULL && !self->is_on_disk)
    pager.n_bytes_in_memory += self->size;
  g_atomic_int_set (&gst_vloop_pager_n_files, pager.on_disk.length);
}

static gpointer
watch (gpointer data)
{
  for (gboolean is_wanted = TRUE; is_wanted;) {
    g_usleep (WATCH_INTERVAL);
    gst_vloop_pager_check ();
    g_mutex_lock (&pager.lock);
    is_wanted = pager.watcher == g_thread_self ();
    g_mutex_unlock (&pager.lock);
  }
  return NULL;
}

static void
start_watcher (void)
{
  if (pager.watcher == NULL && pager.n_jobs > 0 && pager.on_disk.length > 0)
    pager.watcher = g_thread_try_new ("vloop-pager", watch, NULL, NULL);
}

void
gst_vloop_pager_begin_job (void)
{
  g_mutex_lock (&pager.lock);
  pager.n_jobs++;
  start_watcher ();
  g_mutex_unlock (&pager.lock);
}

void
gst_vloop_pager_end_job (void)
{
  g_mutex_lock (&pager.lock);
  GThread *watcher = --pager.n_jobs == 0 ? g_steal_pointer (&pager.watcher)
                                         : NULL;
  g_mutex_unlock (&pager.lock);
  if (watcher != NULL)
    g_thread_join (watcher);
}

/* Puts a file in the place of the pages, in one step for those who read them.
 * It is a copy of them, or if @is_writable, zeros. */
static gboolean
move_to_disk (GstVloopMapping *self, gboolean is_writable)
{
  const gint fd = gst_vloop_open_temporary_with (
      is_writable ? NULL : self->data, self->size);
  const gboolean is_moved = fd >= 0 &&
      mmap (self->data, self->size, PROT_READ | (is_writable ? PROT_WRITE : 0),
          MAP_SHARED | MAP_FIXED, fd, 0) != MAP_FAILED;

  pager.failure = is_moved ? 0 : errno;
  if (is_moved)
    move_to (self, &pager.on_disk);
  start_watcher ();
  if (fd >= 0)
    close (fd);
  return is_moved;
}

void
gst_vloop_pager_trim_heap (void)
{
#ifdef __GLIBC__
  malloc_trim (0);
#endif
}

static void
clear_unused (void)
{
  for (guint order = 0; order < GST_VLOOP_PAGE_NEVER; order++) {
    for (GList *l = pager.in_memory[order].head; l != NULL; l = l->next) {
      GstVloopMapping *mapping = l->data;

      if (mapping->n_writers == 0 && mapping->n_kept == 0 && !mapping->is_blank)
        mapping->is_blank =
            madvise (mapping->data, mapping->size, MADV_DONTNEED) == 0;
    }
  }
  gst_vloop_pager_trim_heap ();
}

/* Moves the oldest mappings that add up to @size. Returns %FALSE if the disk
 * does not take them. */
static gboolean
page_out (guint64 size)
{
  for (guint order = 0; order < GST_VLOOP_PAGE_NEVER; order++) {
    for (GList *l = pager.in_memory[order].head; l != NULL && size > 0;) {
      GstVloopMapping *mapping = l->data;

      l = l->next;
      if (mapping->n_writers > 0 || mapping->n_kept == 0)
        continue;
      if (!move_to_disk (mapping, FALSE))
        return FALSE;
      size -= MIN (mapping->size, size);
    }
  }
  return TRUE;
}

static void
let_go (void)
{
  for (GList *l = pager.on_disk.head; l != NULL; l = l->next) {
    const GstVloopMapping *mapping = l->data;

    madvise (mapping->data, mapping->size, MADV_DONTNEED);
  }
}

static void
check_in (gint64 interval)
{
  g_atomic_int_set (
      &pager.next_check, (guint) (g_get_monotonic_time () + interval));
}

static gboolean
is_check_due (void)
{
  const guint next = g_atomic_int_get (&pager.next_check);

  return next - (guint) g_get_monotonic_time () > MAX_INTERVAL;
}

/* Makes room for @size more bytes as far as it can, and returns what the
 * process would then have. @has_failed is set if the disk was in the way. */
static guint64
make_room (guint64 size, gboolean *has_failed)
{
  const guint64 share = get_share ();
  const gint64 now = g_get_monotonic_time ();
  Usage usage = measure (FALSE);

  if (usage.own + size > share && now >= pager.next_trim) {
    clear_unused ();
    pager.next_trim = g_get_monotonic_time () + RETRY_INTERVAL;
    usage = measure (FALSE);
  }
  if (usage.own + size > share && (size > 0 || now >= pager.next_write)) {
    *has_failed = !page_out (usage.own + size - share);
    pager.next_write = *has_failed ? now + RETRY_INTERVAL : 0;
    usage = measure (FALSE);
  }

  /* Half of the room that is left is for what else may grow. */
  const guint64 room = get_excess (pager.limit, usage.own + size);
  if (usage.read_back > MAX (room / 2, MAX (pager.limit / 16, MIN_READ_BACK))) {
    let_go ();
    usage = measure (TRUE);
  }

  const gint64 interval = get_excess (room, usage.read_back) / 2 / MAX_GROWTH;
  check_in (CLAMP (interval, MIN_INTERVAL, MAX_INTERVAL));
  return usage.own + size;
}

void
gst_vloop_pager_check (void)
{
  gboolean has_failed;

  if (!is_check_due ())
    return;

  /* Other threads wait here, and so stop growing, until there is room. */
  g_mutex_lock (&pager.lock);
  if (pager.limit > 0 && is_check_due ())
    make_room (0, &has_failed);
  g_mutex_unlock (&pager.lock);
}

void
gst_vloop_pager_expect (guint64 size)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);
  gboolean has_failed;

  if (pager.limit > 0 && size > pager.limit / 64)
    make_room (size, &has_failed);
}

/* In a large application the limit cannot be kept, and sending every frame to
 * the disk would be in vain. It then counts from what is there already. */
static void
update_limit (void)
{
  guint64 tightest = 0;

  for (guint i = 0; i < pager.limits->len; i++) {
    const guint64 limit = g_array_index (pager.limits, guint64, i);

    tightest = i == 0 ? limit : MIN (tightest, limit);
  }
  if (tightest == pager.limit)
    return;

  pager.limit = tightest;
  pager.uncounted = 0;
  const guint64 held = get_excess (
      measure (FALSE).own, pager.n_bytes_in_memory);
  if (held > get_share ())
    pager.uncounted = held;
  check_in (-1);
}

void
gst_vloop_pager_add_limit (guint64 bytes)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);

  if (pager.limits == NULL)
    pager.limits = g_array_new (FALSE, FALSE, sizeof (guint64));
  g_array_append_val (pager.limits, bytes);
  update_limit ();
}

void
gst_vloop_pager_remove_limit (guint64 bytes)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);
  guint i = 0;

  while (g_array_index (pager.limits, guint64, i) != bytes)
    i++;
  g_array_remove_index_fast (pager.limits, i);
  update_limit ();
}

void
gst_vloop_pager_page_late (void)
{
  g_mutex_lock (&pager.lock);
  pager.pages_late = TRUE;
  g_mutex_unlock (&pager.lock);
}

guint64
gst_vloop_pager_get_limit (void)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);

  return pager.limit > 0 ? pager.limit : G_MAXUINT64;
}

gint
gst_vloop_pager_get_failure (void)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);

  return pager.failure;
}

/* Touching fresh 4 KiB pages costs about as much as decoding into them. */
static guint8 *
map_huge_pages (gsize size)
{
  const gsize spare = size >= HUGE_PAGE ? HUGE_PAGE : 0;
  guint8 *data = mmap (NULL, size + spare, PROT_READ | PROT_WRITE,
      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  if (data == MAP_FAILED || spare == 0)
    return data != MAP_FAILED ? data : NULL;

  const gsize skipped = -(guintptr) data & (HUGE_PAGE - 1);
  if (skipped > 0)
    munmap (data, skipped);
  munmap (data + skipped + size, spare - skipped);
#ifdef MADV_HUGEPAGE
  madvise (data + skipped, size, MADV_HUGEPAGE);
#endif
  return data + skipped;
}

/* Returns whether there is room for @self, in memory or on the disk. */
static gboolean
place (GstVloopMapping *self, GstVloopPageOrder order)
{
  const guint64 share = get_share ();
  const gboolean can_move = order != GST_VLOOP_PAGE_NEVER;
  gboolean has_failed = FALSE;
  /* No frame gives way to what would not fit even then. */
  const guint64 needed = can_move || self->size < share
      ? make_room (self->size, &has_failed)
      : make_room (0, &has_failed) + self->size;

  if (!can_move && needed > share && !has_failed)
    has_failed = !move_to_disk (self, TRUE);
  /* Or the next one would be given the same room. */
  if (!can_move && !self->is_on_disk && needed <= pager.limit &&
      needed > share / 4) {
    for (gsize i = 0; i < self->size; i += sysconf (_SC_PAGESIZE))
      self->data[i] = 0;
  }
  return !has_failed || needed <= pager.limit;
}

GstVloopMapping *
gst_vloop_mapping_new (gsize size, GstVloopPageOrder order)
{
  g_autofree GstVloopMapping *self = g_new0 (GstVloopMapping, 1);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);

  self->size = GST_ROUND_UP_N (size, (gsize) sysconf (_SC_PAGESIZE));
  self->data = size <= G_MAXSSIZE ? map_huge_pages (self->size) : NULL;
  self->link.data = self;
  self->n_writers = 1;
  if (self->data == NULL) {
    pager.failure = 0;
    return NULL;
  }
  if (pager.limit > 0 && !place (self, order)) {
    munmap (self->data, self->size);
    return NULL;
  }
  if (!self->is_on_disk)
    move_to (self, &pager.in_memory[order]);
  return g_steal_pointer (&self);
}

void
gst_vloop_mapping_free (GstVloopMapping *self)
{
  g_mutex_lock (&pager.lock);
  move_to (self, NULL);
  g_mutex_unlock (&pager.lock);
  munmap (self->data, self->size);
  g_free (self);
}

gboolean
gst_vloop_mapping_begin_write (GstVloopMapping *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);

  if (self->is_on_disk)
    return FALSE;
  self->n_writers++;
  self->is_blank = FALSE;
  return TRUE;
}

void
gst_vloop_mapping_end_write (GstVloopMapping *self, gboolean keeps)
{
  g_mutex_lock (&pager.lock);
  self->n_writers--;
  self->n_kept += keeps;
  g_mutex_unlock (&pager.lock);
}

void
gst_vloop_mapping_forget (GstVloopMapping *self)
{
  g_mutex_lock (&pager.lock);
  self->n_kept--;
  g_mutex_unlock (&pager.lock);
}

gboolean
gst_vloop_mapping_is_on_disk (const GstVloopMapping *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&pager.lock);

  return self->is_on_disk;
}
