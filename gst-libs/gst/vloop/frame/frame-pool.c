/* The memory of a frame store and its siblings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "frame-pool.h"

#include <gst/gst.h>
#include <gst/vloop/base/refcount.h>
#include <sys/mman.h>
#include <unistd.h>

#include "populator.h"

#define MAX_CHUNK_SIZE ((gsize) 32 << 20)
/* A chunk goes to the disk as a whole, so the limit must hold many. */
#define CHUNKS_IN_LIMIT 64
/* A source may deliver less than it says. */
#define MAX_RESERVE ((guint64) 512 << 20)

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
  /* The chunks with blocks that were never lent. The pool is a writer of them,
   * or they would go to the disk half empty. */
  GQueue fresh;
  GstVloopPopulator *populator; /* May be %NULL. */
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

static GstVloopFrameChunk *
close_fresh (GstVloopFramePool *self)
{
  GstVloopFrameChunk *chunk = g_queue_pop_head (&self->fresh);

  gst_vloop_mapping_end_write (chunk->mapping, FALSE);
  return chunk;
}

static void
pool_clear (GstVloopFramePool *self)
{
  gst_vloop_frame_pool_trim (self);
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

/* Adds a chunk of up to @n_wanted blocks, and returns how many. */
static guint
add_chunk (GstVloopFramePool *self, guint n_wanted)
{
  const guint64 largest = MIN (
      gst_vloop_pager_get_limit () / CHUNKS_IN_LIMIT, MAX_CHUNK_SIZE);
  const guint n_most = MAX (largest / self->pitch, 1);
  const guint n_blocks = CLAMP (n_wanted, 1, n_most);
  GstVloopMapping *mapping = gst_vloop_mapping_new (
      n_blocks * self->pitch, self->order);

  if (mapping == NULL)
    return 0;

  GstVloopFrameChunk *chunk = g_new (GstVloopFrameChunk, 1);
  *chunk = (GstVloopFrameChunk){
    .mapping = mapping, .n_blocks = n_blocks, .free_blocks = g_ptr_array_new ()
  };
  g_queue_push_tail (&self->fresh, chunk);
  self->n_added += n_blocks;
  return n_blocks;
}

static void
reserve (GstVloopFramePool *self, guint n_blocks)
{
  const guint64 room = MIN (gst_vloop_pager_get_limit () / 8, MAX_RESERVE);
  guint n_left = MIN (n_blocks, room / self->pitch), n;

  if ((guint64) n_left * self->pitch < MAX_CHUNK_SIZE / 2)
    return;
  if (self->populator == NULL)
    self->populator = gst_vloop_populator_new ();
  for (; n_left > 0 && (n = add_chunk (self, n_left)) > 0; n_left -= n) {
    const GstVloopFrameChunk *added = g_queue_peek_tail (&self->fresh);

    gst_vloop_populator_add (self->populator, added->mapping);
  }
}

void
gst_vloop_frame_pool_reserve (GstVloopFramePool *self, guint n_blocks)
{
  g_mutex_lock (&self->lock);
  reserve (self, n_blocks);
  g_mutex_unlock (&self->lock);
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
  /* Chunks grow with the pool, so that a small one wastes little. */
  if (self->fresh.length == 0 && add_chunk (self, self->n_added / 4) == 0)
    return NULL;

  GstVloopFrameChunk *chunk = *found = self->fresh.head->data;
  if (chunk->n_cut == 0 && self->populator != NULL)
    gst_vloop_populator_take_back (self->populator, chunk->mapping);
  /* A long clip keeps a chunk ahead. */
  if (self->fresh.length == 1 &&
      gst_vloop_pager_get_limit () / CHUNKS_IN_LIMIT >= MAX_CHUNK_SIZE &&
      (guint64) self->n_added * self->pitch > MAX_RESERVE - MAX_CHUNK_SIZE)
    reserve (self, MAX (MAX_CHUNK_SIZE / self->pitch, 1));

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
  g_clear_pointer (&self->populator, gst_vloop_populator_free);
  self->n_added = 0;
  while (self->fresh.length > 0) {
    GstVloopFrameChunk *chunk = close_fresh (self);

    if (is_unused (chunk))
      free_chunk (self, chunk);
    else
      trim_chunk (self, chunk);
  }
  for (GList *l = self->reusable.head; l != NULL;) {
    GstVloopFrameChunk *chunk = l->data;

    l = l->next;
    if (is_unused (chunk))
      free_chunk (self, chunk);
    else
      trim_chunk (self, chunk);
  }
}
