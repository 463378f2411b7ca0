/* Keeps numbered frames, and lends them out.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "frame-store.h"

#include <gst/vloop/base/memory.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE ((gsize) 2 << 20)
#define CHUNK_SIZE (16 * HUGE_PAGE)
#define PAGED_CHUNK_SIZE (4 * HUGE_PAGE)
/* Smaller pools would waste too large a share on pages that they never use. */
#define N_CHUNKS_BEFORE_POPULATING 4

typedef struct
{
  guint8 *data;
  gsize size;
  gsize reserved; /* Of the pager's budget. */
  gboolean is_on_disk;
} Chunk;

/* The memory of a store and its siblings. Touching fresh 4 KiB pages costs
 * about as much as decoding into them, so frames are cut from large mappings,
 * and a freed frame's pages go to the next one. */
struct _GstVloopFramePool
{
  gsize block_size;
  gsize pitch;
  GstVloopPager *pager; /* May be %NULL. */

  GMutex lock;
  GArray *chunks;
  guint8 *fresh; /* The part of the newest chunk that was never lent. */
  gsize n_fresh;
  GPtrArray *free_blocks;
  GThread *populator; /* Of the newest chunk. May be %NULL. */
};

static void
pool_clear (gpointer data)
{
  GstVloopFramePool *self = data;

  g_clear_pointer (&self->populator, g_thread_join);
  for (guint i = 0; i < self->chunks->len; i++) {
    const Chunk *chunk = &g_array_index (self->chunks, Chunk, i);

    if (chunk->is_on_disk)
      gst_vloop_pager_unmap (self->pager, chunk->data);
    else
      munmap (chunk->data, chunk->size);
    if (chunk->reserved > 0)
      gst_vloop_pager_unreserve (self->pager, chunk->reserved);
  }
  g_clear_pointer (&self->pager, gst_vloop_pager_unref);
  g_array_unref (self->chunks);
  g_ptr_array_unref (self->free_blocks);
  g_mutex_clear (&self->lock);
}

static gboolean
add_disk_chunk (GstVloopFramePool *self, gsize n_blocks, GError **error)
{
  const Chunk *full = &g_array_index (
      self->chunks, Chunk, self->chunks->len - 1);
  Chunk chunk = { .size = n_blocks * self->pitch, .is_on_disk = TRUE };

  if (full->is_on_disk)
    madvise (full->data, full->size, MADV_DONTNEED);
  chunk.data = gst_vloop_pager_map (self->pager, chunk.size, error);
  if (chunk.data == NULL)
    return FALSE;
  g_array_append_val (self->chunks, chunk);
  self->fresh = chunk.data;
  self->n_fresh = n_blocks;
  return TRUE;
}

#ifdef MADV_POPULATE_WRITE
/* A page at a time, since each call holds up the process's other mmap()s. The
 * first is the borrower's own to touch. */
static gpointer
populate (gpointer data)
{
  g_autofree Chunk *span = data;

  for (gsize done = HUGE_PAGE; done < span->size; done += HUGE_PAGE)
    madvise (span->data + done, HUGE_PAGE, MADV_POPULATE_WRITE);
  return NULL;
}
#endif

/* The kernel takes longer to clear new pages than we do to fill them, and a
 * decoder would wait for both. If this fails, they are cleared when touched. */
static void
populate_fresh (GstVloopFramePool *self)
{
#ifdef MADV_POPULATE_WRITE
  Chunk *span = g_new (Chunk, 1);

  *span = (Chunk){ .data = self->fresh, .size = self->n_fresh * self->pitch };
  g_clear_pointer (&self->populator, g_thread_join);
  self->populator = g_thread_try_new ("vloop-pages", populate, span, NULL);
  if (self->populator == NULL)
    g_free (span);
#endif
}

static gboolean
add_chunk (GstVloopFramePool *self, GError **error)
{
  gsize n_blocks = MAX (CHUNK_SIZE / self->pitch, 1);

  /* Many pools share a pager, so they start small. Each gets its first block
   * whatever the state of the disk. */
  if (self->pager != NULL) {
    n_blocks = MIN (n_blocks, MAX (PAGED_CHUNK_SIZE / self->pitch, 1));
    n_blocks = MIN (n_blocks, (gsize) 1 << MIN (self->chunks->len, 20));
    if (!gst_vloop_pager_reserve (
            self->pager, n_blocks * self->pitch, self->chunks->len == 0))
      return add_disk_chunk (self, n_blocks, error);
  }

  /* One huge page more, so that the blocks can start on the edge of one. */
  Chunk chunk = { .size = GST_ROUND_UP_N (n_blocks * self->pitch, HUGE_PAGE) +
        HUGE_PAGE,
    .reserved = self->pager ? n_blocks * self->pitch : 0 };

  chunk.data = mmap (NULL, chunk.size, PROT_READ | PROT_WRITE,
      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (!gst_vloop_memory_check (chunk.data != MAP_FAILED, error))
    return FALSE;
#ifdef MADV_HUGEPAGE
  if (n_blocks * self->pitch >= HUGE_PAGE)
    madvise (chunk.data, chunk.size, MADV_HUGEPAGE);
#endif
  g_array_append_val (self->chunks, chunk);
  self->fresh = chunk.data + (-(guintptr) chunk.data & (HUGE_PAGE - 1));
  self->n_fresh = n_blocks;
  if (self->pager == NULL && self->chunks->len > N_CHUNKS_BEFORE_POPULATING)
    populate_fresh (self);
  return TRUE;
}

static guint8 *
take_block (GstVloopFramePool *self, GError **error)
{
  if (self->free_blocks->len > 0)
    return g_ptr_array_steal_index (
        self->free_blocks, self->free_blocks->len - 1);
  if (self->n_fresh == 0 && !add_chunk (self, error))
    return NULL;

  self->n_fresh--;
  self->fresh += self->pitch;
  return self->fresh - self->pitch;
}

static GstVloopFrameStore *
store_new (GstVloopFramePool *pool, guint length)
{
  GstVloopFrameStore *self = g_new (GstVloopFrameStore, 1);

  *self =
      (GstVloopFrameStore){ length, g_new0 (GstVloopFrame *, length), pool };
  return self;
}

GstVloopFrameStore *
gst_vloop_frame_store_new (gsize frame_size)
{
  GstVloopFramePool *pool = g_atomic_rc_box_new0 (GstVloopFramePool);

  pool->block_size = frame_size;
  pool->pitch = GST_ROUND_UP_64 (frame_size);
  g_mutex_init (&pool->lock);
  pool->chunks = g_array_new (FALSE, FALSE, sizeof (Chunk));
  pool->free_blocks = g_ptr_array_new ();
  return store_new (pool, 0);
}

GstVloopFrameStore *
gst_vloop_frame_store_new_sibling (
    const GstVloopFrameStore *store, guint length)
{
  return store_new (g_atomic_rc_box_acquire (store->pool), length);
}

GstVloopFrameStore *
gst_vloop_frame_store_copy (const GstVloopFrameStore *store)
{
  GstVloopFrameStore *self = gst_vloop_frame_store_new_sibling (
      store, store->length);

  for (guint t = 0; t < self->length; t++)
    gst_vloop_frame_store_share (self, store, t);
  return self;
}

void
gst_vloop_frame_store_free (GstVloopFrameStore *self)
{
  gst_vloop_frame_store_select (self, NULL, 0);
  g_atomic_rc_box_release_full (self->pool, pool_clear);
  g_free (self);
}

void
gst_vloop_frame_store_set_pager (GstVloopFrameStore *self, GstVloopPager *pager)
{
  self->pool->pager = gst_vloop_pager_ref (pager);
}

static GstVloopFrame *
frame_ref (GstVloopFrame *frame)
{
  if (frame != NULL)
    g_atomic_ref_count_inc (&frame->refcount);
  return frame;
}

GstVloopFrame *
gst_vloop_frame_store_acquire (const GstVloopFrameStore *self, guint t)
{
  g_return_val_if_fail (t < self->length, NULL);

  return frame_ref (self->slots[t]);
}

void
gst_vloop_frame_release (GstVloopFrame *frame)
{
  if (frame == NULL || !g_atomic_ref_count_dec (&frame->refcount))
    return;

  g_mutex_lock (&frame->pool->lock);
  g_ptr_array_add (frame->pool->free_blocks, frame->data);
  g_mutex_unlock (&frame->pool->lock);
  g_atomic_rc_box_release_full (frame->pool, pool_clear);
  g_free (frame);
}

void
gst_vloop_frame_store_prefetch (const GstVloopFrameStore *self, guint t)
{
  if (self->slots[t] != NULL)
    gst_vloop_pager_prefetch (
        self->pool->pager, self->slots[t]->data, self->pool->block_size);
}

GstBuffer *
gst_vloop_frame_to_buffer (GstVloopFrame *frame)
{
  if (frame == NULL)
    return NULL;
  return gst_buffer_new_wrapped_full (
      g_atomic_ref_count_compare (&frame->refcount, 1)
          ? 0
          : GST_MEMORY_FLAG_READONLY,
      frame->data, frame->pool->block_size, 0, frame->pool->block_size, frame,
      (GDestroyNotify) gst_vloop_frame_release);
}

GstVloopFrame *
gst_vloop_frame_store_alloc (const GstVloopFrameStore *self, GError **error)
{
  g_mutex_lock (&self->pool->lock);
  guint8 *data = take_block (self->pool, error);
  g_mutex_unlock (&self->pool->lock);
  if (data == NULL)
    return NULL;

  GstVloopFrame *frame = g_new (GstVloopFrame, 1);
  frame->data = data;
  frame->pool = g_atomic_rc_box_acquire (self->pool);
  g_atomic_ref_count_init (&frame->refcount);
  return frame;
}

GstVloopFrame *
gst_vloop_frame_store_take (GstVloopFrameStore *self, guint t, GError **error)
{
  if (g_atomic_ref_count_compare (&self->slots[t]->refcount, 1))
    return g_steal_pointer (&self->slots[t]);

  GstVloopFrame *copy = gst_vloop_frame_store_alloc (self, error);
  if (copy != NULL) {
    memcpy (copy->data, self->slots[t]->data, self->pool->block_size);
    gst_vloop_frame_store_set (self, t, NULL);
  }
  return copy;
}

void
gst_vloop_frame_store_set (
    GstVloopFrameStore *self, guint t, GstVloopFrame *frame)
{
  g_return_if_fail (t <= self->length);

  frame_ref (frame);
  if (t == self->length)
    self->slots = g_renew (GstVloopFrame *, self->slots, ++self->length);
  else
    gst_vloop_frame_release (self->slots[t]);
  self->slots[t] = frame;
}

void
gst_vloop_frame_store_share (
    GstVloopFrameStore *self, const GstVloopFrameStore *from, guint t)
{
  gst_vloop_frame_store_set (self, t, from->slots[t]);
}

void
gst_vloop_frame_store_select (
    GstVloopFrameStore *self, const guint *order, guint n)
{
  g_autofree GstVloopFrame **old = self->slots;

  self->slots = g_new (GstVloopFrame *, n);
  for (guint i = 0; i < n; i++)
    self->slots[i] = frame_ref (old[order[i]]);
  for (guint t = 0; t < self->length; t++)
    gst_vloop_frame_release (old[t]);
  self->length = n;
}

/* Gives back the whole pages within a range. */
static void
discard_pages (guint8 *data, gsize size)
{
  const gsize page = sysconf (_SC_PAGESIZE);
  const gsize skipped = -(guintptr) data & (page - 1);

  if (skipped < size)
    madvise (
        data + skipped, GST_ROUND_DOWN_N (size - skipped, page), MADV_DONTNEED);
}

void
gst_vloop_frame_store_trim (GstVloopFrameStore *store)
{
  GstVloopFramePool *self = store->pool;

  g_mutex_lock (&self->lock);
  g_clear_pointer (&self->populator, g_thread_join);
#ifdef MADV_NOHUGEPAGE
  /* Or the kernel would, in time, fill the holes to make huge pages again. */
  for (guint i = 0; i < self->chunks->len; i++) {
    const Chunk *chunk = &g_array_index (self->chunks, Chunk, i);

    madvise (chunk->data, chunk->size, MADV_NOHUGEPAGE);
  }
#endif
  for (guint i = 0; i < self->free_blocks->len; i++)
    discard_pages (g_ptr_array_index (self->free_blocks, i), self->pitch);
  discard_pages (self->fresh, self->n_fresh * self->pitch);
  g_mutex_unlock (&self->lock);
}
