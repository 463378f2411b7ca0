/* Small pictures, to find the moment at which two streams look alike.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#define GST_VLOOP_THUMBNAIL_WIDTH 64
#define GST_VLOOP_THUMBNAIL_HEIGHT 36

/* The whole frame, whatever its shape. It reads few rows, so that one can be
 * made of every frame on its way out. */
typedef struct
{
  guint8 cells[GST_VLOOP_THUMBNAIL_HEIGHT][GST_VLOOP_THUMBNAIL_WIDTH][4];
} GstVloopThumbnail;

/* It is blank if @buffer cannot be read. */
void gst_vloop_thumbnail_init (
    GstVloopThumbnail *thumbnail, const GstVideoInfo *info, GstBuffer *buffer);

/* The sum of the squared differences. */
guint64 gst_vloop_thumbnail_compare (
    const GstVloopThumbnail *a, const GstVloopThumbnail *b);

/* The i at which @before and @after are most like @run[i] and @run[i + @gap].
 * Two frames are matched, since one does not tell which way things move (Schödl
 * et al. 2000, section 3.1). @n must be more than @gap. */
guint gst_vloop_thumbnails_match (const GstVloopThumbnail *run, guint n,
    const GstVloopThumbnail *before, const GstVloopThumbnail *after, guint gap);
