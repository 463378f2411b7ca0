/* The memory of a frame store and its siblings.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/base/pager.h>

/* Cuts blocks of one size from large mappings, and gives a freed block's pages
 * to the next one. Thread-safe. */
typedef struct _GstVloopFramePool GstVloopFramePool;
typedef struct _GstVloopFrameChunk GstVloopFrameChunk;

GstVloopFramePool *gst_vloop_frame_pool_new (
    gsize block_size, GstVloopPageOrder order);
GstVloopFramePool *gst_vloop_frame_pool_ref (GstVloopFramePool *pool);
void gst_vloop_frame_pool_unref (GstVloopFramePool *pool);
gsize gst_vloop_frame_pool_get_block_size (const GstVloopFramePool *pool);

/* A block, as a writer of @chunk's mapping; or %NULL. The caller ends the
 * writing, and keeps the pool alive until it has given the block back. */
guint8 *gst_vloop_frame_pool_take (
    GstVloopFramePool *pool, GstVloopFrameChunk **chunk);
void gst_vloop_frame_pool_give_back (
    GstVloopFramePool *pool, GstVloopFrameChunk *chunk, guint8 *block);
GstVloopMapping *gst_vloop_frame_chunk_get_mapping (
    const GstVloopFrameChunk *chunk);

/* Says that about @n_blocks more will be taken soon. */
void gst_vloop_frame_pool_reserve (GstVloopFramePool *pool, guint n_blocks);

/* Gives the system back the memory that waits to be used again. */
void gst_vloop_frame_pool_trim (GstVloopFramePool *pool);
