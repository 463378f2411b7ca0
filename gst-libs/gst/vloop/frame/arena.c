/* Frame-sized blocks of memory, in huge pages, used again and again.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "arena.h"

#include <gst/vloop/base/memory.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE ((gsize) 2 << 20)
#define CHUNK_SIZE (16 * HUGE_PAGE)
#define PAGED_CHUNK_SIZE (4 * HUGE_PAGE)
/* Smaller arenas would waste too large a share on pages that they never use. */
#define N_CHUNKS_BEFORE_POPULATING 4

typedef struct
{
  guint8 *data;
  gsize size;
  gsize reserved; /* Of the pager's budget. */
  gboolean is_on_disk;
} Chunk;

typedef struct
{
  GstVloopArena *arena;
  guint8 *data;
} Loan;

struct _GstVloopArena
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

GstVloopArena *
gst_vloop_arena_new (gsize block_size)
{
  GstVloopArena *self = g_atomic_rc_box_new0 (GstVloopArena);

  self->block_size = block_size;
  self->pitch = GST_ROUND_UP_64 (block_size);
  g_mutex_init (&self->lock);
  self->chunks = g_array_new (FALSE, FALSE, sizeof (Chunk));
  self->free_blocks = g_ptr_array_new ();
  return self;
}

GstVloopArena *
gst_vloop_arena_ref (GstVloopArena *self)
{
  return g_atomic_rc_box_acquire (self);
}

void
gst_vloop_arena_set_pager (GstVloopArena *self, GstVloopPager *pager)
{
  self->pager = gst_vloop_pager_ref (pager);
}

static void
arena_clear (gpointer data)
{
  GstVloopArena *self = data;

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

void
gst_vloop_arena_unref (GstVloopArena *self)
{
  g_atomic_rc_box_release_full (self, arena_clear);
}

static gboolean
add_disk_chunk (GstVloopArena *self, gsize n_blocks, GError **error)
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
populate_fresh (GstVloopArena *self)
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
add_chunk (GstVloopArena *self, GError **error)
{
  gsize n_blocks = MAX (CHUNK_SIZE / self->pitch, 1);

  /* Many arenas share a pager, so they start small. Each gets its first block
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
  if (chunk.data == MAP_FAILED) {
    gst_vloop_memory_set_error (error);
    return FALSE;
  }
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
take_block (GstVloopArena *self, GError **error)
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

static void
end_loan (gpointer data)
{
  Loan *loan = data;

  g_mutex_lock (&loan->arena->lock);
  g_ptr_array_add (loan->arena->free_blocks, loan->data);
  g_mutex_unlock (&loan->arena->lock);
  gst_vloop_arena_unref (loan->arena);
  g_free (loan);
}

gboolean
gst_vloop_arena_alloc (
    GstVloopArena *self, GstVloopBlock *block, GError **error)
{
  g_mutex_lock (&self->lock);
  block->data = take_block (self, error);
  g_mutex_unlock (&self->lock);
  if (block->data == NULL) {
    block->buffer = NULL;
    return FALSE;
  }

  Loan *loan = g_new (Loan, 1);
  *loan = (Loan){ gst_vloop_arena_ref (self), block->data };
  block->buffer = gst_buffer_new_wrapped_full (
      0, block->data, self->block_size, 0, self->block_size, loan, end_loan);
  return TRUE;
}

/* Gives back the whole pages within a range. */
static void
release (guint8 *data, gsize size)
{
  const gsize page = sysconf (_SC_PAGESIZE);
  const gsize skipped = -(guintptr) data & (page - 1);

  if (skipped < size)
    madvise (
        data + skipped, GST_ROUND_DOWN_N (size - skipped, page), MADV_DONTNEED);
}

void
gst_vloop_arena_trim (GstVloopArena *self)
{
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
    release (g_ptr_array_index (self->free_blocks, i), self->pitch);
  release (self->fresh, self->n_fresh * self->pitch);
  g_mutex_unlock (&self->lock);
}

void
gst_vloop_block_clear (GstVloopBlock *block)
{
  gst_clear_buffer (&block->buffer);
  block->data = NULL;
}
