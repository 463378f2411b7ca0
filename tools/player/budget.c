/* Divides --max-memory between the player and the process that solves for it.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "budget.h"

#include <gst/vloop/base/i18n.h>
#include <gst/vloop/base/memory.h>
#include <gst/vloop/base/message.h>
#include <gst/vloop/base/pager.h>
#include <math.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "../encode/codecs.h"

#define MIB ((guint64) 1 << 20)

/* What 1080p takes. A small machine gives this by default, if it can. */
#define USUAL_TOTAL (600 * MIB)

/* Code, plugins, threads and sound. */
#define PROCESS_BYTES (80 * MIB)
/* The rest grows with the picture, and is counted in frames: those on their way
 * to the outlet; those of a loop that is decoded as it plays; and the decoder
 * of one that is being loaded. */
#define QUEUED_FRAMES 6
#define REPLAY_FRAMES 17
#define LOADING_FRAMES 24

/* An encoder takes a dozen frames more for each thread. */
#define MIN_THREADS 2
#define BYTES_A_THREAD (1024 * MIB)
/* malloc()'s own threshold at the start. */
#define MAX_HEAP_BLOCK (128 * 1024)

static const VloopFootprint usual = { 1920, 1080, VLOOP_USUAL_PIXEL_SIZE, 0 };

static guint64
get_default_total (void)
{
  const guint64 half = gst_vloop_memory_get_default_budget ();

  return MAX (half, MIN (2 * half / 10 * 9, USUAL_TOTAL));
}

static gdouble
get_frame_size (const VloopFootprint *item)
{
  return item->pixel_size * item->width * item->height;
}

/* For two items that each take @n_frames. */
static gdouble
count_playing_frames (const VloopBudget *self, gdouble n_frames)
{
  return self->n_outlet_frames + QUEUED_FRAMES + 2 * n_frames;
}

static gdouble
get_playing_need (
    const VloopBudget *self, const VloopFootprint *item, gdouble n_frames)
{
  return PROCESS_BYTES +
      get_frame_size (item) * count_playing_frames (self, n_frames);
}

static gdouble
get_solving_need (const VloopFootprint *item)
{
  return (gdouble) gst_vloop_memory_count_process (
      (gsize) get_frame_size (item),
      (guint64) item->width * item->height *
          (vloop_h264.memory + MIN_THREADS * vloop_h264.memory_per_core));
}

VloopBudget
vloop_budget_divide (
    guint64 max_bytes, gboolean has_child, guint n_outlet_frames)
{
  VloopBudget self = { .total = max_bytes ? max_bytes : get_default_total (),
    .n_outlet_frames = n_outlet_frames };
  const gdouble playing = count_playing_frames (&self, REPLAY_FRAMES);
  const gdouble solving =
      (get_solving_need (&usual) - get_solving_need (&(VloopFootprint){ 0 })) /
      get_frame_size (&usual);

  /* A clip that the child can solve can then be played, whatever its size. */
  self.player_percent =
      has_child ? (guint) lround (100 * playing / (playing + solving)) : 100;
  self.player = gst_util_uint64_scale (self.total, self.player_percent, 100);
  self.child = self.total - self.player;
  self.n_child_threads = CLAMP (self.child / BYTES_A_THREAD, MIN_THREADS,
      MAX (g_get_num_processors (), MIN_THREADS));
  return self;
}

/* The least total with which such items are solved and played. */
static gdouble
get_least (const VloopBudget *self, const VloopFootprint *item)
{
  const guint percent = self->player_percent;

  return 100 *
      MAX (get_playing_need (self, item, REPLAY_FRAMES) / percent,
          percent < 100 ? get_solving_need (item) / (100 - percent) : 0);
}

static gboolean
refuse (const VloopBudget *self, const VloopFootprint *item, GError **error)
{
  return gst_vloop_fail (error, GST_VLOOP_ERROR_MEMORY,
      _ ("--max-memory is %.1f MiB, but clips of %dx%d take at least %.0f "
         "MiB."),
      GST_VLOOP_MIB (self->total), item->width, item->height,
      ceil (GST_VLOOP_MIB (get_least (self, item))));
}

gboolean
vloop_budget_check (
    const VloopBudget *self, gint width, gint height, GError **error)
{
  const VloopFootprint least = { width, height, VLOOP_USUAL_PIXEL_SIZE, 0 };

  return get_least (self, &least) <= (gdouble) self->total ||
      refuse (self, width > 0 ? &least : &usual, error);
}

gboolean
vloop_budget_holds (const VloopBudget *self, const VloopFootprint *item)
{
  return get_playing_need (self, item, item->n_frames + LOADING_FRAMES / 2.0) <=
      (gdouble) self->player;
}

gboolean
vloop_budget_check_item (
    const VloopBudget *self, const VloopFootprint *item, GError **error)
{
  return vloop_budget_holds (self, item) ||
      get_playing_need (self, item, REPLAY_FRAMES) <= (gdouble) self->player ||
      refuse (self, item, error);
}

void
vloop_budget_enforce (const VloopBudget *self)
{
  gst_vloop_pager_page_late ();
  gst_vloop_pager_add_limit (self->player);
#ifdef __GLIBC__
  /* Else it raises the threshold, and each thread's heap keeps the frames of
   * decoders that are long gone. */
  mallopt (M_MMAP_THRESHOLD, MAX_HEAP_BLOCK);
#endif
}

gboolean
vloop_budget_is_paging (void)
{
  return g_atomic_int_get (&gst_vloop_pager_n_files) > 0;
}
