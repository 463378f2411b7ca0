/* A fingerprint of a video that survives lossy coding.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/vloop/frame/proxy.h>

#define GST_VLOOP_PRINT_SIDE 24
#define GST_VLOOP_PRINT_BLOCKS (GST_VLOOP_PRINT_SIDE * GST_VLOOP_PRINT_SIDE)
#define GST_VLOOP_PRINT_FRAMES 5

/* The mean luma of blocks: first that of the still, then how far four other
 * frames differ from it, in halves of a level and plus 128. */
typedef struct
{
  guint8 rows[GST_VLOOP_PRINT_FRAMES][GST_VLOOP_PRINT_BLOCKS];
} GstVloopFingerprint;

/* The frames to take it from, in a video whose longest turn is @longest. */
void gst_vloop_fingerprint_list_frames (
    guint longest, guint frames[GST_VLOOP_PRINT_FRAMES]);

void gst_vloop_fingerprint_take (GstVloopFingerprint *fingerprint,
    const GstVloopProxy *proxy, const guint frames[GST_VLOOP_PRINT_FRAMES]);

gboolean gst_vloop_fingerprint_matches (
    const GstVloopFingerprint *a, const GstVloopFingerprint *b);
