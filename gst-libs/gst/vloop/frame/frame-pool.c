/* The memory of a frame store and its siblings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "frame-pool.h"

#include <gst/gst.h>
#include <gst/vloop/base/refcount.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE ((gsize) 2 << 20)
#define MAX_CHUNK_SIZE (16 * HUGE_PAGE)
/* A chunk goes to the disk as a whole, so the limit must hold many. */
#define CHUNKS_IN_LIMIT 64

struct _GstVloopFrameChunk
{
  GstVloopMapping *mapping;
  guint n_blocks;
  guint n_cut; /* The rest were never lent. */
  GPtrArray *free_blocks;
  GList link; /* In the pool's queue, if it has data. */
};

struct _GstVloopFramePool
{
  gsize block_size;
  gsize pitch;
  GstVloopPageOrder order;

  GMutex lock;
  guint n_added; /* Blocks, since it was last trimmed. */
  GQueue reusable; /* The chunks in memory that have free blocks. */
  /* The chunk with blocks that were never lent, if any. The pool is a writer of
   * it, or it would go to the disk half empty. */
  GstVloopFrameChunk *fresh;
  GThread *populator; /* Of that chunk. May be %NULL. */
};

static gboolean
is_unused (const GstVloopFrameChunk *chunk)
{
  return chunk->free_blocks->len == chunk->n_cut;
}

static void
set_reusable (GstVloopFramePool *self, GstVloopFrameChunk *chunk, gboolean is)
{
  if (chunk->link.data != NULL)
    g_queue_unlink (&self->reusable, &chunk->link);
  chunk->link.data = is ? chunk : NULL;
  if (is)
    g_queue_push_head_link (&self->reusable, &chunk->link);
}

static void
free_chunk (GstVloopFramePool *self, GstVloopFrameChunk *chunk)
{
  set_reusable (self, chunk, FALSE);
  gst_vloop_mapping_free (chunk->mapping);
  g_ptr_array_unref (chunk->free_blocks);
  g_free (chunk);
}

static void
close_fresh (GstVloopFramePool *self)
{
  g_clear_pointer (&self->populator, g_thread_join);
  if (self->fresh != NULL)
    gst_vloop_mapping_end_write (self->fresh->mapping, FALSE);
  self->fresh = NULL;
}

static void
pool_clear (GstVloopFramePool *self)
{
  close_fresh (self);
  while (self->reusable.head != NULL)
    free_chunk (self, self->reusable.head->data);
  g_mutex_clear (&self->lock);
}

GST_VLOOP_DEFINE_REF (GstVloopFramePool, gst_vloop_frame_pool, pool_clear)

GstVloopFramePool *
gst_vloop_frame_pool_new (gsize block_size, GstVloopPageOrder order)
{
  GstVloopFramePool *self = g_atomic_rc_box_new0 (GstVloopFramePool);

  self->block_size = block_size;
  self->pitch = GST_ROUND_UP_64 (block_size);
  self->order = order;
  g_mutex_init (&self->lock);
  return self;
}

gsize
gst_vloop_frame_pool_get_block_size (const GstVloopFramePool *self)
{
  return self->block_size;
}

GstVloopMapping *
gst_vloop_frame_chunk_get_mapping (const GstVloopFrameChunk *chunk)
{
  return chunk->mapping;
}

#ifdef MADV_POPULATE_WRITE
/* The kernel takes longer to clear new pages than we do to fill them, and a
 * decoder would wait for both. This does a page at a time, since each call
 * holds up the process's other mmap()s. The first is the borrower's to touch.
 */
static gpointer
populate (gpointer data)
{
  const GstVloopMapping *mapping = data;

  for (gsize done = HUGE_PAGE; done < mapping->size; done += HUGE_PAGE)
    madvise (mapping->data + done, MIN (HUGE_PAGE, mapping->size - done),
        MADV_POPULATE_WRITE);
  return NULL;
}
#endif

/* Chunks grow with the pool, so that a small one wastes little. */
static gboolean
add_chunk (GstVloopFramePool *self)
{
  const guint64 largest = MIN (
      gst_vloop_pager_get_limit () / CHUNKS_IN_LIMIT, MAX_CHUNK_SIZE);
  const guint n_most = MAX (largest / self->pitch, 1);
  const guint n_blocks = CLAMP (self->n_added / 4, 1, n_most);
  GstVloopMapping *mapping = gst_vloop_mapping_new (
      n_blocks * self->pitch, self->order);

  if (mapping == NULL)
    return FALSE;
  self->n_added += n_blocks;
  self->fresh = g_new (GstVloopFrameChunk, 1);
  *self->fresh = (GstVloopFrameChunk){
    .mapping = mapping, .n_blocks = n_blocks, .free_blocks = g_ptr_array_new ()
  };
#ifdef MADV_POPULATE_WRITE
  if (n_blocks > 1 && mapping->size > MAX_CHUNK_SIZE / 2)
    self->populator = g_thread_try_new ("vloop-pages", populate, mapping, NULL);
#endif
  return TRUE;
}

static guint8 *
take_free_block (GstVloopFramePool *self, GstVloopFrameChunk **found)
{
  while (self->reusable.head != NULL) {
    GstVloopFrameChunk *chunk = *found = self->reusable.head->data;
    const gboolean is_in_memory = gst_vloop_mapping_begin_write (
        chunk->mapping);

    if (!is_in_memory || chunk->free_blocks->len == 1)
      set_reusable (self, chunk, FALSE);
    if (is_in_memory)
      return g_ptr_array_steal_index (
          chunk->free_blocks, chunk->free_blocks->len - 1);
  }
  return NULL;
}

static guint8 *
take_fresh_block (GstVloopFramePool *self, GstVloopFrameChunk **found)
{
  if (self->fresh == NULL && !add_chunk (self))
    return NULL;

  GstVloopFrameChunk *chunk = *found = self->fresh;
  guint8 *block = chunk->mapping->data + chunk->n_cut++ * self->pitch;

  gst_vloop_mapping_begin_write (chunk->mapping);
  if (chunk->n_cut == chunk->n_blocks)
    close_fresh (self);
  return block;
}

guint8 *
gst_vloop_frame_pool_take (GstVloopFramePool *self, GstVloopFrameChunk **chunk)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  guint8 *block = take_free_block (self, chunk);

  return block != NULL ? block : take_fresh_block (self, chunk);
}

void
gst_vloop_frame_pool_give_back (
    GstVloopFramePool *self, GstVloopFrameChunk *chunk, guint8 *block)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const gboolean is_on_disk = gst_vloop_mapping_is_on_disk (chunk->mapping);

  g_ptr_array_add (chunk->free_blocks, block);
  if (is_on_disk && is_unused (chunk))
    free_chunk (self, chunk);
  else
    set_reusable (self, chunk, !is_on_disk);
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

static void
trim_chunk (const GstVloopFramePool *self, const GstVloopFrameChunk *chunk)
{
  const GstVloopMapping *mapping = chunk->mapping;
  const gsize cut = chunk->n_cut * self->pitch;

#ifdef MADV_NOHUGEPAGE
  /* Or the kernel would, in time, fill the holes to make huge pages again. */
  madvise (mapping->data, mapping->size, MADV_NOHUGEPAGE);
#endif
  for (guint i = 0; i < chunk->free_blocks->len; i++)
    discard_pages (g_ptr_array_index (chunk->free_blocks, i), self->pitch);
  discard_pages (mapping->data + cut, mapping->size - cut);
}

void
gst_vloop_frame_pool_trim (GstVloopFramePool *self)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->lock);
  const GstVloopFrameChunk *fresh = self->fresh;

  close_fresh (self);
  self->n_added = 0;
  if (fresh != NULL)
    trim_chunk (self, fresh);
  for (GList *l = self->reusable.head; l != NULL;) {
    GstVloopFrameChunk *chunk = l->data;

    l = l->next;
    if (is_unused (chunk))
      free_chunk (self, chunk);
    else
      trim_chunk (self, chunk);
  }
}
