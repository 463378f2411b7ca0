/* A file that is played as it is, and so is opened again and again.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/video/video.h>

#include "byte-source.h"
#include "decoder.h"

/* Between these a file keeps its rate. Slower frames are repeated, so that
 * changes and dissolves stay smooth. */
#define GST_VLOOP_PLAIN_MIN_RATE 10
#define GST_VLOOP_PLAIN_MAX_RATE 121

/* It does not change once it is made. */
typedef struct
{
  GstVideoInfo info; /* Of the first frame, with a rate to play the file at. */
  GstClockTime begin, end; /* Of what is played, as times in the file. */
  gboolean is_still; /* A single picture, without audio. */

  /*< private >*/
  GstVloopDecoderParams params; /* Without the names. */
  gchar *location;
  GstVloopByteSource *bytes; /* %NULL for numbered images. */
} GstVloopPlainFile;

/* What is not a regular file is first copied to a temporary one. The file is
 * kept open, and may be deleted or replaced. */
GstVloopPlainFile *gst_vloop_plain_file_new (
    const GstVloopDecoderParams *params, GCancellable *cancellable,
    GError **error);
void gst_vloop_plain_file_free (GstVloopPlainFile *file);

/* A decoder for one @type of stream, from @start after the beginning. From any
 * thread. Only one that @warns passes on the file's faults. */
GstVloopDecoder *gst_vloop_plain_file_open (const GstVloopPlainFile *file,
    GstStreamType type, GstClockTime start, gboolean warns,
    GCancellable *cancellable, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstVloopPlainFile, gst_vloop_plain_file_free)
