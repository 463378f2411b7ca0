/* Frame-sized blocks of memory, in huge pages, used again and again.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

#include "pager.h"

/* Touching fresh 4 KiB pages costs about as much as decoding into them, so
 * frames are cut from large mappings, and a freed frame's pages go to the
 * next one. Thread-safe; it lives until its last buffer is gone. */
typedef struct _GstVloopArena GstVloopArena;

typedef struct
{
  GstBuffer *buffer; /* Owns the block; %NULL when there is none. */
  guint8 *data; /* The buffer's bytes, 64-byte aligned; no mapping needed. */
} GstVloopBlock;

GstVloopArena *gst_vloop_arena_new (gsize block_size);
GstVloopArena *gst_vloop_arena_ref (GstVloopArena *arena);
void gst_vloop_arena_unref (GstVloopArena *arena);

/* Makes a new arena take its memory from @pager. */
void gst_vloop_arena_set_pager (GstVloopArena *arena, GstVloopPager *pager);

gboolean gst_vloop_arena_alloc (
    GstVloopArena *arena, GstVloopBlock *block, GError **error);

/* Gives the pages of all free blocks back to the system. */
void gst_vloop_arena_trim (GstVloopArena *arena);

void gst_vloop_block_clear (GstVloopBlock *block);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopArena, gst_vloop_arena_unref)
